//! What a replay hands to the X16 engine.

use rowlock_chips::vera::Sample;

/// One write to the X16's sound hardware.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Write {
    /// One of the 64 PSG registers, four to a voice.
    Psg { register: u8, value: u8 },
    /// A YM2151 register.
    Fm { register: u8, value: u8 },
    /// Bits 3 to 0 are the PCM volume, and bit 7 stops the sample.
    PcmControl(u8),
    /// The PCM rate, from 0 to 128, in steps of 381.47 Hz.
    PcmRate(u8),
    /// Starts a sample, by its index.
    PcmStart(u8),
}

/// A sample as VERA's FIFO takes it: signed, little-endian, left first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PcmSample {
    pub bytes: Vec<u8>,
    pub sixteen_bit: bool,
    pub stereo: bool,
    /// The start of the loop, in bytes.
    pub loop_start: Option<usize>,
}

impl PcmSample {
    pub fn for_vera(&self) -> Sample<'_> {
        let Self { ref bytes, sixteen_bit, stereo, loop_start } = *self;
        Sample { bytes, sixteen_bit, stereo, loop_start }
    }
}

/// The writes of each tick of a timeline.
pub type Writes = crate::tick_writes::TickWrites<Write>;
