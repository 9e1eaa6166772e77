//! The slowest single block. Each block counts with its best of several rounds, which takes out
//! most of the machine's noise and leaves the work.

use anyhow::Result;
use cpu_time::ThreadTime;
use rowlock_formats::SongFile;
use rowlock_player::settings::{Chip, Outputs};

use crate::host::{Host, RATE};
use crate::songs::{Songs, held_notes};
use crate::table::{Outcome, Table};

const ROUNDS: usize = 15;
const SEEKS: usize = 500;
const SEEK_SECONDS: usize = 600;
const PLAY_SECONDS: usize = 10;
const LIMIT_PERCENT: f64 = 25.0;

pub fn measure(songs: &Songs, table: &mut Table) -> Result<()> {
    let held = held_notes();
    for (chip, own) in [
        (Chip::Paula, &[&songs.four_channels, &songs.eight_channels][..]),
        (Chip::Saa1099, &[&songs.saa1099]),
        (Chip::X16, &[&songs.x16]),
    ] {
        let work = format!("Worst 64-frame block, {}", chip.name());
        table.row(&work, || worst_block(own, Some(chip), 64))?;
        let mut others = songs.all().to_vec();
        others.retain(|file| own.iter().all(|own| own.name != file.name));
        table.row(&format!("{work}, translated"), || worst_block(&others, Some(chip), 64))?;
    }
    table.row("Worst 64-frame block, sample mixer", || {
        worst_block(&songs.sampled.each_ref(), None, 64)
    })?;
    table.row("Worst 64-frame block, held notes", || worst_block(&[&held], None, 64))?;
    table.row("Worst 128-frame block, ten-minute MODs", || {
        worst_block(&[&songs.four_channels, &held], None, 128)
    })
}

/// With a bus for each channel. A block that follows a jump fades the old position out, seeks and
/// renders.
fn worst_block(files: &[&SongFile], chip: Option<Chip>, frames: usize) -> Result<Outcome> {
    let mut random = fastrand::Rng::with_seed(1);
    let jumps: Vec<_> = (0..SEEKS).map(|_| random.usize(..SEEK_SECONDS * RATE)).collect();
    let in_order: Vec<_> = (0..PLAY_SECONDS * RATE).step_by(frames).collect();
    let (mut seeking, mut playing) = (0.0_f64, 0.0_f64);
    for file in files {
        let mut host = Host::new(file, chip.as_slice())?;
        (host.settings.chip, host.settings.mix.outputs) = (chip, Outputs::Channel);
        seeking = times(&mut host, &jumps, frames).into_iter().fold(seeking, f64::max);
        let in_order = times(&mut host, &in_order, frames);
        // The first of these follows a jump too.
        seeking = seeking.max(in_order[0]);
        playing = in_order.into_iter().skip(1).fold(playing, f64::max);
    }
    let percent = |seconds: f64| 100.0 * seconds * RATE as f64 / frames as f64;
    let detail = format!("{:.1} % with no seek", percent(playing));
    Ok(Outcome::under(percent(seeking.max(playing)), LIMIT_PERCENT, "%", &detail))
}

/// The seconds that the block at each position takes.
fn times(host: &mut Host, positions: &[usize], frames: usize) -> Vec<f64> {
    let mut seconds = vec![f64::INFINITY; positions.len()];
    for _ in 0..ROUNDS {
        for (best, &position) in seconds.iter_mut().zip(positions) {
            let started = ThreadTime::now();
            host.play(position, frames);
            *best = best.min(started.elapsed().as_secs_f64());
        }
    }
    seconds
}
