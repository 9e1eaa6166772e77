//! Builds ZSM logs from lists of notes, and measures where they land on a host's grid.

use std::sync::Arc;

use rowlock_formats::SongFile;
use rowlock_player::settings::{Settings, SyncMode};
use rowlock_player::timeline::{SongSeconds, TickCount};
use rowlock_player::{Deck, LoadOptions, Player, Track, Transport};

#[derive(Clone, Default)]
pub struct Notes {
    /// Each note's time and PSG voice. It is an A at 440 Hz, and lasts for one tick.
    pub notes: Vec<(f64, u8)>,
    pub end: f64,
    pub loop_start: Option<f64>,
}

impl Notes {
    /// Adds rows whose lengths in seconds take turns. Voice 0 plays on the beats, voice 1 on every
    /// row, and voice 2 on the bars. `rows` counts from a bar line.
    pub fn play(mut self, rows: std::ops::Range<usize>, lengths: &[f64]) -> Self {
        for row in rows {
            let voices = [(4, 0), (1, 1), (16, 2)].into_iter().filter(|(step, _)| row % step == 0);
            self.notes.extend(voices.map(|(_, voice)| (self.end, voice)));
            self.end += lengths[row % lengths.len()];
        }
        self
    }

    pub fn rest(self, seconds: f64) -> Self {
        Self { end: self.end + seconds, ..self }
    }

    pub fn loop_here(self) -> Self {
        Self { loop_start: Some(self.end), ..self }
    }

    /// A log at 60 Hz.
    pub fn load(&self, bpm: Option<f64>) -> Arc<Track> {
        let tick = |seconds: f64| (seconds * 60.0).round() as usize;
        let mut ticks = vec![Vec::new(); tick(self.end) + 2];
        for &(seconds, voice) in &self.notes {
            let at = 4 * voice;
            ticks[tick(seconds)].extend([at, 0x9d, at + 1, 4, at + 2, 0xff, at + 3, 63]);
            ticks[tick(seconds) + 1].splice(..0, [at + 2, 0]);
        }
        let mut bytes = b"zm\x01\0\0\0\0\0\0\0\0\0\x3c\0\0\0".to_vec();
        for (index, writes) in ticks[..tick(self.end)].iter().enumerate() {
            if self.loop_start.map(tick) == Some(index) {
                let offset = bytes.len().to_le_bytes();
                bytes[3..6].copy_from_slice(&offset[..3]);
            }
            bytes.extend(writes.iter().chain(&[0x81]));
        }
        bytes.push(0x80);
        let mut options = LoadOptions::default();
        options.bpm = bpm;
        Arc::new(Track::load_with(&SongFile::new("log.zsm", bytes), &options, &[]).unwrap())
    }
}

/// The left side of one channel from a beat on, with the host at 120 BPM.
pub fn render(track: &Arc<Track>, channel: usize, beats: std::ops::Range<f64>) -> Vec<f32> {
    let mut player = Player::new(RATE, 1);
    assert!(player.load(Deck::new(track.clone(), RATE)).is_none());
    let mut settings = Settings::default();
    settings.sync.mode = SyncMode::Grid;
    let (seconds, beats, length) = (beats.start / 2.0, Some(beats.start), beats.end - beats.start);
    let (bpm, seconds) = (Some(120.0), Some(seconds));
    let transport = Transport { playing: true, bpm, beats, seconds, ..Transport::default() };
    let mut left = vec![0.0; (length / 2.0 * RATE) as usize];
    player.process(&transport, &settings, left.len(), |chunk| {
        if let Some(signal) = chunk.channels.get(channel).filter(|signal| !signal.silent) {
            left[chunk.offset..][..chunk.frames].copy_from_slice(&signal.left[..chunk.frames]);
        }
    });
    left
}

pub const RATE: f64 = 48_000.0;

/// Where each of a channel's notes falls on the grid, in beats, through three passes.
pub fn positions(track: &Track, channel: usize) -> Vec<f64> {
    let (timeline, per_beat) = (track.timeline(), u64::from(track.pulse().unwrap().rows_per_beat));
    let start = |beat: u64| timeline.row(beat * per_beat).unwrap().start;
    TickCount(0)
        .until(timeline.tick_after(3))
        .filter(|&tick| timeline.voices(timeline.index_of(tick))[channel].onset)
        .map(|tick| {
            let seconds = timeline.start_of(tick).0;
            let beat = timeline.row_playing_at(SongSeconds(seconds)) / per_beat;
            beat as f64 + (seconds - start(beat)) / (start(beat + 1) - start(beat))
        })
        .collect()
}
