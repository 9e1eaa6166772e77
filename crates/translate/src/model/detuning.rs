use std::f32::consts::TAU;

/// How far an instrument's notes lie from the keys. Taking that off keeps one that is half a
/// semitone out from falling now on one key and now on the next.
#[derive(Clone, Copy, Default)]
pub struct Detuning {
    sin: f32,
    cos: f32,
}

impl Detuning {
    /// Takes a note's pitch, as a MIDI note with a fraction.
    pub fn count(&mut self, pitch: f32) {
        let (sin, cos) = (TAU * pitch.fract()).sin_cos();
        (self.sin, self.cos) = (self.sin + sin, self.cos + cos);
    }

    /// The mean detuning, from -1/2 to 1/2.
    pub fn semitones(self) -> f32 {
        self.sin.atan2(self.cos) / TAU
    }
}
