//! Notes, periods and rates, in both of FastTracker's slide modes.

use crate::pc::LinearPitch;

/// The rate of an untuned sample at `C-4`.
const MIDDLE_HERTZ: f32 = 8363.0;
const AMIGA_MIDDLE_PERIOD: f32 = 1712.0;
/// The linear period of `C-0`.
const LINEAR_LOWEST: i32 = 7680;
/// FastTracker tunes in 16 steps to a semitone, from one semitone below `C-0`.
const STEPS: usize = 16;
/// Arpeggio and glissando know only the notes that a pattern can hold.
const NOTES: usize = 96;

/// FastTracker's Amiga periods for one octave, in eighths of a semitone.
const AMIGA_OCTAVE: [u16; 96] = [
    907, 900, 894, 887, 881, 875, 868, 862, 856, 850, 844, 838, 832, 826, 820, 814, 808, 802, 796,
    791, 785, 779, 774, 768, 762, 757, 752, 746, 741, 736, 730, 725, 720, 715, 709, 704, 699, 694,
    689, 684, 678, 675, 670, 665, 660, 655, 651, 646, 640, 636, 632, 628, 623, 619, 614, 610, 604,
    601, 597, 592, 588, 584, 580, 575, 570, 567, 563, 559, 555, 551, 547, 543, 538, 535, 532, 528,
    524, 520, 516, 513, 508, 505, 502, 498, 494, 491, 487, 484, 480, 477, 474, 470, 467, 463, 460,
    457,
];

#[derive(Clone, Copy)]
pub struct Tuning {
    pub is_linear: bool,
    /// Whether the last three bits of a finetune count. FastTracker drops them.
    pub has_exact_finetune: bool,
}

impl Tuning {
    /// `note` counts semitones from `C-0`, up to 119.
    pub fn period(self, note: u8, finetune: i8) -> u16 {
        if self.is_linear && self.has_exact_finetune {
            return (LINEAR_LOWEST - 64 * i32::from(note) - i32::from(finetune / 2)) as u16;
        }
        self.period_of_step(STEPS * usize::from(note) + finetune_step(finetune))
    }

    /// The period of the note that is `semitones` above the one nearest to `period`.
    pub fn snap(self, period: u16, finetune: i8, semitones: u8) -> u16 {
        let step = |note: usize| STEPS * note + finetune_step(finetune);
        let (mut nearest, mut too_high) = (0, NOTES);
        while too_high - nearest > 1 {
            let note = nearest.midpoint(too_high);
            let reaches = period < self.period_of_step(step(note) - STEPS / 2);
            *(if reaches { &mut nearest } else { &mut too_high }) = note;
        }
        self.period_of_step(step(nearest + usize::from(semitones)).min(STEPS * (NOTES + 1) - 1))
    }

    pub fn hertz(self, period: u16) -> f32 {
        if period == 0 {
            return 0.0;
        }
        if !self.is_linear {
            return MIDDLE_HERTZ * AMIGA_MIDDLE_PERIOD / f32::from(period);
        }
        // FastTracker counts up from 12 octaves down in 16 bits, and shifts by the octave in 5
        // bits, so a slide that goes on falling comes round from the top.
        let height = i32::from((12 * LinearPitch::OCTAVE as u16).wrapping_sub(period));
        let octaves = 8 - ((14 - height / LinearPitch::OCTAVE) & 31);
        let pitch = LinearPitch(octaves * LinearPitch::OCTAVE + height % LinearPitch::OCTAVE);
        MIDDLE_HERTZ * pitch.ratio()
    }

    fn period_of_step(self, step: usize) -> u16 {
        if self.is_linear {
            return (LINEAR_LOWEST + 64 - 4 * step as i32) as u16;
        }
        let eighth = |eighth: usize| {
            let octave = eighth / AMIGA_OCTAVE.len();
            (AMIGA_OCTAVE[eighth % AMIGA_OCTAVE.len()] * 64 + (1 << octave) - 1) >> (octave + 1)
        };
        eighth(step / 2).midpoint(eighth(step.div_ceil(2)))
    }
}

fn finetune_step(finetune: i8) -> usize {
    ((finetune >> 3) + STEPS as i8) as usize
}

/// A sample's rate at `C-4`.
pub fn root_hertz(relative_note: i8, finetune: i8) -> f32 {
    MIDDLE_HERTZ * LinearPitch(64 * i32::from(relative_note) + i32::from(finetune / 2)).ratio()
}
