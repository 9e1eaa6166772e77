//! XM files as trackers write them, and their pattern view.

mod pattern_view;

use pattern_view::row_text;
use rowlock_formats::pc::{Depth, Loop, Order};
use rowlock_formats::sheet::{Family, Sheet, Spot};
use rowlock_formats::xm::{Draft, Instrument, Module, PanLaw, TempoMode, Writer, XmSheet};
use rowlock_formats::{AnySong, SongFile};

/// Where the first pattern's header is, and then, in [`plain`], the instrument and its sample.
const PATTERN: usize = 336;
const INSTRUMENT: usize = PATTERN + 9 + 6;
const SAMPLE: usize = INSTRUMENT + 263;

fn plain() -> Draft {
    Draft::new(&[&["C-4 01 40 A04", ""]])
}

fn read(bytes: &[u8]) -> Result<Module, String> {
    match AnySong::parse(&SongFile::new("song", bytes)).map_err(|error| error.to_string())? {
        AnySong::Xm(module) => Ok(module),
        _ => panic!("read as another format"),
    }
}

fn music(bytes: &[u8]) -> String {
    let module = read(bytes).unwrap();
    format!("{:?}", (module.patterns, module.instruments, module.about.warnings))
}

fn patched(draft: &Draft, patches: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = draft.to_bytes();
    for (at, patch) in patches {
        bytes[*at..at + patch.len()].copy_from_slice(patch);
    }
    bytes
}

/// OpenMPT's block of fields for the song.
fn song_fields(fields: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let field =
        |(name, data): &(&[u8; 4], &[u8])| [&name[..], &[data.len() as u8, 0], data].concat();
    b"XTPM..OF\x02\0\0\0STPM".iter().copied().chain(fields.iter().flat_map(field)).collect()
}

#[test]
fn samples_of_each_depth_and_width_keep_their_frames_and_loops() {
    for (depth, is_stereo, version) in
        [(Depth::Eight, true, 0x104), (Depth::Sixteen, false, 0x103), (Depth::Sixteen, true, 0x104)]
    {
        let mut draft = Draft { version, ..plain() };
        let pcm = &mut draft.instruments[0].samples[0].pcm;
        pcm.depth = depth;
        pcm.right = is_stereo.then(|| pcm.left.iter().map(|value| value / -2).collect());
        pcm.repeat = Some(Loop { start: 3, end: 700, ping_pong: true });
        draft.instruments.extend([Instrument::default(), draft.instruments[0].clone()]);
        assert_eq!(read(&draft.to_bytes()).unwrap().instruments, draft.instruments);
    }
}

#[test]
fn headers_are_stepped_over_by_their_stated_sizes() {
    let clean = music(&plain().to_bytes());
    let resized = |at: usize, old: usize, new: usize| {
        let mut bytes = patched(&plain(), &[(at, &(new as u32).to_le_bytes())]);
        bytes.splice(at + old.min(new)..at + old, vec![0xee; new.saturating_sub(old)]);
        bytes
    };
    for (at, old, new) in [
        (60, 276, 21),
        (60, 276, 300),
        (PATTERN, 9, 13),
        (INSTRUMENT, 263, 243),
        (INSTRUMENT, 263, 400),
    ] {
        assert_eq!(music(&resized(at, old, new)), clean, "{new} bytes at {at}");
    }
    // Skale gives its samples' headers a size of zero.
    assert_eq!(
        music(&patched(&plain(), &[(INSTRUMENT + 29, &[0]), (0, b"extended module")])),
        clean
    );
}

#[test]
fn adpcm_is_decoded_and_ogg_is_named_in_a_warning() {
    let adpcm = patched(
        &plain(),
        &[
            (SAMPLE, &[3, 0]),
            (SAMPLE + 17, &[0xad]),
            (SAMPLE + 40, &[1, 2]),
            (SAMPLE + 56, &[0x10, 0]),
        ],
    );
    assert_eq!(read(&adpcm).unwrap().instruments[0].samples[0].pcm.left, [0x100, 0x300, 0x400]);
    let ogg = read(&patched(&plain(), &[(SAMPLE + 44, b"OggS")])).unwrap();
    assert_eq!(ogg.about.warnings, ["samples in Ogg Vorbis are silent, in instruments 1"]);
    assert_eq!(ogg.instruments[0].samples[0].pcm.frames(), 0);
}

#[test]
fn an_envelope_that_lost_its_high_bytes_is_mended() {
    let points = [0, 0, 64, 0, 200, 0, 99, 0, 44, 0, 0, 0];
    let bytes = patched(
        &plain(),
        &[(INSTRUMENT + 129, &points), (INSTRUMENT + 225, &[3, 0, 7]), (INSTRUMENT + 233, &[3])],
    );
    let envelope = read(&bytes).unwrap().instruments.remove(0).volume_envelope;
    let points: Vec<_> = envelope.points.iter().map(|point| (point.tick, point.value)).collect();
    assert_eq!((points, envelope.sustain), (vec![(0, 64), (200, 64), (300, 0)], None));
}

#[test]
fn a_short_file_plays_what_it_has_and_says_so() {
    let bytes = plain().to_bytes();
    let short = read(&bytes[..bytes.len() - 24]).unwrap();
    assert_eq!(
        short.about.warnings,
        ["the file ends at byte 1654, and 24 bytes of sample data are missing"]
    );
    assert_eq!(short.instruments[0].samples[0].pcm.repeat.map(|repeat| repeat.end), Some(1000));
    let warnings = read(&bytes[..INSTRUMENT - 2]).unwrap().about.warnings;
    assert_eq!(warnings, ["the file ends at byte 349, inside pattern 0"]);
    for length in 17..bytes.len() {
        assert_eq!(read(&bytes[..length]).is_ok(), length >= PATTERN + 9, "{length} bytes");
    }
}

#[test]
fn damage_is_refused_with_its_place_and_a_limit_by_name() {
    let error = |at, patch: &[u8]| read(&patched(&plain(), &[(at, patch)])).err().unwrap();
    assert_eq!(error(68, &[0]), "damaged XM at byte 68: the song has no channels");
    assert_eq!(error(65, &[16]), "the number of orders is over the limit of 4000");
    assert_eq!(error(68, &[65]), "the number of channels is over the limit of 64");
    assert_eq!(error(62, &[1]), "damaged XM at byte 60: the header runs past the end of the file");
    assert!(error(73, &[9]).contains("1 patterns and 2305 instruments"));
    assert!(error(80, &[1]).ends_with("byte 80: no order names a pattern that the file holds"));
    assert_eq!(read(&patched(&plain(), &[(68, &[64])])).unwrap().about.channels.len(), 64);
}

#[test]
fn the_writer_is_told_from_its_name_and_its_habits() {
    let writer = |bytes: Vec<u8>| read(&bytes).map(|it| (it.writer, it.about.variant)).unwrap();
    let signed = |tracker| Draft { tracker, ..plain() }.to_bytes();
    let ended = |chunks: &[u8]| [&plain().to_bytes(), chunks].concat();
    let cases = [
        (plain().to_bytes(), Writer::FastTracker, "FastTracker 2"),
        (patched(&plain(), &[(22, &[0])]), Writer::ModPlug, "ModPlug Tracker"),
        (
            patched(&plain(), &[(22, &[0]), (SAMPLE + 17, &[5])]),
            Writer::FastTracker,
            "FastTracker 2",
        ),
        (ended(b"text\x02\0\0\0hi"), Writer::ModPlug, "ModPlug Tracker"),
        (ended(&song_fields(&[])), Writer::ModPlug, "OpenMPT"),
        (ended(&song_fields(&[(b".FSM", &[1])])), Writer::OpenMpt, "OpenMPT"),
        (signed(b"OpenMPT 1.31.01.00"), Writer::OpenMpt, "OpenMPT"),
        (signed(b"Sk@le Tracker"), Writer::Skale, "Skale Tracker"),
        (signed(b"Milky\x1bTracker"), Writer::Other, "Milky Tracker"),
    ];
    for (bytes, expected, name) in cases {
        assert_eq!(writer(bytes), (expected, name.into()));
    }
}

#[test]
fn modplugs_chunks_give_names_settings_and_a_warning_for_plugins() {
    let plugin = [&b"FX00\x80\0\0\0PtsV"[..], &[0; 60], b"Echo.dll", &[0; 56]].concat();
    let names = [&b"CNAM\x14\0\0\0Bass"[..], &[0; 16]].concat();
    let fields: [(_, &[u8]); _] = [
        (b"AUTH", b"Ann"),
        (b"..TD", &[44, 1]),
        (b"..MT", &[2]),
        (b".BPR", &[6]),
        (b".MMP", &[4]),
        (b".APS", &[96]),
        (b".VGD", &[128]),
    ];
    let draft = Draft { orders: vec![0, 254, 255, 0], ..plain() };
    let Module { about, settings, patterns, .. } =
        read(&[draft.to_bytes(), names, plugin, song_fields(&fields)].concat()).unwrap();
    assert_eq!((about.author, about.channels), ("Ann".into(), vec!["Bass".into()]));
    assert_eq!(about.warnings, ["plugins are not played, so their sound is missing: Echo.dll"]);
    assert_eq!((settings.bpm, settings.tempo_mode), (300, TempoMode::RowsPerBeat(6)));
    assert_eq!(
        (settings.full_gain, settings.pan_law, settings.global_volume),
        (0.75, PanLaw::Linear, 32)
    );
    assert_eq!(patterns.orders()[1..3], [Order::Skip, Order::End]);
}

#[test]
fn an_instrument_without_a_name_takes_its_samples() {
    assert_eq!(
        read(&patched(&plain(), &[(SAMPLE + 18, b"kick")])).unwrap().about.instruments,
        ["kick"]
    );
}

fn sheet(draft: &Draft) -> XmSheet {
    let Module { patterns, writer, .. } = read(&draft.to_bytes()).unwrap();
    XmSheet { patterns, writer }
}

#[test]
fn the_pattern_view_shows_rows_as_the_tracker_does_and_explains_them() {
    let rows = ["C#4 1F 2A A04", "=== .. P8 R72", "... .. M3 Z40"];
    let sheet = sheet(&Draft::new(&[&rows]));
    let at = |row, column| Spot { order: 0, row, channel: 0, column };
    for (row, written) in rows.iter().enumerate() {
        assert_eq!(&row_text(&sheet, row), written);
    }
    assert_eq!(sheet.explain(at(0, 3)).unwrap(), "volume down 4 per tick");
    assert_eq!(sheet.explain(at(1, 3)).unwrap(), "restart the sample every 2 ticks, volume halved");
    assert_eq!(sheet.explain(at(2, 2)).unwrap(), "glide to the note, speed 48");
    assert_eq!(sheet.field(at(2, 3)).unwrap().family, Family::Ignored);
    assert_eq!((sheet.rows(0), sheet.rows(1), sheet.field(at(3, 0))), (3, 0, None));
}

#[test]
fn every_command_fits_its_column_and_has_words() {
    let mut draft = Draft { tracker: b"FastTracker v 2.00  ", channels: 40, ..plain() };
    let cell = |index: usize| rowlock_formats::xm::Cell {
        volume: (index / 40) as u8,
        command: (index % 40) as u8,
        parameter: (index / 40) as u8,
        ..Default::default()
    };
    draft.patterns[0] = (0..40 * 256).map(cell).collect();
    let sheet = sheet(&draft);
    for (index, column) in (0..40 * 256).flat_map(|index| [(index, 2), (index, 3)]) {
        let at = Spot { order: 0, row: index / 40, channel: index % 40, column };
        let width = sheet.field(at).map(|field| field.text().len() as u8);
        assert_eq!(width, sheet.explain(at).map(|_| sheet.columns(0)[column].width), "{at:?}");
    }
}
