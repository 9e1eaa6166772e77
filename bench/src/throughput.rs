//! How many times faster than real time each player is.

use anyhow::{Result, ensure};
use cpu_time::ThreadTime;
use rowlock_formats::SongFile;
use rowlock_player::settings::{Model, Outputs, SyncMode};

use crate::host::{BLOCK, Host, RATE};
use crate::peers::{OpenMpt, Xmp, Ymfm};
use crate::songs::Songs;
use crate::table::{Outcome, Table};

const ROUNDS: usize = 3;
/// A song is timed in pieces of this many blocks: about a second.
const PIECE: usize = 48;
/// SAASound with no oversampling, against libopenmpt on the 4-channel song.
const SAASOUND: f64 = 0.46;
/// The X16 emulator's three cores and a resampler, against ymfm alone.
const EMULATOR: f64 = 0.61;
const MODULE_SECONDS: usize = 60;
const SAA1099_SECONDS: usize = 144;
const X16_SECONDS: usize = 230;

pub trait Renderer {
    /// Renders the block with this number. They come in order, from 0.
    fn render(&mut self, block: usize);
    /// Whether the blocks so far have held sound. A silent player would win any race.
    fn has_sounded(&self) -> bool;
}

impl Renderer for Host {
    fn render(&mut self, block: usize) {
        self.play(block * BLOCK, BLOCK);
    }

    fn has_sounded(&self) -> bool {
        self.used_buses() > u32::from(self.settings.mix.outputs != Outputs::Mix)
    }
}

#[derive(Clone, Copy)]
enum Peer {
    OpenMpt,
    XmpStems,
    SaaSound,
    Emulator,
}

pub fn measure(songs: &Songs, table: &mut Table) -> Result<()> {
    use Outputs::{Channel, Mix};
    let Songs { four_channels, eight_channels, saa1099, x16, .. } = songs;
    for (work, file, outputs, peer, target) in [
        ("4-channel MOD, A500, mix", four_channels, Mix, Peer::OpenMpt, 1.25),
        ("4-channel MOD, A500, 4 stems", four_channels, Channel, Peer::XmpStems, 1.25),
        ("8-channel MOD, A500, mix", eight_channels, Mix, Peer::OpenMpt, 2.0),
        ("SAA1099, mix", saa1099, Mix, Peer::SaaSound, 2.0),
        ("SAA1099, 6 stems", saa1099, Channel, Peer::SaaSound, 1.0),
        ("25-channel ZSM, mix", x16, Mix, Peer::Emulator, 5.0),
        ("25-channel ZSM, 25 stems", x16, Channel, Peer::Emulator, 3.0),
    ] {
        table.row(work, || compare(songs, file, outputs, peer, target))?;
    }
    Ok(())
}

fn compare(
    songs: &Songs,
    file: &SongFile,
    outputs: Outputs,
    peer: Peer,
    target: f64,
) -> Result<Outcome> {
    let (name, factor, seconds, peer_seconds) = match peer {
        Peer::OpenMpt => ("libopenmpt", 1.0, MODULE_SECONDS, MODULE_SECONDS),
        Peer::XmpStems => ("libxmp linear, 4 passes", 1.0, MODULE_SECONDS, MODULE_SECONDS),
        Peer::SaaSound => ("SAASound, from libopenmpt", SAASOUND, SAA1099_SECONDS, MODULE_SECONDS),
        Peer::Emulator => ("the emulator, from ymfm", EMULATOR, X16_SECONDS, X16_SECONDS),
    };
    let (mut ours, mut theirs) = (Times::new(seconds), Times::new(peer_seconds));
    for _ in 0..ROUNDS {
        let mut host = Host::new(file, &[])?;
        host.settings.sync.mode = SyncMode::Original;
        host.settings.amiga.model = Model::A500;
        host.settings.mix.outputs = outputs;
        let mut other: Box<dyn Renderer> = match peer {
            Peer::OpenMpt => Box::new(OpenMpt::new(file)?),
            Peer::XmpStems => Box::new(Xmp::stems(file, 4)?),
            Peer::SaaSound => Box::new(OpenMpt::new(&songs.four_channels)?),
            Peer::Emulator => Box::new(Ymfm::new(file)?),
        };
        // Taking turns gives both the same share of whatever else the machine is doing.
        for piece in 0..ours.pieces().max(theirs.pieces()) {
            ours.time(&mut host, piece);
            theirs.time(&mut *other, piece);
        }
        ensure!(host.has_sounded() && other.has_sounded(), "a player was silent");
    }
    let (ours, theirs) = (ours.speed_after(0.0), factor * theirs.speed_after(0.0));
    Ok(Outcome {
        ours: format!("{ours:.0}"),
        peer: format!("{theirs:.0} ({name})"),
        ratio: format!("{:.2}", ours / theirs),
        target: target.to_string(),
        is_met: ours / theirs >= target,
    })
}

/// The least CPU seconds that each piece of a song has taken.
pub struct Times(Vec<f64>);

impl Times {
    pub fn new(seconds: usize) -> Self {
        Self(vec![f64::INFINITY; seconds * RATE / (PIECE * BLOCK)])
    }

    pub fn pieces(&self) -> usize {
        self.0.len()
    }

    pub fn time(&mut self, renderer: &mut dyn Renderer, piece: usize) {
        if let Some(best) = self.0.get_mut(piece) {
            let started = ThreadTime::now();
            (piece * PIECE..(piece + 1) * PIECE).for_each(|block| renderer.render(block));
            *best = best.min(started.elapsed().as_secs_f64());
        }
    }

    /// How many times faster than real time it plays, if it first takes `seconds` for other work.
    pub fn speed_after(&self, seconds: f64) -> f64 {
        (self.0.len() * PIECE * BLOCK) as f64 / RATE as f64 / (seconds + self.0.iter().sum::<f64>())
    }
}
