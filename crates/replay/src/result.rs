use std::sync::Arc;

use rowlock_engines::Score;
use rowlock_formats::About;
use rowlock_formats::sheet::Sheet;
use rowlock_timeline::Timeline;

/// All that a replay yields.
pub struct Replay {
    pub about: About,
    pub timeline: Timeline,
    pub score: Arc<dyn Score>,
    /// The pattern view. A log with no beat has none.
    pub sheet: Option<Box<dyn Sheet>>,
}
