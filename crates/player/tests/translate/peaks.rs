//! A translation does not pass full scale.

use rowlock_formats::SongFile;
use rowlock_formats::protracker::Draft;
use rowlock_player::LoadOptions;
use rowlock_player::settings::{Chip, Outputs};

use crate::rig::*;
use crate::samples::note;
use crate::songs::sample;

/// Loud chords on every channel. Squares that are as loud peak far higher.
fn loud_song(channels: usize, tag: &str) -> SongFile {
    let wall =
        |at| (1.5 * [48.0, 52.0, 55.0].map(|pitch| note(pitch, at)).iter().sum::<f32>()).tanh();
    let cells: Vec<_> =
        ["C-2 01", "F-2 01", "A-1 01", "D-2 01"].into_iter().cycle().take(channels).collect();
    let draft = Draft::new("loud", tag).sample("wall", sample(30_000, false, wall));
    SongFile::new("loud.mod", draft.pattern([cells.join("|")]).to_bytes())
}

#[test]
fn loud_chords_come_near_to_full_scale_and_stay_under_it_at_any_separation() {
    for (channels, tag) in [(4, "M.K."), (8, "8CHN")] {
        let mut options = LoadOptions::default();
        options.instruments.entry(1).or_default().level_db = 6.0;
        let track = load(&loud_song(channels, tag), &options);
        for (chip, separation) in [Chip::X16, Chip::Saa1099]
            .into_iter()
            .flat_map(|chip| [0.0, 0.4, 1.0].map(|it| (chip, it)))
        {
            let mut settings = on(chip);
            (settings.mix.outputs, settings.amiga.separation) = (Outputs::Mix, separation);
            let mix = play(&track, &settings, 0..frames(3.0)).swap_remove(0);
            let peak = mix.as_flattened().iter().fold(0.0, |peak: f32, x| peak.max(x.abs()));
            assert!((0.55..=1.0).contains(&peak), "{channels} on {chip:?} at {separation}: {peak}");
        }
    }
}
