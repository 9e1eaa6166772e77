//! What Scream Tracker does by accident of its code or of its sound cards, and where the trackers
//! that export S3M differ.
//!
//! Each quirk has a test of its own name in `tests/quirks.rs`.

use rowlock_formats::s3m::Writer;

pub struct Quirks {
    /// `D E F I J K L Q R S` all recall the last value of any effect.
    pub shares_one_memory: bool,
    /// Not even the jumps and speeds of a muted channel count.
    pub skips_muted_channels: bool,
    /// Periods are whole numbers, so high notes are sharp.
    pub whole_periods: bool,
    /// No slide goes lower than period 32767.
    pub limits_low_pitch: bool,
    /// No note sounds higher than period 64.
    pub limits_high_pitch: bool,
    /// A note that passes that limit is cut, and not held at it.
    pub cuts_at_pitch_limit: bool,
    /// A slide after an arpeggio starts from the arpeggio's last note.
    pub slide_follows_arpeggio: bool,
    /// A glide takes a new sample's volume and rate, and plays the old sample on.
    pub glide_keeps_sample: bool,
    /// A glide to a new sample plays that from its start.
    pub glide_restarts_new_sample: bool,
    /// A glide does not restart a sample that has run out.
    pub glide_leaves_ended_sample: bool,
    /// A sample number without a note changes the playing sample.
    pub swaps_samples: bool,
    /// A note without a sample number starts at the last note's offset.
    pub keeps_offset: bool,
    /// Tremolo and tremor work from the last volume that was set, and leave their last value.
    pub modulation_replaces_volume: bool,
    /// `Vxx` acts from the row's second tick, and on each channel only when its volume next changes.
    pub global_volume_waits: bool,
}

impl Quirks {
    pub fn of(writer: Writer) -> Self {
        let is_original = writer.is_scream_tracker();
        let is_compatible = is_original || writer == Writer::Other;
        let is_impulse = writer == Writer::ImpulseTracker;
        Self {
            shares_one_memory: is_compatible,
            skips_muted_channels: is_compatible,
            whole_periods: !is_impulse,
            limits_low_pitch: is_original,
            limits_high_pitch: !is_impulse,
            cuts_at_pitch_limit: writer == Writer::ModPlug,
            slide_follows_arpeggio: is_compatible,
            glide_keeps_sample: matches!(writer, Writer::ScreamTrackerGus | Writer::Other),
            glide_restarts_new_sample: is_impulse,
            glide_leaves_ended_sample: is_original,
            swaps_samples: is_impulse || writer == Writer::ScreamTrackerSb,
            keeps_offset: is_compatible,
            modulation_replaces_volume: is_original,
            global_volume_waits: is_original,
        }
    }
}
