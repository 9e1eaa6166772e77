//! A standard MIDI file of format 1: the tempo map and markers, then the parts.

mod channel;
mod notes;
mod signatures;
mod steps;
mod tempo;

use std::collections::BTreeMap;

use midly::{Format, Header, MetaMessage, Smf, Timing, TrackEvent, TrackEventKind};

use super::ExportError;
use crate::output::{Options, RenderSchedule, SAME_MOMENT, Segment, Split};
use crate::track::Track;
use notes::SongNote;
use tempo::TempoMap;

/// The channels of a port. General MIDI keeps the tenth for drums.
const CHANNELS: [u8; 15] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 13, 14, 15];
/// The longest time between two events.
const MAX_PULSES: u64 = (1 << 28) - 1;
/// The most ticks times channels, which bounds the memory that loops can ask for.
const MAX_VOICES: u64 = 1 << 23;
const MAX_SECONDS: f64 = 86_400.0;

/// One track: its name, and the notes of each of its MIDI channels.
struct MidiPart<'a> {
    name: String,
    channels: Vec<Vec<&'a SongNote>>,
}

pub fn write(track: &Track, options: &Options) -> Result<Vec<u8>, ExportError> {
    let sync = options.counted_sync();
    let schedule = RenderSchedule::new(track, &sync, options.bpm);
    let ticks = |segment: Segment| segment.end_tick() - segment.first_tick();
    let voices = schedule.segments().map(ticks).sum::<u64>() * track.timeline().channels() as u64;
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
    let parts = parts(track, &notes, options.split);

    let timing = Timing::Metrical((map.pulses_per_beat as u16).into());
    let mut file = Smf::new(Header::new(Format::Parallel, timing));
    file.tracks.push(in_order(conductor(&track.about().title, &map, &markers), end));
    let (mut port, mut taken) = (0_u8, 0);
    for part in &parts {
        if taken + part.channels.len() > CHANNELS.len() {
            (port, taken) = ((port + 1) % 128, 0);
        }
        let heading =
            [MetaMessage::TrackName(part.name.as_bytes()), MetaMessage::MidiPort(port.into())];
        let mut events = Vec::from(heading.map(|meta| (0, TrackEventKind::Meta(meta))));
        for (notes, &channel) in part.channels.iter().zip(&CHANNELS[taken..]) {
            events.extend(channel::messages(notes, &map).into_iter().map(|(pulse, message)| {
                (pulse, TrackEventKind::Midi { channel: channel.into(), message })
            }));
        }
        taken += part.channels.len();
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
fn parts<'a>(track: &Track, notes: &'a [SongNote], split: Split) -> Vec<MidiPart<'a>> {
    let mut groups = BTreeMap::<usize, Vec<Vec<&SongNote>>>::new();
    for note in notes {
        let number = match split {
            Split::Channel => note.channel + 1,
            Split::Instrument => note.instrument.into(),
        };
        let channels = groups.entry(number).or_default();
        let is_free = |channel: &&mut Vec<&SongNote>| {
            channel[channel.len() - 1].end < note.start() + SAME_MOMENT
        };
        match channels.iter_mut().find(is_free) {
            Some(channel) => channel.push(note),
            None => channels.push(vec![note]),
        }
    }
    let mut parts = Vec::new();
    for (number, channels) in groups {
        let name = match split.name_in_song(track, number) {
            "" => split.plain_name(number),
            name => name.into(),
        };
        // More voices than a port has channels spill into another track.
        for channels in channels.chunks(CHANNELS.len()) {
            parts.push(MidiPart { name: format!("{number:02} {name}"), channels: channels.into() });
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
