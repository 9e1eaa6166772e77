//! Finds where a log's notes start, from rises in volume and jumps in pitch.
//!
//! Each chip has its own rules, because the SAA1099 has 16 linear volumes and the X16 has 64 in
//! decibels. A log's beat is found from these onsets, so a change here moves stored projects.

use rowlock_timeline::Voice;

/// Events closer than this belong to one note: an attack, an arpeggio or a drum's sweep. It is
/// just under three ticks at 60 Hz.
const SHORTEST_NOTE: f64 = 0.045;
/// A volume that has stood for this long is no longer part of an attack.
const SETTLED: f64 = 0.1;
/// The semitones that make a jump in pitch. Vibrato and slides move by less in a tick.
const JUMP: f32 = 0.7;
/// The rise in decibels that always starts a note, and the least rise that can.
const CLEAR_RISE: f32 = 3.0;
const LEAST_RISE: f32 = 0.8;

/// Follows one PSG or FM channel.
#[derive(Clone, Copy, Default)]
pub struct X16Onsets {
    pitch: f32,
    amplitude: f32,
    onset_at: f64,
    jumped_at: f64,
    rose_at: f64,
    /// The last fall in volume since it rose, in decibels, or 0.
    fall: f32,
}

impl X16Onsets {
    /// Whether a note starts at `now`, in seconds, on a voice with this pitch and volume.
    pub fn starts(&mut self, now: f64, pitch: f32, amplitude: f32) -> bool {
        let before = std::mem::replace(&mut self.amplitude, amplitude);
        let mut rises = amplitude > before;
        if rises && before > 0.0 {
            let rise = 20.0 * (amplitude / before).log10();
            let after_attack = self.fall > 0.0 || now - self.rose_at >= SETTLED;
            // Tremolo rises as gently as it falls.
            let sudden = rise >= CLEAR_RISE || rise >= LEAST_RISE.max(1.5 * self.fall);
            rises = after_attack && sudden;
        }
        if amplitude > before {
            (self.rose_at, self.fall) = (now, 0.0);
        } else if amplitude < before {
            self.fall = 20.0 * (before / amplitude).log10();
        }
        self.starts_or_jumps(now, pitch, rises) && amplitude > 0.0
    }

    /// Whether a note starts, given whether the voice was `struck`. A jump is a tied note.
    pub fn starts_or_jumps(&mut self, now: f64, pitch: f32, struck: bool) -> bool {
        let jumps = (pitch - std::mem::replace(&mut self.pitch, pitch)).abs() >= JUMP;
        let starts = struck || (jumps && now - self.jumped_at.max(self.onset_at) >= SHORTEST_NOTE);
        if jumps {
            self.jumped_at = now;
        }
        if starts {
            self.onset_at = now;
        }
        starts
    }
}

/// A pitch held for less than this belongs to an arpeggio or a drum's sweep.
const HELD_SECONDS: f64 = 0.05;
const NEW_PITCH_SEMITONES: f32 = 0.75;
/// The rise in level that starts a note, which is more than one step of a 4-bit volume.
const NEW_NOTE_RISE: f32 = 0.1;
/// Notes on one channel are at least this far apart.
const SHORTEST_NOTE_SECONDS: f64 = 0.03;

/// Follows one SAA1099 channel.
#[derive(Clone, Default)]
pub struct SaaOnsets {
    pitch: f32,
    level: f32,
    /// Seconds since the pitch last jumped, and since the level last rose.
    held: f64,
    since_rise: f64,
    /// Seconds until another note can start.
    busy: f64,
}

impl SaaOnsets {
    /// Whether a note starts with this voice, which lasts for `seconds`.
    pub fn starts_note(&mut self, voice: Voice, seconds: f64) -> bool {
        let (pitch, level) = (voice.pitch(), voice.level()[0].max(voice.level()[1]));
        let jumps = (pitch - self.pitch).abs() >= NEW_PITCH_SEMITONES;
        let swells_anew =
            level - self.level > NEW_NOTE_RISE && self.since_rise > SHORTEST_NOTE_SECONDS;
        let starts = voice.is_audible()
            && self.busy <= 0.0
            && (self.level == 0.0 || swells_anew || jumps && self.held > HELD_SECONDS);
        *self = Self {
            pitch,
            level,
            held: if jumps { 0.0 } else { self.held } + seconds,
            since_rise: if level > self.level { 0.0 } else { self.since_rise } + seconds,
            busy: if starts { SHORTEST_NOTE_SECONDS } else { self.busy } - seconds,
        };
        starts
    }
}
