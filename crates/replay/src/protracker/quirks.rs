//! What ProTracker does by accident of its code or of the Amiga, and PC trackers do not.
//!
//! Each quirk names a reference module whose trace changes without it.

use rowlock_formats::protracker::Rules;

pub struct Quirks {
    /// A sample number without a note latches the new loop at once (`PTInstrSwap.mod`).
    pub swaps_samples: bool,
    /// A note without a sample number keeps the last `9xx` offset (`ptoffset.mod`).
    pub keeps_offset: bool,
    /// `9xx` adds its offset again after the note has started (`ptoffset.mod`).
    pub adds_offset_twice: bool,
    /// A `9xx` past the end plays one word and then the loop (no trace shows it).
    pub loops_after_offset_past_end: bool,
    /// `9xx` and `Bxx` to `Fxx` write no period on a row's first tick (`NoteDelay-NextRow.mod`).
    pub keeps_stale_period: bool,
    /// `3xx` does not start a note, even on a channel's first (`random-04-toneporta.mod`).
    pub glide_never_starts_note: bool,
    /// The tremolo's ramp takes its direction from the vibrato's phase (`random-16-all.mod`).
    pub tremolo_reads_vibrato_phase: bool,
    /// A new tempo starts one tick late, as the timer is already loaded (`TempoChange.mod`).
    pub delays_tempo: bool,
    /// `E6x` runs again in each repeat of a row by `EEx` (no trace shows it).
    pub repeats_rerun_loops: bool,
    /// A `Dxx` beside `EEx` skips the row that it breaks to (`DelayBreak.mod`).
    pub repeats_skip_break_row: bool,
    /// A `Bxx` or `Dxx` is taken even while an `E6x` beside it loops (no trace shows it).
    pub breaks_out_of_loops: bool,
    /// A `Bxx` above 128 loses its top bit (no trace shows it).
    pub wraps_jumps: bool,
}

impl Quirks {
    pub fn of(rules: Rules) -> Self {
        let is_amiga = rules != Rules::Pc;
        Self {
            swaps_samples: is_amiga,
            keeps_offset: is_amiga,
            adds_offset_twice: is_amiga,
            loops_after_offset_past_end: is_amiga,
            keeps_stale_period: is_amiga,
            glide_never_starts_note: is_amiga,
            tremolo_reads_vibrato_phase: is_amiga,
            delays_tempo: is_amiga,
            repeats_rerun_loops: is_amiga,
            repeats_skip_break_row: is_amiga,
            breaks_out_of_loops: is_amiga,
            wraps_jumps: is_amiga,
        }
    }
}
