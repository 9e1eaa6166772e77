use super::analysed::AnalysedSample;

/// A sample at another rate, from some place in it.
pub struct Resampled {
    /// The values, from -128 to 127.
    pub values: Vec<f32>,
    pub loop_start: Option<usize>,
}

impl Resampled {
    /// The new values for each of the sample's own, which is about `wanted`. A loop stays a whole
    /// number of words.
    pub fn ratio(sample: &AnalysedSample, wanted: f32) -> f32 {
        let length = (sample.data.len() - sample.loop_start) as f32;
        if sample.loops() {
            (length * wanted / 2.0).floor().max(1.0) * 2.0 / length
        } else {
            wanted
        }
    }

    pub fn of(sample: &AnalysedSample, from: usize, wanted: f32) -> Self {
        let step = f64::from(Self::ratio(sample, wanted)).recip();
        let words = |bytes: usize| 2 * (bytes as f64 / step / 2.0).round() as usize;
        let once = words(sample.loop_start.saturating_sub(from));
        let length = once + words(sample.data.len() - sample.loop_start);
        let taps = step.round().max(1.0) as usize;

        let (data, reach) = (&sample.data, (length as f64 * step) as usize + taps + 2);
        let mut bytes = data[sample.position(from as f64)..].to_vec();
        while bytes.len() < reach && sample.loops() {
            bytes.extend(&data[sample.loop_start..]);
        }
        bytes.resize(reach, 0);
        // Each value is the mean of some points a byte apart, each on the line between two bytes.
        let value = |index: usize| {
            let at = f64::from(index as u32) * step;
            let (window, fraction) =
                (&bytes[at as u32 as usize..][..=taps], at - f64::from(at as u32));
            let sum: i32 = window[..taps].iter().map(|&byte| i32::from(byte)).sum();
            let slope = f32::from(window[taps]) - f32::from(window[0]);
            (sum as f32 + slope * fraction as f32) / taps as f32
        };
        let values = (0..length).map(value).collect();
        Self { values, loop_start: sample.loops().then_some(once) }
    }
}
