//! What bounces and exports share, so that their files line up.

mod options;
mod schedule;

pub use options::{Container, Depth, Options, Split};
pub use schedule::{Marker, RenderSchedule, Segment};
