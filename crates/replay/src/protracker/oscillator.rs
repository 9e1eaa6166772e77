//! The wave behind vibrato and tremolo.

/// 255 sin(pi i / 32), rounded down.
const SINE: [u8; 32] = [
    0, 24, 49, 74, 97, 120, 141, 161, 180, 197, 212, 224, 235, 244, 250, 253, 255, 253, 250, 244,
    235, 224, 212, 197, 180, 161, 141, 120, 97, 74, 49, 24,
];

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Oscillator {
    /// Bits 0 and 1 are the shape, and bit 2 lets it run on through notes.
    pub wave: u8,
    speed: u8,
    depth: u8,
    /// The position in the wave, from 0 to 63.
    phase: u8,
}

impl Oscillator {
    /// Sets the speed and the depth. Zero keeps the last value.
    pub fn set(&mut self, speed: u8, depth: u8) {
        self.speed = if speed == 0 { self.speed } else { speed };
        self.depth = if depth == 0 { self.depth } else { depth };
    }

    pub fn start_note(&mut self) {
        if self.wave & 4 == 0 {
            self.phase = 0;
        }
    }

    pub fn is_in_second_half(&self) -> bool {
        self.phase >= 32
    }

    /// Gives the wave times the depth, scaled down by `shift` bits, and moves on. The ramp takes
    /// its direction from `ramp_falls`, because ProTracker's tremolo asks the vibrato for it.
    pub fn next(&mut self, shift: u8, ramp_falls: bool) -> i16 {
        let index = self.phase % 32;
        let height = match self.wave & 3 {
            0 => SINE[usize::from(index)],
            1 if ramp_falls => 255 - 8 * index,
            1 => 8 * index,
            _ => 255,
        };
        let size = (i16::from(height) * i16::from(self.depth)) >> shift;
        let value = if self.is_in_second_half() { -size } else { size };
        self.phase = (self.phase + self.speed) % 64;
        value
    }
}
