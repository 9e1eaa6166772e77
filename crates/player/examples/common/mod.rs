//! What the measuring examples share.

use std::path::Path;
use std::sync::Arc;

use rowlock_formats::SongFile;
use rowlock_player::settings::Settings;
use rowlock_player::{Deck, Player, Track, Transport};

pub const RATE: f64 = 48_000.0;

/// The song at `path`, or every song in that folder, by name.
pub fn songs(path: &Path) -> Vec<(String, Arc<Track>)> {
    let mut paths = match path.read_dir() {
        Ok(entries) => entries.flatten().map(|entry| entry.path()).collect(),
        Err(_) => vec![path.to_path_buf()],
    };
    paths.sort();
    let files = paths.iter().filter_map(|path| SongFile::read(path).ok());
    files.filter_map(|file| Some((file.name.clone(), Track::load(&file).ok()?.into()))).collect()
}

pub fn player(track: &Arc<Track>) -> Player {
    let mut player = Player::new(RATE, 32);
    player.show_channels(false);
    drop(player.load(Deck::new(track.clone(), RATE)));
    player
}

/// Fills `out` with the sum of the buses, from a frame of the ruler of a host at one tempo.
pub fn play(player: &mut Player, settings: &Settings, bpm: f64, from: usize, out: &mut [[f32; 2]]) {
    let seconds = from as f64 / RATE;
    let (beats, seconds) = (Some(seconds * bpm / 60.0), Some(seconds));
    let transport =
        Transport { playing: true, bpm: Some(bpm), beats, seconds, ..Default::default() };
    player.process(&transport, settings, out.len(), |chunk| {
        let out = &mut out[chunk.offset..][..chunk.frames];
        out.fill([0.0; 2]);
        for bus in chunk.buses.iter().filter(|bus| !bus.silent) {
            for (frame, [left, right]) in out.iter_mut().enumerate() {
                (*left, *right) = (*left + bus.left[frame], *right + bus.right[frame]);
            }
        }
    });
}
