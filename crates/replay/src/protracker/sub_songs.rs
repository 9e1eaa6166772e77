//! Finds the songs in orders that the main song never reaches. Games keep their jingles there.

use rowlock_formats::SubSong;
use rowlock_timeline::Recorder;

use super::{Context, Sequencer};

/// The main song and those after it, or nothing if it is alone.
pub fn find(context: &Context) -> Vec<SubSong> {
    let patterns = context.patterns;
    let mut reached = vec![false; patterns.orders()];
    let mut songs = Vec::new();
    // All sub-songs together share one song's limit on ticks.
    let mut ticks = 0;
    while let Some(first_order) = reached.iter().position(|reached| !reached) {
        let earlier = reached.clone();
        let (mut seconds, mut has_own_notes) = (0.0, false);
        let mut sequencer = Sequencer::without_channels(context, first_order as u8);
        let played = sequencer.play_pass(context, |tick, _| {
            let (order, row) = (usize::from(tick.place.order), usize::from(tick.place.row));
            if tick.number == 0 && !earlier[order] {
                reached[order] = true;
                has_own_notes |= patterns.row(order, row).iter().any(|cell| cell.period != 0);
            }
            (seconds, ticks) = (seconds + tick.seconds(), ticks + 1);
            Recorder::check_length(ticks, 1)
        });
        if played.is_err() {
            break;
        }
        if has_own_notes || first_order == 0 {
            songs.push(SubSong { first_order, seconds });
        }
    }
    if songs.len() > 1 { songs } else { Vec::new() }
}
