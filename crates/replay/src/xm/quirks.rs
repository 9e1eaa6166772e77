//! What FastTracker does by accident of its code, and some later writers of XM do not.
//!
//! Each quirk has a test of its own name in `tests/quirks.rs`.

use rowlock_formats::xm::Writer;

pub struct Quirks {
    /// Arpeggio goes by the ticks left in the row, and starts from the pitch that slides have left.
    pub arpeggio_counts_down: bool,
    /// Finetune moves in steps of 8.
    pub coarse_finetune: bool,
    /// Slides up and down each remember their own speed.
    pub separate_slide_memories: bool,
    /// Vibrato in the volume column, tremolo and tremor leave their last value behind.
    pub modulation_lingers: bool,
    /// The tremolo's ramp takes its direction from the vibrato's phase.
    pub tremolo_reads_vibrato_phase: bool,
    /// A glide does not start a note on a silent channel.
    pub glide_never_starts_note: bool,
    /// A glide keeps the playing sample, whatever instrument stands beside it.
    pub glide_keeps_instrument: bool,
    /// A glide keeps its target through new notes, and jumps back to it from below once it has
    /// been reached.
    pub glide_keeps_target: bool,
    /// A note that its sample transposes out of range is not played.
    pub drops_notes_out_of_range: bool,
    /// An offset past the end of the sample or of its loop plays nothing.
    pub offset_past_end_is_silent: bool,
    /// A note without an instrument stays released, and keeps its vibrato's and retrigger's counts.
    pub bare_note_resets_nothing: bool,
    /// An instrument without a note restores the pan and presses the key again.
    pub bare_instrument_resets_all: bool,
    /// An instrument beside a key-off restores the volume, which then fades.
    pub key_off_takes_instrument: bool,
    /// `Kxx` waits for its tick, and `K00` hides the note beside it.
    pub key_off_effect_is_timed: bool,
    /// `EDx` restarts the envelopes, and the last note if it has none, and ignores a glide.
    pub delay_always_retriggers: bool,
    /// A delayed key-off ignores a pan in the volume column.
    pub delayed_key_off_ignores_pan: bool,
    /// The volume column holds back `Rxy` on the first tick, and undoes its change of volume.
    pub retrigger_obeys_volume_column: bool,
    /// The volume column's slides have no memory, and `L0` pans hard left.
    pub volume_column_forgets: bool,
    /// Pan slides move by 256ths, and not by 64ths.
    pub fine_pan_slides: bool,
    /// A released envelope leaves a loop that ends on its sustain point.
    pub release_escapes_loop: bool,
    /// A pan envelope that has reached its sustain point is never released.
    pub pan_sustain_sticks: bool,
    /// `Lxx` moves the pan envelope only if the volume envelope has a sustain point.
    pub pan_position_needs_sustain: bool,
    /// Key-off during auto-vibrato's sweep drops it to the sweep's first step.
    pub release_aborts_sweep: bool,
    /// The pattern after a loop starts on the loop's first row.
    pub loop_start_leaks: bool,
    /// A loop can start while another channel's is running.
    pub loops_nest: bool,
    /// A `Bxx` or `Dxx` is taken even while an `E6x` beside it loops.
    pub breaks_out_of_loops: bool,
    /// A `Bxx` or `Dxx` beside `EEx` skips the row that it goes to.
    pub repeats_skip_break_row: bool,
    /// A `Dxx` past row 63 goes to row 0, however long the pattern is.
    pub breaks_stop_at_63: bool,
}

impl Quirks {
    pub fn of(writer: Writer) -> Self {
        let is_original = writer == Writer::FastTracker;
        let is_compatible = writer != Writer::ModPlug;
        Self {
            arpeggio_counts_down: is_compatible
                && !matches!(writer, Writer::MadTracker | Writer::Skale),
            coarse_finetune: is_compatible,
            separate_slide_memories: is_compatible,
            modulation_lingers: is_compatible,
            tremolo_reads_vibrato_phase: is_compatible,
            glide_never_starts_note: is_compatible && writer != Writer::MadTracker,
            glide_keeps_instrument: is_compatible,
            glide_keeps_target: is_compatible,
            drops_notes_out_of_range: is_compatible,
            offset_past_end_is_silent: is_compatible && writer != Writer::Skale,
            bare_note_resets_nothing: is_compatible,
            bare_instrument_resets_all: is_compatible,
            key_off_takes_instrument: is_compatible,
            key_off_effect_is_timed: is_compatible,
            delay_always_retriggers: is_compatible,
            delayed_key_off_ignores_pan: is_compatible,
            retrigger_obeys_volume_column: is_compatible,
            volume_column_forgets: is_compatible,
            fine_pan_slides: is_compatible,
            release_escapes_loop: is_compatible,
            pan_sustain_sticks: is_compatible,
            pan_position_needs_sustain: is_compatible,
            release_aborts_sweep: is_original,
            loop_start_leaks: is_compatible,
            loops_nest: is_compatible,
            breaks_out_of_loops: is_compatible,
            repeats_skip_break_row: is_original,
            breaks_stop_at_63: is_original,
        }
    }
}
