/// What a lane plays during one tick, in terms that belong to no chip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Voice {
    pitch: u16,
    level: [u16; 2],
    /// The instrument, from 1, or 0 if the lane has had none. It stays through a note's tail.
    pub instrument: u8,
    /// Whether a note starts on this tick.
    pub onset: bool,
}

impl Voice {
    const STEPS_PER_SEMITONE: f32 = 256.0;

    /// See [`Voice::pitch`] and [`Voice::level`] for the units.
    #[inline]
    pub fn new(pitch: f32, level: [f32; 2], instrument: u8, onset: bool) -> Self {
        Self {
            pitch: (pitch * Self::STEPS_PER_SEMITONE + 0.5) as u16,
            level: level.map(|side| (side * f32::from(u16::MAX) + 0.5) as u16),
            instrument,
            onset,
        }
    }

    #[doc(hidden)]
    pub fn of_note(self, instrument: u8, onset: bool) -> Self {
        Self { instrument, onset, ..self }
    }

    /// The pitch, as a MIDI note with a fraction. A sample counts as 60 when it plays at its C-2.
    #[inline]
    pub fn pitch(self) -> f32 {
        f32::from(self.pitch) / Self::STEPS_PER_SEMITONE
    }

    /// The linear level on the left and right. 1 is the loudest that the lane can be.
    #[inline]
    pub fn level(self) -> [f32; 2] {
        self.level.map(|side| f32::from(side) / f32::from(u16::MAX))
    }

    #[inline]
    pub fn is_audible(self) -> bool {
        self.level != [0; 2]
    }
}
