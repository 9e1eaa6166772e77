//! The built-in module, "First Light": sixteen bars in A minor.

use std::f32::consts::TAU;

use rowlock_formats::SongFile;
use rowlock_formats::protracker::{Draft, Sample};

/// Patterns are paragraphs, and lines that start with `#` are comments.
const SCORE: &str = include_str!("../../songs/first-light.txt");
/// Bytes per second at C-3, where the drums are played.
const DRUM_RATE: f32 = 16_574.0;
/// The bytes in one cycle of a tone, which makes C-2 a middle C.
const CYCLE: usize = 32;

pub fn demo() -> SongFile {
    let mut draft = Draft::new("First Light", "M.K.")
        .sample("kick", kick())
        .sample("snare", snare())
        .sample("hi-hat", hat())
        .sample("plucked bass", bass())
        .sample("pulse chord", chord())
        .sample("lead", lead());
    let lines: Vec<&str> = SCORE.lines().filter(|line| !line.starts_with('#')).collect();
    for pattern in lines.split(|line| line.is_empty()).filter(|rows| !rows.is_empty()) {
        draft = draft.pattern(pattern);
    }
    SongFile::new("first-light.mod", draft.to_bytes())
}

/// `wave` goes from -1 to 1. The last `looped` bytes repeat.
fn sample(volume: u8, length: usize, looped: usize, wave: impl FnMut(usize) -> f32) -> Sample {
    let data = (0..length).map(wave).map(|x| (x.clamp(-1.0, 1.0) * 127.0).round() as i8).collect();
    let repeat = if looped == 0 { 0..0 } else { length - looped..length };
    // A PAL Amiga is 17 cents flat with cycles of this length.
    Sample { data, finetune: (looped > 0).into(), volume, repeat }
}

/// A one-shot from a function of seconds and of white noise.
fn drum(volume: u8, seconds: f32, mut sound: impl FnMut(f32, f32) -> f32) -> Sample {
    // A generator of our own keeps the song the same in every build.
    let mut state = 1_u32;
    sample(volume, (seconds * DRUM_RATE) as usize & !1, 0, |byte| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let t = byte as f32 / DRUM_RATE;
        sound(t, state.cast_signed() as f32 / i32::MAX as f32) * (1.0 - t / seconds)
    })
}

fn kick() -> Sample {
    drum(64, 0.2, |t, noise| {
        let phase = 52.0 * t + 3.2 * (1.0 - (-t * 55.0).exp());
        (1.8 * (TAU * phase).sin()).tanh() + 0.3 * noise * (-t * 400.0).exp()
    })
}

fn snare() -> Sample {
    drum(56, 0.22, |t, noise| {
        0.7 * (TAU * 185.0 * t).sin() * (-t * 28.0).exp() + 0.75 * noise * (-t * 11.0).exp()
    })
}

fn hat() -> Sample {
    let mut last = 0.0;
    drum(22, 0.07, |t, noise| {
        0.6 * (noise - std::mem::replace(&mut last, noise)) * (-t * 35.0).exp()
    })
}

/// A sum of harmonics, each with the amplitude that `strength` gives it.
fn harmonics(phase: f32, count: u8, strength: impl Fn(f32) -> f32) -> f32 {
    (1..=count).map(f32::from).map(|n| strength(n) * (TAU * n * phase).sin()).sum()
}

/// A saw behind a closing filter, two octaves below its notes.
fn bass() -> Sample {
    let (cycle, length) = (4 * CYCLE, 64 * CYCLE);
    sample(52, length, cycle, |byte| {
        let time = byte.min(length - cycle) as f32 / length as f32;
        let cutoff = 3.0 + 22.0 * (-5.0 * time).exp();
        let phase = (byte % cycle) as f32 / cycle as f32;
        0.62 * harmonics(phase, 32, |n| 1.0 / n / (1.0 + (n / cutoff).powi(4)).sqrt())
    })
}

/// A pulse whose width sweeps slowly to and fro.
fn chord() -> Sample {
    let length = 256 * CYCLE;
    sample(26, length, length, |byte| {
        let width = 0.32 + 0.16 * (TAU * byte as f32 / length as f32).sin();
        let saw = |phase| harmonics(phase, 11, |n| 1.0 / n);
        let phase = (byte % CYCLE) as f32 / CYCLE as f32;
        0.33 * (saw(phase) - saw(phase + width))
    })
}

/// A hollow tone with a bright attack, an octave above its notes.
fn lead() -> Sample {
    let (cycle, length) = (CYCLE / 2, 64 * CYCLE);
    sample(40, length, cycle, |byte| {
        let attack = (-4.0 * byte.min(length - cycle) as f32 / length as f32).exp();
        let phase = (byte % cycle) as f32 / cycle as f32;
        let strength = |n: f32| if n % 2.0 == 1.0 { 1.0 } else { 0.25 + 0.6 * attack } / n;
        (0.58 + 0.06 * attack) * harmonics(phase, 6, strength)
    })
}
