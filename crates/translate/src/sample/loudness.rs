//! How loud any stretch of a sample is.

/// Energy and peaks are stored once for this many frames.
pub const GRAIN: usize = 16;
const PEAK_GRAIN: usize = 256;

pub struct Loudness {
    /// The energy before each grain.
    energy: Vec<f64>,
    peaks: Vec<u8>,
}

impl Loudness {
    /// `signal` is `data` without DC, and can go on round its loop.
    pub fn of(data: &[i8], signal: &[f32]) -> Self {
        let after = signal.chunks(GRAIN).scan(0.0, |before, grain| {
            *before += f64::from(grain.iter().map(|x| x * x).sum::<f32>());
            Some(*before)
        });
        let peak = |bytes: &[i8]| bytes.iter().fold(0, |peak, byte| byte.unsigned_abs().max(peak));
        Self {
            energy: std::iter::once(0.0).chain(after).collect(),
            peaks: data.chunks(PEAK_GRAIN).map(peak).collect(),
        }
    }

    pub fn is_silent(&self) -> bool {
        self.energy_before(f64::MAX) <= 1e-4
    }

    /// The largest size from one frame to another, where a full-scale byte is 1.
    pub fn peak(&self, from: usize, to: usize) -> f32 {
        let peaks = self.peaks.iter().take(to / PEAK_GRAIN + 1).skip(from / PEAK_GRAIN);
        f32::from(peaks.copied().max().unwrap_or(0)) / 128.0
    }

    /// The RMS of `span` frames, where a full-scale byte is 1.
    #[inline(always)]
    pub fn rms(&self, from: f64, span: f64) -> f32 {
        let energy = self.energy_before(from + span) - self.energy_before(from);
        ((energy as f32).max(0.0) / span as f32).sqrt()
    }

    #[inline(always)]
    fn energy_before(&self, position: f64) -> f64 {
        let grains = position / GRAIN as f64;
        let whole = grains as i32;
        match self.energy.get(whole as usize..) {
            Some([before, after, ..]) => before + (after - before) * (grains - f64::from(whole)),
            _ => self.energy[self.energy.len() - 1],
        }
    }
}
