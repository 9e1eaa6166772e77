//! XM, S3M and IT against libopenmpt, with the time that each player takes to load the song.

use anyhow::{Result, ensure};
use cpu_time::ThreadTime;
use rowlock_formats::SongFile;
use rowlock_player::settings::SyncMode;

use crate::host::Host;
use crate::peers::OpenMpt;
use crate::songs::Songs;
use crate::table::{Outcome, Table};
use crate::throughput::{Renderer, Times};

const ROUNDS: usize = 5;
const SECONDS: usize = 40;
const TARGET: f64 = 1.25;

pub fn measure(songs: &Songs, table: &mut Table) -> Result<()> {
    for (work, file) in
        ["8-channel S3M", "32-channel XM", "32-channel IT"].iter().zip(&songs.sampled)
    {
        table.row(&format!("{work}, mix, with loading"), || compare(file))?;
    }
    Ok(())
}

fn compare(file: &SongFile) -> Result<Outcome> {
    let (mut ours, mut theirs) = (Times::new(SECONDS), Times::new(SECONDS));
    let mut loading = [f64::INFINITY; 2];
    for _ in 0..ROUNDS {
        let mut host = timed(&mut loading[0], || Host::new(file, &[]))?;
        let mut other = timed(&mut loading[1], || OpenMpt::new(file))?;
        host.settings.sync.mode = SyncMode::Original;
        for piece in 0..ours.pieces() {
            ours.time(&mut host, piece);
            theirs.time(&mut other, piece);
        }
        ensure!(host.has_sounded() && other.has_sounded(), "a player was silent");
    }
    let (ours, theirs) = (ours.speed_after(loading[0]), theirs.speed_after(loading[1]));
    let [our_loading, their_loading] = loading.map(|seconds| 1e3 * seconds);
    Ok(Outcome {
        ours: format!("{ours:.0} (loads in {our_loading:.1} ms)"),
        peer: format!("{theirs:.0} (libopenmpt, loads in {their_loading:.1} ms)"),
        ratio: format!("{:.2}", ours / theirs),
        target: TARGET.to_string(),
        is_met: ours / theirs >= TARGET,
    })
}

/// Lowers `best` to the CPU seconds that `work` takes.
fn timed<T>(best: &mut f64, work: impl FnOnce() -> T) -> T {
    let started = ThreadTime::now();
    let result = work();
    *best = best.min(started.elapsed().as_secs_f64());
    result
}
