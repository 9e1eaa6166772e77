//! What a cell's two command columns mean. A value of zero mostly repeats the last one.

use super::{Cell, Writer};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effect {
    /// An empty column, or a command that the song's tracker lacks.
    #[default]
    None,
    Arpeggio(u8, u8),
    SlideUp(u8),
    SlideDown(u8),
    Glide(u8),
    Vibrato {
        speed: u8,
        depth: u8,
    },
    /// Slides of volume and pan rise by their first digit, or else fall by their second.
    GlideAndVolumeSlide(u8),
    VibratoAndVolumeSlide(u8),
    Tremolo {
        speed: u8,
        depth: u8,
    },
    Pan(u8),
    /// In steps of 256 frames.
    Offset(u8),
    VolumeSlide(u8),
    Jump(u8),
    Volume(u8),
    Break(u8),
    FineSlideUp(u8),
    FineSlideDown(u8),
    Glissando(bool),
    VibratoWave(u8),
    Finetune(i8),
    LoopStart,
    Loop(u8),
    TremoloWave(u8),
    Retrigger(u8),
    FineVolumeUp(u8),
    FineVolumeDown(u8),
    Cut(u8),
    Delay(u8),
    RepeatRow(u8),
    Speed(u8),
    Tempo(u8),
    Stop,
    GlobalVolume(u8),
    GlobalVolumeSlide(u8),
    KeyOff(u8),
    EnvelopePosition(u8),
    PanSlide(u8),
    MultiRetrigger {
        change: u8,
        interval: u8,
    },
    Tremor(u8),
    ExtraFineSlideUp(u8),
    ExtraFineSlideDown(u8),
    // The rest are ModPlug's own.
    PanbrelloWave(u8),
    ExtraTicks(u8),
    Surround(bool),
    Backwards(bool),
    /// In steps of 65536 frames.
    HighOffset(u8),
    Panbrello {
        speed: u8,
        depth: u8,
    },
    Cutoff(u8),
    Resonance(u8),
}

impl Effect {
    pub fn of(cell: Cell, writer: Writer) -> Self {
        let value = cell.parameter;
        let (x, y) = (value >> 4, value & 15);
        match cell.letter() {
            '0' if value != 0 => Self::Arpeggio(x, y),
            '1' => Self::SlideUp(value),
            '2' => Self::SlideDown(value),
            '3' => Self::Glide(value),
            '4' => Self::Vibrato { speed: x, depth: y },
            '5' => Self::GlideAndVolumeSlide(value),
            '6' => Self::VibratoAndVolumeSlide(value),
            '7' => Self::Tremolo { speed: x, depth: y },
            '8' => Self::Pan(value),
            '9' => Self::Offset(value),
            'A' => Self::VolumeSlide(value),
            'B' => Self::Jump(value),
            'C' => Self::Volume(value.min(64)),
            'D' => Self::Break(10 * x + y),
            'E' => Self::extended(x, y, writer),
            'F' if value >= 32 => Self::Tempo(value),
            'F' if value != 0 => Self::Speed(value),
            'F' => Self::Stop,
            'G' => Self::GlobalVolume(value.min(64)),
            'H' => Self::GlobalVolumeSlide(value),
            'K' => Self::KeyOff(value & 31),
            'L' => Self::EnvelopePosition(value),
            'P' => Self::PanSlide(value),
            'R' => Self::MultiRetrigger { change: x, interval: y },
            'T' => Self::Tremor(value),
            'X' if x == 1 => Self::ExtraFineSlideUp(y),
            'X' if x == 2 => Self::ExtraFineSlideDown(y),
            'X' if writer == Writer::ModPlug || writer == Writer::OpenMpt && x == 9 => {
                Self::modplug_extended(x, y)
            }
            'Y' if writer.is_modplug_family() => Self::Panbrello { speed: x, depth: y },
            'Z' if writer.is_modplug_family() && x < 8 => Self::Cutoff(value),
            'Z' if writer.is_modplug_family() && x == 8 => Self::Resonance(8 * y),
            _ => Self::None,
        }
    }

    fn extended(kind: u8, value: u8, writer: Writer) -> Self {
        match kind {
            0x1 => Self::FineSlideUp(value),
            0x2 => Self::FineSlideDown(value),
            0x3 => Self::Glissando(value != 0),
            0x4 => Self::VibratoWave(value),
            0x5 => Self::Finetune((value as i8 - 8) * 16),
            0x6 if value == 0 => Self::LoopStart,
            0x6 => Self::Loop(value),
            0x7 => Self::TremoloWave(value),
            0x8 if writer != Writer::FastTracker => Self::Pan(17 * value),
            0x9 => Self::Retrigger(value),
            0xa => Self::FineVolumeUp(value),
            0xb => Self::FineVolumeDown(value),
            0xc => Self::Cut(value),
            0xd if value != 0 => Self::Delay(value),
            0xe => Self::RepeatRow(value),
            _ => Self::None,
        }
    }

    fn modplug_extended(kind: u8, value: u8) -> Self {
        match (kind, value) {
            (0x5, _) => Self::PanbrelloWave(value),
            (0x6, _) => Self::ExtraTicks(value),
            (0x9, 0 | 1) => Self::Surround(value == 1),
            (0x9, 14 | 15) => Self::Backwards(value == 15),
            (0xa, _) => Self::HighOffset(value),
            _ => Self::None,
        }
    }
}

impl Cell {
    /// The command as trackers show it.
    pub fn letter(self) -> char {
        char::from_digit(self.command.into(), 36).map_or('?', |digit| digit.to_ascii_uppercase())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum VolumeCommand {
    #[default]
    None,
    Set(u8),
    SlideDown(u8),
    SlideUp(u8),
    FineDown(u8),
    FineUp(u8),
    VibratoSpeed(u8),
    VibratoDepth(u8),
    /// 0 to 240.
    Pan(u8),
    PanLeft(u8),
    PanRight(u8),
    /// Each step is 16 of the effect column's.
    Glide(u8),
}

impl VolumeCommand {
    /// The signs that stand for the commands from `6x` to `Fx`.
    pub(super) const SIGNS: [char; 10] = ['-', '+', 'D', 'U', 'S', 'V', 'P', 'L', 'R', 'M'];

    pub fn of(cell: Cell) -> Self {
        let value = cell.volume & 15;
        match cell.volume {
            0x10..=0x50 => Self::Set(cell.volume - 0x10),
            0x60..=0x6f => Self::SlideDown(value),
            0x70..=0x7f => Self::SlideUp(value),
            0x80..=0x8f => Self::FineDown(value),
            0x90..=0x9f => Self::FineUp(value),
            0xa0..=0xaf => Self::VibratoSpeed(value),
            0xb0..=0xbf => Self::VibratoDepth(value),
            0xc0..=0xcf => Self::Pan(16 * value),
            0xd0..=0xdf => Self::PanLeft(value),
            0xe0..=0xef => Self::PanRight(value),
            0xf0..=0xff => Self::Glide(value),
            _ => Self::None,
        }
    }
}
