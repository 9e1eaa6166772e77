//! Where ModPlug Tracker, and OpenMPT after it, part from Impulse Tracker. About half of all ITs
//! were written to the sound of those. The flags and versions are from OpenMPT's `PlayBehaviour`.

use super::writer::{OPENMPT, Version, Writer};
use crate::pc::Extensions;

/// One departure from Impulse Tracker's rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quirk {
    /// `S1x`, `S90`, `S9E`, `S9F`, `\xx` and `#xx` act.
    ExtraCommands,
    /// Every new note restarts the vibrato, and not only one beside a vibrato command.
    NotesRestartVibrato,
    /// Slides change the volume of a channel whose note has ended.
    SlidesOnStoppedChannels,
    /// The fade at the end of the volume envelope starts a tick later.
    LateFade,
    /// An instrument number plays nothing before the channel's first note.
    NoInitialNote,
    /// An offset beside an instrument number alone does nothing.
    OffsetNeedsNote,
    /// Envelopes are not carried over from a released note.
    ReleaseEndsCarry,
    /// A sample's pan lasts for one note in sample mode too.
    SamplePanIsForOneNote,
    /// Pitches are whole periods, which puts high notes out of tune.
    WholePeriods,
    /// Pitch slides act on the only tick of a row at speed 1.
    SlidesAtSpeedOne,
    /// Tempo slides go on past 255.
    WideTempo,
    /// All channels share the memory of `Wxy`.
    SharedGlobalSlide,
    /// Only `Xxx` ends surround, and surround notes keep their pan.
    PannedSurround,
    /// An instrument number alone restarts the envelopes, and swaps the sample in mid-play.
    InstrumentSwapsInPlace,
    /// Arpeggios count from the last note, and ignore slides.
    ArpeggioFromNote,
    /// `Gxx` never shares its memory with `Exx` and `Fxx`.
    SeparateGlideMemory,
    /// A finished pattern loop leaves its start where it was.
    LoopStartStays,
    /// A pattern loop cannot start while another channel's runs.
    OneLoopAtATime,
    /// Vibrato, tremolo, panbrello and auto-vibrato have ProTracker's waves, and other phases.
    ModPlugWaves,
    /// Tremor has one counter, which each note resets.
    ModPlugTremor,
    /// `Qxy` counts from the note, and starts the fade and the held key afresh.
    ModPlugRetrigger,
    /// A glide's target stays once it is reached.
    GlideTargetStays,
    /// A jump to another order ends all pattern loops.
    JumpsEndLoops,
    /// An offset past the end starts at the loop.
    OffsetFallsToLoop,
    /// Random variation changes the note's volume, and not the instrument's.
    VariationOfNoteVolume,
    /// `SCx` zeroes the volume, and the sample plays on.
    CutOnlySilences,
    /// An envelope's loop acts during its sustain too, and a paused envelope has no effect.
    ModPlugEnvelopes,
    /// A ping-pong loop plays its last frame twice.
    LongPingPong,
    /// The filter has twice the damping, and stays on at full cutoff.
    ModPlugFilter,
    /// `Qxy` restarts a sample that has ended.
    RetriggersEndedSamples,
    /// A glide from a note that has ended restarts the sample at the old pitch.
    GlidesFromEndedNotes,
    /// A glide holds a released key down again.
    GlideHoldsKey,
    /// The volume column has one memory for all of its commands.
    OneVolumeColumnMemory,
    /// A glide to another sample is a new note.
    SampleChangeEndsGlide,
    /// A key with no sample stops the note.
    EmptyKeysCut,
    /// The rest of a cell acts although its key has no sample.
    EmptyKeysKeepEffects,
    /// Every note is the target of later glides.
    NotesSetGlideTarget,
    /// Panbrello lets go of the pan when its row ends.
    PanbrelloReturns,
    /// Instrument numbers set the instrument's pan, and notes do not.
    NumbersSetPan,
    /// A pattern loop wins over a jump on its row.
    LoopsBeatJumps,
    /// An instrument number beside a note off or a cut does nothing.
    NoInstrumentWithNoteOff,
    /// An instrument's or a sample's pan becomes the channel's.
    InstrumentPanStays,
    /// Pitch-pan separation is added after pan commands.
    LatePitchPan,
}

/// The quirk that OpenMPT has while a flag is clear, the flag's number, and the version from which
/// its compatible mode had Impulse Tracker's rule.
const FLAGS: [(Quirk, usize, Version); 32] = [
    (Quirk::WideTempo, 8, 0x01_17_03_02),
    (Quirk::SharedGlobalSlide, 9, 0x01_17_03_02),
    (Quirk::PannedSurround, 10, 0x01_17_03_02),
    (Quirk::InstrumentSwapsInPlace, 11, 0x01_17_02_46),
    (Quirk::ArpeggioFromNote, 13, 0x01_17_02_49),
    (Quirk::SeparateGlideMemory, 15, 0x01_17_02_49),
    (Quirk::LoopStartStays, 16, 0x01_17_02_49),
    (Quirk::OneLoopAtATime, 17, 0x01_17_02_49),
    (Quirk::ModPlugWaves, 21, 0x01_17_03_02),
    (Quirk::ModPlugTremor, 22, 0x01_17_03_02),
    (Quirk::ModPlugRetrigger, 23, 0x01_17_03_02),
    (Quirk::GlideTargetStays, 25, 0x01_17_03_02),
    (Quirk::JumpsEndLoops, 26, 0x01_17_03_02),
    (Quirk::OffsetFallsToLoop, 27, 0x01_17_03_02),
    (Quirk::VariationOfNoteVolume, 28, 0x01_18_00_00),
    (Quirk::CutOnlySilences, 30, 0x01_18_00_01),
    (Quirk::ModPlugEnvelopes, 31, 0x01_18_01_00),
    (Quirk::LongPingPong, 33, 0x01_19_00_21),
    (Quirk::ModPlugFilter, 36, 0x01_20_00_35),
    (Quirk::RetriggersEndedSamples, 38, 0x01_20_00_54),
    (Quirk::GlidesFromEndedNotes, 39, 0x01_20_00_56),
    (Quirk::GlideHoldsKey, 40, 0x01_20_02_06),
    (Quirk::OneVolumeColumnMemory, 41, 0x01_21_01_16),
    (Quirk::SampleChangeEndsGlide, 42, 0x01_21_01_25),
    (Quirk::EmptyKeysCut, 43, 0x01_21_01_25),
    (Quirk::NotesSetGlideTarget, 46, 0x01_23_04_03),
    (Quirk::PanbrelloReturns, 47, 0x01_24_01_06),
    (Quirk::NumbersSetPan, 48, 0x01_24_01_06),
    (Quirk::NoInstrumentWithNoteOff, 50, 0x01_26_00_01),
    (Quirk::InstrumentPanStays, 102, 0x01_29_00_22),
    (Quirk::LoopsBeatJumps, 103, 0x01_25_00_19),
    (Quirk::LatePitchPan, 115, 0x01_30_00_53),
];
/// The quirks that go by version alone, each with the first that lacks it.
const UNFLAGGED: [(Quirk, Version); 9] = [
    (Quirk::NoInitialNote, 0x01_31_00_00),
    (Quirk::EmptyKeysKeepEffects, 0x01_32_00_00),
    (Quirk::OffsetNeedsNote, 0x01_32_00_00),
    (Quirk::ReleaseEndsCarry, 0x01_32_00_00),
    (Quirk::ExtraCommands, Version::MAX),
    (Quirk::NotesRestartVibrato, Version::MAX),
    (Quirk::SlidesOnStoppedChannels, Version::MAX),
    (Quirk::LateFade, Version::MAX),
    (Quirk::SamplePanIsForOneNote, Version::MAX),
];
const SLIDES_AT_SPEED_ONE_FLAG: usize = 6;
const HERTZ_FLAG: usize = 7;
/// The flag that came before number 103.
const OLD_JUMPS_FLAG: usize = 49;
/// From this version on, a song stores a flag for each rule.
const STORES_FLAGS: Version = 0x01_26_00_00;

/// Schism Tracker began with ModPlug's player. These quirks lasted to the given day.
const SCHISM: [(Quirk, u32); 5] = [
    (Quirk::WholePeriods, 1916),
    (Quirk::RetriggersEndedSamples, 2386),
    (Quirk::InstrumentPanStays, 4201),
    (Quirk::NumbersSetPan, 4201),
    (Quirk::LatePitchPan, 4384),
];

/// A song's quirks. Impulse Tracker's own songs have none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Quirks(u64);

impl Quirks {
    #[inline]
    pub fn has(self, quirk: Quirk) -> bool {
        self.0 >> quirk as u8 & 1 != 0
    }

    pub fn set(&mut self, quirk: Quirk, is_on: bool) {
        self.0 = self.0 & !(1 << quirk as u8) | u64::from(is_on) << quirk as u8;
    }

    pub(super) fn of(writer: &Writer, trailer: &Extensions, has_linear_slides: bool) -> Self {
        let mut quirks = Self::default();
        if let Some(day) = writer.schism {
            SCHISM.into_iter().for_each(|(quirk, until)| quirks.set(quirk, day < until));
            if !has_linear_slides {
                quirks.set(Quirk::WholePeriods, day < 4201);
            }
        }
        let Some(version) = writer.modplug else { return quirks };
        let stored = trailer.chunk(b".FSM").map_or(&[][..], |flags| flags.0);
        let is_set =
            |flag: usize| stored.get(flag / 8).is_some_and(|bits| bits >> (flag % 8) & 1 != 0);
        let has_flags = writer.is_native && version >= STORES_FLAGS;
        // An export gives only the first two parts of its version.
        let has_reached = |since: Version| version >= since || version == since & 0xffff_0000;
        for (quirk, flag, since) in FLAGS {
            let has_rule =
                if has_flags { is_set(flag) } else { writer.is_compatible && has_reached(since) };
            quirks.set(quirk, !has_rule);
        }
        if is_set(OLD_JUMPS_FLAG) {
            quirks.set(Quirk::LoopsBeatJumps, false);
        }
        if version < OPENMPT {
            quirks.set(Quirk::WideTempo, false);
        }
        let hertz_since = if has_linear_slides { 0x01_24_00_00 } else { 0x01_30_00_00 };
        quirks.set(Quirk::WholePeriods, version < hertz_since || has_flags && !is_set(HERTZ_FLAG));
        let had_slides = (OPENMPT..=0x01_20_01_03).contains(&version) && version != 0x01_20_00_00;
        quirks.set(Quirk::SlidesAtSpeedOne, had_slides || is_set(SLIDES_AT_SPEED_ONE_FLAG));
        for (quirk, until) in UNFLAGGED {
            quirks.set(quirk, !has_reached(until));
        }
        quirks
    }
}
