//! Works out how long a bounce is, and plays it.

use std::sync::Arc;

use rowlock_chips::dsp::{CHUNK, Signal};
use rowlock_timeline::BeatMap;

use super::BounceError;
use super::tail::Tail;
use crate::output::{Marker, Options, RenderSchedule, Split};
use crate::play::{Deck, Player};
use crate::settings::{FullSettings, Live, Outputs, Repeat, Sync};
use crate::sync::{TimeBase, Transport};
use crate::time::SAME_MOMENT;
use crate::track::Track;

/// The most markers, which is more than any song has orders. It bounds a short song that repeats
/// for hours.
const MAX_MARKERS: usize = 2000;

pub struct Plan<'a> {
    track: &'a Arc<Track>,
    settings: FullSettings,
    schedule: RenderSchedule<'a>,
    start: f64,
    rate: f64,
    /// The number of buses, main included.
    pub buses: usize,
    /// The length, tail included.
    pub frames: u64,
    /// The frame that the tail starts on.
    song_frames: u64,
    fade_frames: f64,
    tail: Option<Tail<'a>>,
}

impl<'a> Plan<'a> {
    /// Plans a bounce. With no `split`, all sound goes to the main bus.
    pub fn new(
        track: &'a Arc<Track>,
        options: &Options,
        mut settings: FullSettings,
        split: Option<Split>,
    ) -> Result<Self, BounceError> {
        let counted = options.counted_sync();
        let plays_on = options.fade > 0.0 && track.timeline().cycle().is_some();
        let end = RenderSchedule::new(track, &counted, options.bpm).seconds()
            + if plays_on { options.fade } else { 0.0 };
        if options.start >= end {
            return Err(BounceError::StartsTooLate { start: options.start, end });
        }
        let outputs = match split {
            None => Outputs::Mix,
            Some(Split::Channel) => Outputs::Channel,
            Some(Split::Instrument) => Outputs::Instrument,
        };
        settings.mix.outputs = outputs;
        settings.strips_mut().for_each(|strip| strip.bus = None);
        let sync = if plays_on { Sync { repeat: Repeat::AsWritten, ..counted } } else { counted };
        // A launch mode would wait for keys that never come.
        (settings.sync, settings.live) = (sync, Live::default());
        let schedule = RenderSchedule::new(track, &sync, options.bpm);

        let rate = f64::from(options.rate);
        let frames_in = |seconds: f64| (seconds * rate).round().max(1.0) as u64;
        let song_frames = frames_in(end - options.start);
        let most = options.seconds.map_or(u64::MAX, frames_in);
        let tail = (options.tail && options.fade == 0.0 && most > song_frames).then(|| {
            Tail::new(track, &settings, schedule, options.start + song_frames as f64 / rate, rate)
        });
        let mut frames = song_frames + tail.as_ref().map_or(0, Tail::frames);
        if tail.is_some() && schedule.arrangement.time_base == TimeBase::Beats {
            // Some DAWs take a file's tempo from its length and its number of whole beats.
            let beat = 60.0 / schedule.bpm;
            frames = frames.max(frames_in(((frames - 1) as f64 / rate / beat).ceil() * beat));
        }
        let frames = frames.min(most);
        Ok(Self {
            track,
            settings,
            schedule,
            start: options.start,
            rate,
            buses: split.map_or(0, |split| split.last_bus(track)) + 1,
            frames,
            song_frames: song_frames.min(frames),
            fade_frames: (options.fade * rate).min(frames as f64),
            tail,
        })
    }

    /// The tempo that is heard, if the song has a beat.
    pub fn bpm(&self) -> Option<f64> {
        self.track.pulse().map(|_| self.schedule.bpm)
    }

    pub fn beats_per_bar(&self) -> u8 {
        self.settings.sync.beat_map(self.track.timeline()).map_or(4, BeatMap::beats_per_bar)
    }

    /// Each order that starts within the bounce, with its frame.
    pub fn markers(&self) -> Vec<(u64, String)> {
        let frame = |marker: Marker| ((marker.seconds - self.start) * self.rate).round() as u64;
        (self.schedule.markers())
            .skip_while(|marker| marker.seconds < self.start - SAME_MOMENT)
            .map(|marker| (frame(marker), marker.name()))
            .take_while(|marker| marker.0 < self.song_frames)
            .take(MAX_MARKERS)
            .collect()
    }

    /// Hands `sink` the buses, a chunk at a time, with `gain` and the fade for each frame.
    pub fn play(
        &self,
        gain: f32,
        mut sink: impl FnMut(&[Signal], &[f32]) -> Result<(), BounceError>,
    ) -> Result<(), BounceError> {
        let mut player = Player::new(self.rate, self.buses);
        player.show_channels(false);
        player.number_instrument_buses();
        drop(player.load(Deck::new(self.track.clone(), self.rate)));
        let mut gains = [gain; CHUNK];
        for done in (0..self.song_frames).step_by(CHUNK) {
            let seconds = self.start + done as f64 / self.rate;
            let transport = Transport {
                playing: true,
                bpm: Some(self.schedule.bpm),
                beats: Some(seconds * self.schedule.bpm / 60.0),
                seconds: Some(seconds),
                ..Transport::default()
            };
            let mut taken = Ok(());
            let frames = (self.song_frames - done).min(CHUNK as u64) as usize;
            player.perform_full(
                &transport,
                |_| (self.settings, None),
                &[],
                frames,
                |chunk| {
                    let gains = &mut gains[..chunk.frames];
                    self.fade(done + chunk.offset as u64, gain, gains);
                    if taken.is_ok() {
                        taken = sink(chunk.buses, gains);
                    }
                },
            );
            taken?;
        }
        let Some(tail) = &self.tail else { return Ok(()) };
        let frames = (self.frames - self.song_frames) as usize;
        tail.play(self.buses, frames, |buses, frames| sink(buses, &gains[..frames]))
    }

    /// Sets the gains of the frames from `first` on. They stay as they are until the fade.
    fn fade(&self, first: u64, gain: f32, gains: &mut [f32]) {
        let left = (self.frames - first) as f64;
        if left - (gains.len() as f64) < self.fade_frames && self.fade_frames > 0.0 {
            for (frame, out) in gains.iter_mut().enumerate() {
                let share = ((left - frame as f64 - 1.0) / self.fade_frames).min(1.0);
                *out = gain * share.powi(2) as f32;
            }
        }
    }
}
