//! S3M files as trackers write them, and their pattern view.

mod pattern_view;

use pattern_view::row_text;
use rowlock_formats::pc::{Depth, Loop};
use rowlock_formats::s3m::{Cell, Draft, Module, S3mSheet, Writer};
use rowlock_formats::sheet::{Family, Sheet, Spot};
use rowlock_formats::{AnySong, ReadOptions, SongFile};

/// Where the sample's header, the pattern and the sample's data are in [`plain`].
const SAMPLE: usize = 112;
const PATTERN: usize = 192;
const DATA: usize = 272;

fn plain() -> Draft {
    Draft::new(&[&["C-4 01 64 D04"]])
}

fn read(bytes: &[u8]) -> Result<Module, String> {
    match AnySong::parse(&SongFile::new("song", bytes)).map_err(|error| error.to_string())? {
        AnySong::S3m(module) => Ok(module),
        _ => panic!("read as another format"),
    }
}

fn patched(patches: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = plain().to_bytes();
    for (at, patch) in patches {
        bytes[*at..at + patch.len()].copy_from_slice(patch);
    }
    bytes
}

#[test]
fn samples_of_each_depth_and_width_keep_their_frames_and_loops() {
    for (depth, is_stereo) in
        [(Depth::Eight, true), (Depth::Sixteen, false), (Depth::Sixteen, true)]
    {
        let mut draft = plain();
        let pcm = &mut draft.samples[0].pcm;
        pcm.depth = depth;
        pcm.right = is_stereo.then(|| pcm.left.iter().map(|value| value / -2).collect());
        pcm.repeat = Some(Loop { start: 3, end: 700, ping_pong: false });
        assert_eq!(read(&draft.to_bytes()).unwrap().samples, draft.samples);
    }
}

#[test]
fn early_files_are_signed_and_modplug_can_use_adpcm() {
    let frames =
        |patches| read(&patched(patches)).unwrap().samples.remove(0).pcm.left[..3].to_vec();
    assert_eq!(frames(&[(42, &[1]), (DATA, &[1, 2, 255])]), [0x100, 0x200, -0x100]);
    assert_eq!(
        frames(&[(SAMPLE + 30, &[4]), (DATA, &[1, 2]), (DATA + 16, &[0x10, 0])]),
        [0x100, 0x300, 0x400]
    );
}

#[test]
fn adlib_instruments_are_silent_and_named() {
    let module = read(&patched(&[(SAMPLE, &[2]), (SAMPLE + 48, b"Organ")])).unwrap();
    assert_eq!(module.about.warnings, ["AdLib instruments are silent: 1 Organ"]);
    assert_eq!(module.samples[0].pcm.frames(), 0);
}

#[test]
fn a_patterns_stored_length_is_not_trusted() {
    let cells = |bytes: Vec<u8>| read(&bytes).unwrap().patterns.row(0, 0).to_vec();
    assert_eq!(cells(patched(&[(PATTERN, &[0, 0])])), plain().patterns[0]);
    assert_eq!(cells(patched(&[(99, &[0, 0])])), [Cell::default()]);
}

#[test]
fn a_short_file_plays_what_it_has_and_says_so() {
    let bytes = plain().to_bytes();
    let warnings = |length: usize| read(&bytes[..length]).unwrap().about.warnings;
    assert_eq!(
        warnings(DATA + 1000),
        ["the file ends at byte 1272, and 24 bytes of sample data are missing"]
    );
    assert_eq!(warnings(PATTERN + 9)[0], "the file ends at byte 201, before the end of patterns 0");
    for length in 48..bytes.len() {
        assert_eq!(read(&bytes[..length]).is_ok(), length > 100, "{length} bytes");
    }
}

#[test]
fn damage_is_refused_with_its_place_and_a_limit_by_name() {
    let error = |at, patch: &[u8]| read(&patched(&[(at, patch)])).err().unwrap();
    assert_eq!(
        error(96, &[255]),
        "damaged S3M at byte 96: no order names a pattern that the file holds"
    );
    assert_eq!(error(33, &[16]), "the number of orders is over the limit of 4000");
    assert!(
        error(35, &[9]).contains("at byte 1296: the file ends inside its list of 1 orders, 2305")
    );
}

#[test]
fn samples_that_share_their_data_cannot_exhaust_memory() {
    let mut draft = plain();
    draft.samples[0].pcm.left.truncate(16);
    draft.samples = vec![draft.samples[0].clone(); 255];
    let mut bytes = draft.to_bytes();
    for number in 0..255 {
        let header =
            16 * usize::from(u16::from_le_bytes([bytes[97 + 2 * number], bytes[98 + 2 * number]]));
        bytes[header + 19] = 1;
    }
    bytes.resize(1 << 20, 0);
    assert!(read(&bytes).err().unwrap().ends_with("sample data is over the limit of 256 MiB"));
}

#[test]
fn a_start_is_moved_on_to_a_pattern_or_refused() {
    let bytes = Draft { orders: vec![0, 255, 0, 255], ..plain() }.to_bytes();
    let first = |order| {
        let mut options = ReadOptions::default();
        options.first_order = Some(order);
        match AnySong::parse_with(&SongFile::new("song", &*bytes), &options) {
            Ok(AnySong::S3m(module)) => Ok(module.about.first_order),
            other => Err(other.err().unwrap().to_string()),
        }
    };
    assert_eq!(
        [first(1), first(3)],
        [Ok(2), Err("the song has no order 3 to start at; its last is 2".into())]
    );
}

#[test]
fn the_writer_is_told_from_its_version_and_its_habits() {
    let modplug = Draft { orders: vec![0; 16], pans: Some([0; 32]), ..plain() };
    let cases = [
        (plain(), Writer::ScreamTrackerGus, "Scream Tracker 3.20"),
        (
            Draft { version: 0x1301, gus_address: 1, ..plain() },
            Writer::ScreamTrackerSb,
            "Scream Tracker 3.01",
        ),
        (Draft { gus_address: 0, ..plain() }, Writer::Other, "unknown tracker"),
        (modplug, Writer::ModPlug, "ModPlug Tracker"),
        (Draft { version: 0x3214, ..plain() }, Writer::ImpulseTracker, "Impulse Tracker"),
        (Draft { version: 0x5131, ..plain() }, Writer::Other, "OpenMPT"),
    ];
    for (draft, writer, name) in cases {
        let module = read(&draft.to_bytes()).unwrap();
        assert_eq!((module.writer, module.about.variant), (writer, name.into()));
    }
}

#[test]
fn the_master_volume_sets_the_level_except_on_an_ultrasound() {
    let gain = |master_volume, gus_address| {
        read(&Draft { master_volume, gus_address, ..plain() }.to_bytes())
            .unwrap()
            .settings
            .full_gain
    };
    assert_eq!([gain(0xc0, 1), gain(88, 1), gain(0xc0, 2)], [0.5, 0.5, 0.375]);
}

fn sheet(draft: &Draft) -> S3mSheet {
    let Module { patterns, writer, .. } = read(&draft.to_bytes()).unwrap();
    S3mSheet { patterns, writer }
}

#[test]
fn the_pattern_view_shows_rows_as_the_tracker_does_and_explains_them() {
    let rows = ["C#4 12 48 DF4", "^^^ .. 00 EE2", "... .. .. Z40"];
    let sheet = sheet(&Draft::new(&[&rows]));
    let at = |row, column| Spot { order: 0, row, channel: 0, column };
    for (row, written) in rows.iter().enumerate() {
        assert_eq!(&row_text(&sheet, row), written);
    }
    assert_eq!(sheet.explain(at(0, 3)).unwrap(), "volume down 4, once");
    assert_eq!(sheet.explain(at(1, 3)).unwrap(), "pitch down 2, once, in quarter steps");
    assert_eq!(sheet.field(at(2, 3)).unwrap().family, Family::Ignored);
    assert_eq!((sheet.rows(0), sheet.rows(1), sheet.explain(at(2, 0))), (64, 0, None));
}

#[test]
fn every_command_fits_its_column_and_has_words() {
    let mut draft =
        Draft { version: 0x3214, channels: vec![0; 32], orders: vec![0, 1, 2, 3], ..plain() };
    let cell = |index: usize| {
        let (command, value) = ((index % 32) as u8, (index / 32) as u8);
        Cell { instrument: value, command, parameter: value, ..Cell::default() }
    };
    draft.patterns =
        (0..4).map(|pattern| (2048 * pattern..).take(2048).map(cell).collect()).collect();
    let sheet = sheet(&draft);
    for (index, column) in (32..32 * 256).flat_map(|index| [(index, 1), (index, 3)]) {
        let at = Spot { order: index / 2048, row: index / 32 % 64, channel: index % 32, column };
        assert_eq!(
            sheet.field(at).unwrap().text().len(),
            usize::from(sheet.columns(0)[column].width)
        );
        assert!(!sheet.explain(at).unwrap().is_empty());
    }
}
