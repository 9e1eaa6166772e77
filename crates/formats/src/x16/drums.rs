//! The built-in drum kit, synthesised from sines and noise.

use std::f64::consts::TAU;

use super::pattern::LAST_NOTE;
use super::{Key, Sample};

const FRAMES_PER_SECOND: f64 = Key::RATE_STEP * Key::MAX_RATE;
/// VERA's PCM is 24 dB louder than a PSG voice, so a drum uses only part of its range.
const LOUDEST: f64 = 7000.0;

struct Drum {
    name: &'static str,
    seconds: f64,
    peak: f64,
    sound: fn(&DrumFrame) -> f64,
}

/// The drums take this many of a bank's samples.
pub(super) const COUNT: usize = 12;
/// One drum for each semitone, placed as in General MIDI's lowest octave where that has the drum.
const KIT: [Drum; COUNT] = [
    Drum { name: "Kick", seconds: 0.32, peak: 1.0, sound: kick },
    Drum { name: "Rim", seconds: 0.06, peak: 0.55, sound: rim },
    Drum { name: "Snare", seconds: 0.26, peak: 0.9, sound: |at| snare(at, 180.0, 0.06) },
    Drum { name: "Clap", seconds: 0.26, peak: 0.8, sound: clap },
    Drum { name: "Tight snare", seconds: 0.15, peak: 0.8, sound: |at| snare(at, 235.0, 0.03) },
    Drum { name: "Low tom", seconds: 0.42, peak: 0.8, sound: |at| tom(at, 87.0) },
    Drum { name: "Closed hat", seconds: 0.08, peak: 0.4, sound: |at| cymbal(at, 0.016) },
    Drum { name: "Mid tom", seconds: 0.38, peak: 0.8, sound: |at| tom(at, 123.0) },
    Drum { name: "Cowbell", seconds: 0.28, peak: 0.5, sound: cowbell },
    Drum { name: "High tom", seconds: 0.34, peak: 0.8, sound: |at| tom(at, 165.0) },
    Drum { name: "Open hat", seconds: 0.4, peak: 0.4, sound: |at| cymbal(at, 0.11) },
    Drum { name: "Crash", seconds: 1.3, peak: 0.55, sound: crash },
];

/// The drums, and a key for every note. All octaves play alike.
pub(super) fn kit() -> (Vec<Sample>, Vec<Key>) {
    let key = |drum| Key { sample: drum, original: drum, rate: Key::MAX_RATE, transpose: 0 };
    (KIT.iter().map(Drum::render).collect(), (0..=LAST_NOTE).map(|note| key(note % 12)).collect())
}

impl Drum {
    fn render(&self) -> Sample {
        let frames = (self.seconds * FRAMES_PER_SECOND) as usize;
        let (mut seed, mut lows) = (1u32, [0.0; 3]);
        let mut values = Vec::with_capacity(frames);
        for frame in 0..frames {
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let white = f64::from(seed.cast_signed()) / f64::from(i32::MAX);
            // One-pole filters split the noise near 900 Hz and 5 kHz.
            lows[0] += 0.11 * (white - lows[0]);
            lows[1] += 0.25 * (white - lows[0] - lows[1]);
            lows[2] += 0.47 * (white - lows[0] - lows[2]);
            let time = frame as f64 / FRAMES_PER_SECOND;
            let at = DrumFrame { time, mids: lows[1] * 2.5, highs: white - lows[0] - lows[2] };
            let fade = (4.0 * (1.0 - time / self.seconds)).min(1.0);
            values.push((self.sound)(&at) * fade);
        }
        let gain = LOUDEST * self.peak / values.iter().fold(0.0, |peak, v| v.abs().max(peak));
        let values = values.iter().map(|value| (value * gain).round() as i16).collect();
        Sample { name: self.name.into(), values, stereo: false, loop_start: None }
    }
}

/// The time and the noise values for one frame of a drum.
struct DrumFrame {
    time: f64,
    /// Band-passed noise, from about 900 Hz up to a few kilohertz.
    mids: f64,
    /// High-passed noise, above about 5 kHz.
    highs: f64,
}

impl DrumFrame {
    fn decay(&self, seconds: f64) -> f64 {
        (-self.time / seconds).exp()
    }

    fn sine(&self, hertz: f64) -> f64 {
        (TAU * hertz * self.time).sin()
    }

    /// A sine that starts `above` its pitch and falls to it, as a drumhead does.
    fn swept_sine(&self, hertz: f64, above: f64, seconds: f64) -> f64 {
        (TAU * (hertz * self.time + above * seconds * (1.0 - self.decay(seconds)))).sin()
    }

    /// Inharmonic partials, made by FM, for a metallic sound.
    fn inharmonic(&self) -> f64 {
        (TAU * 8130.0 * self.time + 2.2 * self.sine(1187.0) + 1.7 * self.sine(1931.0)).sin()
    }
}

fn kick(at: &DrumFrame) -> f64 {
    (1.6 * at.swept_sine(49.0, 170.0, 0.022) * at.decay(0.11)).tanh()
        + 0.25 * at.mids * at.decay(0.004)
}

fn rim(at: &DrumFrame) -> f64 {
    (at.sine(470.0) + 0.8 * at.sine(1690.0)) * at.decay(0.009) + at.mids * at.decay(0.003)
}

fn snare(at: &DrumFrame, hertz: f64, seconds: f64) -> f64 {
    let shell = at.swept_sine(hertz, 90.0, 0.012) + 0.4 * at.sine(hertz * 1.83);
    0.8 * shell * at.decay(seconds * 0.6) + (0.7 * at.mids + 0.6 * at.highs) * at.decay(seconds)
}

fn clap(at: &DrumFrame) -> f64 {
    const GAP: f64 = 0.011;
    let (since, seconds) =
        if at.time < 3.0 * GAP { (at.time % GAP, 0.004) } else { (at.time - 3.0 * GAP, 0.045) };
    at.mids * (-since / seconds).exp()
}

fn tom(at: &DrumFrame, hertz: f64) -> f64 {
    at.swept_sine(hertz, hertz * 0.7, 0.05) * at.decay(0.11) + 0.2 * at.mids * at.decay(0.012)
}

fn cowbell(at: &DrumFrame) -> f64 {
    let clang = (2.5 * at.sine(562.0)).tanh() + (2.5 * at.sine(845.0)).tanh();
    clang * (at.decay(0.012) + 0.5 * at.decay(0.08))
}

fn cymbal(at: &DrumFrame, seconds: f64) -> f64 {
    (at.highs + 0.22 * at.inharmonic()) * at.decay(seconds)
}

fn crash(at: &DrumFrame) -> f64 {
    cymbal(at, 0.38) + 0.45 * at.mids * at.decay(0.2)
}
