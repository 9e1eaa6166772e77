/// A line through points, which shapes a note's volume, pan or pitch.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Envelope {
    /// Whether a note starts with it. IT's effects can turn on one that is off.
    pub is_on: bool,
    pub points: Vec<Point>,
    pub repeat: Option<Span>,
    /// What repeats while the key is held. In XM it is a single point.
    pub sustain: Option<Span>,
    /// Whether a new note goes on from where the last one was. Only IT has this.
    pub carries: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Point {
    pub tick: u16,
    /// 0 to 64 for volume, and -32 to 32 for pan and pitch.
    pub value: i8,
}

/// The points from `first` to `last`, both included, by index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub first: u8,
    pub last: u8,
}

impl Span {
    /// `None` unless the span runs forwards within an envelope of `points` points.
    pub(crate) fn within(first: u8, last: u8, points: usize) -> Option<Self> {
        (first <= last && usize::from(last) < points).then_some(Self { first, last })
    }
}
