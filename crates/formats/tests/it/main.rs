//! IT files, written by the tests.

mod compression;
mod damage;
mod sheet;
mod writers;

use rowlock_formats::it::{Draft, DuplicateCheck, Module, Note, NoteAction, VolumeCommand};
use rowlock_formats::pc::{Depth, Envelope, Loop, Point, Span};
use rowlock_formats::{AnySong, LoadError, SongFile};

fn parse(bytes: &[u8]) -> Result<Module, LoadError> {
    match AnySong::parse(&SongFile::new("song.it", bytes))? {
        AnySong::It(module) => Ok(module),
        _ => panic!("it should be an IT"),
    }
}

fn one_note() -> Draft {
    Draft::new(&[&["C-5 01"]])
}

fn find(bytes: &[u8], mark: &[u8]) -> usize {
    bytes.windows(mark.len()).position(|window| window == mark).unwrap()
}

/// A song whose only sample has these flags, conversion flags, frames and data.
fn with_sample(flags: u8, conversion: u8, frames: usize, data: &[u8]) -> Vec<u8> {
    let mut bytes = one_note().to_bytes();
    let at = find(&bytes, b"IMPS");
    (bytes[at + 0x12], bytes[at + 0x2e]) = (flags | 1, conversion);
    bytes[at + 0x30..][..4].copy_from_slice(&(frames as u32).to_le_bytes());
    [&bytes[..at + 80], data].concat()
}

/// A song that uses every part of the format that a draft can write.
fn rich() -> Draft {
    let mut draft = Draft::new(&[
        &["C-5 01 v40 H44 | E-5 02 p10 Z40", "D-5 .. g03 SB0 | G-5 02 ... Q32", "=== .. ... SB1"],
        &["C-4 02 ... O01 | ~~~ .. ... S91", "... 01 ... T1F | C-6 01 e01 SD1", "^^^ .. ... B00"],
    ]);
    let (mut sample, mut instrument) = (Draft::square(), Draft::instrument(2));
    draft.samples[0].pcm.left.truncate(64);
    draft.samples[0].pcm.repeat = Some(Loop { start: 0, end: 64, ping_pong: false });
    sample.pcm.left = (0..40).map(|frame| 999 * (frame - 20)).collect();
    sample.pcm.right = Some(sample.pcm.left.iter().map(|value| -value).collect());
    sample.pcm.repeat = Some(Loop { start: 20, end: 40, ping_pong: false });
    sample.pcm.sustain = Some(Loop { start: 2, end: 9, ping_pong: true });
    (sample.pcm.depth, sample.pan, sample.rate) = (Depth::Sixteen, Some(7), 44_100);
    (sample.vibrato.speed, sample.vibrato.depth, sample.vibrato.sweep) = (9, 8, 200);
    let points = [(0, 32), (4, 8), (300, 0)].map(|(tick, value)| Point { tick, value }).into();
    let [repeat, sustain] = [Span { first: 1, last: 2 }, Span { first: 0, last: 1 }].map(Some);
    let envelope = Envelope { is_on: true, points, repeat, sustain, carries: true };
    instrument.envelopes = [(); 3].map(|()| envelope.clone());
    (instrument.new_note_action, instrument.duplicate_action) = (NoteAction::Off, NoteAction::Fade);
    (instrument.duplicate_check, instrument.fade_out) = (Some(DuplicateCheck::Sample), 640);
    (instrument.cutoff, instrument.resonance, instrument.pan) = (Some(90), Some(0), Some(0));
    (instrument.has_filter_envelope, instrument.pitch_pan) = (true, -4);
    (instrument.volume_variation, instrument.pan_variation) = (10, 20);
    draft.samples.push(sample);
    draft.instruments.push(instrument);
    draft
}

#[test]
fn instruments_and_samples_are_read_whole() {
    let (draft, module) = (rich(), parse(&rich().to_bytes()).unwrap());
    assert_eq!((module.instruments.unwrap(), module.samples), (draft.instruments, draft.samples));
    let about = module.about;
    assert_eq!((about.format, &*about.title, about.channels.len()), ("IT", "Draft", 2));
    assert_eq!(about.warnings, [""; 0]);
}

#[test]
fn an_instrument_from_before_version_2_has_another_layout() {
    let mut bytes = one_note().to_bytes();
    bytes[0x28..0x2c].copy_from_slice(&[6, 1, 0, 1]);
    let at = find(&bytes, b"IMPI");
    bytes[at + 0x11..][..11].copy_from_slice(&[5, 0, 0, 1, 1, 0, 0, 10, 0, 3, 1]);
    bytes[at + 0x1f8..][..5].copy_from_slice(&[0, 64, 9, 20, 0xff]);
    let instrument = parse(&bytes).unwrap().instruments.unwrap().remove(0);
    let envelope = &instrument.envelopes[0];
    assert_eq!(envelope.points, [Point { tick: 0, value: 64 }, Point { tick: 9, value: 20 }]);
    assert_eq!((envelope.repeat, envelope.sustain), (None, Some(Span { first: 1, last: 1 })));
    assert_eq!((instrument.fade_out, instrument.volume, instrument.pan), (640, 128, None));
    assert_eq!(instrument.new_note_action, NoteAction::Fade);
    assert_eq!(instrument.duplicate_check, Some(DuplicateCheck::Note));
}

#[test]
fn each_way_to_store_a_sample_gives_the_same_wave() {
    let adpcm = [&[1, 126][..], &[0; 14], &[0x10, 0]].concat();
    let forms: [(u8, u8, &[u8]); 8] = [
        (0, 1, &[1, 127, 128]),
        (0, 0, &[129, 255, 0]),
        (0, 5, &[1, 126, 1]),
        (0, 0xff, &adpcm),
        (2, 1, &[0, 1, 0, 127, 0, 128]),
        (2, 0, &[0, 129, 0, 255, 0, 0]),
        (2, 3, &[1, 0, 127, 0, 128, 0]),
        (2, 9, &[0, 1, 255, 127, 129, 128]),
    ];
    for (flags, conversion, data) in forms {
        let module = parse(&with_sample(flags, conversion, 3, data)).unwrap();
        assert_eq!(module.samples[0].pcm.left, [0x100, 0x7f00, -0x8000], "{flags} {conversion}");
    }
}

#[test]
fn the_stereo_flag_means_nothing_before_version_2_14() {
    let mut bytes = with_sample(4, 1, 1, &[1, 2]);
    assert_eq!(parse(&bytes).unwrap().samples[0].pcm.right, Some(vec![0x200]));
    bytes[0x28] = 0x11;
    assert_eq!(parse(&bytes).unwrap().samples[0].pcm.right, None);
}

#[test]
fn a_cell_repeats_its_channels_last_mask_and_values() {
    let mut bytes = Draft::new(&[&["C-5 01 v01 A01"; 4]]).to_bytes();
    let at = find(&bytes, &[0x81, 15, 60]);
    let packed = [0x83, 15, 62, 7, 20, 4, 9, 0, 3, 64, 8, 21, 4, 10, 0, 0x83, 0x50, 0, 3, 0];
    bytes[at..][..packed.len()].copy_from_slice(&packed);
    let patterns = parse(&bytes).unwrap().patterns;
    let cells = [1, 2, 3].map(|row| patterns.row(0, row)[2]);
    assert_eq!((patterns.channels(), cells[0].instrument, cells[0].parameter), (3, 8, 10));
    for cell in &cells[1..] {
        assert_eq!(
            (cell.note, cell.volume),
            (Some(Note::Key(64)), Some(VolumeCommand::Volume(21)))
        );
        assert_eq!((cell.instrument, cell.command), (0, 0));
    }
}

#[test]
fn sample_mode_names_the_samples() {
    let mut draft = one_note();
    draft.instruments.clear();
    let mut bytes = draft.to_bytes();
    let at = find(&bytes, b"IMPS");
    bytes[at + 0x14..][..4].copy_from_slice(b"f\x81r\x1b");
    let module = parse(&bytes).unwrap();
    assert_eq!((module.instruments, module.about.instruments), (None, vec!["für".to_owned()]));
}
