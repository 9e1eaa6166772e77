//! How notes, arpeggios and slides turn into periods.

use rowlock_formats::protracker::{Patterns, Rules, periods};

/// The periods that a wide tuning slides between: C-6 down to two octaves under C-0.
const WIDE: std::ops::RangeInclusive<i16> = 27..=6848;

/// A channel's period is 16 bits and signed, and slides can take it anywhere.
#[derive(Clone, Copy, PartialEq)]
pub enum Tuning {
    /// ProTracker's table of three octaves, with all that happens past its ends.
    Table,
    /// The same table, carried on at both ends.
    Wide,
}

impl Tuning {
    pub fn of(patterns: &Patterns, rules: Rules) -> Self {
        let is_wide = rules == Rules::Pc || (!rules.is_protracker() && patterns.has_wide_notes());
        if is_wide { Self::Wide } else { Self::Table }
    }

    /// The period for a cell's note.
    pub fn note(self, written: u16, finetune: i8) -> i16 {
        match self {
            Self::Wide if !periods::AMIGA.contains(&written) => {
                transposed(written as i16, f32::from(finetune) / 8.0)
            }
            Self::Wide => entry(finetune, nearest_slot(written)),
            Self::Table => entry(finetune, slot(written as i16, 0).unwrap_or(0)),
        }
    }

    /// The period that a glide to a cell's note ends on.
    pub fn glide_target(self, written: u16, finetune: i8) -> i16 {
        if self == Self::Wide {
            return self.note(written, finetune);
        }
        // ProTracker searches the finetune's own row, and then corrects for flat rows.
        let slot = slot(written as i16, finetune).unwrap_or(0);
        entry(finetune, slot.saturating_sub(usize::from(finetune < 0)))
    }

    /// The period of an arpeggio's step. `None` leaves Paula's period as it is.
    pub fn arpeggio(self, period: i16, finetune: i8, semitones: u8) -> Option<i16> {
        match self {
            Self::Table => Some(entry(finetune, slot(period, finetune)? + usize::from(semitones))),
            Self::Wide => (period > 0).then(|| transposed(period, semitones.into())),
        }
    }

    /// The semitone at or above a period, for glissando.
    pub fn semitone(self, period: i16, finetune: i8) -> i16 {
        match self {
            Self::Table => entry(finetune, slot(period, finetune).unwrap_or(35)),
            Self::Wide => {
                let offset = periods::semitones(period.max(1) as u16) - f32::from(finetune) / 8.0;
                transposed(period, (offset - 0.1).ceil() - offset)
            }
        }
    }

    /// The period after a slide, and the value that Paula gets.
    pub fn slide(self, period: i16, by: i16, up: bool) -> (i16, u16) {
        let moved = if up { period.wrapping_sub(by) } else { period.wrapping_add(by) };
        if self == Self::Wide {
            let moved = if period == 0 { 0 } else { moved.clamp(*WIDE.start(), *WIDE.end()) };
            return (moved, moved as u16);
        }
        // ProTracker looks at twelve bits only, so a slide through zero wraps round.
        let low = moved as u16 & 0xfff;
        let low =
            if up { low.max(*periods::AMIGA.start()) } else { low.min(*periods::AMIGA.end()) };
        ((moved & !0xfff) | low as i16, low)
    }

    /// The period that the chip plays for a register value. DMA cannot go faster than 113.
    pub fn playable(self, register: u16) -> u16 {
        match self {
            Self::Table if register == 0 => 0,
            Self::Table => register.max(*periods::AMIGA.start()),
            Self::Wide if register == 0 => 0,
            Self::Wide => (register as i16).max(*WIDE.start()) as u16,
        }
    }
}

fn entry(finetune: i8, slot: usize) -> i16 {
    periods::from_finetune(finetune)[slot] as i16
}

/// The first entry that is not above the period. A negative period has none.
fn slot(period: i16, finetune: i8) -> Option<usize> {
    periods::from_finetune(finetune)[..periods::ROW]
        .iter()
        .position(|&entry| entry as i16 <= period)
}

/// The nearest entry, because PC trackers round some periods their own way.
fn nearest_slot(period: u16) -> usize {
    (periods::semitones(period).round() as usize).clamp(12, 47) - 12
}

fn transposed(period: i16, semitones: f32) -> i16 {
    ((f32::from(period) * (-semitones / 12.0).exp2()).round() as i16).max(1)
}
