//! Plays a track, and measures what comes out.

use std::ops::Range;
use std::sync::Arc;

use rowlock_formats::SongFile;
use rowlock_player::settings::{Chip, Outputs, Settings, SyncMode};
use rowlock_player::{Deck, LoadOptions, Player, Track, Transport};

use crate::songs::sine;

pub const RATE: f64 = 32_000.0;

pub type Frame = [f32; 2];

pub fn load(file: &SongFile, options: &LoadOptions) -> Arc<Track> {
    Arc::new(Track::load_with(file, options, &Chip::ALL).unwrap())
}

/// The chip that a track was written for.
pub fn own(track: &Track) -> Chip {
    track.own_chip().target().unwrap()
}

/// The chips that a track was not written for.
pub fn others(track: &Track) -> impl Iterator<Item = Chip> {
    Chip::ALL.into_iter().filter(|&chip| track.own_chip() != chip)
}

/// In the song's own time, with a bus for each channel.
pub fn on(chip: Chip) -> Settings {
    let mut settings = Settings { chip: Some(chip), ..Settings::default() };
    (settings.sync.mode, settings.mix.outputs) = (SyncMode::Original, Outputs::Channel);
    settings
}

pub fn frames(seconds: f64) -> usize {
    (seconds * RATE).round() as usize
}

/// Gives the main bus, and then one for each channel.
pub fn play(track: &Arc<Track>, settings: &Settings, span: Range<usize>) -> Vec<Vec<Frame>> {
    const BPM: f64 = 137.3;
    assert!(settings.chip.is_some_and(|chip| track.plays_on(chip)));
    let mut buses = vec![vec![[0.0; 2]; span.len()]; 1 + track.timeline().channels()];
    let mut player = Player::new(RATE, buses.len());
    assert!(player.load(Deck::new(track.clone(), RATE)).is_none());
    let seconds = span.start as f64 / RATE;
    let (seconds, beats) = (Some(seconds), Some(seconds * BPM / 60.0));
    let host = Transport { playing: true, bpm: Some(BPM), beats, seconds, ..Transport::default() };
    player.process(&host, settings, span.len(), |chunk| {
        for (bus, signal) in buses.iter_mut().zip(chunk.buses).filter(|(_, bus)| !bus.silent) {
            for (at, frame) in bus[chunk.offset..][..chunk.frames].iter_mut().enumerate() {
                *frame = [signal.left[at], signal.right[at]];
            }
        }
    });
    buses
}

/// Each side's, without its DC.
pub fn powers(sound: &[Frame]) -> [f32; 2] {
    [0, 1].map(|side| {
        let mean = sound.iter().map(|frame| frame[side]).sum::<f32>() / sound.len() as f32;
        sound.iter().map(|frame| (frame[side] - mean).powi(2)).sum::<f32>() / sound.len() as f32
    })
}

/// How much louder `a` is heard than `b`, through the bass side of the B curve.
pub fn decibels(a: &[Frame], b: &[Frame]) -> f32 {
    let heard = |sound: &[Frame]| {
        let mut sound = sound.to_vec();
        for corner in [20.6, 20.6, 158.5] {
            let pull = 1.0 - (-std::f32::consts::TAU * corner / RATE as f32).exp();
            let mut lows = [0, 1].map(|side| {
                sound.iter().map(|frame| frame[side]).sum::<f32>() / sound.len() as f32
            });
            for (x, side) in sound.as_flattened_mut().iter_mut().zip([0, 1].into_iter().cycle()) {
                *x -= lows[side];
                lows[side] += pull * *x;
            }
        }
        powers(&sound).iter().sum::<f32>()
    };
    10.0 * (heard(a) / heard(b)).log10()
}

/// How much of a pitch the left side holds.
pub fn size(sound: &[Frame], pitch: f32) -> f32 {
    let step = 440.0 * ((pitch - 69.0) / 12.0).exp2() / RATE as f32;
    let sum = |phase: f32| -> f32 {
        sound.iter().zip(0_u16..).map(|(x, at)| x[0] * sine(step * f32::from(at) + phase)).sum()
    };
    sum(0.0).hypot(sum(0.25))
}

/// The frame at which it first moves by a fifth of the most that it does.
pub fn onset(sound: &[Frame]) -> usize {
    let size = |frame: &Frame| (frame[0] + frame[1] - sound[0][0] - sound[0][1]).abs();
    let peak = sound.iter().map(size).fold(0.0, f32::max);
    sound.iter().position(|frame| size(frame) > 0.2 * peak).expect("a note")
}

/// The MIDI pitch of the first 2048 frames, from their autocorrelation. `None` if they have none.
pub fn pitch(sound: &[Frame]) -> Option<f32> {
    const LENGTH: usize = 2048;
    let mono = || sound[..LENGTH].iter().map(|[left, right]| left + right);
    let mean = mono().sum::<f32>() / LENGTH as f32;
    let mut buffer = [0.0; 2 * LENGTH];
    buffer.iter_mut().zip(mono()).for_each(|(out, x)| *out = x - mean);
    let mut spectrum = [0.0; 2 * LENGTH];
    for (bin, value) in microfft::real::rfft_4096(&mut buffer).iter().enumerate().skip(1) {
        // Dulled, so that a cycle need not be a whole number of frames to match itself.
        spectrum[bin] = value.norm_sqr() / (1.0 + (bin as f32 / 300.0).powi(2));
        spectrum[2 * LENGTH - bin] = spectrum[bin];
    }
    let sums = microfft::real::rfft_4096(&mut spectrum);
    let likeness = |lag: usize| sums[lag].re / sums[0].re * LENGTH as f32 / (LENGTH - lag) as f32;
    let lags = (1..LENGTH / 2).find(|&lag| likeness(lag) < 0.0)?..LENGTH / 2;
    let best = lags.clone().map(likeness).fold(0.7, f32::max);
    let lag = lags.into_iter().find(|&lag| likeness(lag) >= likeness(lag + 1).max(0.9 * best))?;
    let [before, at, after] = [lag - 1, lag, lag + 1].map(likeness);
    let cycle = lag as f32 + 0.5 * (before - after) / (before - 2.0 * at + after);
    Some(69.0 + 12.0 * (RATE as f32 / cycle / 440.0).log2())
}
