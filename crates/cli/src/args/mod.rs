//! The command line. Scripts depend on its names, so they must not change.

mod beat;
mod choices;
mod reading;

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, value_parser};
use rowlock_player::settings::{self, Chip, Settings, SyncMode};
use rowlock_player::{LoadOptions, bounce};

use beat::BeatArgs;
use choices::{Amiga, Bits, Engine, Format, Led, Outputs, Split, Sync, Video};
pub use reading::ReadingArgs;

/// Plays tracker modules through their sound chips, and bounces the mix and stems.
#[derive(Parser)]
#[command(name = "rowlock", version, after_help = EXAMPLES, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

const EXAMPLES: &str = "\
Examples:
  rowlock demo
  rowlock info song.mod
  rowlock render song.mod -o song.flac
  rowlock render song.mod --stems stems --bpm 128
  rowlock render *.mod -o bounces
  rowlock export song.mod -o song.mid
  rowlock preset song.mod -o song.vstpreset --outputs channel";

const INFO_EXAMPLES: &str = "\
Examples:
  rowlock info song.mod
  rowlock info songs.zip --archive-song title.mod
  rowlock info songs/ --json";

const RENDER_EXAMPLES: &str = "\
Examples:
  rowlock render song.mod
  rowlock render song.mod -o song.flac --engine x16 --normalise=-3
  rowlock render song.mod --stems stems --split instrument --bpm 128 --tail
  rowlock render songs/ -o bounces --loops 2 --fade 8";

const EXPORT_EXAMPLES: &str = "\
Examples:
  rowlock export song.mod -o song.mid --bpm 128
  rowlock export song.stmf -o song.vgz
  rowlock export song.mod -o song.zsm --voice 3=fm";

const PRESET_EXAMPLES: &str = "\
Example:
  rowlock preset song.mod -o song.vstpreset --outputs channel";

const COMPLETIONS_EXAMPLES: &str = "\
Example:
  rowlock completions fish > ~/.config/fish/completions/rowlock.fish";

#[derive(Subcommand)]
pub enum Command {
    /// Show a song's format, length, tempo and instruments
    #[command(after_help = INFO_EXAMPLES)]
    Info(InfoArgs),
    /// Print the chip's registers after each tick
    Trace {
        /// The song
        file: PathBuf,
        #[command(flatten)]
        reading: ReadingArgs,
    },
    /// Bounce songs to WAV or FLAC
    #[command(after_help = RENDER_EXAMPLES)]
    Render(RenderArgs),
    /// Write a song as a MIDI file, a chip log or X16 patterns
    #[command(after_help = EXPORT_EXAMPLES)]
    Export(ExportArgs),
    /// Write a VST3 preset that holds the song
    #[command(after_help = PRESET_EXAMPLES)]
    Preset(PresetArgs),
    /// Bounce the built-in songs and their stems into ./rowlock-demo
    Demo,
    /// Print a shell's completion script
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions { shell: clap_complete::Shell },
}

/// The flags that belong to one song, and are saved with it in a preset.
#[derive(Args)]
pub struct SongArgs {
    #[command(flatten)]
    beat: BeatArgs,
    #[command(flatten)]
    reading: ReadingArgs,
}

impl SongArgs {
    pub fn options(&self) -> LoadOptions {
        let mut options = self.reading.options();
        options.beat = self.beat.options();
        options
    }
}

#[derive(Args)]
pub struct InfoArgs {
    /// Songs, or folders of them
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Print a JSON object for each song
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub song: SongArgs,
}

#[derive(Parser)]
pub struct RenderArgs {
    /// Songs, or folders of them
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The mix: a .wav or .flac, `-` for a WAV on standard output, or a folder [default: NAME.wav,
    /// unless there are stems]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// A folder for the stems, which are named NN-name.wav
    #[arg(long, value_name = "DIR")]
    pub stems: Option<PathBuf>,
    /// What each stem holds
    #[arg(long, value_enum, default_value = "channel")]
    split: Split,
    /// Write no stem for a channel that makes no sound
    #[arg(long, requires = "stems")]
    skip_silent: bool,
    /// Delete the stems that earlier bounces left in the folder
    #[arg(long)]
    remove_stale: bool,
    /// The kind of file for stems, and for a mix that -o does not name
    #[arg(long, value_enum, default_value = "wav")]
    format: Format,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value = "48000")]
    #[arg(value_parser = value_parser!(u32).range(8_000..=768_000))]
    rate: u32,
    /// 16 is dithered, and 32 is float
    #[arg(long, value_enum, default_value = "24")]
    bits: Bits,
    /// Start this many seconds in, as if the song had played up to there
    #[arg(long, value_name = "S", default_value = "0", value_parser = within(0.0..=1e6))]
    start: f64,
    /// Render at most this many seconds
    #[arg(long, value_name = "S", value_parser = within(0.001..=1e6))]
    seconds: Option<f64>,
    /// Play the song this many times, following its own loop
    #[arg(long, value_name = "N", default_value = "1")]
    #[arg(value_parser = value_parser!(u32).range(1..=10_000))]
    loops: u32,
    /// Fade out over the last seconds; a song that loops plays on for them
    #[arg(long, value_name = "S", default_value = "0", value_parser = within(0.0..=3600.0))]
    fade: f64,
    /// Let the last notes ring out after the song's end
    #[arg(long, conflicts_with = "fade")]
    tail: bool,
    /// Bring the highest peak to -1 dBFS, or to the level given, with one gain for all files
    #[arg(long, alias = "normalize", value_name = "DB", value_parser = within(-60.0..=0.0))]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "-1")]
    normalise: Option<f64>,
    /// The tempo to lock to; it makes `grid` the default sync [default: the song's own]
    #[arg(long, value_name = "B", value_parser = within(1.0..=2000.0))]
    bpm: Option<f64>,
    #[command(flatten)]
    sound: SoundArgs,
    #[command(flatten)]
    pub song: SongArgs,
}

impl RenderArgs {
    pub fn options(&self) -> bounce::Options {
        bounce::Options {
            settings: self.sound.settings(default_mode(self.bpm)),
            rate: self.rate,
            depth: self.bits.into(),
            bpm: self.bpm,
            start: self.start,
            seconds: self.seconds,
            loops: self.loops,
            fade: self.fade,
            split: self.split.into(),
            tail: self.tail,
            normalise: self.normalise.map(|decibels| decibels as f32),
            container: self.format.into(),
            skip_silent: self.skip_silent,
            remove_stale: self.remove_stale,
        }
    }

    /// Returns a warning for each flag that has no effect, given the other flags.
    pub fn unused_flags(&self) -> impl Iterator<Item = &'static str> {
        let (options, has_stems) = (self.options(), self.stems.is_some());
        let Settings { chip, sync, .. } = options.settings;
        [
            (!has_stems && options.split != bounce::Split::Channel, "--split needs --stems"),
            (!has_stems && self.remove_stale, "--remove-stale needs --stems"),
            (
                self.bpm.is_some() && sync.mode == SyncMode::Original,
                "--bpm does nothing with --sync original",
            ),
            (
                self.song.beat.are_given() && sync.mode == SyncMode::Original,
                "corrections to the beat map are only heard with --bpm or --sync grid",
            ),
            (
                chip.is_none() && !self.song.options().instruments.is_empty(),
                "--voice, --octave and --level need another chip; choose one with --engine",
            ),
            (
                self.song.options().one_chip && !matches!(chip, Some(Chip::X16 | Chip::Saa1099)),
                "--one-chip needs --engine x16 or --engine saa1099",
            ),
        ]
        .into_iter()
        .filter_map(|(is_unused, warning)| is_unused.then_some(warning))
    }
}

#[derive(Args)]
pub struct ExportArgs {
    /// The song
    pub file: PathBuf,
    /// A .mid, a .vgm or .vgz (SAA1099), a .zsm (X16) or a .x16p
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// The chip that a log is for [default: the one that its format holds]
    #[arg(long, value_enum, default_value = "auto", hide_default_value = true)]
    engine: Engine,
    /// What each track holds [default: instrument]
    #[arg(long, value_enum, help_heading = "MIDI")]
    split: Option<Split>,
    /// Play the song this many times, following its own loop [default: 1]
    #[arg(long, value_name = "N", help_heading = "MIDI")]
    #[arg(value_parser = value_parser!(u32).range(1..=10_000))]
    loops: Option<u32>,
    /// The tempo to lock to; it makes `grid` the default sync [default: the song's own]
    #[arg(long, value_name = "B", value_parser = within(4.0..=2000.0), help_heading = "MIDI")]
    bpm: Option<f64>,
    #[command(flatten, next_help_heading = "MIDI")]
    sync: SyncArgs,
    #[command(flatten)]
    pub song: SongArgs,
}

impl ExportArgs {
    pub fn options(&self) -> bounce::Options {
        let sync = self.sync.settings(default_mode(self.bpm));
        bounce::Options {
            settings: Settings { chip: self.engine.into(), sync, ..Settings::default() },
            bpm: self.bpm,
            loops: self.loops.unwrap_or(1),
            split: self.split.unwrap_or(Split::Instrument).into(),
            ..bounce::Options::default()
        }
    }

    pub fn has_midi_flags(&self) -> bool {
        let plain = bounce::Options::default().settings.sync;
        self.split.is_some()
            || self.loops.is_some()
            || self.bpm.is_some()
            || self.song.beat.are_given()
            || self.sync.settings(plain.mode) != plain
    }
}

fn default_mode(bpm: Option<f64>) -> SyncMode {
    if bpm.is_some() { SyncMode::Grid } else { SyncMode::Original }
}

#[derive(Args)]
pub struct PresetArgs {
    /// The song
    pub file: PathBuf,
    /// The preset, for a host to load into Rowlock
    #[arg(short, long, value_name = "OUT.vstpreset")]
    pub output: PathBuf,
    /// Which bus each sound goes to
    #[arg(long, value_enum, default_value = "mix")]
    pub outputs: Outputs,
    #[command(flatten)]
    pub sound: SoundArgs,
    #[command(flatten)]
    pub song: SongArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Sound and sync")]
pub struct SoundArgs {
    /// The chip to play through
    #[arg(long, value_enum, default_value = "auto")]
    engine: Engine,
    /// Whose analogue filters follow Paula
    #[arg(long, value_enum, default_value = "a1200")]
    amiga: Amiga,
    /// Who switches the Amiga's LED filter
    #[arg(long, value_enum, default_value = "song")]
    led: Led,
    /// The Amiga's clock; NTSC is 16 cents higher
    #[arg(long, value_enum, default_value = "pal")]
    video: Video,
    /// The Amiga's stereo width: 0 is mono, and 100 the hardware's hard left and right
    #[arg(long, value_name = "0..100", default_value = "40", value_parser = within(0.0..=100.0))]
    separation: f64,
    #[command(flatten)]
    sync: SyncArgs,
    /// Let pitch rise and fall with tempo, which keeps sampled loops in time
    #[arg(long)]
    pitch_follows_tempo: bool,
}

impl SoundArgs {
    pub fn settings(&self, default_mode: SyncMode) -> Settings {
        Settings {
            chip: self.engine.into(),
            sync: settings::Sync {
                pitch_follows_tempo: self.pitch_follows_tempo,
                ..self.sync.settings(default_mode)
            },
            amiga: settings::Amiga {
                model: self.amiga.into(),
                led: self.led.into(),
                video: self.video.into(),
                separation: (self.separation / 100.0) as f32,
            },
            ..Settings::default()
        }
    }
}

#[derive(Args)]
struct SyncArgs {
    /// How the song follows the tempo [default: original, but grid for preset]
    #[arg(long, value_enum)]
    sync: Option<Sync>,
    /// A fixed grid with this many rows to a beat [default: the song's beat map]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=32))]
    #[arg(conflicts_with_all = ["snap_to_bars", "downbeat", "tempo_factor", "order_beats"])]
    rows_per_beat: Option<u8>,
    /// The order to start on, from 0
    #[arg(long, value_name = "N", default_value = "0")]
    #[arg(value_parser = value_parser!(u16).range(..999))]
    first_order: u16,
    /// The order to end with [default: the song's last]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(..999))]
    last_order: Option<u16>,
}

impl SyncArgs {
    fn settings(&self, default_mode: SyncMode) -> settings::Sync {
        settings::Sync {
            mode: self.sync.map_or(default_mode, Into::into),
            rows_per_beat: self.rows_per_beat,
            first_order: self.first_order,
            last_order: self.last_order,
            ..settings::Sync::default()
        }
    }
}

/// Prints a usage error for a subcommand, and exits as clap does for its own errors.
pub fn bad_usage(command: &str, message: &str) -> ! {
    let mut cli = Cli::command();
    cli.build();
    let mut usage = cli.find_subcommand(command).unwrap_or(&cli).clone();
    usage.error(ErrorKind::InvalidValue, message).exit()
}

fn within(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("expected a number from {} to {}", range.start(), range.end()))
    }
}
