//! The public items of `rowlock-player` 0.1. This file is frozen: never edit it.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::ops::{ControlFlow, Range, RangeInclusive};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rowlock_player::{
    Chunk, Deck, Instrument, Kind, LoadOptions, Override, Player, Pulse, Signal, Timbre, Track,
    Transport, Voicing, bounce, export, midi, preset, replay, saved, settings, timeline,
};

use crate::exactly;

const _: () = {
    let _ = |it: Chunk<'static>| Chunk {
        offset: exactly::<usize>(it.offset),
        frames: exactly::<usize>(it.frames),
        buses: exactly::<&'static [rowlock_chips::dsp::Signal]>(it.buses),
        channels: exactly::<&'static [rowlock_chips::dsp::Signal]>(it.channels),
        notes: exactly::<&'static [midi::Event]>(it.notes),
    };
    implements!(Chunk<'static>: Send + Sync);
};

const _: () = {
    let _: fn(Arc<Track>, f64) -> Box<Deck> = Deck::new;
    let _: fn(&Deck) -> &Arc<Track> = Deck::track;
    implements!(Deck: Send);
};

const _: () = {
    let _ = |it: Instrument| {
        exactly::<Kind>(it.kind);
        exactly::<f32>(it.pitch_offset);
        exactly::<Option<f32>>(it.pitch);
        exactly::<bool>(it.used);
        exactly::<Vec<f32>>(it.envelope);
        exactly::<Vec<f32>>(it.waveform);
    };
    let _: fn(&Instrument, settings::Chip) -> Option<&Voicing> = Instrument::voicing;
    implements!(Instrument: Clone + Debug + Default + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: Kind| match it {
        Kind::Silent | Kind::Tone | Kind::Chord | Kind::Phrase | Kind::Kick | Kind::Noise => {}
    };
    let _: fn(Kind) -> &'static str = Kind::name;
    let _: fn(Kind) -> bool = Kind::is_drum;
    implements!(Kind: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: LoadOptions| {
        exactly::<rowlock_formats::ReadOptions>(it.reading);
        exactly::<Option<f64>>(it.bpm);
        exactly::<BTreeMap<u8, Override>>(it.instruments);
    };
    implements!(LoadOptions: Clone + Debug + Default + PartialEq + Send + Sync + serde::Serialize);
    implements!(LoadOptions: serde::de::DeserializeOwned);
};

const _: () = {
    let _ = |it: Override| {
        exactly::<i8>(it.octave);
        exactly::<f32>(it.level_db);
    };
    let _: fn(&Override, settings::Chip) -> Option<Timbre> = Override::voice;
    let _: fn(&mut Override, settings::Chip, Option<Timbre>) = Override::set_voice;
    implements!(Override: Clone + Copy + Debug + Default + PartialEq + Send + Sync);
    implements!(Override: serde::Serialize);
};

const _: () = {
    let _: fn(f64, usize) -> Player = Player::new;
    let _: fn(&mut Player, Box<Deck>) -> Option<Box<Deck>> = Player::load;
    let _: fn(&mut Player) = Player::reset;
    let _: fn(&mut Player, bool) = Player::show_channels;
    let _: fn(&mut Player, f64) = Player::audition_from;
    let _: fn(&Player) -> Option<f64> = Player::playhead;
    fn _process(
        this: &mut Player,
        transport: &Transport,
        settings: &settings::Settings,
        frames: usize,
        sink: impl FnMut(&Chunk<'_>),
    ) {
        Player::process(this, transport, settings, frames, sink)
    }
    fn _perform(
        this: &mut Player,
        transport: &Transport,
        settings: &settings::Settings,
        events: &[midi::Event],
        frames: usize,
        sink: impl FnMut(&Chunk<'_>),
    ) {
        Player::perform(this, transport, settings, events, frames, sink)
    }
    implements!(Player: Send);
};

const _: () = {
    let _ = |it: Pulse| {
        exactly::<u8>(it.rows_per_beat);
    };
    let _: fn(Pulse, Option<u8>) -> f64 = Pulse::bpm;
    implements!(Pulse: Clone + Copy + Debug + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: Timbre| match it {
        Timbre::Wave
        | Timbre::Square
        | Timbre::Pulse
        | Timbre::Saw
        | Timbre::Triangle
        | Timbre::Noise
        | Timbre::Fm
        | Timbre::Sample
        | Timbre::Arpeggio => {}
    };
    let _: fn(Timbre) -> &'static str = Timbre::name;
    implements!(Timbre: Clone + Copy + Debug + Display + Eq + PartialEq + Send + Sync);
    implements!(Timbre: std::str::FromStr<Err = String> + serde::Serialize);
};

const _: () = {
    let _: fn(&rowlock_formats::SongFile) -> Result<Track, rowlock_formats::LoadError> =
        Track::load;
    let _: fn(
        &rowlock_formats::SongFile,
        &LoadOptions,
        &[settings::Chip],
    ) -> Result<Track, rowlock_formats::LoadError> = Track::load_with;
    let _: fn(&Track) -> &[Instrument] = Track::instruments;
    let _: fn(&Track) -> &rowlock_formats::About = Track::about;
    let _: fn(&Track) -> &timeline::Timeline = Track::timeline;
    let _: fn(&Track) -> Option<&dyn rowlock_formats::sheet::Sheet> = Track::sheet;
    let _: fn(&Track) -> Option<Pulse> = Track::pulse;
    let _: fn(&Track) -> bool = Track::is_log;
    let _: fn(&Track) -> settings::Chip = Track::chip;
    let _: fn(&Track, settings::Chip) -> bool = Track::plays_on;
    implements!(Track: Send + Sync);
};

const _: () = {
    let _ = |it: Transport| Transport {
        playing: exactly::<bool>(it.playing),
        bpm: exactly::<Option<f64>>(it.bpm),
        beats: exactly::<Option<f64>>(it.beats),
        seconds: exactly::<Option<f64>>(it.seconds),
        beats_per_bar: exactly::<Option<f64>>(it.beats_per_bar),
        loop_beats: exactly::<Option<Range<f64>>>(it.loop_beats),
    };
    implements!(Transport: Clone + Debug + Default + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: Voicing| Voicing {
        offered: exactly::<Vec<Timbre>>(it.offered),
        automatic: exactly::<Timbre>(it.automatic),
        chosen: exactly::<Timbre>(it.chosen),
    };
    implements!(Voicing: Clone + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: bounce::BounceError| match it {
        bounce::BounceError::Cancelled => {}
        bounce::BounceError::Write { path, cause } => {
            exactly::<PathBuf>(path);
            exactly::<std::io::Error>(cause);
        }
        bounce::BounceError::StartsTooLate { start, end } => {
            exactly::<f64>(start);
            exactly::<f64>(end);
        }
    };
    implements!(bounce::BounceError: Debug + Display + Send + Sync + std::error::Error);
};

const _: () = {
    let _ = |it: bounce::Container| match it {
        bounce::Container::Wav | bounce::Container::Flac => {}
    };
    let _: fn(&Path) -> Option<bounce::Container> = bounce::Container::of;
    let _: fn(bounce::Container) -> &'static str = bounce::Container::ending;
    implements!(bounce::Container: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: bounce::Depth| match it {
        bounce::Depth::Int16 | bounce::Depth::Int24 | bounce::Depth::Float32 => {}
    };
    implements!(bounce::Depth: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: bounce::Destination<'static>| match it {
        bounce::Destination::File(a) => _ = exactly::<PathBuf>(a),
        bounce::Destination::Stream(a) => _ = exactly::<&'static mut dyn std::io::Write>(a),
    };
};

const _: () = {
    let _ = |it: bounce::Options| bounce::Options {
        settings: exactly::<settings::Settings>(it.settings),
        rate: exactly::<u32>(it.rate),
        depth: exactly::<bounce::Depth>(it.depth),
        bpm: exactly::<Option<f64>>(it.bpm),
        start: exactly::<f64>(it.start),
        seconds: exactly::<Option<f64>>(it.seconds),
        loops: exactly::<u32>(it.loops),
        fade: exactly::<f64>(it.fade),
        split: exactly::<bounce::Split>(it.split),
        tail: exactly::<bool>(it.tail),
        normalise: exactly::<Option<f32>>(it.normalise),
        container: exactly::<bounce::Container>(it.container),
        skip_silent: exactly::<bool>(it.skip_silent),
        remove_stale: exactly::<bool>(it.remove_stale),
    };
    implements!(bounce::Options: Clone + Debug + Default + Send + Sync);
};

const _: () = {
    let _ = |it: bounce::Report| bounce::Report {
        seconds: exactly::<f64>(it.seconds),
        stems: exactly::<Vec<PathBuf>>(it.stems),
        peak: exactly::<f32>(it.peak),
        clipped: exactly::<u64>(it.clipped),
        gain: exactly::<f32>(it.gain),
        stale: exactly::<Vec<PathBuf>>(it.stale),
    };
    implements!(bounce::Report: Debug + Send + Sync);
};

const _: () = {
    let _ = |it: bounce::Split| match it {
        bounce::Split::Channel | bounce::Split::Instrument => {}
    };
    implements!(bounce::Split: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    fn _bounce(
        track: &Arc<Track>,
        options: &bounce::Options,
        mix: Option<bounce::Destination<'_>>,
        stem_folder: Option<&Path>,
        progress: impl FnMut(u64, u64) -> ControlFlow<()>,
    ) -> Result<bounce::Report, bounce::BounceError> {
        bounce::bounce(track, options, mix, stem_folder, progress)
    }
};

const _: fn(&str) -> Option<String> = bounce::safe_name;

const _: fn(&Path, &[u8]) -> Result<(), bounce::BounceError> = bounce::write_file;

const _: () = {
    let _ = |it: export::Export| export::Export {
        bytes: exactly::<Vec<u8>>(it.bytes),
        warnings: exactly::<Vec<String>>(it.warnings),
    };
    implements!(export::Export: Send + Sync);
};

const _: () = {
    let _ = |it: export::ExportError| match it {
        export::ExportError::Unfit(a) => _ = exactly::<String>(a),
        export::ExportError::TooLong(a) => _ = exactly::<&'static str>(a),
        export::ExportError::Song(a) => _ = exactly::<rowlock_formats::LoadError>(a),
    };
    implements!(export::ExportError: Debug + Display + From<rowlock_formats::LoadError> + Send);
    implements!(export::ExportError: Sync + std::error::Error);
};

const _: () = {
    let _ = |it: export::Format| match it {
        export::Format::Midi
        | export::Format::Vgm
        | export::Format::Vgz
        | export::Format::Zsm
        | export::Format::X16p => {}
    };
    let _: fn(&Path) -> Option<export::Format> = export::Format::of;
    let _: fn(export::Format) -> &'static str = export::Format::ending;
    let _: fn(export::Format) -> Option<settings::Chip> = export::Format::chip;
    implements!(export::Format: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: fn(
    &rowlock_formats::SongFile,
    &LoadOptions,
    export::Format,
    &bounce::Options,
) -> Result<export::Export, export::ExportError> = export::export;

const _: () = {
    let _ = |it: midi::Event| midi::Event {
        frame: exactly::<usize>(it.frame),
        channel: exactly::<u8>(it.channel),
        message: exactly::<midi::Message>(it.message),
    };
    implements!(midi::Event: Clone + Copy + Debug + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: midi::Message| match it {
        midi::Message::AllOff => {}
        midi::Message::On { key, velocity } => {
            exactly::<u8>(key);
            exactly::<f32>(velocity);
        }
        midi::Message::Off { key } => {
            exactly::<u8>(key);
        }
        midi::Message::Bend(a) => _ = exactly::<f32>(a),
        midi::Message::Sustain(a) => _ = exactly::<bool>(a),
        _ => {}
    };
    implements!(midi::Message: Clone + Copy + Debug + PartialEq + Send + Sync);
};

const _: fn(&rowlock_formats::SongFile, &LoadOptions, &settings::Settings) -> String =
    preset::state;

const _: fn(&str) -> Vec<u8> = preset::vstpreset;

const _: fn() -> Vec<rowlock_formats::SongFile> = replay::demos;

const _: fn(&rowlock_formats::Song) -> Result<String, rowlock_formats::LoadError> = replay::trace;

const _: () = {
    let _ = |it: saved::RestoreError| match it {
        saved::RestoreError::Newer(a) => _ = exactly::<u64>(a),
        saved::RestoreError::Damaged(a) => _ = exactly::<String>(a),
    };
    implements!(saved::RestoreError: Debug + Display + Send + Sync + std::error::Error);
};

const _: fn(&str) -> Result<(rowlock_formats::SongFile, LoadOptions), saved::RestoreError> =
    saved::restore;

const _: fn(&rowlock_formats::SongFile, &LoadOptions) -> String = saved::save;

const _: () = {
    let _ = |it: settings::Chip| match it {
        settings::Chip::Paula | settings::Chip::X16 | settings::Chip::Saa1099 => {}
    };
    let _: fn(settings::Chip) -> &'static str = settings::Chip::name;
    implements!(settings::Chip: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: settings::Keys| match it {
        settings::Keys::Instruments
        | settings::Keys::LaunchOnBeat
        | settings::Keys::LaunchOnBar => {}
    };
    implements!(settings::Keys: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: settings::Live| settings::Live {
        keys: exactly::<settings::Keys>(it.keys),
        instrument: exactly::<Option<u8>>(it.instrument),
        sends_notes: exactly::<bool>(it.sends_notes),
    };
    implements!(settings::Live: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: settings::Mix| settings::Mix {
        gain: exactly::<f32>(it.gain),
        outputs: exactly::<settings::Outputs>(it.outputs),
        strips: exactly::<[settings::Strip; 32]>(it.strips),
    };
    let _: fn(&settings::Mix, usize) -> u32 = settings::Mix::heard;
    implements!(settings::Mix: Clone + Copy + Debug + Default + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: settings::Outputs| match it {
        settings::Outputs::Mix | settings::Outputs::Channel | settings::Outputs::Instrument => {}
    };
    implements!(settings::Outputs: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: settings::Repeat| match it {
        settings::Repeat::AsWritten | settings::Repeat::Always => {}
        settings::Repeat::Passes(a) => _ = exactly::<u32>(a),
    };
    implements!(settings::Repeat: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: settings::Settings| settings::Settings {
        chip: exactly::<Option<settings::Chip>>(it.chip),
        audition: exactly::<bool>(it.audition),
        sync: exactly::<settings::Sync>(it.sync),
        amiga: exactly::<rowlock_chips::paula::Amiga>(it.amiga),
        mix: exactly::<settings::Mix>(it.mix),
        live: exactly::<settings::Live>(it.live),
    };
    implements!(settings::Settings: Clone + Copy + Debug + Default + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: settings::Strip| settings::Strip {
        level: exactly::<f32>(it.level),
        mute: exactly::<bool>(it.mute),
        solo: exactly::<bool>(it.solo),
        bus: exactly::<Option<u8>>(it.bus),
    };
    implements!(settings::Strip: Clone + Copy + Debug + Default + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: settings::Sync| settings::Sync {
        mode: exactly::<settings::SyncMode>(it.mode),
        rows_per_beat: exactly::<Option<u8>>(it.rows_per_beat),
        bars_before: exactly::<u16>(it.bars_before),
        first_order: exactly::<u16>(it.first_order),
        last_order: exactly::<Option<u16>>(it.last_order),
        repeat: exactly::<settings::Repeat>(it.repeat),
        pitch_follows_tempo: exactly::<bool>(it.pitch_follows_tempo),
    };
    let _: fn(&settings::Sync, &timeline::Timeline) -> (usize, Option<f64>) =
        settings::Sync::chosen_rows;
    implements!(settings::Sync: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: settings::SyncMode| match it {
        settings::SyncMode::Grid | settings::SyncMode::Scaled | settings::SyncMode::Original => {}
    };
    implements!(settings::SyncMode: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: timeline::Place| timeline::Place {
        order: exactly::<u16>(it.order),
        row: exactly::<u16>(it.row),
    };
    implements!(timeline::Place: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: timeline::Row| timeline::Row {
        start: exactly::<f64>(it.start),
        place: exactly::<timeline::Place>(it.place),
    };
    implements!(timeline::Row: Clone + Copy + Debug + PartialEq + Send + Sync);
};

const _: () = {
    let _: fn(&timeline::Timeline) -> usize = timeline::Timeline::channels;
    let _: fn(&timeline::Timeline) -> usize = timeline::Timeline::ticks;
    let _: fn(&timeline::Timeline) -> Option<usize> = timeline::Timeline::cycle;
    let _: fn(&timeline::Timeline) -> usize = timeline::Timeline::first_pass;
    let _: fn(&timeline::Timeline) -> f64 = timeline::Timeline::duration;
    let _: fn(&timeline::Timeline, u32) -> u64 = timeline::Timeline::pass_end;
    let _: fn(&timeline::Timeline, u64) -> bool = timeline::Timeline::has_tick;
    let _: fn(&timeline::Timeline, usize) -> &[timeline::Voice] = timeline::Timeline::voices;
    let _: fn(&timeline::Timeline, u64) -> (usize, u64) = timeline::Timeline::locate;
    let _: fn(&timeline::Timeline, u64) -> f64 = timeline::Timeline::tick_start;
    let _: fn(&timeline::Timeline, f64) -> u64 = timeline::Timeline::tick_from;
    let _: fn(&timeline::Timeline) -> &[timeline::Row] = timeline::Timeline::rows;
    let _: fn(&timeline::Timeline) -> &[timeline::Row] = timeline::Timeline::first_pass_rows;
    let _: fn(&timeline::Timeline, u64) -> Option<timeline::Row> = timeline::Timeline::row;
    let _: fn(&timeline::Timeline, f64) -> u64 = timeline::Timeline::row_at;
    let _: fn(&timeline::Timeline) -> f64 = timeline::Timeline::stored_seconds;
    implements!(timeline::Timeline: Send + Sync);
};

const _: () = {
    let _ = |it: timeline::Voice| {
        exactly::<u8>(it.instrument);
        exactly::<bool>(it.onset);
    };
    let _: fn(f32, [f32; 2], u8, bool) -> timeline::Voice = timeline::Voice::new;
    let _: fn(timeline::Voice) -> f32 = timeline::Voice::pitch;
    let _: fn(timeline::Voice) -> [f32; 2] = timeline::Voice::level;
    let _: fn(timeline::Voice) -> bool = timeline::Voice::is_audible;
    implements!(timeline::Voice: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: fn(settings::Amiga) -> rowlock_chips::paula::Amiga = |same| same;

const _: fn(settings::Led) -> rowlock_chips::paula::Led = |same| same;

const _: fn(settings::Model) -> rowlock_chips::paula::Model = |same| same;

const _: fn(settings::Video) -> rowlock_chips::paula::Video = |same| same;

const _: fn(Signal) -> rowlock_chips::dsp::Signal = |same| same;

#[test]
fn constants_keep_their_values() {
    assert_eq!(exactly::<usize>(Instrument::POINTS), 64);
    assert_eq!(exactly::<RangeInclusive<i8>>(Override::OCTAVES), -4..=4);
    assert_eq!(exactly::<RangeInclusive<f32>>(Override::DECIBELS), -60.0..=12.0);
    assert_eq!(
        exactly::<[Timbre; 9]>(Timbre::ALL),
        [
            Timbre::Wave,
            Timbre::Square,
            Timbre::Pulse,
            Timbre::Saw,
            Timbre::Triangle,
            Timbre::Noise,
            Timbre::Fm,
            Timbre::Sample,
            Timbre::Arpeggio
        ]
    );
    assert_eq!(
        exactly::<[export::Format; 5]>(export::Format::ALL),
        [
            export::Format::Midi,
            export::Format::Vgm,
            export::Format::Vgz,
            export::Format::Zsm,
            export::Format::X16p
        ]
    );
    assert_eq!(exactly::<f32>(preset::SILENT_DB), -60.0);
    assert_eq!(exactly::<u16>(preset::TO_THE_END), 999);
    assert_eq!(exactly::<[u8; 16]>(preset::VST3_CLASS_ID), *b"RowlockTrackerV1");
    assert_eq!(
        exactly::<[settings::Chip; 3]>(settings::Chip::ALL),
        [settings::Chip::Paula, settings::Chip::X16, settings::Chip::Saa1099]
    );
    assert_eq!(exactly::<usize>(settings::MAX_CHANNELS), 32);
}
