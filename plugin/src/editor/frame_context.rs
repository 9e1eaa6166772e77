//! The data that every panel reads while one frame of the editor is drawn.

use nice_plug::prelude::ParamSetter;
use rowlock_player::settings::{AnyChip, FullSettings};
use rowlock_player::timeline::{BeatMap, ChannelSet, MappedOrder, SongSeconds, Timeline, Voice};
use rowlock_player::{Layout, LoadOptions, Track};

use super::loader::Request;
use super::song_overview::{SongOverview, tick_at};
use super::widgets::param;
use super::{Preferences, Session};
use crate::monitor::Monitor;
use crate::params::Controls;
use crate::song_slot::LoadedSong;

pub struct FrameContext<'a> {
    pub session: &'a Session,
    pub host: &'a ParamSetter<'a>,
    pub controls: &'a Controls,
    pub monitor: &'a Monitor,
    pub overview: &'a SongOverview,
    pub song: &'a LoadedSong,
    pub track: &'a Track,
    pub timeline: &'a Timeline,
    pub settings: FullSettings,
    pub prefs: &'a Preferences,
    pub layout: Layout<'a>,
    /// The length of the host's bar, in quarter notes.
    pub beats_per_bar: f64,
    /// The position in song seconds, or `None` while the song is not playing.
    pub playhead: Option<f64>,
    /// The channels that are shown.
    pub shown: Vec<usize>,
    /// The channels that mutes and solos let through.
    heard: ChannelSet,
}

impl<'a> FrameContext<'a> {
    pub fn new(
        session: &'a Session,
        host: &'a ParamSetter<'a>,
        overview: &'a SongOverview,
        prefs: &'a Preferences,
    ) -> Self {
        let (controls, monitor) = (&session.shared().controls, &session.shared().monitor);
        let (track, settings) = (&*overview.song.track, session.shared().settings());
        let strips = overview.channels.iter().zip(settings.strips()).enumerate();
        let shows_all = prefs.silent_channels || overview.channels.iter().all(|c| c.loudest == 0.0);
        // A solo on a hidden channel would silence the song with nothing to show why.
        let shown = strips.filter(|(_, (c, strip))| shows_all || c.loudest > 0.0 || strip.solo);
        Self {
            session,
            host,
            controls,
            monitor,
            overview,
            song: &overview.song,
            track,
            timeline: track.timeline(),
            prefs,
            layout: Layout::new(track, &settings.sync, monitor.host_bpm()),
            beats_per_bar: monitor.beats_per_bar(),
            playhead: monitor.playhead(),
            shown: shown.map(|(channel, _)| channel).collect(),
            heard: settings.heard_channels(track.timeline().channels()),
            settings,
        }
    }

    pub fn is_heard(&self, channel: usize) -> bool {
        self.heard.contains(channel)
    }

    /// The chip that is heard.
    pub fn chip(&self) -> AnyChip {
        let chosen = self.settings.chip.filter(|&chip| self.track.plays_on(chip));
        chosen.map_or(self.track.own_chip(), AnyChip::from)
    }

    /// Returns `None` on a fixed grid, and for a song with no beat.
    pub fn beat_map(&self) -> Option<&'a BeatMap> {
        self.settings.sync.beat_map(self.timeline)
    }

    /// Returns the beat map's entry for the order that plays at `seconds`.
    pub fn mapped_order(&self, seconds: f64) -> Option<&'a MappedOrder> {
        let row = self.timeline.row_playing_at(SongSeconds(self.overview.in_first_pass(seconds)))
            as usize;
        self.beat_map()?.orders().iter().rfind(|order| order.row <= row)
    }

    /// Returns whether the `row`th row played starts a host beat, and whether it starts a bar.
    pub fn accents(&self, row: u64) -> (bool, bool) {
        let Some(row) = self.timeline.row(row) else { return (false, false) };
        let beat = self.layout.grid_beat_at(row.time()).0;
        let is_whole = |units: f64| (units - units.round()).abs() < 1e-5;
        (is_whole(beat), is_whole(beat / self.beats_per_bar))
    }

    /// Loads the song again, with a change to its options.
    pub fn reload(&self, change: impl FnOnce(&mut LoadOptions)) {
        let mut options = self.song.options.clone();
        change(&mut options);
        self.session.open(Request::Options(options));
    }

    /// Returns each channel's voice at the playhead, or nothing while the song is not playing.
    pub fn voices(&self) -> &[Voice] {
        self.playhead.map_or(&[], |seconds| self.timeline.voices(tick_at(self.timeline, seconds)))
    }

    /// Returns every voice at the playhead with its channel, those that ring on included.
    pub fn heard_voices(&self) -> impl Iterator<Item = (usize, Voice)> + Clone {
        let tick = self.playhead.map(|seconds| tick_at(self.timeline, seconds));
        let voices = tick.map_or(&[][..], |tick| self.timeline.lane_voices(tick));
        let owned = self.timeline.owners().iter().copied().zip(voices.iter().copied());
        owned.filter(|&(channel, voice)| voice.is_audible() && self.is_heard(channel))
    }

    /// Returns an instrument's number as the pattern shows it.
    pub fn instrument_number(&self, number: usize) -> String {
        match self.track.sheet() {
            Some(sheet) if sheet.has_decimal_instruments() => format!("{number:02}"),
            _ => format!("{number:02X}"),
        }
    }

    pub fn update_prefs(&self, change: impl FnOnce(&mut Preferences)) {
        change(&mut self.session.shared().editor.lock());
        self.monitor.repaint.request_repaint();
    }
}

/// The time in the song that the editor shows.
#[derive(Default)]
pub struct Cursor {
    pub seconds: f64,
    /// Whether the cursor has stopped following the playhead.
    pub browsing: bool,
    /// Whether the editor, not the host's automation, switched the audition on.
    pub auditioning: bool,
}

impl Cursor {
    pub fn follow(&mut self, frame: &FrameContext) {
        if let Some(seconds) = frame.playhead.filter(|_| !self.browsing) {
            self.seconds = seconds;
        }
        // End our audition, or the song would play on when the user next stops the host.
        if frame.monitor.is_host_playing() && std::mem::take(&mut self.auditioning) {
            param::set(frame.host, &frame.controls.audition, false);
        }
    }

    /// Moves the cursor, and also auditions from there if the host is stopped.
    pub fn go_to(&mut self, frame: &FrameContext, seconds: f64) {
        (self.seconds, self.browsing) = (seconds, frame.monitor.is_host_playing());
        if !self.browsing {
            frame.monitor.request_audition_from(frame.overview.in_first_pass(seconds));
            param::set(frame.host, &frame.controls.audition, true);
            self.auditioning = true;
        }
    }
}
