//! A sample as the mixer plays it.

/// The frames of a sample that repeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Loop {
    pub start: u32,
    /// The first frame after the loop.
    pub end: u32,
    pub ping_pong: bool,
}

/// 16-bit frames in mono or stereo, with their loops.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    left: Box<[i16]>,
    right: Option<Box<[i16]>>,
    repeat: Option<Loop>,
    sustain: Option<Loop>,
    root_hertz: f32,
    plays_last_frame_once: bool,
}

impl Sample {
    /// Longer samples are cut here, so that every position fits in 32 bits.
    pub const MAX_FRAMES: usize = 1 << 29;

    /// `sustain` repeats until the note is released, and `repeat` from then on. Loops are cut to
    /// the sample's length. `root_hertz` is the rate at which the sample counts as MIDI note 60.
    pub fn new(
        left: &[i16],
        right: Option<&[i16]>,
        repeat: Option<Loop>,
        sustain: Option<Loop>,
        root_hertz: f32,
    ) -> Self {
        let frames = left.len().min(right.map_or(usize::MAX, <[_]>::len)).min(Self::MAX_FRAMES);
        let within = |given: Loop| {
            let end = given.end.min(frames as u32);
            (given.start < end).then_some(Loop { end, ..given })
        };
        Self {
            left: left[..frames].into(),
            right: right.map(|right| right[..frames].into()),
            repeat: repeat.and_then(within),
            sustain: sustain.and_then(within),
            root_hertz: if root_hertz >= 1.0 { root_hertz } else { 1.0 },
            plays_last_frame_once: false,
        }
    }

    /// Impulse Tracker plays a ping-pong loop's last frame once where FastTracker 2 plays it twice.
    /// That changes the pitch of a short loop.
    #[must_use]
    pub fn with_it_ping_pong(self) -> Self {
        Self { plays_last_frame_once: true, ..self }
    }

    pub fn frames(&self) -> usize {
        self.left.len()
    }

    pub fn root_hertz(&self) -> f32 {
        self.root_hertz
    }

    /// The left side, and then the right if the sample is stereo.
    pub fn sides(&self) -> impl Iterator<Item = &[i16]> {
        [Some(&*self.left), self.right.as_deref()].into_iter().flatten()
    }

    pub fn is_stereo(&self) -> bool {
        self.right.is_some()
    }

    /// The loop that a held or a released note plays.
    pub fn loop_of(&self, is_released: bool) -> Option<Loop> {
        self.sustain.filter(|_| !is_released).or(self.repeat)
    }

    /// The frames that one turn of a loop takes.
    pub fn period(&self, repeat: Loop) -> u32 {
        let length = repeat.end - repeat.start;
        if repeat.ping_pong { 2 * length - u32::from(self.plays_last_frame_once) } else { length }
    }
}
