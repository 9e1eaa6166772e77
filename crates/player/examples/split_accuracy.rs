//! Compares the sum of the buses with the mix: `split_accuracy FOLDER`.
//!
//! Each song plays for half a minute on the grid, split by channel and by instrument. The largest
//! difference must be 100 dB under the mix's peak.

mod common;

use std::process::ExitCode;

use common::{RATE, play, player, songs};
use rowlock_player::settings::{Outputs, Settings};

const LIMIT_DB: f32 = -100.0;
const FRAMES: usize = 30 * RATE as usize;

fn main() -> ExitCode {
    let folder = std::env::args_os().nth(1).expect("usage: split_accuracy FOLDER");
    let (mut mix, mut sum) = (vec![[0.0; 2]; FRAMES], vec![[0.0; 2]; FRAMES]);
    let mut errors = Vec::new();
    for (name, track) in songs(folder.as_ref()) {
        let mut settings = Settings::default();
        play(&mut player(&track), &settings, 127.53, 0, &mut mix);
        let peak = mix.as_flattened().iter().fold(1e-6, |peak: f32, x| peak.max(x.abs()));
        for outputs in [Outputs::Channel, Outputs::Instrument] {
            settings.mix.outputs = outputs;
            play(&mut player(&track), &settings, 127.53, 0, &mut sum);
            let pairs = mix.as_flattened().iter().zip(sum.as_flattened());
            let error = pairs.map(|(a, b)| (a - b).abs()).max_by(f32::total_cmp).unwrap_or(0.0);
            let decibels = 20.0 * (error / peak).log10();
            if decibels > LIMIT_DB || decibels.is_nan() {
                println!("FAIL {name}, by {outputs:?}: {decibels:.1} dB");
            }
            errors.push(decibels);
        }
    }
    let passed = errors.iter().filter(|&&decibels| decibels <= LIMIT_DB).count();
    println!("splits: worst {:.1} dB", errors.iter().copied().fold(f32::MIN, f32::max));
    println!("{passed} passed, {} failed", errors.len() - passed);
    if passed > 0 && passed == errors.len() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
