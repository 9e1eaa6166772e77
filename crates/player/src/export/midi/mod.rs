//! A standard MIDI file of format 1: the tempo map and markers, then the parts.

mod channel;
mod glides;
mod notes;
mod ports;
mod signatures;
mod steps;
mod tempo;

use std::collections::BTreeMap;

use midly::{Format, Header, MetaMessage, Smf, Timing, TrackEvent, TrackEventKind};

use super::ExportError;
use crate::output::{Options, RenderSchedule, Segment, Split};
use crate::track::Track;
use ports::{CHANNELS, Line, TimedNote};
use tempo::TempoMap;

/// The longest time between two events.
const MAX_PULSES: u64 = (1 << 28) - 1;
/// The most ticks times lanes, which bounds the memory that loops can ask for.
const MAX_VOICES: u64 = 1 << 23;
const MAX_SECONDS: f64 = 86_400.0;

/// One track. Each of its lines needs a MIDI channel while it sounds.
struct MidiPart<'a> {
    name: String,
    lines: Vec<Line<'a>>,
}

pub fn write(track: &Track, options: &Options) -> Result<Vec<u8>, ExportError> {
    let sync = options.counted_sync();
    let schedule = RenderSchedule::new(track, &sync, options.bpm);
    let ticks = |segment: Segment| segment.end_tick() - segment.first_tick();
    let voices = schedule.segments().map(ticks).sum::<u64>() * track.timeline().lanes() as u64;
    if voices > MAX_VOICES || schedule.seconds() > MAX_SECONDS {
        return Err(ExportError::TooLong("MIDI file"));
    }
    let map = TempoMap::new(schedule, track.pulse(), &sync);
    let end = map.pulse_at(schedule.seconds());
    if end > MAX_PULSES {
        return Err(ExportError::TooLong("MIDI file"));
    }
    let markers: Vec<_> =
        schedule.markers().map(|at| (map.pulse_at(at.seconds), at.name())).collect();
    let notes = notes::find(track, schedule, &options.settings);
    let timed = notes.iter().filter_map(|note| TimedNote::new(note, &map, end));
    let parts = parts(track, timed, options.split);

    let timing = Timing::Metrical((map.pulses_per_beat as u16).into());
    let mut file = Smf::new(Header::new(Format::Parallel, timing));
    file.tracks.push(in_order(conductor(&track.about().title, &map, &markers), end));
    let mut turns = ports::assign(&parts.iter().map(|part| &part.lines[..]).collect::<Vec<_>>());
    turns.sort_by_key(|turn| turn.track);
    for turns in turns.chunk_by(|a, b| a.track == b.track) {
        let (name, port) = (&parts[turns[0].track].name, turns[0].port);
        let heading = [MetaMessage::TrackName(name.as_bytes()), MetaMessage::MidiPort(port.into())];
        let mut events = Vec::from(heading.map(|meta| (0, TrackEventKind::Meta(meta))));
        for turn in turns {
            events.extend(channel::messages(turn, &map).into_iter().map(|(pulse, message)| {
                (pulse, TrackEventKind::Midi { channel: turn.channel.into(), message })
            }));
        }
        file.tracks.push(in_order(events, end));
    }
    let mut bytes = Vec::new();
    file.write_std(&mut bytes).map_err(|_| ExportError::TooLong("MIDI file"))?;
    Ok(bytes)
}

fn conductor<'a>(
    title: &'a str,
    map: &TempoMap,
    markers: &'a [(u64, String)],
) -> Vec<(u64, TrackEventKind<'a>)> {
    let mut events = vec![(0, MetaMessage::TrackName(title.as_bytes()))];
    events.extend(map.signatures.iter().map(|&(pulse, signature)| {
        (pulse, MetaMessage::TimeSignature(signature.notes, signature.value, 24, 8))
    }));
    events
        .extend(map.changes().into_iter().map(|(at, beat)| (at, MetaMessage::Tempo(beat.into()))));
    events.extend(markers.iter().map(|(at, name)| (*at, MetaMessage::Marker(name.as_bytes()))));
    events.into_iter().map(|(pulse, meta)| (pulse, TrackEventKind::Meta(meta))).collect()
}

/// A part for each channel or instrument that plays, named and numbered as its stem is.
fn parts<'a>(
    track: &Track,
    notes: impl Iterator<Item = TimedNote<'a>>,
    split: Split,
) -> Vec<MidiPart<'a>> {
    let mut groups = BTreeMap::<usize, Vec<Line>>::new();
    for timed in notes {
        let number = match split {
            Split::Channel => timed.note.channel + 1,
            Split::Instrument => timed.note.instrument.into(),
        };
        let lines = groups.entry(number).or_default();
        match lines.iter_mut().find(|line| line[line.len() - 1].end <= timed.start) {
            Some(line) => line.push(timed),
            None => lines.push(vec![timed]),
        }
    }
    let mut parts = Vec::new();
    for (number, lines) in groups {
        let name = match split.name_in_song(track, number) {
            "" => split.plain_name(number),
            name => name.into(),
        };
        // More lines than a port has channels spill into another track.
        for lines in lines.chunks(CHANNELS.len()) {
            parts.push(MidiPart { name: format!("{number:02} {name}"), lines: lines.into() });
        }
    }
    parts
}

/// A track that lasts until the pulse `end`. Events on one pulse keep their order.
fn in_order(mut events: Vec<(u64, TrackEventKind)>, end: u64) -> Vec<TrackEvent> {
    events.sort_by_key(|event| event.0);
    events.retain(|event| event.0 <= end);
    events.push((end, TrackEventKind::Meta(MetaMessage::EndOfTrack)));
    let mut now = 0;
    let timed = |(pulse, kind)| {
        let delta = pulse - std::mem::replace(&mut now, pulse);
        TrackEvent { delta: (delta as u32).into(), kind }
    };
    events.into_iter().map(timed).collect()
}
