//! Instruments, and the samples that each of them owns.

use super::writer::Marks;
use crate::LoadError;
use crate::pc::{Bytes, Coding, Depth, Envelope, Layout, Loop, Pcm, Point, SampleBudget, Span};

/// The notes that a pattern can hold.
pub const NOTES: usize = 96;
/// A cell names its instrument with a byte.
const MAX_INSTRUMENTS: usize = 255;
/// FastTracker allows an instrument 16 samples, and OpenMPT this many.
const MAX_SAMPLES: usize = 32;
const MAX_POINTS: usize = 12;
pub(super) const INSTRUMENT_BYTES: usize = 263;
/// An instrument states this size too, but FastTracker ignores it, and some writers get it wrong.
pub(super) const SAMPLE_HEADER_BYTES: usize = 40;
/// ModPlug's mark for ADPCM, in a byte of the sample's header that FastTracker does not read.
pub(super) const ADPCM: u8 = 0xad;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instrument {
    /// For each note from `C-0`, an index into `samples`. One that is past their end is silent.
    pub key_map: [u8; NOTES],
    pub samples: Vec<Sample>,
    pub volume_envelope: Envelope,
    pub pan_envelope: Envelope,
    pub vibrato: AutoVibrato,
    /// What each tick after key-off takes from a level that starts at 32768.
    pub fade_out: u16,
}

impl Default for Instrument {
    fn default() -> Self {
        Self::read(Bytes(&[]))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AutoVibrato {
    /// 0 is a sine, 1 a square, 2 a falling ramp and 3 a rising one.
    pub wave: u8,
    /// The ticks that it takes to reach its depth.
    pub sweep: u8,
    pub depth: u8,
    /// The step for each tick, of 256 to a cycle.
    pub rate: u8,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sample {
    pub pcm: Pcm,
    /// 0 to 64.
    pub volume: u8,
    /// 0 on the left to 255 on the right.
    pub pan: u8,
    /// In 128ths of a semitone.
    pub finetune: i8,
    /// The semitones that are added to each note.
    pub relative_note: i8,
}

impl Instrument {
    fn read(header: Bytes) -> Self {
        let [wave, sweep, depth, rate] = header.array(235);
        let envelope = |points, count, spans, flags, centre| {
            let points = read_points(header.part(points, 48), header.u8(count), centre);
            read_envelope(points, header.array(spans), header.u8(flags))
        };
        Self {
            key_map: header.array(33),
            samples: Vec::new(),
            volume_envelope: envelope(129, 225, 227, 233, 0),
            pan_envelope: envelope(177, 226, 230, 234, 32),
            vibrato: AutoVibrato { wave, sweep, depth, rate },
            fade_out: header.u16(239),
        }
    }
}

fn read_points(stored: Bytes, count: u8, centre: i8) -> Vec<Point> {
    let mut last = 0;
    let point = |index: usize| {
        let mut tick = stored.u16(4 * index);
        if index == 0 {
            tick = 0;
        } else if tick < last && tick < 0x100 {
            // Early ModPlug saved only the low byte of each tick.
            tick |= last & 0xff00;
            tick = tick.saturating_add(if tick < last { 0x100 } else { 0 });
        }
        last = last.max(tick);
        Point { tick: last, value: stored.u8(4 * index + 2).min(64) as i8 - centre }
    };
    (0..MAX_POINTS.min(count.into())).map(point).collect()
}

fn read_envelope(points: Vec<Point>, [sustain, first, last]: [u8; 3], flags: u8) -> Envelope {
    let span = |flag: u8, first, last| {
        Span::within(first, last, points.len()).filter(|_| flags & flag != 0)
    };
    let (sustain, repeat) = (span(2, sustain, sustain), span(4, first, last));
    Envelope {
        is_on: flags & 1 != 0 && !points.is_empty(),
        points,
        repeat,
        sustain,
        carries: false,
    }
}

/// Reads headers and sample data as separate steps, because old versions store them apart.
pub(super) struct InstrumentReader<'a> {
    file: Bytes<'a>,
    pub instruments: Vec<Instrument>,
    pub names: Vec<&'a [u8]>,
    pub marks: Marks,
    /// The headers of samples whose data is still to come, each with its instrument's index.
    pending: Vec<(usize, Bytes<'a>)>,
    budget: SampleBudget,
    headers_read: usize,
    missing_bytes: usize,
    /// The numbers of the instruments that have samples in Ogg Vorbis.
    with_ogg: Vec<usize>,
}

impl<'a> InstrumentReader<'a> {
    pub fn new(file: Bytes<'a>) -> Self {
        Self {
            file,
            instruments: Vec::new(),
            names: Vec::new(),
            marks: Marks::default(),
            pending: Vec::new(),
            budget: SampleBudget::default(),
            headers_read: 0,
            missing_bytes: 0,
            with_ogg: Vec::new(),
        }
    }

    /// Reads the next instrument and its samples' headers, and moves `at` past them.
    pub fn read_headers(&mut self, at: &mut usize) {
        let size = match self.file.u32(*at) {
            0 => INSTRUMENT_BYTES,
            size => size as usize,
        };
        let header = self.file.part(*at, size);
        *at += header.0.len();
        let samples = self.file.slice(*at, usize::from(header.u16(27)) * SAMPLE_HEADER_BYTES);
        *at += samples.len();
        let samples = samples.chunks(SAMPLE_HEADER_BYTES).map(Bytes);
        self.marks.see(header, samples.clone());
        self.pending.extend(samples.clone().map(|sample| (self.headers_read, sample)));
        self.headers_read += 1;
        if self.instruments.len() < MAX_INSTRUMENTS {
            self.instruments.push(Instrument::read(header));
            // Songs that were converted from other formats name only their samples.
            let mut names = samples.map(|sample| sample.slice(18, 22));
            let name = Some(header.slice(4, 22)).filter(|name| !is_blank(name));
            self.names.push(name.or_else(|| names.find(|name| !is_blank(name))).unwrap_or(&[]));
        }
    }

    /// Reads the data of all samples that lack it, and moves `at` past it.
    pub fn read_data(&mut self, at: &mut usize) -> Result<(), LoadError> {
        for (index, header) in std::mem::take(&mut self.pending) {
            let layout = layout(header);
            let is_adpcm = layout.coding == Coding::Adpcm;
            let size = if is_adpcm { layout.stored_bytes() } else { header.u32(0) as usize };
            let mut data = self.file.slice(*at, size);
            *at += data.len();
            self.missing_bytes = self.missing_bytes.saturating_add(size - data.len());
            let instrument = self.instruments.get_mut(index);
            let Some(instrument) = instrument.filter(|it| it.samples.len() < MAX_SAMPLES) else {
                continue;
            };
            if Bytes(data).array(4) == *b"OggS" {
                self.with_ogg.push(index + 1);
                data = &[];
            }
            let mut pcm = layout.decode(data, &mut self.budget)?;
            pcm.repeat = read_loop(header, pcm.frames());
            instrument.samples.push(Sample {
                pcm,
                volume: header.u8(12).min(64),
                finetune: header.u8(13) as i8,
                pan: header.u8(15),
                relative_note: header.u8(16) as i8,
            });
        }
        Ok(())
    }

    pub fn warnings(&mut self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.missing_bytes > 0 {
            let (size, missing) = (self.file.0.len(), self.missing_bytes);
            warnings.push(format!(
                "the file ends at byte {size}, and {missing} bytes of sample data are missing"
            ));
        }
        self.with_ogg.dedup();
        if !self.with_ogg.is_empty() {
            let numbers: Vec<_> = self.with_ogg.iter().map(usize::to_string).collect();
            let numbers = numbers.join(", ");
            warnings.push(format!("samples in Ogg Vorbis are silent, in instruments {numbers}"));
        }
        warnings
    }
}

fn is_blank(name: &[u8]) -> bool {
    name.iter().take_while(|&&byte| byte != 0).all(|&byte| byte == b' ')
}

/// Lengths in a sample's header count bytes, and a frame has up to four.
fn frame_bytes(header: Bytes) -> u32 {
    1 << (header.u8(14) & 0x30).count_ones()
}

fn layout(header: Bytes) -> Layout {
    let (flags, frame_bytes) = (header.u8(14), frame_bytes(header));
    let is_adpcm = header.u8(17) == ADPCM && frame_bytes == 1;
    Layout {
        frames: (header.u32(0) / frame_bytes) as usize,
        depth: if flags & 0x10 == 0 { Depth::Eight } else { Depth::Sixteen },
        is_stereo: flags & 0x20 != 0,
        coding: if is_adpcm { Coding::Adpcm } else { Coding::Delta },
    }
}

fn read_loop(header: Bytes, frames: usize) -> Option<Loop> {
    let (start, kind, size) = (header.u32(4), header.u8(14) & 3, frame_bytes(header));
    let end = start.saturating_add(header.u32(8));
    Loop::within(start / size, end / size, kind & 2 != 0, frames).filter(|_| kind != 0)
}
