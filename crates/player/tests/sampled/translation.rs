use rowlock_player::settings::{Chip, Outputs};

use crate::rig::{ROW, amplitude, draft, load, peak, play, residue, split, wide};

#[test]
fn each_chip_plays_the_notes_that_ring_on_at_their_pitch_and_level() {
    // Notes that were never cut would pile up as the song loops, and lower the translation's gain.
    let track = load(&draft(&["C-5 01", "G-5 02", "", "", "... .. ... S70", "^^^"]), &Chip::ALL);
    let levels = |chip| {
        let mut settings = split(Outputs::Instrument);
        settings.chip = chip;
        let buses = play(&track, &settings, &[], 0..3 * ROW);
        [(1, 60.0), (2, 67.0)].map(|(bus, key)| amplitude(&buses[bus][2 * ROW..], key))
    };
    for chip in Chip::ALL {
        let shares = levels(Some(chip)).into_iter().zip(levels(None)).map(|(it, own)| it / own);
        let shares: Vec<_> = shares.collect();
        assert!(
            track.plays_on(chip) && shares.iter().all(|share| (0.7..1.3).contains(share)),
            "{chip:?}: {shares:?}"
        );
    }
}

#[test]
fn a_translation_sounds_32_notes_at_once() {
    let track = load(&wide(40), &Chip::ALL);
    for chip in Chip::ALL {
        let is_heard = |&channel: &usize| {
            let mut settings = split(Outputs::Mix);
            settings.chip = Some(chip);
            settings.strips_mut().nth(channel).unwrap().solo = true;
            peak(&play(&track, &settings, &[], 0..ROW / 4)[0]) > 1e-4
        };
        assert_eq!((0..40).filter(is_heard).count(), 32, "{chip:?}");
    }
}

#[test]
fn notes_that_take_turns_on_a_chips_voices_keep_their_own_buses() {
    // Forty channels each play a short note, and then two of them play again.
    let all = |cell: &str| vec![cell; 40].join("|");
    let track =
        load(&draft(&[&all("C-4 01 v08"), &all("^^^"), "||E-5 02", "||||||A-5 03"]), &Chip::ALL);
    for chip in Chip::ALL {
        let [mix, by_channel, by_instrument] =
            [Outputs::Mix, Outputs::Channel, Outputs::Instrument].map(|outputs| {
                let mut settings = split(outputs);
                settings.chip = Some(chip);
                play(&track, &settings, &[], 0..5 * ROW)
            });
        let levels = |bus: &[f32]| [64.0, 69.0].map(|key| amplitude(&bus[4 * ROW..], key) > 0.01);
        let apart = [[true, false], [false, true]];
        assert_eq!([3, 7].map(|bus| levels(&by_channel[bus])), apart, "{chip:?}");
        assert_eq!([2, 3].map(|bus| levels(&by_instrument[bus])), apart, "{chip:?}");
        assert!(residue(&mix[0], &by_channel) < 1e-5 && residue(&mix[0], &by_instrument) < 1e-5);
    }
}
