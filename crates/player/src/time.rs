/// Seconds of a file that are this close count as equal. It allows for more rounding than the
/// timeline does, because these times have also been scaled to a tempo.
pub const SAME_MOMENT: f64 = 1e-7;
