//! The sounds that a song plays: instruments, patches, samples, envelopes and macros.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Cell, ChannelKind, Effect, Sides, Wave};

#[derive(Clone, Default)]
pub struct Bank {
    pub(super) psg: BTreeMap<u8, PsgInstrument>,
    pub(super) fm: BTreeMap<u8, FmPatch>,
    pub(super) envelopes: BTreeMap<u8, Envelope>,
    /// Each effect is a number and its data.
    pub(super) macros: BTreeMap<u8, Vec<[u8; 2]>>,
    pub(super) samples: Vec<Sample>,
    /// What each note of the PCM channel plays.
    pub(super) keys: Vec<Key>,
}

impl Bank {
    /// A number that has no instrument plays instrument 0, which every bank has.
    pub fn psg(&self, number: u8) -> &PsgInstrument {
        self.psg.get(&number).unwrap_or_else(|| &self.psg[&0])
    }

    /// A number that has no patch plays patch 0, which every bank has.
    pub fn fm(&self, number: u8) -> &FmPatch {
        self.fm.get(&number).unwrap_or_else(|| &self.fm[&0])
    }

    /// An envelope for `Exy`.
    pub fn envelope(&self, number: u8) -> Option<&Envelope> {
        self.envelopes.get(&number)
    }

    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }

    /// What the PCM channel plays for a [`Note::Play`](super::Note::Play).
    pub fn key(&self, note: u8) -> Key {
        self.keys[usize::from(note)]
    }

    /// The effects of a PSG or FM cell: its own, or those of the macro that it calls.
    pub fn effects(&self, cell: Cell, kind: ChannelKind) -> impl Iterator<Item = Effect> {
        let decode = move |number, data| Effect::decode(number, data, kind == ChannelKind::Fm);
        let (own, called) = match decode(cell.effect, cell.data) {
            Some(Effect::Macro(number)) => (None, self.macros.get(&number)),
            own => (own, None),
        };
        let called = called.into_iter().flatten();
        own.into_iter().chain(called.filter_map(move |&[number, data]| decode(number, data)))
    }
}

/// Values that follow each other from the start of a note. The last one holds, unless they loop.
#[derive(Clone, Debug)]
pub struct Envelope {
    /// The values, in 256ths. There is at least one.
    pub(super) steps: Vec<i16>,
    pub(super) loop_start: Option<usize>,
    pub(super) ticks_per_step: usize,
}

impl Envelope {
    /// The value at a position in ticks, in 256ths of a volume step, width step or semitone.
    pub fn value(&self, position: usize) -> i32 {
        self.steps[(position / self.ticks_per_step).min(self.steps.len() - 1)].into()
    }

    /// The position one tick later.
    pub fn after(&self, position: usize) -> usize {
        if position + 1 < self.steps.len() * self.ticks_per_step {
            position + 1
        } else {
            self.loop_start.map_or(position, |step| step * self.ticks_per_step)
        }
    }
}

#[derive(Clone, Debug)]
pub struct PsgInstrument {
    pub name: String,
    /// The wave for each tick, of which the last holds. There is at least one.
    pub waves: Vec<Wave>,
    /// The envelopes, indexed by [`Destination`](super::Destination).
    pub envelopes: [Option<Envelope>; 3],
    /// The ticks that a released note takes to fade.
    pub release: u8,
}

#[derive(Clone, Debug, Default)]
pub struct FmPatch {
    pub name: String,
    pub algorithm: u8,
    pub feedback: u8,
    pub sides: Sides,
    /// M1, C1, M2 and C2: the order of the signal, and of the key-on bits.
    pub operators: [Operator; 4],
    pub am_sensitivity: u8,
    pub pm_sensitivity: u8,
    pub lfo: Option<Lfo>,
    /// The rate of the noise that replaces C2 on the last FM channel.
    pub noise: Option<u8>,
    /// The envelopes, indexed by [`Destination`](super::Destination).
    pub envelopes: [Option<Envelope>; 3],
}

/// The YM2151's one LFO, which all its channels share.
#[derive(Clone, Copy, Debug)]
pub struct Lfo {
    pub rate: u8,
    pub am_depth: u8,
    pub pm_depth: u8,
    pub wave: u8,
}

/// The fields have the names and ranges of the YM2151's registers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Operator {
    /// Whether a note keys this operator on.
    pub enabled: bool,
    pub ar: u8,
    pub d1r: u8,
    pub d2r: u8,
    pub rr: u8,
    pub d1l: u8,
    pub tl: u8,
    pub ks: u8,
    pub mul: u8,
    pub dt1: u8,
    pub dt2: u8,
    pub am: bool,
}

impl Operator {
    /// Each number's name, largest value and default, in the order of a VOPM bank.
    pub(super) const FIELDS: [(&str, u8, u8); 10] = [
        ("ar", 31, 31),
        ("d1r", 31, 0),
        ("d2r", 31, 0),
        ("rr", 15, 7),
        ("d1l", 15, 0),
        ("tl", 127, 0),
        ("ks", 3, 0),
        ("mul", 15, 1),
        ("dt1", 7, 0),
        ("dt2", 3, 0),
    ];

    pub(super) fn new(fields: [u8; 10], am: bool) -> Self {
        let [ar, d1r, d2r, rr, d1l, tl, ks, mul, dt1, dt2] = fields;
        Self { enabled: true, ar, d1r, d2r, rr, d1l, tl, ks, mul, dt1, dt2, am }
    }
}

#[derive(Clone, Debug)]
pub struct Sample {
    pub name: String,
    /// The samples, interleaved left first if stereo. There is at least one frame.
    pub values: Arc<[i16]>,
    pub stereo: bool,
    /// The frame at which the loop starts.
    pub loop_start: Option<usize>,
}

/// What one note of the PCM channel plays.
#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub sample: u8,
    /// The sample as the song gives it. High notes play a copy of it at a lower sample rate.
    pub original: u8,
    /// The value for VERA's PCM rate register, before rounding.
    pub rate: f64,
    /// Semitones above the sample's own pitch.
    pub transpose: i16,
}

impl Key {
    /// Frames a second for each step of VERA's PCM rate.
    pub const RATE_STEP: f64 = 25e6 / 512.0 / 128.0;
    pub const MAX_RATE: f64 = 128.0;
}
