//! Shares MIDI channels out among the tracks. Many players know no ports, so tracks take turns on
//! the first port's channels for as long as their notes fit.

use super::notes::SongNote;
use super::tempo::TempoMap;

/// The channels of a port. General MIDI keeps the tenth for drums.
pub const CHANNELS: [u8; 15] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 13, 14, 15];
/// The fewest pulses in a note. One of them may go to the next note on its channel.
const SHORTEST: u64 = 2;

/// A note with its times in pulses.
#[derive(Clone, Copy)]
pub struct TimedNote<'a> {
    pub note: &'a SongNote,
    pub start: u64,
    pub end: u64,
}

impl<'a> TimedNote<'a> {
    /// Returns `None` if the note does not fit before the file's last pulse.
    pub fn new(note: &'a SongNote, map: &TempoMap, last: u64) -> Option<Self> {
        let start = map.pulse_at(note.start());
        let end = map.pulse_at(note.end).max(start + SHORTEST).min(last);
        (end >= start + SHORTEST).then_some(Self { note, start, end })
    }
}

/// Notes of one track that do not overlap, in order.
pub type Line<'a> = Vec<TimedNote<'a>>;

/// Notes that one track plays on a channel before another takes it.
pub struct Turn<'a> {
    pub track: usize,
    pub port: u8,
    pub channel: u8,
    /// Whether no track has used the channel before.
    pub is_first: bool,
    pub notes: Vec<TimedNote<'a>>,
}

/// Each track must have no more lines than a port has channels.
pub fn assign<'a>(tracks: &[&[Line<'a>]]) -> Vec<Turn<'a>> {
    let (mut turns, mut first) = (Vec::new(), 0);
    for port in (0..128).cycle() {
        if first == tracks.len() {
            break;
        }
        let count = tracks_that_fit(&tracks[first..]);
        let lines = (first..first + count)
            .flat_map(|track| tracks[track].iter().map(move |line| (track, line)));
        turns.extend(take_turns(&lines.collect::<Vec<_>>(), port));
        first += count;
    }
    turns
}

/// Counts the first tracks that never sound more notes at once than a port has channels.
fn tracks_that_fit(tracks: &[&[Line]]) -> usize {
    let mut edges = Vec::new();
    let fits = |lines: &&&[Line]| {
        edges.extend(lines.iter().flatten().flat_map(|note| [(note.start, 1), (note.end, -1)]));
        edges.sort();
        let mut sounding = 0_isize;
        edges.iter().all(|&(_, change)| {
            sounding += change;
            sounding <= CHANNELS.len() as isize
        })
    };
    tracks.iter().take_while(fits).count()
}

/// A line keeps its channel until another needs one. It then loses it if it has rested the longest,
/// which leaves the most time for a synth's release.
fn take_turns<'a>(lines: &[(usize, &Line<'a>)], port: u8) -> Vec<Turn<'a>> {
    let mut notes: Vec<_> = (lines.iter().enumerate())
        .flat_map(|(line, (_, notes))| notes.iter().map(move |&note| (line, note)))
        .collect();
    notes.sort_by_key(|(_, note)| note.start);

    let mut owners: [usize; CHANNELS.len()] = std::array::from_fn(|channel| channel);
    let mut turns: [Vec<Turn>; CHANNELS.len()] = Default::default();
    for (line, note) in notes {
        let free_from = |&at: &usize| Some(turns[at].last()?.notes.last()?.end);
        let own = owners.iter().position(|&owner| owner == line);
        let at = own.or_else(|| (0..CHANNELS.len()).min_by_key(free_from)).unwrap_or_default();
        let last = turns[at].last_mut();
        let is_first = last.is_none();
        match last {
            Some(turn) if own.is_some() => turn.notes.push(note),
            _ => {
                // The order of two tracks' messages on one pulse is not defined.
                if let Some(before) = last.and_then(|turn| turn.notes.last_mut()) {
                    before.end = before.end.min(note.start - 1);
                }
                let (track, channel) = (lines[line].0, CHANNELS[at]);
                turns[at].push(Turn { track, port, channel, is_first, notes: vec![note] });
                owners[at] = line;
            }
        }
    }
    turns.into_iter().flatten().collect()
}
