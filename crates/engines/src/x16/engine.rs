//! The engine: the board, resampled to the host's rate.

use std::sync::Arc;

use rowlock_chips::dsp::{Groups, Signal};
use rowlock_chips::resample::Resampler;
use rowlock_chips::{vera, ym2151};
use rowlock_timeline::TickCount;

use super::board::{Board, SilentBoard};
use super::{PCM_CHANNEL, X16Score, history};
use crate::{Engine, EngineOptions, SeekHistory};

/// The machine's full scale comes out at -8.5 dB, because real songs peak at up to 2.3 times it.
pub(super) const FM_GAIN: f64 = 0.375 / 32768.0;
pub(super) const VERA_GAIN: f64 = 2.0 * FM_GAIN;

pub(super) struct X16Engine {
    score: Arc<X16Score>,
    board: Board,
    /// VERA's resampler, which a song for the YM2151 alone does not need.
    vera: Option<Resampler>,
    fm: Resampler,
    latency: usize,
    pitch: f64,
    /// Whether the chips' clocks run. They start at the first tick.
    started: bool,
}

impl X16Engine {
    pub fn new(score: Arc<X16Score>, rate: f64) -> Self {
        let latency = Resampler::least_latency(vera::RATE, rate)
            .max(Resampler::least_latency(score.fm_rate, rate));
        let vera = score.has_vera.then(|| {
            let outputs: Vec<usize> = (0..vera::PSG_VOICES).chain([PCM_CHANNEL]).collect();
            Resampler::new(vera::RATE, rate, VERA_GAIN, latency, &outputs)
        });
        let first = score.first_fm_lane();
        let outputs: Vec<usize> = (first..first + ym2151::CHANNELS).collect();
        let fm = Resampler::new(score.fm_rate, rate, FM_GAIN, latency, &outputs);
        Self { score, board: Board::default(), vera, fm, latency, pitch: 1.0, started: false }
    }

    fn start_clocks(&mut self, frames_ago: f64) {
        // A time's last bits depend on the host's block size, so they are rounded away.
        const GRID: f64 = (1 << 20) as f64;
        for resampler in self.vera.iter_mut().chain([&mut self.fm]) {
            resampler.restart((frames_ago * GRID).round() / GRID);
        }
        self.started = true;
    }

    fn run_to(&mut self, end: impl Fn(&Resampler) -> u64) {
        if let Some(vera) = &mut self.vera {
            self.board.run_vera(end(vera), &self.score.samples, vera);
        }
        self.board.run_fm(end(&self.fm), &mut self.fm);
    }
}

impl Engine for X16Engine {
    fn latency(&self) -> usize {
        self.latency
    }

    fn settling(&self) -> usize {
        self.vera.iter().chain([&self.fm]).map(Resampler::settling).max().unwrap_or(0)
    }

    fn configure(&mut self, options: &EngineOptions) {
        self.pitch = options.pitch;
        self.board.set_pitch(options.pitch);
    }

    fn seek(&mut self, past: &SeekHistory) {
        let board = if past.played.0 == 0 {
            self.started = false;
            self.board.pacer.restart(0);
            SilentBoard::default()
        } else {
            self.start_clocks(past.frames_ago(TickCount(0)));
            let (vera, fm) = (self.vera.as_ref().unwrap_or(&self.fm), &self.fm);
            let samples_at = |frames| [vera.sample_at(frames), fm.sample_at(frames)];
            history::catch_up(&self.score, past, self.pitch, &mut self.board.pacer, samples_at)
        };
        self.board.resume(board);
        self.board.set_pitch(self.pitch);
    }

    fn tick(&mut self, index: usize, at: f64) {
        if !self.started {
            self.start_clocks(-at);
        }
        if !self.score.writes.of_tick(index).is_empty() {
            self.run_to(|resampler| resampler.sample_at(at));
            self.score.writes.of_tick(index).iter().for_each(|&write| self.board.write(write));
        }
    }

    fn render(&mut self, frames: usize, groups: Groups, channels: &mut [Signal]) {
        if !self.started {
            return channels.iter_mut().for_each(|channel| channel.silent = true);
        }
        self.run_to(|resampler| resampler.chunk_end(frames));
        for resampler in self.vera.iter_mut().chain([&mut self.fm]) {
            resampler.render(frames, groups, channels);
        }
    }
}
