//! Writes a small IT from rows of text, for tests.

use super::extensions::MACROS_LENGTH;
use super::{AutoVibrato, DuplicateCheck, Instrument, Mapping, NoteAction, Sample, Wave};
use crate::pc::{Bytes, Depth, Envelope, Loop, Pcm, text_rows};

/// A cell's note, instrument, volume column, command and parameter, as they are stored.
type Fields = [Option<u8>; 5];

/// A module that is not yet a file. Its methods panic on rows that they cannot read.
#[doc(hidden)]
#[derive(Clone)]
pub struct Draft {
    /// The writer's version, and the oldest that can read the file.
    pub versions: [u16; 2],
    pub reserved: [u8; 4],
    pub speed: u8,
    pub tempo: u8,
    pub separation: u8,
    pub highlight: [u8; 2],
    pub has_linear_slides: bool,
    pub has_old_effects: bool,
    pub has_compatible_glide: bool,
    pub pans: [u8; 64],
    pub orders: Vec<u8>,
    channels: usize,
    patterns: Vec<Vec<Fields>>,
    /// The song is in sample mode if there are none.
    pub instruments: Vec<Instrument>,
    pub samples: Vec<Sample>,
    /// The macros for `SF0` to `SFF` and `Z80` on, by index. With none, the defaults apply.
    pub macros: Vec<(usize, &'static str)>,
    /// Bytes for after the header, and for the file's end.
    pub chunks: Vec<u8>,
    pub trailer: Vec<u8>,
}

impl Draft {
    /// A song that plays each pattern once, with one instrument of [`Draft::square`]. A row is
    /// written as `C-5 01 v64 D04 | === .. g03 ...`, and missing fields are empty.
    pub fn new(patterns: &[&[&str]]) -> Self {
        let (channels, patterns) = text_rows::read(patterns, fields);
        Self {
            versions: [0x214; 2],
            reserved: [0; 4],
            speed: 6,
            tempo: 125,
            separation: 128,
            highlight: [4, 16],
            has_linear_slides: true,
            has_old_effects: false,
            has_compatible_glide: false,
            pans: [32; 64],
            orders: (0..patterns.len()).map(|number| number as u8).collect(),
            channels,
            patterns,
            instruments: vec![Self::instrument(1)],
            samples: vec![Self::square()],
            macros: Vec::new(),
            chunks: Vec::new(),
            trailer: Vec::new(),
        }
    }

    /// An instrument that plays one sample on every key, and does nothing else.
    pub fn instrument(sample: u16) -> Instrument {
        let keys = std::array::from_fn(|note| Mapping { note: note as u8, sample });
        Instrument { keys, volume: 128, pan: None, ..Instrument::read(Bytes(&[])) }
    }

    /// A loop of 1,024 frames at full volume, whose `C-5` is middle C.
    pub fn square() -> Sample {
        let left = (0..1024).map(|frame| if frame & 16 == 0 { 0x4000 } else { -0x4000 }).collect();
        let repeat = Some(Loop { start: 0, end: 1024, ping_pong: false });
        Sample {
            pcm: Pcm { left, repeat, ..Pcm::default() },
            rate: 8363,
            volume: 64,
            global_volume: 64,
            pan: None,
            vibrato: AutoVibrato { speed: 0, depth: 0, sweep: 0, wave: Wave::Sine },
            is_adlib: false,
            is_external: false,
        }
    }

    /// The file has its instruments, its patterns, and then each sample's header and data.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = self.header();
        let counts = [self.instruments.len(), self.samples.len(), self.patterns.len()];
        let instruments = bytes.len();
        let [samples, patterns] = [counts[0], counts[0] + counts[1]].map(|at| instruments + 4 * at);
        bytes.resize(patterns + 4 * counts[2], 0);
        if !self.macros.is_empty() {
            let mut macros = vec![0; MACROS_LENGTH];
            self.macros
                .iter()
                .for_each(|(at, text)| put(&mut macros, 32 * (9 + at), text.as_bytes()));
            bytes.extend(macros);
        }
        bytes.extend(&self.chunks);
        let mut append = |list: usize, index: usize, part: &dyn Fn(usize) -> Vec<u8>| {
            let at = bytes.len();
            put(&mut bytes, list + 4 * index, &(at as u32).to_le_bytes());
            bytes.extend(part(at));
        };
        for (index, own) in self.instruments.iter().enumerate() {
            append(instruments, index, &|_| instrument(own));
        }
        for (index, cells) in self.patterns.iter().enumerate() {
            append(patterns, index, &|_| pattern(cells, self.channels));
        }
        for (index, own) in self.samples.iter().enumerate() {
            append(samples, index, &|at| sample(own, at));
        }
        [bytes, self.trailer.clone()].concat()
    }

    fn header(&self) -> Vec<u8> {
        let mut bytes = b"IMPMDraft".to_vec();
        bytes.resize(0x1e, 0);
        bytes.extend(self.highlight);
        let counts =
            [self.orders.len(), self.instruments.len(), self.samples.len(), self.patterns.len()];
        let [has_instruments, has_macros] = [!self.instruments.is_empty(), !self.macros.is_empty()];
        let modes = [self.has_linear_slides, self.has_old_effects, self.has_compatible_glide];
        let flags = bits([true, false, has_instruments]) | bits(modes) << 3;
        let flags = [flags, bits([false, false, true, has_macros])].map(u16::from);
        let words = counts.map(|count| count as u16).into_iter().chain(self.versions).chain(flags);
        bytes.extend(words.flat_map(u16::to_le_bytes));
        bytes.extend([128, 48, self.speed, self.tempo, self.separation, 0, 0, 0, 0, 0, 0, 0]);
        [&bytes[..], &self.reserved, &self.pans, &[64; 64], &self.orders].concat()
    }
}

fn put(bytes: &mut [u8], at: usize, field: &[u8]) {
    bytes[at..at + field.len()].copy_from_slice(field);
}

/// The flags as a byte, lowest first.
fn bits<const N: usize>(flags: [bool; N]) -> u8 {
    flags.into_iter().rev().fold(0, |byte, flag| byte << 1 | u8::from(flag))
}

fn fields([note, instrument, volume, effect]: [Option<&str>; 4]) -> Fields {
    let note = note.map(|name| match name {
        "===" => 255,
        "^^^" => 254,
        "~~~" => 246,
        name => text_rows::semitones(name),
    });
    let volume = volume.map(|text| {
        let letter = "vabcdefpgh".find(&text[..1]).expect("a volume command should be like v64");
        [0, 65, 75, 85, 95, 105, 115, 128, 193, 203][letter] + text_rows::number(&text[1..], 10)
    });
    let command =
        effect.map(|text| if text.starts_with('#') { 27 } else { text.as_bytes()[0] - b'@' });
    let parameter = effect.map(|text| text_rows::number(&text[1..], 16));
    [note, instrument.map(|text| text_rows::number(text, 10)), volume, command, parameter]
}

fn pattern(cells: &[Fields], channels: usize) -> Vec<u8> {
    let mut data = Vec::new();
    for row in cells.chunks(channels) {
        for (mark, cell) in (0x81..=0xff).zip(row).filter(|(_, cell)| **cell != [None; 5]) {
            data.extend([mark, bits(cell.map(|field| field.is_some())) & 15]);
            data.extend(cell.iter().flatten());
        }
        data.push(0);
    }
    let sizes = [data.len(), cells.len() / channels, 0, 0].map(|size| (size as u16).to_le_bytes());
    [sizes.as_flattened(), &data].concat()
}

fn instrument(own: &Instrument) -> Vec<u8> {
    let mut bytes = vec![0; 554];
    let marked = |value: Option<u8>| value.map_or(0, |value| value | 0x80);
    let check = own.duplicate_check.map_or(0, |check: DuplicateCheck| check as u8 + 1);
    let action = match own.duplicate_action {
        NoteAction::Cut | NoteAction::Continue => 0,
        other => other as u8 - 1,
    };
    put(&mut bytes, 0, b"IMPI");
    put(&mut bytes, 0x11, &[own.new_note_action as u8, check, action]);
    put(&mut bytes, 0x14, &(own.fade_out >> 5).to_le_bytes());
    put(&mut bytes, 0x16, &[own.pitch_pan as u8, own.pitch_pan_centre, own.volume]);
    put(&mut bytes, 0x19, &[marked(own.pan) ^ 0x80, own.volume_variation, own.pan_variation]);
    let midi = if own.has_plugin { 129 } else { own.has_midi_channel.into() };
    put(&mut bytes, 0x3a, &[marked(own.cutoff), marked(own.resonance), midi]);
    put(&mut bytes, 0x40, own.keys.map(|key| [key.note, key.sample as u8]).as_flattened());
    for (at, own) in (0x130..).step_by(82).zip(&own.envelopes) {
        put(&mut bytes, at, &envelope(own));
    }
    bytes[0x1d4] |= u8::from(own.has_filter_envelope) << 7;
    bytes
}

fn envelope(own: &Envelope) -> Vec<u8> {
    let spans = [own.repeat, own.sustain];
    let flags = bits([own.is_on, spans[0].is_some(), spans[1].is_some(), own.carries]);
    let mut bytes = vec![flags, own.points.len() as u8];
    bytes.extend(spans.into_iter().flat_map(|span| span.map_or([0; 2], |it| [it.first, it.last])));
    for point in &own.points {
        bytes.push(point.value as u8);
        bytes.extend(point.tick.to_le_bytes());
    }
    bytes
}

/// A header at `at`, and its data.
fn sample(own: &Sample, at: usize) -> Vec<u8> {
    let (pcm, mut bytes) = (&own.pcm, vec![0; 0x30]);
    let [repeat, sustain] = [pcm.repeat, pcm.sustain];
    let [turns, sustain_turns] = [repeat, sustain].map(|it| it.is_some_and(|it| it.ping_pong));
    let shape = bits([true, pcm.depth == Depth::Sixteen, pcm.right.is_some()]);
    let loops = bits([repeat.is_some(), sustain.is_some(), turns, sustain_turns]);
    put(&mut bytes, 0, b"IMPS");
    put(&mut bytes, 0x11, &[own.global_volume, shape | loops << 4, own.volume]);
    put(
        &mut bytes,
        0x2e,
        &[if own.is_adlib { 0x40 } else { 1 }, own.pan.map_or(0, |pan| pan | 0x80)],
    );
    let [repeat, sustain] = [repeat, sustain].map(|it| it.map_or([0; 2], |it| [it.start, it.end]));
    let words = [&[pcm.frames() as u32][..], &repeat, &[own.rate], &sustain, &[at as u32 + 80]];
    bytes.extend(words.concat().into_iter().flat_map(u32::to_le_bytes));
    let AutoVibrato { speed, depth, sweep, wave } = own.vibrato;
    bytes.extend([speed, depth, sweep, wave as u8]);
    for value in pcm.left.iter().chain(pcm.right.iter().flatten()) {
        bytes.extend(&value.to_le_bytes()[usize::from(pcm.depth == Depth::Eight)..]);
    }
    bytes
}
