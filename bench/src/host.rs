//! Drives Rowlock's player as the plugin does, with its editor closed.

use std::hint::black_box;

use anyhow::{Result, ensure};
use rowlock_formats::SongFile;
use rowlock_player::settings::{Chip, Settings};
use rowlock_player::{Deck, LoadOptions, Player, Track, Transport};

pub const RATE: usize = 48_000;
/// The frames in a block, wherever throughput is measured.
pub const BLOCK: usize = 1024;
const BUSES: usize = 32;
/// Ticks fall between frames at this tempo.
const BPM: f64 = 127.53;

pub struct Host {
    pub settings: Settings,
    player: Player,
    buffers: Vec<[[f32; BLOCK]; 2]>,
    /// A bit for each bus that has been written to.
    used_buses: u32,
}

impl Host {
    /// Loads a song that can also play on each of `chips`.
    pub fn new(file: &SongFile, chips: &[Chip]) -> Result<Self> {
        let track = Track::load_with(file, &LoadOptions::default(), chips)?;
        for &chip in chips {
            ensure!(track.plays_on(chip), "{} does not play on {}", file.name, chip.name());
        }
        let mut player = Player::new(RATE as f64, BUSES);
        player.show_channels(false);
        drop(player.load(Deck::new(track.into(), RATE as f64)));
        let buffers = vec![[[0.0; BLOCK]; 2]; BUSES];
        Ok(Self { settings: Settings::default(), player, buffers, used_buses: 0 })
    }

    /// Plays up to [`BLOCK`] frames, from a frame of the host's ruler.
    pub fn play(&mut self, from: usize, frames: usize) {
        let seconds = from as f64 / RATE as f64;
        let (beats, seconds) = (Some(seconds * BPM / 60.0), Some(seconds));
        let transport =
            Transport { playing: true, bpm: Some(BPM), beats, seconds, ..Default::default() };
        self.player.process(&transport, &self.settings, frames, |chunk| {
            for (index, bus) in chunk.buses.iter().enumerate().filter(|(_, bus)| !bus.silent) {
                self.used_buses |= 1 << index;
                for (out, side) in self.buffers[index].iter_mut().zip([&bus.left, &bus.right]) {
                    out[chunk.offset..][..chunk.frames].copy_from_slice(&side[..chunk.frames]);
                }
            }
        });
        black_box(&mut self.buffers);
    }

    /// The left side of the main bus in the last block.
    pub fn left(&self) -> &[f32] {
        &self.buffers[0][0]
    }

    pub fn used_buses(&self) -> u32 {
        self.used_buses.count_ones()
    }
}
