//! The wave of vibrato and tremolo.

/// The first quarter of the trackers' sine, with both of its ends.
const QUARTER_SINE: [i16; 17] =
    [0, 24, 49, 74, 97, 120, 141, 161, 180, 197, 212, 224, 235, 244, 250, 253, 255];

/// The sine of XM's and S3M's effects: 64 steps to a cycle, from -255 to 255.
pub fn sine(step: u8) -> i16 {
    let within = usize::from(step % 32);
    let height = QUARTER_SINE[within.min(32 - within)];
    if step & 32 == 0 { height } else { -height }
}
