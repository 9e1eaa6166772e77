//! What a song costs before it plays: time and memory.

use std::alloc::System;
use std::time::Instant;

use anyhow::Result;
use cpu_time::ProcessTime;
use rowlock_formats::SongFile;
use rowlock_player::settings::Chip;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

use crate::host::Host;
use crate::songs::Songs;
use crate::table::{Outcome, Table};

#[global_allocator]
static HEAP: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// A shared machine can run slowly for seconds on end, so the songs take turns for longer.
const SECONDS: u64 = 10;

pub fn measure(songs: &Songs, table: &mut Table) -> Result<()> {
    type Cost = fn(&SongFile, &[Chip]) -> Result<f64>;
    let rows: [(_, Cost, &[Chip], _, _, _); 4] = [
        ("Load to first sound", milliseconds, &[], SECONDS, 20.0, "ms"),
        ("Load to first sound, translated", milliseconds, &Chip::ALL, 2 * SECONDS, 200.0, "ms"),
        ("Memory per instance", megabytes, &[], 0, 20.0, "MB"),
        ("Memory per instance, translated", megabytes, &Chip::ALL, 0, 20.0, "MB"),
    ];
    let sampled: [(_, Cost, &[Chip], _, _, _); 2] = [
        ("Load of an S3M, XM and IT, translated", milliseconds, &Chip::ALL, SECONDS, 2000.0, "ms"),
        ("Memory of an S3M, XM and IT, translated", megabytes, &Chip::ALL, 0, 200.0, "MB"),
    ];
    let rows = rows.map(|row| (row, songs.all().to_vec())).into_iter();
    let sampled = sampled.map(|row| (row, songs.sampled.each_ref().to_vec()));
    for ((work, cost, chips, seconds, limit, unit), files) in rows.chain(sampled) {
        table.row(work, || {
            let (mut costs, started) = (vec![f64::INFINITY; files.len()], Instant::now());
            while costs[0].is_infinite() || started.elapsed().as_secs() < seconds {
                for (least, file) in costs.iter_mut().zip(&files) {
                    *least = least.min(cost(file, chips)?);
                }
            }
            let each: Vec<_> = costs.iter().map(|cost| format!("{cost:.1}")).collect();
            let worst = costs.into_iter().fold(0.0, f64::max);
            Ok(Outcome::under(worst, limit, unit, &each.join(", ")))
        })?;
    }
    Ok(())
}

/// From the file's bytes to the end of the first block.
fn milliseconds(file: &SongFile, chips: &[Chip]) -> Result<f64> {
    let started = ProcessTime::now();
    let mut host = Host::new(file, chips)?;
    host.play(0, 64);
    Ok(started.elapsed().as_secs_f64() * 1e3)
}

/// The heap that a player holds, with a copy of the file such as the plugin keeps for its state.
fn megabytes(file: &SongFile, chips: &[Chip]) -> Result<f64> {
    let region = Region::new(HEAP);
    let _host = Host::new(file, chips)?;
    let change = region.change();
    Ok((change.bytes_allocated - change.bytes_deallocated + file.bytes.len()) as f64 / 1e6)
}
