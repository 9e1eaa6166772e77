//! What the effect column and the volume column say. A zero mostly repeats the last value, which
//! only a replayer knows, so parameters stay as they are stored.

use super::NoteAction;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VolumeCommand {
    /// From 0 to 64, as is the pan.
    Volume(u8),
    Pan(u8),
    FineUp(u8),
    FineDown(u8),
    Up(u8),
    Down(u8),
    PitchDown(u8),
    PitchUp(u8),
    /// The digit chooses a speed: see [`VolumeCommand::glide_speed`].
    Glide(u8),
    Vibrato(u8),
}

impl VolumeCommand {
    pub(super) fn of(byte: u8) -> Option<Self> {
        Some(match byte {
            0..=64 => Self::Volume(byte),
            65..75 => Self::FineUp(byte - 65),
            75..85 => Self::FineDown(byte - 75),
            85..95 => Self::Up(byte - 85),
            95..105 => Self::Down(byte - 95),
            105..115 => Self::PitchDown(byte - 105),
            115..125 => Self::PitchUp(byte - 115),
            128..=192 => Self::Pan(byte - 128),
            193..203 => Self::Glide(byte - 193),
            203..213 => Self::Vibrato(byte - 203),
            _ => return None,
        })
    }

    /// The `Gxx` that a glide's digit stands for.
    pub fn glide_speed(digit: u8) -> u8 {
        [0, 1, 4, 8, 16, 32, 64, 96, 128, 255][usize::from(digit.min(9))]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Effect {
    #[default]
    None,
    Speed(u8),
    Jump(u8),
    Break(u8),
    VolumeSlide(u8),
    PitchDown(u8),
    PitchUp(u8),
    Glide(u8),
    Vibrato(u8),
    Tremor(u8),
    Arpeggio(u8),
    VibratoAndVolumeSlide(u8),
    GlideAndVolumeSlide(u8),
    ChannelVolume(u8),
    ChannelVolumeSlide(u8),
    Offset(u8),
    PanSlide(u8),
    Retrigger(u8),
    Tremolo(u8),
    /// See [`Special`].
    Special(u8),
    Tempo(u8),
    FineVibrato(u8),
    GlobalVolume(u8),
    GlobalVolumeSlide(u8),
    Pan(u8),
    Panbrello(u8),
    Macro(u8),
    /// OpenMPT's macro that moves to its value during the row.
    SmoothMacro(u8),
    /// OpenMPT's further, lower byte for the parameter in the row above.
    Extension(u8),
}

impl Effect {
    #[inline]
    pub(super) fn of(letter: char, parameter: u8) -> Self {
        match letter {
            'A' => Self::Speed(parameter),
            'B' => Self::Jump(parameter),
            'C' => Self::Break(parameter),
            'D' => Self::VolumeSlide(parameter),
            'E' => Self::PitchDown(parameter),
            'F' => Self::PitchUp(parameter),
            'G' => Self::Glide(parameter),
            'H' => Self::Vibrato(parameter),
            'I' => Self::Tremor(parameter),
            'J' => Self::Arpeggio(parameter),
            'K' => Self::VibratoAndVolumeSlide(parameter),
            'L' => Self::GlideAndVolumeSlide(parameter),
            'M' => Self::ChannelVolume(parameter),
            'N' => Self::ChannelVolumeSlide(parameter),
            'O' => Self::Offset(parameter),
            'P' => Self::PanSlide(parameter),
            'Q' => Self::Retrigger(parameter),
            'R' => Self::Tremolo(parameter),
            'S' => Self::Special(parameter),
            'T' => Self::Tempo(parameter),
            'U' => Self::FineVibrato(parameter),
            'V' => Self::GlobalVolume(parameter),
            'W' => Self::GlobalVolumeSlide(parameter),
            'X' => Self::Pan(parameter),
            'Y' => Self::Panbrello(parameter),
            'Z' => Self::Macro(parameter),
            '\\' => Self::SmoothMacro(parameter),
            '#' => Self::Extension(parameter),
            _ => Self::None,
        }
    }
}

/// The parameter of `Dxy`, `Nxy`, `Pxy` and `Wxy`. For pan, up is to the left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slide {
    /// On every tick but the first.
    EachTick(i8),
    /// On the first tick.
    Once(i8),
}

impl Slide {
    #[inline]
    pub fn of(parameter: u8) -> Self {
        match ((parameter >> 4).cast_signed(), (parameter & 15).cast_signed()) {
            (up, 0) => Self::EachTick(up),
            (0, down) => Self::EachTick(-down),
            (up, 15) => Self::Once(up),
            (15, down) => Self::Once(-down),
            _ => Self::Once(0),
        }
    }
}

/// The parameter of `Exx` and `Fxx`, in steps of which a linear semitone has 64.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PitchSlide {
    EachTick(i32),
    Once(i32),
}

impl PitchSlide {
    #[inline]
    pub fn of(parameter: u8) -> Self {
        match i32::from(parameter) {
            fine @ 0xf0.. => Self::Once(4 * (fine & 15)),
            extra_fine @ 0xe0.. => Self::Once(extra_fine & 15),
            coarse => Self::EachTick(4 * coarse),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wave {
    #[default]
    Sine,
    RampDown,
    Square,
    Random,
}

impl Wave {
    pub(super) fn from_code(code: u8) -> Self {
        [Self::Sine, Self::RampDown, Self::Square, Self::Random][usize::from(code & 3)]
    }
}

/// An index into [`Instrument::envelopes`](super::Instrument::envelopes).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EnvelopeKind {
    Volume,
    Pan,
    Pitch,
}

/// The commands of `Sxy`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Special {
    None,
    Glissando(bool),
    VibratoWave(Wave),
    TremoloWave(Wave),
    PanbrelloWave(Wave),
    ExtraTicks(u8),
    /// Acts on the notes that ring on from this channel.
    PastNotes(NoteAction),
    NewNoteAction(NoteAction),
    /// Resumes an envelope, or pauses it.
    Envelope(EnvelopeKind, bool),
    /// From 0 to 15.
    Pan(u8),
    Surround(bool),
    Backwards(bool),
    HighOffset(u8),
    LoopStart,
    Loop(u8),
    Cut(u8),
    Delay(u8),
    RepeatRow(u8),
    ChooseMacro(u8),
}

impl Special {
    /// `has_extras` admits the commands that ModPlug added.
    pub fn of(parameter: u8, has_extras: bool) -> Self {
        let y = parameter & 15;
        match parameter {
            0x10..0x20 if has_extras => Self::Glissando(y != 0),
            0x30..=0x33 => Self::VibratoWave(Wave::from_code(y)),
            0x40..=0x43 => Self::TremoloWave(Wave::from_code(y)),
            0x50..=0x53 => Self::PanbrelloWave(Wave::from_code(y)),
            0x60..0x70 => Self::ExtraTicks(y),
            0x70 => Self::PastNotes(NoteAction::Cut),
            0x71 => Self::PastNotes(NoteAction::Off),
            0x72 => Self::PastNotes(NoteAction::Fade),
            0x73..=0x76 => Self::NewNoteAction(NoteAction::from_code(y - 3)),
            0x77 | 0x78 => Self::Envelope(EnvelopeKind::Volume, y == 8),
            0x79 | 0x7a => Self::Envelope(EnvelopeKind::Pan, y == 10),
            0x7b | 0x7c => Self::Envelope(EnvelopeKind::Pitch, y == 12),
            0x80..0x90 => Self::Pan(y),
            0x90 if has_extras => Self::Surround(false),
            0x91 => Self::Surround(true),
            0x9e | 0x9f if has_extras => Self::Backwards(y == 15),
            0xa0..0xb0 => Self::HighOffset(y),
            0xb0 => Self::LoopStart,
            0xb1..0xc0 => Self::Loop(y),
            // Tick 0 counts as tick 1.
            0xc0..0xd0 => Self::Cut(y.max(1)),
            0xd0..0xe0 => Self::Delay(y.max(1)),
            0xe0..0xf0 => Self::RepeatRow(y),
            0xf0.. => Self::ChooseMacro(y),
            _ => Self::None,
        }
    }
}
