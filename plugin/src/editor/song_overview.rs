//! A summary of a whole song, which is computed once for the editor.

use std::ops::Range;

use egui::{Color32, ColorImage, Rangef};
use rowlock_player::timeline::{SongSeconds, Timeline, Voice};

use super::theme;
use crate::song_slot::LoadedSong;

/// The width of the activity image, in pixels.
const SLICES: usize = 1024;
/// An instrument's envelope shows this much of a note.
const ENVELOPE_SECONDS: f64 = 1.0;
const ENVELOPE_POINTS: usize = 32;

pub struct SongOverview {
    pub song: LoadedSong,
    pub channels: Vec<ChannelSummary>,
    /// Instrument 1 is at index 0.
    pub instruments: Vec<InstrumentSummary>,
    /// Each order of the first pass, with its span in song seconds.
    pub orders: Vec<(u16, Range<f64>)>,
    /// A line of pixels for each channel, more opaque where it is louder.
    pub activity: ColorImage,
    /// The time in the first pass that the song loops back to.
    pub loop_start: Option<f64>,
}

pub struct ChannelSummary {
    pub name: String,
    pub colour: Color32,
    /// The highest level of its voices. It is 0 if the channel never sounds.
    pub loudest: f32,
    pub pitches: Rangef,
}

#[derive(Clone, Default)]
pub struct InstrumentSummary {
    pub name: String,
    pub notes: usize,
    /// The level of the note with the greatest `level_sum`, scaled to 1. It is empty if unused.
    pub envelope: Vec<f32>,
    /// The channel of that note.
    pub channel: usize,
}

impl ChannelSummary {
    /// Returns a voice's level as a share of the channel's loudest.
    pub fn share(&self, voice: Voice) -> f32 {
        loudness(voice) / self.loudest.max(f32::MIN_POSITIVE)
    }
}

fn loudness(voice: Voice) -> f32 {
    let [left, right] = voice.level();
    left.max(right)
}

/// The index of the tick that is playing at a time.
pub fn tick_at(timeline: &Timeline, seconds: f64) -> usize {
    timeline.index_of(timeline.first_tick_from(SongSeconds(seconds + 1e-6)).back(1))
}

/// The number of ticks that start within a time.
pub fn ticks_in(timeline: &Timeline, time: Range<f64>) -> u64 {
    let [first, end] = [time.start, time.end].map(|at| timeline.first_tick_from(SongSeconds(at)));
    end.max(first) - first
}

impl SongOverview {
    /// Whether both are of the same file and play the same rows.
    pub fn has_rows_of(&self, other: &Self) -> bool {
        let (own, other) = (&self.song, &other.song);
        own.file == other.file && own.track.timeline().rows() == other.track.timeline().rows()
    }

    pub fn new(song: LoadedSong) -> Self {
        let (about, timeline) = (song.track.about(), song.track.timeline());
        let channel = |index: usize| ChannelSummary {
            name: about.channels.get(index).cloned().unwrap_or_default(),
            colour: theme::DIM,
            loudest: 0.0,
            pitches: Rangef::NOTHING,
        };
        let mut channels: Vec<ChannelSummary> = (0..timeline.channels()).map(channel).collect();
        let mut semitones = vec![[0_u32; 256]; channels.len()];
        for tick in 0..timeline.ticks() {
            let voices = timeline.voices(tick).iter().enumerate();
            for (index, &voice) in voices.filter(|(_, voice)| voice.is_audible()) {
                semitones[index][usize::from(voice.pitch() as u8)] += 1;
                channels[index].loudest = channels[index].loudest.max(loudness(voice));
            }
        }
        channels.iter_mut().zip(&semitones).for_each(|(c, ticks)| c.pitches = usual_range(ticks));
        let used: Vec<&mut ChannelSummary> =
            channels.iter_mut().filter(|c| c.loudest > 0.0).collect();
        let colours = theme::channel_colours(&used.iter().map(|c| &*c.name).collect::<Vec<_>>());
        used.into_iter().zip(colours).for_each(|(channel, colour)| channel.colour = colour);
        let second_pass = timeline.start_of(timeline.tick_after(2)).0 - timeline.duration();
        Self {
            instruments: instruments(timeline, &about.instruments),
            orders: orders(timeline),
            activity: activity(timeline, &channels),
            loop_start: timeline.cycle().map(|_| (timeline.duration() - second_pass).max(0.0)),
            channels,
            song,
        }
    }

    /// Maps a time in any pass to the same place in the first pass.
    pub fn in_first_pass(&self, seconds: f64) -> f64 {
        let end = self.song.track.timeline().duration();
        match self.loop_start {
            Some(start) if seconds >= end && start < end => start + (seconds - end) % (end - start),
            _ => seconds.clamp(0.0, end),
        }
    }
}

/// Returns the pitch range without its rare extremes, which would squeeze the rest together.
fn usual_range(ticks: &[u32]) -> Rangef {
    let rare = ticks.iter().sum::<u32>() / 200;
    let is_past_rare = || {
        let mut sum = 0;
        move |ticks: &u32| {
            sum += ticks;
            sum > rare
        }
    };
    match ticks.iter().position(is_past_rare()).zip(ticks.iter().rposition(is_past_rare())) {
        Some((low, high)) => Rangef::new(low as f32, high as f32 + 1.0),
        None => Rangef::NOTHING,
    }
}

fn orders(timeline: &Timeline) -> Vec<(u16, Range<f64>)> {
    let runs = timeline.first_pass_rows().chunk_by(|a, b| a.place.order == b.place.order);
    let ends = runs.clone().skip(1).map(|run| run[0].start).chain([timeline.duration()]);
    runs.zip(ends).map(|(run, end)| (run[0].place.order, run[0].start.max(0.0)..end)).collect()
}

fn activity(timeline: &Timeline, channels: &[ChannelSummary]) -> ColorImage {
    let mut image = ColorImage::filled([SLICES, channels.len().max(1)], Color32::TRANSPARENT);
    let tick = |slice: usize| tick_at(timeline, timeline.duration() * slice as f64 / SLICES as f64);
    for slice in 0..SLICES {
        let first = tick(slice);
        let ticks = first..if slice + 1 < SLICES { tick(slice + 1) } else { 0 }.max(first + 1);
        for (index, channel) in channels.iter().enumerate().filter(|(_, c)| c.loudest > 0.0) {
            let levels = ticks.clone().map(|tick| loudness(timeline.voices(tick)[index]));
            let share = levels.sum::<f32>() / ticks.len() as f32 / channel.loudest;
            image[(slice, index)] = Color32::WHITE.gamma_multiply(share.min(1.0).powf(0.6));
        }
    }
    image
}

#[derive(Clone, Default)]
struct NoteSpan {
    instrument: usize,
    channel: usize,
    ticks: Range<usize>,
    /// The sum of the note's levels over its first `ENVELOPE_SECONDS`.
    level_sum: f32,
}

fn instruments(timeline: &Timeline, names: &[String]) -> Vec<InstrumentSummary> {
    let named =
        |name: &String| InstrumentSummary { name: name.clone(), ..InstrumentSummary::default() };
    let mut instruments: Vec<InstrumentSummary> = names.iter().map(named).collect();
    let mut fullest = vec![NoteSpan::default(); names.len()];
    for channel in 0..timeline.channels() {
        let mut note = NoteSpan::default();
        for tick in 0..=timeline.first_pass() {
            let is_over = tick == timeline.first_pass();
            let voice = if is_over { Voice::default() } else { timeline.voices(tick)[channel] };
            let instrument = usize::from(voice.instrument);
            if voice.onset || instrument != note.instrument {
                let next = NoteSpan { instrument, channel, ticks: tick..tick, level_sum: 0.0 };
                let ended = std::mem::replace(&mut note, next);
                let index = ended.instrument.wrapping_sub(1);
                if index < names.len() && ended.level_sum > 0.0 {
                    instruments[index].notes += 1;
                    if ended.level_sum > fullest[index].level_sum {
                        fullest[index] = ended;
                    }
                }
            }
            note.ticks.end = tick + 1;
            let age = timeline.start_of(tick) - timeline.start_of(note.ticks.start);
            if age < ENVELOPE_SECONDS {
                note.level_sum += loudness(voice);
            }
        }
    }
    for (instrument, note) in instruments.iter_mut().zip(fullest).filter(|(i, _)| i.notes > 0) {
        (instrument.envelope, instrument.channel) = (envelope(timeline, &note), note.channel);
    }
    // Drop the trailing instruments that have neither a name nor notes.
    let kept = instruments.iter().rposition(|last| last.notes > 0 || !last.name.is_empty());
    instruments.truncate(kept.map_or(0, |last| last + 1));
    instruments
}

fn envelope(timeline: &Timeline, note: &NoteSpan) -> Vec<f32> {
    let [start, end] = [note.ticks.start, note.ticks.end].map(|tick| timeline.start_of(tick).0);
    let level =
        |point: usize| match start + ENVELOPE_SECONDS * point as f64 / ENVELOPE_POINTS as f64 {
            at if at < end - 1e-6 => loudness(timeline.voices(tick_at(timeline, at))[note.channel]),
            _ => 0.0,
        };
    let levels: Vec<f32> = (0..ENVELOPE_POINTS).map(level).collect();
    let top = levels.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    levels.iter().map(|level| level / top).collect()
}
