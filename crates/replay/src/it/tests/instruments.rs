use rowlock_formats::it::{AutoVibrato, DuplicateCheck, NoteAction, Wave};

use super::{Song, envelope, rows, song, span};

/// Gives the first instrument a fade of eight ticks.
fn fading(song: Song, action: NoteAction) -> Song {
    song.instrument(|it| (it.fade_out, it.new_note_action) = (4096, action))
}

#[test]
fn every_volume_is_a_factor() {
    let quiet = song(&["C-5 01 v32"]).instrument(|it| it.volume = 64);
    assert_eq!(quiet.with(|draft| draft.samples[0].global_volume = 16).volumes(), [4; 3]);
}

#[test]
fn an_envelope_that_ends_fades_the_note_or_ends_it_at_zero() {
    let ending = |last| {
        let song = fading(song(&["C-5 01", ""]), NoteAction::Cut);
        song.instrument(|it| it.envelopes[0] = envelope(&[(0, 64), (2, last)])).volumes()
    };
    assert_eq!(ending(32), [64, 48, 28, 24, 20, 16]);
    assert_eq!(ending(0), [64, 32, -1, -1, -1, -1]);
}

#[test]
fn an_envelopes_loops_include_their_last_point_and_a_release_fades_a_looping_one() {
    let held = fading(song(&["C-5 01", "===", ""]), NoteAction::Cut).instrument(|it| {
        it.envelopes[0] = envelope(&[(0, 64), (1, 32), (2, 16), (3, 8), (9, 8)]);
        it.envelopes[0].sustain = span(0, 1);
    });
    assert_eq!(held.volumes(), [64, 32, 64, 32, 16, 8, 8, 8, 8]);
    let looping = held.instrument(|it| it.envelopes[0].repeat = span(2, 3));
    assert_eq!(looping.volumes(), [64, 32, 64, 28, 12, 5, 8, 3, 4]);
}

#[test]
fn a_note_off_fades_a_note_that_has_no_envelope() {
    for ending in ["===", "~~~"] {
        assert_eq!(fading(song(&["C-5 01", ending]), NoteAction::Cut).volumes()[3..], [56, 48, 40]);
    }
}

#[test]
fn an_envelope_can_be_paused_and_resumed() {
    let paused = song(&["C-5 01", "... .. ... S77", "... .. ... S78"]);
    let paused = paused.instrument(|it| it.envelopes[0] = envelope(&[(0, 64), (16, 0)]));
    assert_eq!(paused.volumes(), [64, 60, 56, 56, 56, 56, 52, 48, 44]);
}

#[test]
fn an_envelope_is_carried_to_the_next_note_but_not_past_a_cut() {
    let carried = song(&["C-5 01", "D-5 01", "^^^", "C-5 01"]).instrument(|it| {
        it.envelopes[0] = envelope(&[(0, 64), (16, 0)]);
        it.envelopes[0].carries = true;
    });
    assert_eq!(rows(carried.volumes()), [64, 52, -1, 64]);
}

#[test]
fn the_pan_envelope_has_only_the_room_on_the_nearer_side() {
    let swept =
        |cell| song(&[cell]).instrument(|it| it.envelopes[1] = envelope(&[(0, -32), (2, 32)]));
    assert_eq!(swept("C-5 01").pans(), [0, 32, 64]);
    assert_eq!(swept("C-5 01 p56").pans(), [48, 56, 64]);
}

#[test]
fn the_pitch_envelope_is_in_half_semitones_or_scales_the_cutoff() {
    let swept = song(&["C-5 01"]).instrument(|it| it.envelopes[2] = envelope(&[(0, 0), (2, 24)]));
    assert_eq!(swept.pitches(), [0, 384, 768]);
    let filtered = swept.instrument(|it| (it.has_filter_envelope, it.cutoff) = (true, Some(64)));
    assert_eq!((filtered.pitches(), filtered.cutoffs()), (vec![0; 3], vec![32, 44, 56]));
}

#[test]
fn an_instruments_filter_stays_on_the_channel_and_a_ringing_note_keeps_its_own() {
    let filtered = song(&["C-5 01", "C-5 02", "... .. ... Z10"])
        .instrument(|it| (it.cutoff, it.new_note_action) = (Some(48), NoteAction::Continue));
    assert_eq!(rows(filtered.cutoffs()), [48, 48, 16]);
    let ticks = filtered.ticks();
    assert_eq!(ticks[8][1].controls.filter, ticks[0][0].controls.filter);
}

#[test]
fn pitch_moves_the_pan_until_a_command_sets_it() {
    let spread = song(&["C-6 01", "C-4", "C-6 .. p32"]);
    let spread = spread.instrument(|it| (it.pitch_pan, it.pitch_pan_centre) = (8, 60));
    assert_eq!(rows(spread.pans()), [44, 20, 32]);
}

#[test]
fn auto_vibrato_sweeps_in_and_needs_a_speed() {
    let pitches = |speed| {
        let vibrato = AutoVibrato { speed, depth: 3, sweep: 255, wave: Wave::Square };
        song(&["C-5 01", ""]).with(|draft| draft.samples[0].vibrato = vibrato).pitches()
    };
    assert_eq!((pitches(24), pitches(0)), (vec![0, 1, 2, 3, 3, 0], vec![0; 6]));
}

#[test]
fn a_new_note_cuts_continues_releases_or_fades_the_last_which_takes_no_more_effects() {
    let second_row = |action| {
        let song = fading(song(&["C-5 01", "C-5 02 ... D01"]), action).instrument(|it| {
            it.envelopes[0] = envelope(&[(0, 64), (4, 0)]);
            it.envelopes[0].sustain = span(0, 0);
        });
        song.chords().remove(1)
    };
    let actions = [NoteAction::Cut, NoteAction::Continue, NoteAction::Off, NoteAction::Fade];
    assert_eq!(actions.map(second_row), [&[30][..], &[30, 64], &[30, 32], &[30, 40]]);
}

#[test]
fn a_ringing_note_keeps_its_instrument_and_has_a_lane_of_its_channel() {
    let song = fading(song(&["C-5 01", "C-5 02", "^^^ .. ... S70"]), NoteAction::Continue);
    let timeline = song.replay().timeline;
    let instruments: Vec<_> =
        timeline.lane_voices(4).iter().map(|voice| voice.instrument).collect();
    assert_eq!((timeline.owners(), instruments), (&[0, 0][..], vec![1, 2]));
}

#[test]
fn effects_set_one_notes_action_and_end_past_notes() {
    let ringing = song(&["C-5 01 v10 S74", "C-5 01 v20", "C-5 01 v30", "... .. ... S70"]);
    assert_eq!(ringing.chords(), [&[10][..], &[20, 10], &[30, 10], &[30]]);
    let faded = fading(song(&["C-5 01", "C-5 02 ... S72"]), NoteAction::Continue);
    assert_eq!(faded.chords()[1], [32, 40]);
}

#[test]
fn duplicates_are_of_the_same_instrument_and_note_or_sample() {
    let last_row = |check, action| {
        let rows = ["C-5 02 v08 S74", "C-5 01 v16", "D-5 01 v24", "E-5 01 v32", "C-5 01 v40"];
        let song = fading(song(&rows), NoteAction::Continue).instrument(|it| {
            (it.duplicate_check, it.duplicate_action, it.keys[64].sample) =
                (Some(check), action, 2);
        });
        song.chords().remove(4)
    };
    assert_eq!(last_row(DuplicateCheck::Note, NoteAction::Cut), [40, 32, 24, 8]);
    assert_eq!(last_row(DuplicateCheck::Sample, NoteAction::Cut), [40, 32, 8]);
    assert_eq!(last_row(DuplicateCheck::Instrument, NoteAction::Cut), [40, 8]);
    assert_eq!(last_row(DuplicateCheck::Note, NoteAction::Fade), [40, 32, 24, 10, 8]);
}

#[test]
fn notes_that_never_end_are_capped_by_dropping_the_quietest() {
    let mut rows = vec!["C-5 01 v32"; 250];
    rows[3] = "C-5 01 v01";
    let chords = fading(song(&rows), NoteAction::Continue).chords();
    assert!(chords[190].contains(&1) && chords[249] == [32; 193]);
}

#[test]
fn random_variation_differs_by_note_and_is_the_same_on_every_pass() {
    let mut varied = song(&["C-5 01"; 32])
        .instrument(|it| (it.volume, it.volume_variation, it.pan_variation) = (64, 50, 16));
    varied.rows = 64;
    for values in [rows(varied.volumes()), rows(varied.pans())] {
        let (least, most) = (*values.iter().min().unwrap(), *values.iter().max().unwrap());
        assert!((16..22).contains(&least) && (42..=48).contains(&most), "{values:?}");
        assert_eq!(values[..32], values[32..]);
    }
    assert!(varied.replay().timeline.ticks() <= 2 * 96);
}
