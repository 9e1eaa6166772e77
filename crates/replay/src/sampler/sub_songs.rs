//! Finds the songs in orders that the main song never reaches. Games keep their jingles there.

use rowlock_formats::SubSong;
use rowlock_timeline::{Place, Recorder};

use super::{Step, Tick};

/// The main song and those after it, or nothing if it is alone. `orders` says of each order whether
/// it is a pattern, `start_at` gives the state at an order, and `has_notes` looks at a row.
pub fn sub_songs<State>(
    orders: impl IntoIterator<Item = impl std::borrow::Borrow<bool>>,
    mut start_at: impl FnMut(usize) -> State,
    mut play_tick: impl FnMut(&mut State, &mut Tick) -> Step,
    has_notes: impl Fn(Place) -> bool,
) -> Vec<SubSong> {
    let mut unreached: Vec<bool> = orders.into_iter().map(|order| *order.borrow()).collect();
    // All sub-songs together share one song's limit on ticks.
    let (mut songs, mut ticks) = (Vec::new(), 0);
    'songs: while let Some(first_order) = unreached.iter().position(|&unreached| unreached) {
        let (own, mut state) = (unreached.clone(), start_at(first_order));
        let (mut tick, mut has_own_notes) = (Tick::silent(), false);
        unreached[first_order] = false;
        loop {
            ticks += 1;
            if Recorder::check_length(ticks, 1).is_err() {
                break 'songs;
            }
            let Step { seconds, row, ending } = play_tick(&mut state, &mut tick);
            if let Some(place) =
                row.filter(|place| own.get(usize::from(place.order)) == Some(&true))
            {
                unreached[usize::from(place.order)] = false;
                has_own_notes = has_own_notes || has_notes(place);
            }
            tick.advance(seconds);
            if ending.is_some() {
                break;
            }
        }
        if songs.is_empty() || has_own_notes {
            let first_order = if songs.is_empty() { 0 } else { first_order };
            songs.push(SubSong { first_order, seconds: tick.seconds });
        }
    }
    if songs.len() > 1 { songs } else { Vec::new() }
}
