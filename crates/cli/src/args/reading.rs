//! The flags that say how a song is read.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use rowlock_formats::protracker::{Rules, Timing};
use rowlock_player::settings::Chip;
use rowlock_player::{LoadOptions, Override, Timbre};

use super::within;

#[derive(Args)]
#[command(next_help_heading = "Reading the song")]
pub struct ReadingArgs {
    /// Which song of a zip or LHA archive [default: the first]
    #[arg(long, value_name = "NAME")]
    archive_song: Option<String>,
    /// Whose rules a MOD plays by [default: detected]
    #[arg(long, value_parser = one_of(&Rules::ALL, Rules::key))]
    rules: Option<Rules>,
    /// What times a MOD's ticks [default: detected]
    #[arg(long, value_parser = one_of(&Timing::ALL, Timing::key))]
    timing: Option<Timing>,
    /// A module's hidden song, by its first order, which `info` lists
    #[arg(long, value_name = "ORDER")]
    sub_song: Option<usize>,
    /// The tempo of a chip log, in place of the one that is detected
    #[arg(long, value_name = "B", value_parser = within(20.0..=999.0))]
    song_bpm: Option<f64>,
    /// Arrange a translation for one real X16 or SAA1099, as an exported ZSM or VGM is
    #[arg(long)]
    one_chip: bool,
    /// Instrument N's voice on another chip: wave, square, pulse, saw, triangle, noise, fm, sample
    /// or arpeggio
    #[arg(long, value_name = "N=VOICE", value_delimiter = ',')]
    #[arg(value_parser = for_instrument(str::parse::<Timbre>))]
    voice: Vec<(u8, Timbre)>,
    /// Moves instrument N by -4 to 4 octaves on another chip
    #[arg(long, value_name = "N=OCTAVES", value_delimiter = ',')]
    #[arg(value_parser = for_instrument(octaves))]
    octave: Vec<(u8, i8)>,
    /// Changes instrument N's level by -60 to 12 dB on another chip
    #[arg(long, value_name = "N=DB", value_delimiter = ',')]
    #[arg(value_parser = for_instrument(decibels))]
    level: Vec<(u8, f32)>,
}

impl ReadingArgs {
    pub fn options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        options.reading.archive_song.clone_from(&self.archive_song);
        options.reading.rules = self.rules;
        options.reading.timing = self.timing;
        options.reading.first_order = self.sub_song;
        options.bpm = self.song_bpm;
        options.one_chip = self.one_chip;
        for &(number, voice) in &self.voice {
            let overrides = options.instruments.entry(number).or_default();
            Chip::ALL.into_iter().for_each(|chip| overrides.set_voice(chip, Some(voice)));
        }
        for &(number, octave) in &self.octave {
            options.instruments.entry(number).or_default().octave = octave;
        }
        for &(number, level) in &self.level {
            options.instruments.entry(number).or_default().level_db = level;
        }
        options
    }
}

fn one_of<T: Copy + Send + Sync>(
    all: &'static [T],
    key: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&one| key(one)))
        .try_map(move |text| all.iter().copied().find(|&one| key(one) == text).ok_or("unknown"))
}

/// Reads `N=VALUE`.
fn for_instrument<T>(
    value: fn(&str) -> Result<T, String>,
) -> impl Fn(&str) -> Result<(u8, T), String> + Clone {
    move |text| {
        let (number, rest) = text.split_once('=').ok_or("expected an instrument, = and a value")?;
        let number = number.trim().parse().ok().filter(|&number| number > 0);
        Ok((number.ok_or("instruments are numbered from 1 to 255")?, value(rest.trim())?))
    }
}

fn octaves(text: &str) -> Result<i8, String> {
    let (range, octaves) = (Override::OCTAVES, text.parse().ok());
    let expected = format!("expected a whole number from {} to {}", range.start(), range.end());
    octaves.filter(|octaves| range.contains(octaves)).ok_or(expected)
}

fn decibels(text: &str) -> Result<f32, String> {
    let (least, most) = Override::DECIBELS.into_inner();
    within(least.into()..=most.into())(text).map(|level| level as f32)
}
