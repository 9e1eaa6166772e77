//! What is known of each instrument, and the voices that it can be given.

use std::fmt;
use std::str::FromStr;

use rowlock_engines::Chip;

/// What an instrument sounds like.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// An empty sample, or an instrument that is never heard.
    #[default]
    Silent,
    Tone,
    /// Two or three notes in one sample.
    Chord,
    /// A sample whose notes change: a riff, speech or an effect.
    Phrase,
    Kick,
    /// Snares, hats, cymbals and drum loops.
    Noise,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Silent => "silent",
            Self::Tone => "tone",
            Self::Chord => "chord",
            Self::Phrase => "phrase",
            Self::Kick => "kick",
            Self::Noise => "noise",
        }
    }

    pub fn is_drum(self) -> bool {
        matches!(self, Self::Kick | Self::Noise)
    }
}

/// A voice that a chip can give an instrument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timbre {
    /// The nearest wave to the instrument's own, tick by tick.
    Wave,
    Square,
    Pulse,
    /// A saw wave. On the SAA1099, this and the triangle are envelope buzzes.
    Saw,
    Triangle,
    Noise,
    Fm,
    /// PCM on the X16.
    Sample,
    /// A chord's notes in turn, on one square wave.
    Arpeggio,
}

impl Timbre {
    pub const ALL: [Self; 9] = [
        Self::Wave,
        Self::Square,
        Self::Pulse,
        Self::Saw,
        Self::Triangle,
        Self::Noise,
        Self::Fm,
        Self::Sample,
        Self::Arpeggio,
    ];

    /// Projects are saved with these names, so they never change.
    pub fn name(self) -> &'static str {
        match self {
            Self::Wave => "wave",
            Self::Square => "square",
            Self::Pulse => "pulse",
            Self::Saw => "saw",
            Self::Triangle => "triangle",
            Self::Noise => "noise",
            Self::Fm => "fm",
            Self::Sample => "sample",
            Self::Arpeggio => "arpeggio",
        }
    }
}

impl fmt::Display for Timbre {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl FromStr for Timbre {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.to_ascii_lowercase();
        let name = match text.as_str() {
            "tone" => "square",
            "buzz" => "saw",
            "pcm" => "sample",
            name => name,
        };
        let known = Self::ALL.into_iter().find(|timbre| timbre.name() == name);
        known.ok_or_else(|| format!("the voices are {}", Self::ALL.map(Self::name).join(", ")))
    }
}

/// The voices that one chip has for one instrument.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Voicing {
    pub offered: Vec<Timbre>,
    /// The voice that the instrument gets without an override.
    pub automatic: Timbre,
    pub chosen: Timbre,
}

/// One instrument, as analysed.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Instrument {
    pub kind: Kind,
    /// The semitones from [`Voice::pitch`](rowlock_timeline::Voice::pitch) to the true pitch, which
    /// for a chord is that of its lowest note. It is 0 for a drum.
    pub pitch_offset: f32,
    /// The true pitch of its usual note, as a MIDI note. Noise and silence have none.
    pub pitch: Option<f32>,
    /// Whether the song plays it.
    pub used: bool,
    /// The loudness through a note, in [`Instrument::POINTS`] steps from 0 to 1.
    pub envelope: Vec<f32>,
    /// One cycle of the wave, or a moment of noise, in [`Instrument::POINTS`] steps from -1 to 1.
    pub waveform: Vec<f32>,
    pub(crate) voicings: Vec<(Chip, Voicing)>,
}

impl Instrument {
    pub const POINTS: usize = 64;

    /// The instrument's voices on a chip. The song's own chip plays it as written, and has none.
    pub fn voicing(&self, chip: Chip) -> Option<&Voicing> {
        self.voicings.iter().find(|(one, _)| *one == chip).map(|(_, voicing)| voicing)
    }
}
