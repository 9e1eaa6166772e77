//! The public items of `rowlock-formats` 0.1. This file is frozen: never edit it.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::ops::{Range, RangeInclusive};
use std::path::Path;
use std::sync::Arc;

use rowlock_formats::{
    About, Archive, LoadError, MAX_FILE_BYTES, ReadOptions, Song, SongFile, SubSong, protracker,
    sheet, stmf, text, vgm, x16, zsm,
};

use crate::exactly;

const _: () = {
    let _ = |it: About| About {
        format: exactly::<&'static str>(it.format),
        variant: exactly::<String>(it.variant),
        title: exactly::<String>(it.title),
        author: exactly::<String>(it.author),
        channels: exactly::<Vec<String>>(it.channels),
        instruments: exactly::<Vec<String>>(it.instruments),
        warnings: exactly::<Vec<String>>(it.warnings),
        archive: exactly::<Option<Archive>>(it.archive),
        rules: exactly::<Option<protracker::Rules>>(it.rules),
        timing: exactly::<Option<protracker::Timing>>(it.timing),
        first_order: exactly::<usize>(it.first_order),
        sub_songs: exactly::<Vec<SubSong>>(it.sub_songs),
    };
    implements!(About: Clone + Debug + Default + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: Archive| Archive {
        songs: exactly::<Vec<String>>(it.songs),
        chosen: exactly::<usize>(it.chosen),
    };
    implements!(Archive: Clone + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: LoadError| match it {
        LoadError::Io(a) => _ = exactly::<std::io::Error>(a),
        LoadError::Malformed { format, offset, cause } => {
            exactly::<&'static str>(format);
            exactly::<usize>(offset);
            exactly::<String>(cause);
        }
        LoadError::Syntax { format, line, column, cause } => {
            exactly::<&'static str>(format);
            exactly::<usize>(line);
            exactly::<usize>(column);
            exactly::<String>(cause);
        }
        LoadError::Unsupported(a) => _ = exactly::<String>(a),
        LoadError::OverLimit { what, limit } => {
            exactly::<&'static str>(what);
            exactly::<String>(limit);
        }
        LoadError::Unrecognised(a) => _ = exactly::<String>(a),
        LoadError::Foreign { format, advice } => {
            exactly::<&'static str>(format);
            exactly::<&'static str>(advice);
        }
        LoadError::InArchive { path, error } => {
            exactly::<String>(path);
            exactly::<Box<LoadError>>(error);
        }
    };
    let _: fn(&LoadError) -> bool = LoadError::is_no_song;
    implements!(LoadError: Debug + Display + From<std::io::Error> + Send + Sync);
    implements!(LoadError: std::error::Error);
};

const _: () = {
    let _ = |it: ReadOptions| {
        exactly::<Option<String>>(it.archive_song);
        exactly::<Option<protracker::Rules>>(it.rules);
        exactly::<Option<protracker::Timing>>(it.timing);
        exactly::<Option<usize>>(it.first_order);
    };
    implements!(ReadOptions: Clone + Debug + Default + Eq + PartialEq + Send + Sync);
    implements!(ReadOptions: serde::Serialize + serde::de::DeserializeOwned);
};

const _: () = {
    let _ = |it: Song| match it {
        Song::Mod(a) => _ = exactly::<protracker::Module>(a),
        Song::Stmf(a) => _ = exactly::<stmf::Tune>(a),
        Song::Vgm(a) => _ = exactly::<vgm::Log>(a),
        Song::Zsm(a) => _ = exactly::<zsm::Log>(a),
        Song::X16(a) => _ = exactly::<x16::Song>(a),
    };
    let _: fn(&SongFile) -> Result<Song, LoadError> = Song::parse;
    let _: fn(&SongFile, &ReadOptions) -> Result<Song, LoadError> = Song::parse_with;
    implements!(Song: Send + Sync);
};

const _: () = {
    let _ = |it: SongFile| SongFile {
        name: exactly::<String>(it.name),
        bytes: exactly::<Vec<u8>>(it.bytes),
        attachments: exactly::<BTreeMap<String, Vec<u8>>>(it.attachments),
    };
    fn _new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> SongFile {
        SongFile::new(name, bytes)
    }
    let _: fn(&Path) -> Result<SongFile, LoadError> = SongFile::read;
    let _: fn(&SongFile, &str) -> bool = SongFile::is_named;
    implements!(SongFile: Clone + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: SubSong| SubSong {
        first_order: exactly::<usize>(it.first_order),
        seconds: exactly::<f64>(it.seconds),
    };
    implements!(SubSong: Clone + Copy + Debug + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: protracker::Cell| protracker::Cell {
        period: exactly::<u16>(it.period),
        sample: exactly::<u8>(it.sample),
        command: exactly::<u8>(it.command),
        parameter: exactly::<u8>(it.parameter),
    };
    implements!(protracker::Cell: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _: fn(&str, &str) -> protracker::Draft = protracker::Draft::new;
    let _: fn(protracker::Draft, &str, protracker::Sample) -> protracker::Draft =
        protracker::Draft::sample;
    fn _pattern<Row: AsRef<str>>(
        this: protracker::Draft,
        rows: impl IntoIterator<Item = Row>,
    ) -> protracker::Draft {
        protracker::Draft::pattern(this, rows)
    }
    let _: fn(protracker::Draft, &[u8]) -> protracker::Draft = protracker::Draft::orders;
    let _: fn(&protracker::Draft) -> Vec<u8> = protracker::Draft::to_bytes;
    implements!(protracker::Draft: Clone + Send + Sync);
};

const _: () = {
    let _ = |it: protracker::Effect| match it {
        protracker::Effect::None | protracker::Effect::LoopStart | protracker::Effect::Stop => {}
        protracker::Effect::Ignored { extended } => {
            exactly::<bool>(extended);
        }
        protracker::Effect::Arpeggio(a, b) => {
            exactly::<u8>(a);
            exactly::<u8>(b);
        }
        protracker::Effect::SlideUp(a) => _ = exactly::<u8>(a),
        protracker::Effect::SlideDown(a) => _ = exactly::<u8>(a),
        protracker::Effect::Glide(a) => _ = exactly::<u8>(a),
        protracker::Effect::Vibrato { speed, depth } => {
            exactly::<u8>(speed);
            exactly::<u8>(depth);
        }
        protracker::Effect::GlideAndVolumeSlide(a) => _ = exactly::<i8>(a),
        protracker::Effect::VibratoAndVolumeSlide(a) => _ = exactly::<i8>(a),
        protracker::Effect::Tremolo { speed, depth } => {
            exactly::<u8>(speed);
            exactly::<u8>(depth);
        }
        protracker::Effect::Pan(a) => _ = exactly::<u8>(a),
        protracker::Effect::Offset(a) => _ = exactly::<u8>(a),
        protracker::Effect::VolumeSlide(a) => _ = exactly::<i8>(a),
        protracker::Effect::Jump(a) => _ = exactly::<u8>(a),
        protracker::Effect::Volume(a) => _ = exactly::<u8>(a),
        protracker::Effect::Break(a) => _ = exactly::<u8>(a),
        protracker::Effect::Led(a) => _ = exactly::<bool>(a),
        protracker::Effect::FineSlideUp(a) => _ = exactly::<u8>(a),
        protracker::Effect::FineSlideDown(a) => _ = exactly::<u8>(a),
        protracker::Effect::Glissando(a) => _ = exactly::<bool>(a),
        protracker::Effect::VibratoWave(a) => _ = exactly::<u8>(a),
        protracker::Effect::Finetune(a) => _ = exactly::<i8>(a),
        protracker::Effect::Loop(a) => _ = exactly::<u8>(a),
        protracker::Effect::TremoloWave(a) => _ = exactly::<u8>(a),
        protracker::Effect::Retrigger(a) => _ = exactly::<u8>(a),
        protracker::Effect::FineVolume(a) => _ = exactly::<i8>(a),
        protracker::Effect::Cut(a) => _ = exactly::<u8>(a),
        protracker::Effect::Delay(a) => _ = exactly::<u8>(a),
        protracker::Effect::RepeatRow(a) => _ = exactly::<u8>(a),
        protracker::Effect::InvertLoop(a) => _ = exactly::<u8>(a),
        protracker::Effect::Speed(a) => _ = exactly::<u8>(a),
        protracker::Effect::Tempo(a) => _ = exactly::<u8>(a),
    };
    let _: fn(protracker::Cell, protracker::Rules, protracker::Timing) -> protracker::Effect =
        protracker::Effect::of;
    implements!(protracker::Effect: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: protracker::ModSheet| protracker::ModSheet {
        patterns: exactly::<protracker::Patterns>(it.patterns),
        rules: exactly::<protracker::Rules>(it.rules),
        timing: exactly::<protracker::Timing>(it.timing),
    };
    implements!(protracker::ModSheet: Send + Sync + sheet::Sheet);
};

const _: () = {
    let _ = |it: protracker::Module| protracker::Module {
        about: exactly::<About>(it.about),
        rules: exactly::<protracker::Rules>(it.rules),
        samples: exactly::<Vec<protracker::Sample>>(it.samples),
        patterns: exactly::<protracker::Patterns>(it.patterns),
        restart: exactly::<u8>(it.restart),
        bpm: exactly::<u16>(it.bpm),
        has_protracker_mark: exactly::<bool>(it.has_protracker_mark),
        has_shared_tag: exactly::<bool>(it.has_shared_tag),
        chosen: exactly::<ReadOptions>(it.chosen),
    };
    implements!(protracker::Module: Send + Sync);
};

const _: () = {
    let _: fn(&protracker::Patterns) -> usize = protracker::Patterns::channels;
    let _: fn(&protracker::Patterns) -> usize = protracker::Patterns::orders;
    let _: fn(&protracker::Patterns, usize, usize) -> &[protracker::Cell] =
        protracker::Patterns::row;
    fn _cells_of(
        this: &protracker::Patterns,
        order: usize,
    ) -> impl Iterator<Item = &protracker::Cell> {
        protracker::Patterns::cells_of(this, order)
    }
    fn _cells(this: &protracker::Patterns) -> impl Iterator<Item = &protracker::Cell> {
        protracker::Patterns::cells(this)
    }
    let _: fn(&protracker::Patterns) -> bool = protracker::Patterns::has_wide_notes;
    implements!(protracker::Patterns: Clone + Send + Sync);
};

const _: () = {
    let _ = |it: protracker::Rules| match it {
        protracker::Rules::ProTracker
        | protracker::Rules::ProTrackerPanning
        | protracker::Rules::NoiseTracker
        | protracker::Rules::Startrekker
        | protracker::Rules::UltimateSoundtracker
        | protracker::Rules::Soundtracker
        | protracker::Rules::Soundtracker2
        | protracker::Rules::Pc => {}
    };
    let _: fn(protracker::Rules) -> &'static str = protracker::Rules::name;
    let _: fn(protracker::Rules) -> &'static str = protracker::Rules::key;
    let _: fn(protracker::Rules) -> bool = protracker::Rules::is_protracker;
    implements!(protracker::Rules: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
    implements!(protracker::Rules: serde::Serialize + serde::de::DeserializeOwned);
};

const _: () = {
    let _ = |it: protracker::Sample| protracker::Sample {
        data: exactly::<Vec<i8>>(it.data),
        finetune: exactly::<i8>(it.finetune),
        volume: exactly::<u8>(it.volume),
        repeat: exactly::<Range<usize>>(it.repeat),
    };
    implements!(protracker::Sample: Clone + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: protracker::Timing| match it {
        protracker::Timing::Cia | protracker::Timing::VBlank => {}
    };
    let _: fn(protracker::Timing) -> &'static str = protracker::Timing::name;
    let _: fn(protracker::Timing) -> &'static str = protracker::Timing::key;
    implements!(protracker::Timing: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
    implements!(protracker::Timing: serde::Serialize + serde::de::DeserializeOwned);
};

const _: fn(i8) -> &'static [u16] = protracker::periods::from_finetune;

const _: fn(u16) -> f32 = protracker::periods::semitones;

const _: () = {
    let _ = |it: sheet::Column| sheet::Column {
        kind: exactly::<sheet::ColumnKind>(it.kind),
        width: exactly::<u8>(it.width),
    };
    implements!(sheet::Column: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: sheet::ColumnKind| match it {
        sheet::ColumnKind::Note
        | sheet::ColumnKind::Instrument
        | sheet::ColumnKind::Volume
        | sheet::ColumnKind::Effect => {}
    };
    implements!(sheet::ColumnKind: Clone + Copy + Debug + Eq + Ord + PartialEq + PartialOrd + Send);
    implements!(sheet::ColumnKind: Sync);
};

const _: () = {
    let _ = |it: sheet::Family| match it {
        sheet::Family::Note
        | sheet::Family::Instrument
        | sheet::Family::Volume
        | sheet::Family::Pitch
        | sheet::Family::Panning
        | sheet::Family::Time
        | sheet::Family::Flow
        | sheet::Family::Timbre
        | sheet::Family::Ignored => {}
    };
    implements!(sheet::Family: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: sheet::Field| {
        exactly::<sheet::Family>(it.family);
    };
    let _: fn(sheet::Family, std::fmt::Arguments<'_>) -> sheet::Field = sheet::Field::new;
    let _: fn(u8) -> sheet::Field = sheet::Field::note;
    let _: fn(&sheet::Field) -> &str = sheet::Field::text;
    implements!(sheet::Field: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
    implements!(sheet::Field: std::fmt::Write);
};

struct OwnSheet;

impl sheet::Sheet for OwnSheet {
    fn orders(&self) -> usize {
        Default::default()
    }

    fn rows(&self, _: usize) -> usize {
        Default::default()
    }

    fn columns(&self, _: usize) -> &'static [sheet::Column] {
        Default::default()
    }

    fn field(&self, _: sheet::Spot) -> Option<sheet::Field> {
        Default::default()
    }

    fn explain(&self, _: sheet::Spot) -> Option<String> {
        Default::default()
    }
}

const _: &dyn sheet::Sheet = &OwnSheet;
implements!(Box<dyn sheet::Sheet>: Send + Sync);

const _: () = {
    let _ = |it: sheet::Spot| sheet::Spot {
        order: exactly::<usize>(it.order),
        row: exactly::<usize>(it.row),
        channel: exactly::<usize>(it.channel),
        column: exactly::<usize>(it.column),
    };
    implements!(sheet::Spot: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: stmf::Line| stmf::Line {
        note: exactly::<u8>(it.note),
        release: exactly::<bool>(it.release),
        sample: exactly::<u8>(it.sample),
        ornament: exactly::<Option<u8>>(it.ornament),
        volume: exactly::<[u8; 2]>(it.volume),
        command: exactly::<u8>(it.command),
        value: exactly::<u8>(it.value),
    };
    implements!(stmf::Line: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: fn(stmf::Ornament) -> stmf::Table<i8> = |same| same;

const _: () = {
    let _ = |it: stmf::Part| stmf::Part {
        pattern: exactly::<usize>(it.pattern),
        transpose: exactly::<i8>(it.transpose),
    };
    implements!(stmf::Part: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _: fn(Vec<stmf::Line>) -> stmf::Pattern = stmf::Pattern::new;
    let _: fn(&stmf::Pattern, usize) -> Option<&stmf::Line> = stmf::Pattern::line;
    implements!(stmf::Pattern: Clone + Debug + Default + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: stmf::Position| stmf::Position {
        lines: exactly::<u8>(it.lines),
        speed: exactly::<stmf::Speed>(it.speed),
        parts: exactly::<[stmf::Part; 6]>(it.parts),
    };
    implements!(stmf::Position: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: stmf::Sample| stmf::Sample {
        table: exactly::<stmf::Table<stmf::SampleEntry>>(it.table),
        releasable: exactly::<bool>(it.releasable),
    };
    implements!(stmf::Sample: Clone + Debug + Default + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: stmf::SampleEntry| stmf::SampleEntry {
        level: exactly::<[u8; 2]>(it.level),
        tone: exactly::<bool>(it.tone),
        noise: exactly::<Option<u8>>(it.noise),
        shift: exactly::<i16>(it.shift),
    };
    implements!(stmf::SampleEntry: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _: fn(u8) -> Result<stmf::Speed, String> = stmf::Speed::new;
    let _: fn(u8, usize) -> Option<stmf::Speed> = stmf::Speed::from_command;
    let _: fn(stmf::Speed) -> u8 = stmf::Speed::byte;
    let _: fn(stmf::Speed, usize) -> u8 = stmf::Speed::ticks;
    implements!(stmf::Speed: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: stmf::Table<i8>| stmf::Table {
        entries: exactly::<Vec<i8>>(it.entries),
        loop_start: exactly::<usize>(it.loop_start),
        end: exactly::<usize>(it.end),
    };
    fn _entry<Entry: Copy + Default>(this: &stmf::Table<Entry>, index: usize) -> Entry {
        stmf::Table::entry(this, index)
    }
    implements!(stmf::Table<i8>: Clone + Debug + Default + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: stmf::Tune| stmf::Tune {
        about: exactly::<About>(it.about),
        ticks_per_second: exactly::<u8>(it.ticks_per_second),
        samples: exactly::<Box<[stmf::Sample; 32]>>(it.samples),
        ornaments: exactly::<Box<[stmf::Ornament; 16]>>(it.ornaments),
        patterns: exactly::<Vec<stmf::Pattern>>(it.patterns),
        positions: exactly::<Vec<stmf::Position>>(it.positions),
        loop_position: exactly::<Option<usize>>(it.loop_position),
    };
    implements!(stmf::Tune: Clone + Debug + PartialEq + Send + Sync + sheet::Sheet);
};

const _: fn(&str) -> String = text::printable;

const _: () = {
    let _ = |it: vgm::Chip| match it {
        vgm::Chip::Saa1099 | vgm::Chip::Ym2151 => {}
    };
    implements!(vgm::Chip: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: vgm::Clock| vgm::Clock {
        hertz: exactly::<u32>(it.hertz),
        dual: exactly::<bool>(it.dual),
    };
    implements!(vgm::Clock: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: vgm::Log| vgm::Log {
        about: exactly::<About>(it.about),
        saa1099: exactly::<Option<vgm::Clock>>(it.saa1099),
        ym2151: exactly::<Option<vgm::Clock>>(it.ym2151),
        writes: exactly::<Vec<vgm::Write>>(it.writes),
        samples: exactly::<u32>(it.samples),
        loop_start: exactly::<Option<vgm::LoopStart>>(it.loop_start),
    };
    let _: fn(&vgm::Log) -> Vec<u8> = vgm::Log::to_vgm;
    let _: fn(&vgm::Log) -> Vec<u8> = vgm::Log::to_vgz;
    implements!(vgm::Log: Clone + Debug + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: vgm::LoopStart| vgm::LoopStart {
        write: exactly::<usize>(it.write),
        sample: exactly::<u32>(it.sample),
    };
    implements!(vgm::LoopStart: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: vgm::Write| vgm::Write {
        sample: exactly::<u32>(it.sample),
        chip: exactly::<vgm::Chip>(it.chip),
        second: exactly::<bool>(it.second),
        register: exactly::<u8>(it.register),
        value: exactly::<u8>(it.value),
    };
    implements!(vgm::Write: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _: fn(&x16::Bank, u8) -> &x16::PsgInstrument = x16::Bank::psg;
    let _: fn(&x16::Bank, u8) -> &x16::FmPatch = x16::Bank::fm;
    let _: fn(&x16::Bank, u8) -> Option<&x16::Envelope> = x16::Bank::envelope;
    let _: fn(&x16::Bank) -> &[x16::Sample] = x16::Bank::samples;
    let _: fn(&x16::Bank, u8) -> x16::Key = x16::Bank::key;
    fn _effects(
        this: &x16::Bank,
        cell: x16::Cell,
        kind: x16::ChannelKind,
    ) -> impl Iterator<Item = x16::Effect> {
        x16::Bank::effects(this, cell, kind)
    }
    implements!(x16::Bank: Clone + Default + Send + Sync);
};

const _: () = {
    let _: fn(x16::Cell) -> Option<x16::PcmEffect> = x16::Cell::pcm_effect;
    let _: fn(x16::Cell) -> Option<x16::Note> = x16::Cell::note;
    let _: fn(x16::Cell) -> Option<u8> = x16::Cell::instrument;
    let _: fn(x16::Cell) -> Option<u8> = x16::Cell::volume;
    implements!(x16::Cell: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: x16::ChannelKind| match it {
        x16::ChannelKind::Psg | x16::ChannelKind::Fm | x16::ChannelKind::Pcm => {}
    };
    let _: fn(usize) -> x16::ChannelKind = x16::ChannelKind::of;
    let _: fn(x16::ChannelKind) -> Range<usize> = x16::ChannelKind::channels;
    implements!(x16::ChannelKind: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: x16::Destination| match it {
        x16::Destination::Volume | x16::Destination::Width | x16::Destination::Pitch => {}
    };
    implements!(x16::Destination: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: x16::Effect| match it {
        x16::Effect::EnvelopesOff | x16::Effect::Stop => {}
        x16::Effect::Arpeggio(a, b) => {
            exactly::<u8>(a);
            exactly::<u8>(b);
        }
        x16::Effect::VolumeUp(a) => _ = exactly::<u8>(a),
        x16::Effect::VolumeDown(a) => _ = exactly::<u8>(a),
        x16::Effect::Delay(a) => _ = exactly::<u8>(a),
        x16::Effect::Envelope(a, b) => {
            exactly::<x16::Destination>(a);
            exactly::<u8>(b);
        }
        x16::Effect::FineTune(a) => _ = exactly::<i8>(a),
        x16::Effect::Portamento(a) => _ = exactly::<u8>(a),
        x16::Effect::PitchUp(a) => _ = exactly::<u8>(a),
        x16::Effect::PitchDown(a) => _ = exactly::<u8>(a),
        x16::Effect::Vibrato { speed, depth } => {
            exactly::<u8>(speed);
            exactly::<u8>(depth);
        }
        x16::Effect::Tremolo { speed, depth } => {
            exactly::<u8>(speed);
            exactly::<u8>(depth);
        }
        x16::Effect::JumpToOrder(a) => _ = exactly::<u8>(a),
        x16::Effect::JumpToRow(a) => _ = exactly::<u8>(a),
        x16::Effect::Macro(a) => _ = exactly::<u8>(a),
        x16::Effect::NextNoteReleases(a) => _ = exactly::<bool>(a),
        x16::Effect::Speed(a) => _ = exactly::<u8>(a),
        x16::Effect::Tempo(a) => _ = exactly::<u8>(a),
        x16::Effect::Wave(a, b) => {
            exactly::<x16::Wave>(a);
            exactly::<u8>(b);
        }
        x16::Effect::Algorithm(a) => _ = exactly::<u8>(a),
        x16::Effect::Feedback(a) => _ = exactly::<u8>(a),
    };
    implements!(x16::Effect: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _: fn(&x16::Envelope, usize) -> i32 = x16::Envelope::value;
    let _: fn(&x16::Envelope, usize) -> usize = x16::Envelope::after;
    implements!(x16::Envelope: Clone + Debug + Send + Sync);
};

const _: () = {
    let _ = |it: x16::FmPatch| x16::FmPatch {
        name: exactly::<String>(it.name),
        algorithm: exactly::<u8>(it.algorithm),
        feedback: exactly::<u8>(it.feedback),
        sides: exactly::<x16::Sides>(it.sides),
        operators: exactly::<[x16::Operator; 4]>(it.operators),
        am_sensitivity: exactly::<u8>(it.am_sensitivity),
        pm_sensitivity: exactly::<u8>(it.pm_sensitivity),
        lfo: exactly::<Option<x16::Lfo>>(it.lfo),
        noise: exactly::<Option<u8>>(it.noise),
        envelopes: exactly::<[Option<x16::Envelope>; 3]>(it.envelopes),
    };
    implements!(x16::FmPatch: Clone + Debug + Default + Send + Sync);
};

const _: () = {
    let _ = |it: x16::Key| x16::Key {
        sample: exactly::<u8>(it.sample),
        original: exactly::<u8>(it.original),
        rate: exactly::<f64>(it.rate),
        transpose: exactly::<i16>(it.transpose),
    };
    implements!(x16::Key: Clone + Copy + Debug + Send + Sync);
};

const _: () = {
    let _ = |it: x16::Lfo| x16::Lfo {
        rate: exactly::<u8>(it.rate),
        am_depth: exactly::<u8>(it.am_depth),
        pm_depth: exactly::<u8>(it.pm_depth),
        wave: exactly::<u8>(it.wave),
    };
    implements!(x16::Lfo: Clone + Copy + Debug + Send + Sync);
};

const _: () = {
    let _ = |it: x16::Note| match it {
        x16::Note::Release | x16::Note::Cut => {}
        x16::Note::Play(a) => _ = exactly::<u8>(a),
    };
    implements!(x16::Note: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: x16::Operator| x16::Operator {
        enabled: exactly::<bool>(it.enabled),
        ar: exactly::<u8>(it.ar),
        d1r: exactly::<u8>(it.d1r),
        d2r: exactly::<u8>(it.d2r),
        rr: exactly::<u8>(it.rr),
        d1l: exactly::<u8>(it.d1l),
        tl: exactly::<u8>(it.tl),
        ks: exactly::<u8>(it.ks),
        mul: exactly::<u8>(it.mul),
        dt1: exactly::<u8>(it.dt1),
        dt2: exactly::<u8>(it.dt2),
        am: exactly::<bool>(it.am),
    };
    implements!(x16::Operator: Clone + Copy + Debug + Default + Send + Sync);
};

const _: () = {
    let _ = |it: x16::PcmEffect| match it {
        x16::PcmEffect::VolumeUp
        | x16::PcmEffect::VolumeDown
        | x16::PcmEffect::PitchDown
        | x16::PcmEffect::OctaveDown => {}
        x16::PcmEffect::Delay(a) => _ = exactly::<u8>(a),
        x16::PcmEffect::Retrigger(a) => _ = exactly::<u8>(a),
        x16::PcmEffect::CutAfter(a) => _ = exactly::<u8>(a),
    };
    implements!(x16::PcmEffect: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: x16::PsgInstrument| x16::PsgInstrument {
        name: exactly::<String>(it.name),
        waves: exactly::<Vec<x16::Wave>>(it.waves),
        envelopes: exactly::<[Option<x16::Envelope>; 3]>(it.envelopes),
        release: exactly::<u8>(it.release),
    };
    implements!(x16::PsgInstrument: Clone + Debug + Send + Sync);
};

const _: () = {
    let _: fn(&x16::Row, usize) -> x16::Cell = x16::Row::cell;
    implements!(x16::Row: Clone + Copy + Send + Sync);
};

const _: () = {
    let _ = |it: x16::Sample| x16::Sample {
        name: exactly::<String>(it.name),
        values: exactly::<Arc<[i16]>>(it.values),
        stereo: exactly::<bool>(it.stereo),
        loop_start: exactly::<Option<usize>>(it.loop_start),
    };
    implements!(x16::Sample: Clone + Debug + Send + Sync);
};

const _: () = {
    let _ = |it: x16::Sides| match it {
        x16::Sides::Both | x16::Sides::Left | x16::Sides::Right => {}
    };
    let _: fn(u8) -> x16::Sides = x16::Sides::of_psg_volume;
    let _: fn(x16::Sides) -> u8 = x16::Sides::bits;
    implements!(x16::Sides: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: x16::Song| {
        exactly::<About>(it.about);
        exactly::<u8>(it.speed);
        exactly::<u8>(it.tempo);
        exactly::<Option<usize>>(it.restart);
        exactly::<x16::Bank>(it.bank);
    };
    let _: fn(&x16::Song, usize) -> Option<&[x16::Row]> = x16::Song::order;
    let _: fn(&x16::Song) -> Result<Vec<u8>, LoadError> = x16::Song::to_x16p;
    implements!(x16::Song: Send + Sync + sheet::Sheet);
};

const _: () = {
    let _ = |it: x16::Wave| match it {
        x16::Wave::Pulse | x16::Wave::Saw | x16::Wave::Triangle | x16::Wave::Noise => {}
    };
    implements!(x16::Wave: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: zsm::Command| match it {
        zsm::Command::Psg { register, value } => {
            exactly::<u8>(register);
            exactly::<u8>(value);
        }
        zsm::Command::Fm { register, value } => {
            exactly::<u8>(register);
            exactly::<u8>(value);
        }
        zsm::Command::PcmControl(a) => _ = exactly::<u8>(a),
        zsm::Command::PcmRate(a) => _ = exactly::<u8>(a),
        zsm::Command::PcmStart(a) => _ = exactly::<u8>(a),
        zsm::Command::Wait(a) => _ = exactly::<u8>(a),
    };
    implements!(zsm::Command: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: zsm::Log| zsm::Log {
        tick_rate: exactly::<u16>(it.tick_rate),
        commands: exactly::<Vec<zsm::Command>>(it.commands),
        loop_start: exactly::<Option<usize>>(it.loop_start),
        samples: exactly::<Vec<zsm::Sample>>(it.samples),
        warnings: exactly::<Vec<String>>(it.warnings),
        archive: exactly::<Option<Archive>>(it.archive),
    };
    let _: fn(&zsm::Log) -> Result<Vec<u8>, LoadError> = zsm::Log::to_zsm;
    implements!(zsm::Log: Debug + Send + Sync);
};

const _: () = {
    let _ = |it: zsm::Sample| zsm::Sample {
        bytes: exactly::<Vec<u8>>(it.bytes),
        sixteen_bit: exactly::<bool>(it.sixteen_bit),
        stereo: exactly::<bool>(it.stereo),
        loop_start: exactly::<Option<usize>>(it.loop_start),
    };
    implements!(zsm::Sample: Clone + Debug + Eq + PartialEq + Send + Sync);
};

#[test]
fn constants_keep_their_values() {
    assert_eq!(exactly::<usize>(MAX_FILE_BYTES), 64 << 20);
    assert_eq!(exactly::<usize>(protracker::ROWS), 64);
    assert_eq!(
        exactly::<[protracker::Rules; 8]>(protracker::Rules::ALL),
        [
            protracker::Rules::ProTracker,
            protracker::Rules::ProTrackerPanning,
            protracker::Rules::NoiseTracker,
            protracker::Rules::Startrekker,
            protracker::Rules::UltimateSoundtracker,
            protracker::Rules::Soundtracker,
            protracker::Rules::Soundtracker2,
            protracker::Rules::Pc
        ]
    );
    assert_eq!(
        exactly::<[protracker::Timing; 2]>(protracker::Timing::ALL),
        [protracker::Timing::Cia, protracker::Timing::VBlank]
    );
    assert_eq!(exactly::<RangeInclusive<u16>>(protracker::periods::AMIGA), 113..=856);
    assert_eq!(exactly::<usize>(protracker::periods::ROW), 37);
    assert_eq!(exactly::<usize>(stmf::CHANNELS), 6);
    assert_eq!(exactly::<u8>(stmf::HIGHEST_NOTE), 96);
    assert_eq!(exactly::<u32>(vgm::SAMPLES_PER_SECOND), 44_100);
    assert_eq!(exactly::<usize>(x16::CHANNELS), 25);
    assert_eq!(exactly::<f64>(x16::Key::RATE_STEP), 381.4697265625);
    assert_eq!(exactly::<f64>(x16::Key::MAX_RATE), 128.0);
}
