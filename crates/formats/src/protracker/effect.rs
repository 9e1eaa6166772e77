use super::{Cell, Rules, Timing};

/// What a cell's command means under a tracker's rules. Zero repeats the last value where the
/// effect has a memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    None,
    /// A command that these rules do nothing with. `E` commands leave Paula's period alone.
    Ignored {
        extended: bool,
    },
    Arpeggio(u8, u8),
    SlideUp(u8),
    SlideDown(u8),
    Glide(u8),
    Vibrato {
        speed: u8,
        depth: u8,
    },
    GlideAndVolumeSlide(i8),
    VibratoAndVolumeSlide(i8),
    Tremolo {
        speed: u8,
        depth: u8,
    },
    /// The position, from 0 for left to 255 for right.
    Pan(u8),
    /// The sample offset, in units of 256 bytes.
    Offset(u8),
    VolumeSlide(i8),
    Jump(u8),
    Volume(u8),
    Break(u8),
    Led(bool),
    FineSlideUp(u8),
    FineSlideDown(u8),
    Glissando(bool),
    VibratoWave(u8),
    Finetune(i8),
    LoopStart,
    Loop(u8),
    TremoloWave(u8),
    Retrigger(u8),
    FineVolume(i8),
    Cut(u8),
    Delay(u8),
    RepeatRow(u8),
    InvertLoop(u8),
    Speed(u8),
    Tempo(u8),
    Stop,
}

impl Effect {
    const IGNORED: Self = Self::Ignored { extended: false };

    pub fn of(cell: Cell, rules: Rules, timing: Timing) -> Self {
        use Rules::*;
        let value = cell.parameter;
        let (x, y) = (value >> 4, value & 0x0f);
        let slide = if x > 0 { x.cast_signed() } else { -y.cast_signed() };
        match (cell.command, rules) {
            (0x0, _) if value == 0 => Self::None,
            (0x1, UltimateSoundtracker) => Self::Arpeggio(x, y),
            (0x2, UltimateSoundtracker) if x > 0 => Self::SlideDown(x),
            (0x2, UltimateSoundtracker) => Self::SlideUp(y),
            (_, UltimateSoundtracker) => Self::IGNORED,
            (0x0, _) => Self::Arpeggio(x, y),
            (0x1, _) => Self::SlideUp(value),
            (0x2, _) => Self::SlideDown(value),
            (0x3, _) => Self::Glide(value),
            (0x4, _) => Self::Vibrato { speed: x, depth: y },
            (0x5, _) => Self::GlideAndVolumeSlide(slide),
            (0x6, _) => Self::VibratoAndVolumeSlide(slide),
            (0x7, _) => Self::Tremolo { speed: x, depth: y },
            (0x8, ProTrackerPanning | Pc) => Self::Pan(value),
            (0x9, _) => Self::Offset(value),
            (0xa, _) => Self::VolumeSlide(slide),
            (0xb, _) => Self::Jump(value),
            (0xc, _) => Self::Volume(value.min(64)),
            (0xd, Soundtracker) => Self::VolumeSlide(slide),
            (0xd, ProTracker | ProTrackerPanning | Startrekker | Pc) if 10 * x + y < 64 => {
                Self::Break(10 * x + y)
            }
            (0xd, _) => Self::Break(0),
            // Startrekker uses `E` commands to call machine code.
            (0xe, Startrekker) => Self::Ignored { extended: true },
            (0xe, _) => Self::extended(x, y, rules),
            (0xf, Soundtracker | Soundtracker2) if y > 0 => Self::Speed(y),
            (0xf, Soundtracker | Soundtracker2) => Self::IGNORED,
            (0xf, ProTracker | ProTrackerPanning) if value == 0 => Self::Stop,
            (0xf, _) if value >= 0x20 && timing == Timing::Cia => Self::Tempo(value),
            (0xf, Startrekker) if value > 0 => Self::Speed(value.min(0x1f)),
            (0xf, _) if value > 0 => Self::Speed(value),
            _ => Self::IGNORED,
        }
    }

    fn extended(command: u8, x: u8, rules: Rules) -> Self {
        match command {
            0x0 if rules != Rules::Pc => Self::Led(x & 1 == 0),
            0x1 => Self::FineSlideUp(x),
            0x2 => Self::FineSlideDown(x),
            0x3 => Self::Glissando(x != 0),
            0x4 => Self::VibratoWave(x),
            0x5 => Self::Finetune((x << 4).cast_signed() >> 4),
            0x6 if x == 0 => Self::LoopStart,
            0x6 => Self::Loop(x),
            0x7 => Self::TremoloWave(x),
            0x8 if matches!(rules, Rules::ProTrackerPanning | Rules::Pc) => Self::Pan(x * 17),
            0x9 if x > 0 => Self::Retrigger(x),
            0xa => Self::FineVolume(x.cast_signed()),
            0xb => Self::FineVolume(-x.cast_signed()),
            0xc => Self::Cut(x),
            0xd => Self::Delay(x),
            0xe => Self::RepeatRow(x),
            0xf if rules.is_protracker() => Self::InvertLoop(x),
            _ => Self::Ignored { extended: true },
        }
    }
}
