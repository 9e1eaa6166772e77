//! Gives each note one of its channel's lanes, which it keeps for life.
//!
//! A channel gets as many lanes as it has notes at once. The notes that are sounding when the song
//! loops go on as the notes of the cycle's first tick, so they must be on those notes' lanes.

use std::collections::HashMap;

use rowlock_timeline::{MAX_LANES, Recorder};

use super::tick::{LoggedNote, NoteLog};

#[derive(Clone, Copy)]
struct Lane {
    /// The lane's latest note.
    note: usize,
    /// Whether one of its notes sounds into the cycle's first tick.
    enters_cycle: bool,
    /// The note that must have the lane when the song loops.
    reserved_for: Option<usize>,
}

/// The ticks between which a song loops, and the note at its end that stands in for each note that
/// sounds into the cycle.
struct Seam {
    cycle: u32,
    end: u32,
    stand_ins: HashMap<usize, usize>,
}

impl Seam {
    fn new(notes: &[LoggedNote], cycle: u32, end: u32) -> Self {
        let mut seam = Self { cycle, end, stand_ins: HashMap::new() };
        let newest_first = || notes.iter().enumerate().rev();
        let mut last: Vec<_> = newest_first().filter(|(_, note)| seam.leaves(note)).collect();
        let entering = newest_first().filter(|(_, note)| seam.enters(note) && note.end < end);
        for (index, note) in entering.collect::<Vec<_>>() {
            let is_like = |later: &LoggedNote| {
                (later.channel, later.onset.sample) == (note.channel, note.onset.sample)
                    && later.first >= note.end
            };
            let alike = (0..last.len()).filter(|&place| is_like(last[place].1));
            let age_gap = |place: &usize| (end - last[*place].1.first).abs_diff(cycle - note.first);
            if let Some(place) = alike.min_by_key(age_gap) {
                seam.stand_ins.insert(index, last.remove(place).0);
            }
        }
        seam
    }

    fn enters(&self, note: &LoggedNote) -> bool {
        note.first < self.cycle && note.end > self.cycle
    }

    fn leaves(&self, note: &LoggedNote) -> bool {
        self.cycle < self.end && note.is_playing_on(self.end - 1)
    }
}

/// Sets each note's lane, and gives the channel of each lane. If there are too few lanes, the
/// widest channels go short, and a new note there cuts the quietest.
pub(super) fn assign(
    log: &mut NoteLog,
    channels: usize,
    ticks: usize,
    cycle: Option<usize>,
) -> Vec<usize> {
    // A note that stays silent needs its lane only until its last ramp is over, unless the song's
    // loop can bring it back.
    let end = ticks as u32;
    log.notes.iter_mut().filter(|note| note.end < end).for_each(LoggedNote::trim);
    let seam = Seam::new(&log.notes, cycle.unwrap_or(ticks) as u32, end);
    for (index, note) in log.notes.iter_mut().enumerate().filter(|(_, note)| note.end == end) {
        let returns = seam.enters(note) && note.silent_from.is_some_and(|tick| tick >= seam.cycle);
        if !seam.stand_ins.values().any(|&stand_in| stand_in == index) && !returns {
            note.trim();
        }
    }
    let mut widths = place(log, &seam, &vec![MAX_LANES; channels]);
    let most = Recorder::most_lanes(ticks).max(channels);
    if let excess @ 1.. = widths.iter().sum::<usize>().saturating_sub(most) {
        for _ in 0..excess {
            widths.iter_mut().max().into_iter().for_each(|widest| *widest -= 1);
        }
        widths = place(log, &seam, &widths);
    }

    let mut owners: Vec<usize> = (0..channels).collect();
    let mut second_lanes = Vec::new();
    for (channel, width) in widths.into_iter().enumerate() {
        second_lanes.push(owners.len());
        owners.extend(std::iter::repeat_n(channel, width - 1));
    }
    for note in &mut log.notes {
        let channel = usize::from(note.channel);
        note.lane = note.lane.map(|own| match own {
            0 => note.channel,
            _ => (second_lanes[channel] + usize::from(own) - 1) as u8,
        });
    }
    owners
}

/// Sets each note's lane among those of its channel, and gives the number that each channel takes.
fn place(log: &mut NoteLog, seam: &Seam, most: &[usize]) -> Vec<usize> {
    let NoteLog { notes, changes } = log;
    let mut channels = vec![Vec::<Lane>::new(); most.len()];
    let mut levels = vec![0.0_f32; notes.len()];
    for change in changes {
        let index = change.note as usize;
        levels[index] = change.controls.gains[0].abs() + change.controls.gains[1].abs();
        let note = &notes[index];
        if note.first != change.tick {
            continue;
        }
        let (channel, enters_cycle) = (usize::from(note.channel), seam.enters(note));
        let lanes = &mut channels[channel];
        let fits = |lane: &Lane| match lane.reserved_for {
            Some(other) => note.end <= notes[other].first,
            None => !(lane.enters_cycle && seam.leaves(note)),
        };
        let usable = || (0..lanes.len()).filter(|&own| fits(&lanes[own]));
        let last_end = |own: &usize| notes[lanes[*own].note].end;
        let free = usable().filter(|own| last_end(own) <= note.first);
        // At a faster tempo, samples outlast their ticks, so the lane that is longest free is best.
        let free = if note.is_tied { free.max_by_key(last_end) } else { free.min_by_key(last_end) };
        let level = |own: &usize| levels[lanes[*own].note].to_bits();
        let own = (lanes.iter().position(|lane| lane.reserved_for == Some(index)))
            .or(free)
            .or((lanes.len() < most[channel]).then_some(lanes.len()))
            .or_else(|| usable().min_by_key(level));

        notes[index].lane = own.map(|own| own as u8);
        let Some(own) = own else { continue };
        let reserved_for = seam.stand_ins.get(&index).copied();
        match lanes.get_mut(own) {
            None => lanes.push(Lane { note: index, enters_cycle, reserved_for }),
            Some(lane) => {
                let cut = &mut notes[std::mem::replace(&mut lane.note, index)];
                cut.end = cut.end.min(change.tick);
                lane.enters_cycle |= enters_cycle;
                lane.reserved_for = reserved_for.or(lane.reserved_for);
            }
        }
    }
    channels.iter().map(|lanes| lanes.len().max(1)).collect()
}
