/// The most frames that are rendered at once.
pub const CHUNK: usize = 256;

/// One chunk of one side.
pub type Plane = [f32; CHUNK];

/// One chunk of one channel. Full scale is 1.
#[derive(Clone)]
#[repr(C, align(32))]
pub struct Signal {
    pub left: Plane,
    pub right: Plane,
    /// When this is set, the planes hold stale data and the mixer skips them.
    pub silent: bool,
}

impl Signal {
    /// Zeroes a silent signal and clears its flag, so that it can be added to.
    #[inline(always)]
    pub fn wake(&mut self, frames: usize) {
        if std::mem::take(&mut self.silent) {
            self.left[..frames].fill(0.0);
            self.right[..frames].fill(0.0);
        }
    }
}

impl Default for Signal {
    fn default() -> Self {
        Self { left: [0.0; CHUNK], right: [0.0; CHUNK], silent: true }
    }
}
