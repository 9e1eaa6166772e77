use super::{Clock, damaged, u32_at};
use crate::LoadError;

const VERSION: usize = 0x08;
const YM2413_CLOCK: usize = 0x10;
const TAGS_POINTER: usize = 0x14;
pub(super) const LOOP_POINTER: usize = 0x1c;
const YM2151_CLOCK: usize = 0x30;
const DATA_POINTER: usize = 0x34;
const EXTRA_HEADER_POINTER: usize = 0xbc;
const SAA1099_CLOCK: usize = 0xc8;
/// The size of the shortest header, after which the data starts if there is no data pointer.
const SHORTEST: usize = 0x40;

/// Where the header keeps the clock of each chip that Rowlock lacks.
#[rustfmt::skip]
const OTHER_CHIPS: [(usize, &str); 40] = [
    (0x0c, "SN76489"), (0x10, "YM2413"), (0x2c, "YM2612"), (0x38, "Sega PCM"), (0x40, "RF5C68"),
    (0x44, "YM2203"), (0x48, "YM2608"), (0x4c, "YM2610"), (0x50, "YM3812"), (0x54, "YM3526"),
    (0x58, "Y8950"), (0x5c, "YMF262"), (0x60, "YMF278B"), (0x64, "YMF271"), (0x68, "YMZ280B"),
    (0x6c, "RF5C164"), (0x70, "32X PWM"), (0x74, "AY8910"), (0x80, "Game Boy DMG"),
    (0x84, "NES APU"), (0x88, "MultiPCM"), (0x8c, "uPD7759"), (0x90, "OKIM6258"),
    (0x98, "OKIM6295"), (0x9c, "K051649"), (0xa0, "K054539"), (0xa4, "HuC6280"), (0xa8, "C140"),
    (0xac, "K053260"), (0xb0, "POKEY"), (0xb4, "QSound"), (0xb8, "SCSP"), (0xc0, "WonderSwan"),
    (0xc4, "Virtual Boy VSU"), (0xcc, "ES5503"), (0xd0, "ES5505/ES5506"), (0xd8, "X1-010"),
    (0xdc, "C352"), (0xe0, "GA20"), (0xe4, "Mikey"),
];

/// A VGM header, with its pointers resolved to offsets in the file.
pub(super) struct Header {
    /// The version in binary-coded decimal: 0x171 is 1.71.
    pub version: u32,
    pub data: usize,
    pub loop_start: Option<usize>,
    pub tags: Option<usize>,
    pub saa1099: Option<Clock>,
    pub ym2151: Option<Clock>,
    other_chips: Vec<&'static str>,
}

impl Header {
    pub fn read(bytes: &[u8]) -> Result<Self, LoadError> {
        if bytes.len() < SHORTEST {
            return Err(damaged(bytes.len(), "the file ends inside the header"));
        }
        let version = u32_at(bytes, VERSION).unwrap_or(0);
        let data = pointer(bytes, DATA_POINTER).filter(|_| version >= 0x150).unwrap_or(SHORTEST);
        if !(DATA_POINTER + 4..=bytes.len()).contains(&data) {
            return Err(damaged(DATA_POINTER, format!("the data cannot start at byte {data}")));
        }
        // Fields that the data or an extra header overlap count as zero.
        let fields = &bytes[..data];
        let fields = &fields[..pointer(fields, EXTRA_HEADER_POINTER).unwrap_or(data).min(data)];
        // Before 1.10, one field served all three Yamaha chips.
        let ym2151 = if version < 0x110 { YM2413_CLOCK } else { YM2151_CLOCK };
        let present = OTHER_CHIPS.iter().filter(|(field, _)| clock(fields, *field).is_some());
        Ok(Self {
            version,
            data,
            loop_start: pointer(fields, LOOP_POINTER),
            tags: pointer(fields, TAGS_POINTER),
            saa1099: clock(fields, SAA1099_CLOCK),
            ym2151: clock(fields, ym2151),
            other_chips: present.map(|(_, name)| *name).collect(),
        })
    }

    /// The names of the log's chips that Rowlock lacks, if it has any.
    pub fn other_chips(&self) -> Option<String> {
        let (last, rest) = self.other_chips.split_last()?;
        Some(if rest.is_empty() {
            last.to_string()
        } else {
            format!("{} and {last}", rest.join(", "))
        })
    }
}

/// Resolves a pointer, which is relative to its own offset. Zero means none.
fn pointer(bytes: &[u8], field: usize) -> Option<usize> {
    let distance = u32_at(bytes, field).filter(|&distance| distance != 0)?;
    Some(field.saturating_add(distance as usize))
}

fn clock(fields: &[u8], field: usize) -> Option<Clock> {
    let value = u32_at(fields, field)?;
    let hertz = value & 0x3fff_ffff;
    (hertz != 0).then_some(Clock { hertz, dual: value & 0x4000_0000 != 0 })
}
