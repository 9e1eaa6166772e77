use std::f64::consts::PI;

/// A Kaiser-windowed low-pass.
pub struct KaiserSinc {
    cutoff: f64,
    half_width: f64,
    /// The window's coefficients as a polynomial in `1 - (t / half_width)^2`, highest power first.
    series: [f64; Self::TERMS],
}

impl KaiserSinc {
    /// This many terms give twelve digits, up to a beta of 12.
    const TERMS: usize = 24;

    /// `cutoff` is in cycles per frame, and the window ends `half_width` frames from its centre.
    pub fn new(cutoff: f64, half_width: f64, beta: f64) -> Self {
        // These are the terms of the power series of the Bessel function I0.
        let mut series = [1.0; Self::TERMS];
        for power in 1..Self::TERMS {
            series[power] = series[power - 1] * (beta / 2.0 / power as f64).powi(2);
        }
        let centre: f64 = series.iter().sum();
        series.reverse();
        Self { cutoff, half_width, series: series.map(|term| term / centre) }
    }

    /// The impulse response at `t` frames from the centre.
    pub fn at(&self, t: f64) -> f64 {
        let inside = 1.0 - (t / self.half_width).powi(2);
        if inside < 0.0 {
            return 0.0;
        }
        let turn = 2.0 * self.cutoff;
        let sinc = if t == 0.0 { turn } else { (PI * turn * t).sin() / (PI * t) };
        let pairs = self.series.as_chunks().0.iter();
        sinc * pairs.fold(0.0, |sum, [odd, even]| sum * (inside * inside) + (odd * inside + even))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_window_ends_at_the_reciprocal_of_the_bessel_function() {
        const I0_OF_10: f64 = 2_815.716_628_466_254;
        let sinc = 1.0 / (PI * 0.5);
        let window = KaiserSinc::new(0.5, 0.5, 10.0).at(0.5) / sinc;
        assert!((window * I0_OF_10 - 1.0).abs() < 1e-12, "{window}");
    }
}
