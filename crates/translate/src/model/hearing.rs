//! How much of a sound's power is heard: the bass side of the B curve, which is the ear's at a
//! moderate level.

use super::sound::Harmonics;

/// The corners of the B curve, in hertz. The lower is a double one.
const CORNERS: [f32; 2] = [20.6, 158.5];
/// Harmonics past this one are heard whole, even from the lowest note.
const WEIGHED_HARMONICS: usize = 16;

/// The share of a sine's power that is heard.
#[inline]
pub fn audibility(hertz: f32) -> f32 {
    let square = hertz * hertz;
    let [low, high] = CORNERS.map(|corner| square + corner * corner);
    square / high * (square / low).powi(2)
}

/// The share of a wave's power that is heard, with its fundamental at `hertz`.
pub fn wave_audibility(harmonics: &Harmonics, hertz: f32) -> f32 {
    let lost: [f32; WEIGHED_HARMONICS] = std::array::from_fn(|index| {
        harmonics[index].powi(2) * (1.0 - audibility((index + 1) as f32 * hertz))
    });
    (1.0 - lost.iter().sum::<f32>()).max(1e-3)
}
