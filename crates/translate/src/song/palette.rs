use crate::model::Harmonics;
use crate::sample::AnalysedSample;

/// The samples and waves that a song's sounds refer to.
#[derive(Default)]
pub struct Palette {
    pub samples: Vec<AnalysedSample>,
    pub spectra: Vec<Harmonics>,
}

impl Palette {
    /// Analyses a sample that is usually played at `hertz`, and gives its index.
    pub fn add_sample(&mut self, once: &[i8], repeat: &[i8], hertz: f32) -> usize {
        self.samples.push(AnalysedSample::new(once, repeat, hertz, &mut self.spectra));
        self.samples.len() - 1
    }
}

/// The median of the rates that a sample is started at.
pub fn usual_rate(mut rates: Vec<f32>) -> Option<f32> {
    rates.sort_by(f32::total_cmp);
    rates.get(rates.len() / 2).map(|rate| rate.clamp(2000.0, 50_000.0))
}
