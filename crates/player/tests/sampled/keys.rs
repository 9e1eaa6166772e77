use rowlock_formats::it::Draft;
use rowlock_formats::pc::{Envelope, Point, Span};
use rowlock_player::midi::{Event, Message};
use rowlock_player::settings::{Chip, Outputs};

use crate::rig::{RATE, ROW, amplitude, draft, load, peak, play, sine, split};

/// The buses, with a key held for a second on one instrument.
fn press(draft: &Draft, chip: Option<Chip>, instrument: u8, key: u8) -> Vec<Vec<f32>> {
    let mut settings = split(Outputs::Instrument);
    (settings.chip, settings.live.instrument) = (chip, Some(instrument));
    let events = [(0, Message::On { key, velocity: 1.0 }), (RATE as usize, Message::Off { key })];
    let events = events.map(|(frame, message)| Event { frame, channel: 0, message });
    play(&load(draft, &Chip::ALL), &settings, &events, 0..2 * RATE as usize)
}

#[test]
fn a_key_sounds_at_its_true_pitch_as_loud_as_the_song_on_its_instruments_bus() {
    let mut draft = draft(&["C-5 45 v32"]);
    // The sample is a fifth above the note that the tracker shows.
    draft.samples[0].rate = 12_530;
    let in_song = peak(&play(&load(&draft, &[]), &split(Outputs::Mix), &[], 0..ROW)[0]);
    let level = amplitude(&press(&draft, None, 45, 69)[1][ROW..4 * ROW], 69.0);
    assert!((level / f64::from(in_song) - 1.0).abs() < 0.05, "{level} {in_song}");
    for chip in Chip::ALL {
        let level = amplitude(&press(&draft, Some(chip), 45, 69)[1][ROW..2 * ROW], 69.0);
        assert!(level > 0.5 * f64::from(in_song), "{chip:?}: {level}");
    }
}

#[test]
fn keys_follow_the_key_map_of_an_instrument_that_the_song_never_plays() {
    let mut draft = draft(&["C-5 01"]);
    draft.samples.push(sine());
    draft.samples[1].rate *= 2;
    draft.instruments[1].keys[62].sample = 2;
    draft.instruments[1].keys[64].sample = 0;
    let main = |key| press(&draft, None, 2, key).remove(0);
    assert!(amplitude(&main(60)[..ROW], 60.0) > 0.01 && amplitude(&main(62)[..ROW], 74.0) > 0.01);
    assert_eq!(peak(&main(64)), 0.0);
}

#[test]
fn a_key_holds_its_envelopes_sustain_and_then_plays_its_release() {
    let mut draft = draft(&["C-5 01"]);
    let points = [(0, 64), (10, 32), (30, 0)].map(|(tick, value)| Point { tick, value }).into();
    let sustain = Some(Span { first: 1, last: 1 });
    draft.instruments[0].envelopes[0] =
        Envelope { is_on: true, points, sustain, ..Envelope::default() };
    let sound = press(&draft, None, 1, 72).remove(1);
    let level = |seconds: f64| peak(&sound[(seconds * RATE) as usize..][..100]) / peak(&sound);
    let levels = [0.5, 0.95, 1.2, 1.5].map(level);
    let is_near = |(level, wanted): (f32, f32)| (level - wanted).abs() < 0.03;
    assert!(levels.into_iter().zip([0.5, 0.5, 0.24, 0.0]).all(is_near), "{levels:?}");
}
