//! What the sample mixer and libopenmpt's 8-tap sinc add to a high sine.

use std::f32::consts::PI;
use std::f64::consts::TAU;

use anyhow::Result;
use rowlock_formats::SongFile;
use rowlock_formats::pc::{Depth, Loop, Pcm};
use rowlock_formats::xm::Draft;
use rowlock_player::settings::SyncMode;

use crate::host::{BLOCK, Host, RATE};
use crate::peers::OpenMpt;
use crate::table::{Outcome, Table};
use crate::throughput::Renderer;

/// The sine's cycles in a loop of [`FRAMES`] frames, where 500 would be the sample's highest.
const SINES: [u32; 3] = [249, 349, 449];
const FRAMES: u32 = 1000;
/// Each note with its semitones from C-4, which plays at 8,363 Hz.
const NOTES: [(&str, i8); 9] = [
    ("C-4", 0),
    ("C-5", 12),
    ("C-6", 24),
    ("F-6", 29),
    ("G#6", 32),
    ("A#6", 34),
    ("C-7", 36),
    ("F-7", 41),
    ("B-7", 47),
];
const SIZE: usize = 4096;
/// The bins on each side of a tone that belong to it.
const SKIRT: f64 = 16.0;
const HIGHEST_HERTZ: f64 = 20_000.0;

pub fn measure(table: &mut Table) -> Result<()> {
    for cycles in SINES {
        let share = f64::from(cycles) / f64::from(FRAMES / 2);
        table.row(&format!("Aliasing, a sine at {share:.1} of the sample's band"), || {
            compare(cycles)
        })?;
    }
    Ok(())
}

/// Gives each player's figure for every note. The target is met if Rowlock's is nowhere higher.
fn compare(cycles: u32) -> Result<Outcome> {
    // A low sine shows each player's full level.
    let full = spectra(50, "C-4")?.map(|powers| powers.iter().sum::<f64>());
    let mut figures = Vec::new();
    for (note, semitones) in NOTES {
        let hertz =
            8363.0 * (f64::from(semitones) / 12.0).exp2() * f64::from(cycles) / f64::from(FRAMES);
        let bin_of = |hertz: f64| hertz * SIZE as f64 / RATE as f64;
        let is_stray = |&bin: &usize| (bin as f64 - bin_of(hertz)).abs() > SKIRT;
        let strays = (2..bin_of(HIGHEST_HERTZ) as usize).filter(is_stray);
        let powers = spectra(cycles, note)?;
        figures.push([0, 1].map(|player| {
            10.0 * (strays.clone().map(|bin| powers[player][bin]).sum::<f64>() / full[player])
                .log10()
        }));
    }
    let list = |player: usize| {
        figures.iter().map(|both| format!("{:.0}", both[player])).collect::<Vec<_>>().join(", ")
    };
    let least_lead = figures.iter().map(|[ours, theirs]| theirs - ours).fold(f64::MAX, f64::min);
    Ok(Outcome {
        ours: format!("{} dB", list(0)),
        peer: format!("{} dB (libopenmpt)", list(1)),
        ratio: format!("at least {least_lead:.1} dB lower"),
        target: "no higher".into(),
        is_met: least_lead >= 0.0,
    })
}

/// The power in each bin of a note at 48 kHz, from Rowlock and from libopenmpt.
fn spectra(cycles: u32, note: &str) -> Result<[Vec<f64>; 2]> {
    let file = song(cycles, note);
    let (mut host, mut other) = (Host::new(&file, &[])?, OpenMpt::new(&file)?);
    host.settings.sync.mode = SyncMode::Original;
    let mut sounds = [Vec::new(), Vec::new()];
    for block in 0..2 * SIZE / BLOCK {
        host.render(block);
        other.render(block);
        sounds[0].extend(host.left());
        sounds[1].extend(other.left());
    }
    Ok(sounds.map(|sound: Vec<f32>| {
        let window = |frame: usize| (PI * frame as f32 / SIZE as f32).sin().powi(8);
        let mut frames = std::array::from_fn(|frame| sound[SIZE + frame] * window(frame));
        microfft::real::rfft_4096(&mut frames).iter().map(|bin| bin.norm_sqr().into()).collect()
    }))
}

fn song(cycles: u32, note: &str) -> SongFile {
    let mut draft = Draft::new(&[&[&format!("{note} 01 | ..."), "", "", ""]]);
    let phase = |frame: u32| TAU * f64::from(cycles * frame) / f64::from(FRAMES);
    draft.instruments[0].samples[0].pcm = Pcm {
        depth: Depth::Sixteen,
        left: (0..FRAMES).map(|frame| (30_000.0 * phase(frame).sin()).round() as i16).collect(),
        repeat: Some(Loop { start: 0, end: FRAMES, ping_pong: false }),
        ..Pcm::default()
    };
    SongFile::new("sine.xm", draft.to_bytes())
}
