//! What a cell's command means. A value of zero mostly repeats an earlier one.

use super::{Cell, ROWS, Writer};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effect {
    /// An empty column, or a command that the song's tracker lacks.
    #[default]
    None,
    Speed(u8),
    Jump(u8),
    Break(u8),
    /// `x0` rises and `0y` falls on each tick, and `xF` and `Fy` do so once.
    VolumeSlide(u8),
    /// `Fx` slides once, and `Ex` once by quarter steps.
    SlideDown(u8),
    SlideUp(u8),
    Glide(u8),
    Vibrato {
        speed: u8,
        depth: u8,
    },
    Tremor(u8),
    Arpeggio(u8, u8),
    VibratoAndVolumeSlide(u8),
    GlideAndVolumeSlide(u8),
    /// In steps of 256 frames.
    Offset(u8),
    Retrigger {
        change: u8,
        interval: u8,
    },
    Tremolo {
        speed: u8,
        depth: u8,
    },
    Glissando(bool),
    Finetune(u8),
    VibratoWave(u8),
    TremoloWave(u8),
    /// 0 on the left to 15 on the right.
    Pan(u8),
    /// On a Sound Blaster, even values keep a channel's side, odd ones swap it, and 4 on centre it.
    StereoControl(u8),
    LoopStart,
    Loop(u8),
    Cut(u8),
    Delay(u8),
    RepeatRow(u8),
    Tempo(u8),
    FineVibrato {
        speed: u8,
        depth: u8,
    },
    GlobalVolume(u8),
    // The rest came with later trackers and players.
    ChannelVolume(u8),
    ChannelVolumeSlide(u8),
    PanSlide(u8),
    PanbrelloWave(u8),
    ExtraTicks(u8),
    Surround(bool),
    Backwards(bool),
    /// In steps of 65536 frames.
    HighOffset(u8),
    TempoSlide(i8),
    GlobalVolumeSlide(u8),
    /// 0 on the left to 128 on the right.
    FinePan(u8),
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
        let is_later = !writer.is_scream_tracker();
        match cell.letter() {
            'A' if value != 0 => Self::Speed(value),
            'B' => Self::Jump(value),
            'C' if usize::from(10 * x + y) < ROWS => Self::Break(10 * x + y),
            'D' => Self::VolumeSlide(value),
            'E' => Self::SlideDown(value),
            'F' => Self::SlideUp(value),
            'G' => Self::Glide(value),
            'H' => Self::Vibrato { speed: x, depth: y },
            'I' => Self::Tremor(value),
            'J' => Self::Arpeggio(x, y),
            'K' => Self::VibratoAndVolumeSlide(value),
            'L' => Self::GlideAndVolumeSlide(value),
            'M' if value <= 64 => Self::ChannelVolume(value),
            'N' => Self::ChannelVolumeSlide(value),
            'O' => Self::Offset(value),
            'P' => Self::PanSlide(value),
            'Q' => Self::Retrigger { change: x, interval: y },
            'R' => Self::Tremolo { speed: x, depth: y },
            'S' => Self::special(x, y, writer),
            'T' if value > 32 || value == 32 && is_later => Self::Tempo(value),
            'T' if is_later => Self::TempoSlide(if x == 0 { -(y as i8) } else { y as i8 }),
            'U' => Self::FineVibrato { speed: x, depth: y },
            'V' if value <= 64 => Self::GlobalVolume(value),
            'W' => Self::GlobalVolumeSlide(value),
            'X' if value <= 128 => Self::FinePan(value),
            'X' if value == 0xa4 => Self::Surround(true),
            'Y' => Self::Panbrello { speed: x, depth: y },
            'Z' if writer == Writer::ModPlug && x < 8 => Self::Cutoff(value),
            'Z' if writer == Writer::ModPlug && x == 8 => Self::Resonance(8 * y),
            _ => Self::None,
        }
    }

    fn special(kind: u8, value: u8, writer: Writer) -> Self {
        match (kind, value) {
            (0x1, _) => Self::Glissando(value != 0),
            (0x2, _) => Self::Finetune(value),
            (0x3, _) => Self::VibratoWave(value),
            (0x4, _) => Self::TremoloWave(value),
            (0x5, _) => Self::PanbrelloWave(value),
            (0x6, _) => Self::ExtraTicks(value),
            (0x8, _) => Self::Pan(value),
            (0x9, 0 | 1) => Self::Surround(value == 1),
            (0x9, 14 | 15) => Self::Backwards(value == 15),
            (0xa, ..8) if writer == Writer::ScreamTrackerSb => Self::StereoControl(value),
            (0xa, _) if !writer.is_scream_tracker() => Self::HighOffset(value),
            (0xb, 0) => Self::LoopStart,
            (0xb, _) => Self::Loop(value),
            (0xc, 1..) => Self::Cut(value),
            (0xd, _) => Self::Delay(value),
            (0xe, _) => Self::RepeatRow(value),
            _ => Self::None,
        }
    }
}

impl Cell {
    /// The command as trackers show it.
    pub fn letter(self) -> char {
        match self.command {
            0 => '.',
            1..=26 => char::from(b'@' + self.command),
            _ => '?',
        }
    }
}
