//! Writes a small XM from rows of text, for tests.

use super::instruments::{INSTRUMENT_BYTES, SAMPLE_HEADER_BYTES};
use super::writer::{FASTTRACKER, FASTTRACKER_HEADER};
use super::{Cell, Instrument, MODERN_VERSION, SIGNATURE, Sample, VolumeCommand};
use crate::pc::{Depth, Envelope, Loop, Pcm, Span, text_rows};

/// A module that is not yet a file. Its methods panic on rows that they cannot read.
#[doc(hidden)]
#[derive(Clone)]
pub struct Draft {
    /// At most 20 bytes.
    pub tracker: &'static [u8],
    pub version: u16,
    pub speed: u16,
    pub bpm: u16,
    pub has_linear_slides: bool,
    pub restart: u16,
    pub orders: Vec<u8>,
    pub channels: usize,
    pub patterns: Vec<Vec<Cell>>,
    pub instruments: Vec<Instrument>,
}

impl Draft {
    /// A song that plays each pattern once, with one instrument of [`Draft::square`]. A row is
    /// written as `C-4 01 40 A01 | === .. P8 ...`, and missing fields are empty.
    pub fn new(patterns: &[&[&str]]) -> Self {
        let (channels, patterns) = text_rows::read(patterns, cell);
        Self {
            tracker: FASTTRACKER,
            version: MODERN_VERSION,
            speed: 6,
            bpm: 125,
            has_linear_slides: true,
            restart: 0,
            orders: (0..patterns.len()).map(|number| number as u8).collect(),
            channels,
            patterns,
            instruments: vec![Instrument { samples: vec![Self::square()], ..Default::default() }],
        }
    }

    /// A loop of 1,024 frames at full volume, in the centre, whose `C-4` is middle C.
    pub fn square() -> Sample {
        let left = (0..1024).map(|frame| if frame & 16 == 0 { 0x4000 } else { -0x4000 }).collect();
        let repeat = Some(Loop { start: 0, end: 1024, ping_pong: false });
        let pcm = Pcm { left, repeat, ..Pcm::default() };
        Sample { pcm, volume: 64, pan: 128, ..Sample::default() }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = [SIGNATURE, b"Draft               \x1a", self.tracker].concat();
        bytes.resize(58, b' ');
        bytes.extend(self.version.to_le_bytes());
        bytes.extend((FASTTRACKER_HEADER as u32).to_le_bytes());
        let [orders, channels, patterns, instruments] =
            [self.orders.len(), self.channels, self.patterns.len(), self.instruments.len()]
                .map(|count| count as u16);
        let flags = self.has_linear_slides.into();
        let fields =
            [orders, self.restart, channels, patterns, instruments, flags, self.speed, self.bpm];
        bytes.extend(fields.into_iter().flat_map(u16::to_le_bytes));
        bytes.extend(self.orders.iter().copied().chain([0; 256]).take(256));

        let patterns = self.patterns.iter().flat_map(|cells| pattern(cells, self.channels));
        let data = |instrument: &Instrument| -> Vec<u8> {
            instrument.samples.iter().flat_map(|sample| sample_data(&sample.pcm)).collect()
        };
        if self.version >= MODERN_VERSION {
            bytes.extend(patterns);
            bytes.extend(self.instruments.iter().flat_map(|it| [headers(it), data(it)].concat()));
        } else {
            bytes.extend(self.instruments.iter().flat_map(headers));
            bytes.extend(patterns.chain(self.instruments.iter().flat_map(data)));
        }
        bytes
    }
}

fn cell([note, instrument, volume, effect]: [Option<&str>; 4]) -> Cell {
    let volume = volume.map_or(0, |text| {
        match VolumeCommand::SIGNS.iter().position(|&sign| text.starts_with(sign)) {
            Some(index) => 0x60 + 16 * index as u8 + text_rows::number(&text[1..], 16),
            None => 0x10 + text_rows::number(text, 16),
        }
    });
    Cell {
        note: match note {
            None => 0,
            Some("===") => Cell::KEY_OFF,
            Some(name) => text_rows::semitones(name) + 1,
        },
        instrument: instrument.map_or(0, |text| text_rows::number(text, 16)),
        volume,
        command: effect.map_or(0, |text| text_rows::number(&text[..1], 36)),
        parameter: effect.map_or(0, |text| text_rows::number(&text[1..], 16)),
    }
}

fn pattern(cells: &[Cell], channels: usize) -> Vec<u8> {
    let mut data = Vec::new();
    for cell in cells {
        let fields = [cell.note, cell.instrument, cell.volume, cell.command, cell.parameter];
        if fields.contains(&0) {
            data.push((0..5).fold(0x80, |mask, bit| mask | u8::from(fields[bit] != 0) << bit));
        }
        data.extend(fields.into_iter().filter(|&field| field != 0));
    }
    let sizes = [cells.len() / channels, data.len()].map(|size| (size as u16).to_le_bytes());
    [&[9, 0, 0, 0, 0], sizes.as_flattened(), &data].concat()
}

fn headers(instrument: &Instrument) -> Vec<u8> {
    let mut bytes = vec![0; INSTRUMENT_BYTES];
    let mut put = |at: usize, field: &[u8]| bytes[at..at + field.len()].copy_from_slice(field);
    put(0, &(INSTRUMENT_BYTES as u32).to_le_bytes());
    put(27, &[instrument.samples.len() as u8, 0, SAMPLE_HEADER_BYTES as u8]);
    put(33, &instrument.key_map);
    for (index, envelope) in
        [&instrument.volume_envelope, &instrument.pan_envelope].iter().enumerate()
    {
        let Envelope { is_on, points, repeat, sustain, .. } = envelope;
        for (number, point) in points.iter().enumerate() {
            let at = 129 + 48 * index + 4 * number;
            put(at, &point.tick.to_le_bytes());
            put(at + 2, &[(point.value + 32 * index as i8) as u8]);
        }
        let Span { first, last } = repeat.unwrap_or(Span { first: 0, last: 0 });
        put(225 + index, &[points.len() as u8]);
        put(227 + 3 * index, &[sustain.map_or(0, |span| span.first), first, last]);
        let flags = [*is_on, sustain.is_some(), repeat.is_some()].map(u8::from);
        put(233 + index, &[flags[0] | flags[1] << 1 | flags[2] << 2]);
    }
    let vibrato = instrument.vibrato;
    put(235, &[vibrato.wave, vibrato.sweep, vibrato.depth, vibrato.rate]);
    put(239, &instrument.fade_out.to_le_bytes());
    bytes.extend(instrument.samples.iter().flat_map(sample_header));
    bytes
}

fn sample_header(sample: &Sample) -> Vec<u8> {
    let pcm = &sample.pcm;
    let shape = u8::from(pcm.depth == Depth::Sixteen) << 4 | u8::from(pcm.right.is_some()) << 5;
    let (start, end, kind) =
        pcm.repeat.map_or((0, 0, 0), |it| (it.start, it.end, 1 + u8::from(it.ping_pong)));
    let lengths = [pcm.frames() as u32, start, end - start];
    let mut bytes = lengths.map(|frames| (frames << shape.count_ones()).to_le_bytes()).concat();
    let (finetune, relative_note) = (sample.finetune as u8, sample.relative_note as u8);
    bytes.extend([sample.volume, finetune, shape | kind, sample.pan, relative_note]);
    bytes.resize(SAMPLE_HEADER_BYTES, 0);
    bytes
}

fn sample_data(pcm: &Pcm) -> Vec<u8> {
    let mut bytes = Vec::new();
    for side in [Some(&pcm.left), pcm.right.as_ref()].into_iter().flatten() {
        for (value, last) in side.iter().zip([&0].into_iter().chain(side)) {
            let step = value.wrapping_sub(*last).to_le_bytes();
            bytes.extend(&step[usize::from(pcm.depth == Depth::Eight)..]);
        }
    }
    bytes
}
