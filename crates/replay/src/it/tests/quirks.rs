//! Each quirk beside Impulse Tracker's own rule.

use std::fmt::Debug;

use rowlock_formats::it::{AutoVibrato, NoteAction, Quirk, Wave};
use rowlock_formats::pc::Loop;

use super::{Song, envelope, patterns, rows, song, span};

/// Checks what `measure` finds without the quirk, and with it.
#[track_caller]
fn differs<Found: PartialEq<Due> + Debug, Due: Debug>(
    quirk: Quirk,
    song: Song,
    measure: impl Fn(&Song) -> Found,
    [without, with]: [Due; 2],
) {
    assert_eq!(measure(&song), without, "without {quirk:?}");
    assert_eq!(measure(&Song { quirk: Some(quirk), ..song }), with, "with {quirk:?}");
}

/// The last row's values.
fn last(measure: fn(&Song) -> Vec<i32>) -> impl Fn(&Song) -> Vec<i32> {
    move |song| measure(song).split_off(3 * (song.rows - 1))
}

/// The value on each row's first tick.
fn firsts(measure: fn(&Song) -> Vec<i32>) -> impl Fn(&Song) -> Vec<i32> {
    move |song| rows(measure(song))
}

fn falling(song: Song) -> Song {
    song.instrument(|it| it.envelopes[0] = envelope(&[(0, 64), (16, 0)]))
}

#[test]
fn extra_commands() {
    let quirk = Quirk::ExtraCommands;
    differs(
        quirk,
        song(&["C-5 01 ... S91", "... .. ... S90"]),
        firsts(Song::pans),
        [[100, 100], [100, 32]],
    );
    let backwards = song(&["C-5 01", "... .. ... S9F"]);
    differs(quirk, backwards, |song| song.positions()[5] < 200, [false, true]);
    let stepped = song(&["C-5 01 ... S11", "D-5 .. ... G0A"]);
    differs(quirk, stepped, last(Song::pitches), [[0, 40, 80], [0, 64, 128]]);
    let smooth = song(&["C-5 01 ... Z10", "... .. ... \\40"]);
    differs(quirk, smooth, last(Song::cutoffs), [[16; 3], [32, 48, 64]]);
    let offset = song(&["C-5 01 ... O01", "... .. ... #23"]);
    differs(quirk, offset, |song| song.positions()[0], [256, 0x123]);
    let tempo = song(&["... .. ... T01", "... .. ... #2C"]);
    differs(quirk, tempo, |song| song.tempos()[0], [125, 300]);
}

#[test]
fn vibrato_and_other_waves() {
    let restarted = song(&["C-5 01 ... H88", "C-5", "... .. ... H00"]);
    differs(
        Quirk::NotesRestartVibrato,
        restarted,
        last(Song::pitches),
        [[0, -22, -32], [23, 32, 23]],
    );
    let quirk = Quirk::ModPlugWaves;
    differs(quirk, song(&["C-5 01 ... H88"]), Song::pitches, [[23, 32, 23], [-32, -23, 0]]);
    let square = song(&["... .. ... S42", "C-5 01 v32 RF8", "... .. ... R00"]);
    differs(quirk, square, last(Song::volumes), [[32, 48, 48], [16, 16, 48]]);
    differs(quirk, song(&["C-5 01 ... YF8"]), Song::pans, [[38, 43, 46], [44, 54, 61]]);
    let swept = song(&["C-5 01 p00 YF8"]).instrument(|it| it.envelopes[1] = envelope(&[(0, -32)]));
    differs(quirk, swept, Song::pans, [[0; 3], [12, 22, 29]]);
    let vibrato = AutoVibrato { speed: 1, depth: 8, sweep: 128, wave: Wave::Square };
    let automatic = song(&["C-5 01"]).with(|draft| draft.samples[0].vibrato = vibrato);
    differs(quirk, automatic, Song::pitches, [[0, 1, 1], [-1, -2, -3]]);
    let panbrello = song(&["C-5 01 ... YF8", ""]);
    differs(Quirk::PanbrelloReturns, panbrello, last(Song::pans), [[46; 3], [32; 3]]);
}

#[test]
fn slides_and_their_memories() {
    let stopped = song(&["C-5 01", "... .. ... D08", "C-5"]).short();
    differs(Quirk::SlidesOnStoppedChannels, stopped, last(Song::volumes), [[64; 3], [48; 3]]);
    let one_tick = song(&["C-5 01 ... F01", "... .. ... F00"]).with(|draft| draft.speed = 1);
    differs(Quirk::SlidesAtSpeedOne, one_tick, Song::pitches, [[0, 0], [4, 8]]);
    let global = song(&["C-5 01 ... W08", "| ... .. ... W00"]);
    differs(Quirk::SharedGlobalSlide, global, last(Song::volumes), [[56; 3], [56, 52, 48]]);
    let glide = song(&["C-5 01 ... G01", "... .. ... F02", "C-6 .. ... G00"]);
    differs(Quirk::SeparateGlideMemory, glide, last(Song::pitches), [[16, 24, 32], [16, 20, 24]]);
    let column = song(&["C-5 01 f02", "... .. d00"]);
    differs(Quirk::OneVolumeColumnMemory, column, last(Song::volumes), [[64; 3], [64, 62, 60]]);
    let fast = song(&["... .. ... TFF", "... .. ... T1F"]);
    differs(Quirk::WideTempo, fast, |song| song.tempos()[5], [255, 285]);
}

#[test]
fn pitch() {
    differs(Quirk::WholePeriods, song(&["B-9 01"]), |song| song.pitches()[0], [3776, 3789]);
    let arpeggio = song(&["C-5 01 ... FF4", "... .. ... J10"]);
    differs(Quirk::ArpeggioFromNote, arpeggio, last(Song::pitches), [[16, 80, 16], [16, 64, 16]]);
}

#[test]
fn glides() {
    let reached = song(&["C-5 01", "C#5 .. ... GFF", "... .. ... FF4", "... .. ... G01"]);
    differs(Quirk::GlideTargetStays, reached, last(Song::pitches), [[80; 3], [80, 76, 72]]);
    let back = song(&["C-5 01 ... FF4", "... .. ... G01"]);
    differs(Quirk::NotesSetGlideTarget, back, last(Song::pitches), [[16; 3], [16, 12, 8]]);
    let ended = song(&["C-5 01", "C-6 .. ... G01"]).short();
    differs(Quirk::GlidesFromEndedNotes, ended, last(Song::pitches), [[768; 3], [0, 4, 8]]);
    let other = song(&["C-5 01", "C-5 02 ... G01"]);
    differs(Quirk::SampleChangeEndsGlide, other, last(Song::pitches), [[0, 4, 8], [768; 3]]);
    let released = song(&["C-5 01", "===", "D-5 .. ... G01"]).instrument(|it| {
        it.envelopes[0] = envelope(&[(0, 64), (6, 16), (8, 0)]);
        it.envelopes[0].sustain = span(0, 1);
    });
    differs(Quirk::GlideHoldsKey, released, last(Song::volumes), [[16, 8, -1], [16, 64, 56]]);
}

#[test]
fn instrument_numbers_without_a_key() {
    let first = song(&["... 01"]);
    differs(Quirk::NoInitialNote, first, |song| song.pitches()[0] < -3800, [true, false]);
    let swap = song(&["C-5 01", "... 02"]);
    differs(Quirk::InstrumentSwapsInPlace, swap, firsts(Song::positions), [[0, 0], [0, 501]]);
    let same = falling(song(&["C-5 01", "... 01"]));
    differs(Quirk::InstrumentSwapsInPlace, same, firsts(Song::volumes), [[64, 52], [64, 64]]);
    let offset = song(&["C-5 01", "... 01 ... O01"]);
    differs(Quirk::OffsetNeedsNote, offset, firsts(Song::positions), [[0, 256], [0, 501]]);
    let off = song(&["C-5 01 v10", "=== 01"]);
    differs(Quirk::NoInstrumentWithNoteOff, off, firsts(Song::volumes), [[10, 64], [10, 10]]);
}

#[test]
fn keys_without_a_sample() {
    let empty = song(&["C-5 01", "D-5 .. v10 M20"]).instrument(|it| it.keys[62].sample = 0);
    differs(Quirk::EmptyKeysCut, empty.clone(), firsts(Song::volumes), [[64, 64], [64, -1]]);
    differs(Quirk::EmptyKeysKeepEffects, empty, firsts(Song::volumes), [[64, 64], [64, 5]]);
}

#[test]
fn envelopes() {
    let ending = song(&["C-5 01"]).instrument(|it| {
        (it.fade_out, it.envelopes[0]) = (4096, envelope(&[(0, 64), (1, 64)]));
    });
    differs(Quirk::LateFade, ending, Song::volumes, [[64, 56, 48], [64, 64, 56]]);
    let carried =
        falling(song(&["C-5 01", "===", "C-5 01"])).instrument(|it| it.envelopes[0].carries = true);
    differs(Quirk::ReleaseEndsCarry, carried, |song| song.volumes()[6], [40, 64]);
    let paused = falling(song(&["C-5 01", "... .. ... S77"]));
    differs(Quirk::ModPlugEnvelopes, paused, last(Song::volumes), [[56; 3], [64; 3]]);
    let both = song(&["C-5 01"]).instrument(|it| {
        it.envelopes[0] = envelope(&[(0, 64), (1, 32), (2, 16)]);
        (it.envelopes[0].repeat, it.envelopes[0].sustain) = (span(0, 1), span(2, 2));
    });
    differs(Quirk::ModPlugEnvelopes, both, Song::volumes, [[64, 32, 16], [64, 32, 64]]);
}

#[test]
fn pans() {
    let surround = song(&["C-5 01 ... S91", "... .. p16"]);
    let inverted = |song: &Song| song.ticks()[3][0].controls.gains[1] < 0.0;
    differs(Quirk::PannedSurround, surround, inverted, [false, true]);
    let own = |rows: &[&str]| song(rows).instrument(|it| it.pan = Some(8));
    differs(
        Quirk::NumbersSetPan,
        own(&["C-5 01 p48", "C-5"]),
        firsts(Song::pans),
        [[48, 8], [48, 48]],
    );
    differs(
        Quirk::InstrumentPanStays,
        own(&["C-5 01", "C-5 02"]),
        firsts(Song::pans),
        [[8, 32], [8, 8]],
    );
    let samples = song(&["C-5 01", "C-5 02"]).sample_mode().with(|it| it.samples[0].pan = Some(8));
    differs(Quirk::SamplePanIsForOneNote, samples, firsts(Song::pans), [[8, 8], [8, 32]]);
    let spread =
        song(&["C-6 01 p16"]).instrument(|it| (it.pitch_pan, it.pitch_pan_centre) = (8, 60));
    differs(Quirk::LatePitchPan, spread, firsts(Song::pans), [[16], [28]]);
}

#[test]
fn cuts_tremor_and_retriggers() {
    let cut = song(&["C-5 01 ... SC1", "... .. v20"]);
    differs(Quirk::CutOnlySilences, cut, last(Song::volumes), [[-1; 3], [20; 3]]);
    let tremor = song(&["C-5 01 ... I22", "C-5 01 ... I00"]);
    differs(Quirk::ModPlugTremor, tremor, last(Song::volumes), [[0, 64, 64], [64, 64, 0]]);
    let faded = song(&["C-5 01", "~~~", "... .. ... Q02"]).instrument(|it| it.fade_out = 4096);
    differs(Quirk::ModPlugRetrigger, faded, last(Song::volumes), [[32, 24, 16], [32, 24, 64]]);
    let ended = song(&["C-5 01 ... Q02"]).short();
    differs(Quirk::RetriggersEndedSamples, ended, |song| song.ticks()[2][0].starts, [false, true]);
}

#[test]
fn samples_and_the_filter() {
    let looped = |row, start, ping_pong| {
        song(&[row]).with(|it| it.samples[0].pcm.repeat = Some(Loop { start, end: 100, ping_pong }))
    };
    let past = looped("C-5 01 ... O01", 40, false);
    differs(Quirk::OffsetFallsToLoop, past, |song| song.positions()[0], [0, 40]);
    // After 334.5 frames, a loop of 2n - 1 is two frames further on its way back.
    differs(Quirk::LongPingPong, looped("C-5 01", 0, true), |song| song.positions()[2], [62, 64]);
    let filtered = song(&["C-5 01 ... Z40", "... .. ... Z7F"]);
    differs(Quirk::ModPlugFilter, filtered.clone(), firsts(Song::cutoffs), [[64, 64], [64, 127]]);
    let damping = |song: &Song| song.ticks()[0][0].controls.filter.map(|filter| filter.damping);
    differs(Quirk::ModPlugFilter, filtered, damping, [Some(1.0), Some(2.0)]);
}

#[test]
fn random_variation() {
    let varied = song(&["C-5 01 v32"; 8]).instrument(|it| {
        (it.volume_variation, it.new_note_action) = (100, NoteAction::Cut);
    });
    let is_untouched = |song: &Song| song.volumes() == [32; 24];
    differs(Quirk::VariationOfNoteVolume, varied, is_untouched, [false, true]);
}

#[test]
fn pattern_loops() {
    let twice = song(&["", "... .. ... SB1", "... .. ... SB1"]);
    differs(
        Quirk::LoopStartStays,
        twice,
        Song::places,
        [&[0, 1, 0, 1, 2, 2][..], &[0, 1, 0, 1, 2]],
    );
    let nested = song(&["C-5 01", "... .. ... SB1 | ... .. ... SB1"]);
    differs(Quirk::OneLoopAtATime, nested, |song| song.places().len(), [4, 6]);
    let jump = patterns(&[&["... .. ... SB1 | ... .. ... B01"], &["C-5 01"]]);
    differs(Quirk::LoopsBeatJumps, jump.clone(), |song| song.places()[1], [100, 0]);
    differs(Quirk::JumpsEndLoops, jump, |song| song.places().len(), [4, 2]);
}

#[test]
fn each_mixer_has_its_own_level() {
    let gains = |trailer: &[u8]| {
        let song = song(&["C-5 01 p16"]).with(|draft| draft.trailer = trailer.into());
        song.ticks()[0][0].controls.gains.map(|gain| (1000.0 * gain).round())
    };
    assert_eq!(gains(b""), [281.0, 94.0]);
    assert_eq!(gains(b"STPM.MMP\x01\0\0"), [188.0, 63.0]);
    assert_eq!(gains(b"STPM...C\x01\0\x10"), [113.0, 38.0]);
    assert_eq!(gains(b"STPM.MMP\x01\0\x03"), [375.0, 188.0]);
}
