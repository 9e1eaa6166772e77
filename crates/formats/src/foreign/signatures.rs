//! Foreign formats that have a signature.

use std::io::Read;

use flate2::bufread::ZlibDecoder;

use crate::error::{LoadError, NO_PATTERNS};
use crate::protracker::packers::RESTORE;

const CONVERT: &str = "OpenMPT can convert it to an IT, an XM or an S3M";
const EXPORT_LOG: &str = "Furnace exports it as ZSM (Commander X16) or VGM (SAA1099, YM2151)";
const RENDER_HIVELY: &str = "HivelyTracker plays it, and its hvl2wav converts it to a WAV";
const UNPACK: &str = "unpack it first";
const UNCRUNCH: &str = "unpack it first, with a tool such as ancient";
const OTHER_CHIP: &str = "it is for a sound chip that Rowlock lacks";

/// A format's name, and the offset and bytes of its signature.
type Signature = (&'static str, usize, &'static [u8]);

const KNOWN: [(&str, &[Signature]); 8] = [
    (
        CONVERT,
        &[
            ("a Scream Tracker 2 module (STM)", 20, b"!Scream!"),
            ("a MultiTracker module (MTM)", 0, b"MTM\x10"),
            ("an OctaMED module (MED)", 0, b"MMD0"),
            ("an OctaMED module (MED)", 0, b"MMD1"),
            ("an OctaMED module (MED)", 0, b"MMD2"),
            ("an OctaMED module (MED)", 0, b"MMD3"),
            ("an Oktalyzer module (OKT)", 0, b"OKTASONG"),
            ("a DigiBooster module (DIGI)", 0, b"DIGI Booster"),
            ("a DigiBooster Pro module (DBM)", 0, b"DBM0"),
            ("a Farandole module (FAR)", 0, b"FAR\xfe"),
            ("an UltraTracker module (ULT)", 0, b"MAS_UTrack"),
            ("a PolyTracker module (PTM)", 44, b"PTMF"),
            ("a Digitrakker module (MDL)", 0, b"DMDL"),
            ("an Imago Orpheus module (IMF)", 60, b"IM10"),
            ("a Digital Tracker module (DTM)", 0, b"D.T."),
            ("a SoundFX module (SFX)", 60, b"SONG"),
            ("a Soundtracker 2.6 module", 1464, b"MTN\0"),
            ("an Ice Tracker module", 1464, b"IT10"),
            ("a ProTracker 3.6 module in IFF", 8, b"MODL"),
            ("a compressed module (MO3)", 0, b"MO3"),
            ("an Unreal music package (UMX)", 0, b"\xc1\x83\x2a\x9e"),
        ],
    ),
    (
        RESTORE,
        &[
            ("a module packed by The Player 4.0", 0, b"P40A"),
            ("a module packed by The Player 4.0", 0, b"P40B"),
            ("a module packed by The Player 4.1", 0, b"P41A"),
            ("a module packed by The Player 5.0", 0, b"P50A"),
            ("a module packed by The Player 6.0", 0, b"P60A"),
            ("a module packed by The Player 6.1", 0, b"P61A"),
            ("a module packed by ProRunner 1", 1080, b"SNT."),
            ("a module packed by ProRunner 2", 0, b"SNT!"),
            ("a UNIC Tracker module", 1080, b"UNIC"),
            ("a module packed by FC-M Packer", 0, b"FC-M\x01"),
            ("a module packed by Fuzzac Packer", 0, b"M1.0"),
            ("a module packed by Hornet Packer", 1080, b"HRT!"),
            ("a module packed by Module Protector", 0, b"TRK1"),
            ("a module packed by Promizer", 0, b"\x60\x38\x60\0\0\xa0\x60\0\x01\x3e"),
            ("a module packed by SKYT Packer", 256, b"SKYT"),
            ("a module packed by Tracker Packer", 0, b"MEXX"),
            ("a module packed by Tracker Packer", 0, b"CPLX_TP3"),
            ("a module packed by Wanton Packer", 1080, b"WN\0"),
        ],
    ),
    (
        RENDER_HIVELY,
        &[
            ("an AHX song", 0, b"THX\0"),
            ("an AHX song", 0, b"THX\x01"),
            ("an AHX song", 0, b"THX\x02"),
            ("a HivelyTracker song (HVL)", 0, b"HVL\0"),
            ("a HivelyTracker song (HVL)", 0, b"HVL\x01"),
        ],
    ),
    (
        EXPORT_LOG,
        &[
            ("a Furnace song (FUR)", 0, b"-Furnace module-"),
            ("a DefleMask song (DMF)", 0, b".DelekDefleMask."),
        ],
    ),
    (
        UNPACK,
        &[
            ("a 7z archive", 0, b"7z\xbc\xaf\x27\x1c"),
            ("a RAR archive", 0, b"Rar!\x1a\x07"),
            ("an LZX archive", 0, b"LZX\0"),
            ("a tar archive", 257, b"ustar"),
            ("an ARJ archive", 0, b"\x60\xea"),
            ("an xz file", 0, b"\xfd7zXZ\0"),
            ("a bzip2 file", 4, b"1AY&SY"),
            ("a Zstandard file", 0, b"\x28\xb5\x2f\xfd"),
            ("a compress file (Z)", 0, b"\x1f\x9d"),
            ("an Amiga disk image (DMS)", 0, b"DMS!"),
        ],
    ),
    (
        UNCRUNCH,
        &[
            ("an XPK file", 0, b"XPKF"),
            ("an MMCMP file", 0, b"ziRCONia"),
            ("a StoneCracker file", 0, b"S404"),
            ("an Imploder file", 0, b"IMP!"),
            ("a Crunch-Mania file", 0, b"CrM2"),
            ("a Pack-Ice file", 0, b"ICE!"),
            ("a Pack-Ice file", 0, b"Ice!"),
            ("an encrypted PowerPacker file", 0, b"PX20"),
        ],
    ),
    (
        OTHER_CHIP,
        &[
            ("a Commodore 64 tune (SID)", 0, b"PSID"),
            ("a Commodore 64 tune (SID)", 0, b"RSID"),
            ("a NES tune (NSF)", 0, b"NESM\x1a"),
            ("a FamiTracker song (FTM)", 0, b"FamiTracker Module"),
            ("a SNES tune (SPC)", 0, b"SNES-SPC700"),
            ("a Game Boy tune (GBS)", 0, b"GBS\x01"),
            ("a ZX Spectrum tune (AY)", 0, b"ZXAYEMUL"),
        ],
    ),
    (
        NO_PATTERNS,
        &[
            ("a MIDI file", 0, b"MThd"),
            ("a WAV recording", 8, b"WAVE"),
            ("an AIFF recording", 8, b"AIFF"),
            ("a FLAC recording", 0, b"fLaC"),
            ("an Ogg recording", 0, b"OggS"),
            ("an MP3 recording", 0, b"ID3"),
        ],
    ),
];

pub fn identify(bytes: &[u8]) -> Option<LoadError> {
    // Furnace and DefleMask save through zlib.
    let mut inflated = [0; 16];
    let packed = &bytes[..bytes.len().min(4096)];
    let is_zlib =
        bytes.first() == Some(&0x78) && ZlibDecoder::new(packed).read_exact(&mut inflated).is_ok();
    let bytes = if is_zlib { &inflated } else { bytes };
    KNOWN.iter().find_map(|&(advice, signatures)| {
        let is_here =
            |(_, at, magic): &&Signature| bytes.get(*at..).is_some_and(|b| b.starts_with(magic));
        signatures.iter().find(is_here).map(|&(format, ..)| LoadError::Foreign { format, advice })
    })
}
