//! Writes one stereo signal as WAV or FLAC, as it arrives.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use rowlock_chips::dsp::Signal;

use super::flac::Flac;
use super::staged::{Staged, failure};
use super::wav::RiffFraming;
use super::{BounceError, Destination};
use crate::output::{Container, Depth};

pub const BUFFER_BYTES: usize = 1 << 16;

/// What all files of a bounce share.
pub struct Spec {
    pub rate: u32,
    pub depth: Depth,
    pub frames: u64,
    pub title: String,
    pub author: String,
    pub bpm: Option<f64>,
    pub beats_per_bar: u8,
    /// Each marker's frame and name.
    pub markers: Vec<(u64, String)>,
}

impl Spec {
    /// Refuses what a kind of file cannot hold.
    pub fn check(&self, container: Container) -> io::Result<()> {
        match container {
            Container::Wav => RiffFraming::new(self, "").map(drop),
            Container::Flac if self.depth != Depth::Float32 => Ok(()),
            Container::Flac => Err(io::Error::other("FLAC holds no floats; use 16 or 24 bits")),
        }
    }
}

enum Writer<'a> {
    Wav { out: BufWriter<Box<dyn Write + 'a>>, trailer: Vec<u8> },
    Flac(Flac),
}

pub struct Encoder<'a> {
    writer: Writer<'a>,
    staged: Option<Staged>,
    path: PathBuf,
    depth: Depth,
    dither: fastrand::Rng,
    pub peak: f32,
    /// The samples that were past full scale, and were cut to it.
    pub clipped: u64,
    /// The interleaved samples. Floats are stored as their bits.
    samples: Vec<i32>,
    bytes: Vec<u8>,
}

impl<'a> Encoder<'a> {
    /// Files with different seeds get unrelated dither.
    pub fn new(
        to: Destination<'a>,
        spec: &Spec,
        software: &str,
        seed: u64,
    ) -> Result<Self, BounceError> {
        let (writer, staged, path) = match to {
            Destination::Stream(stream) => {
                (wav(Box::new(stream), spec, software), None, "the stream".into())
            }
            Destination::File(path) => {
                let (staged, file) = Staged::create(&path)?;
                let writer = match Container::of(&path) {
                    Some(Container::Flac) => Flac::new(file, spec, software).map(Writer::Flac),
                    _ => wav(Box::new(file), spec, software),
                };
                (writer, Some(staged), path)
            }
        };
        Ok(Self {
            writer: writer.map_err(failure(&path))?,
            staged,
            path,
            depth: spec.depth,
            dither: fastrand::Rng::with_seed(seed),
            peak: 0.0,
            clipped: 0,
            samples: Vec::new(),
            bytes: Vec::new(),
        })
    }

    /// Writes a frame for each gain.
    pub fn write(&mut self, signal: &Signal, gains: &[f32]) -> Result<(), BounceError> {
        self.samples.clear();
        self.samples.resize(2 * gains.len(), 0);
        if !signal.silent {
            self.quantise(signal, gains);
        }
        let written = match &mut self.writer {
            Writer::Flac(flac) => flac.write(&self.samples),
            Writer::Wav { out, .. } => {
                match self.depth {
                    Depth::Int16 => pack::<2>(&self.samples, &mut self.bytes),
                    Depth::Int24 => pack::<3>(&self.samples, &mut self.bytes),
                    Depth::Float32 => pack::<4>(&self.samples, &mut self.bytes),
                }
                out.write_all(&self.bytes)
            }
        };
        written.map_err(failure(&self.path))
    }

    fn quantise(&mut self, signal: &Signal, gains: &[f32]) {
        let frames = signal.left.iter().zip(&signal.right).zip(gains);
        for (out, ((left, right), gain)) in self.samples.as_chunks_mut().0.iter_mut().zip(frames) {
            *out = [left, right].map(|sample| (sample * gain).to_bits().cast_signed());
        }
        // The bits of floats that are not negative sort as the floats do.
        let loudest = self.samples.iter().map(|bits| bits & i32::MAX).max().unwrap_or(0);
        let size = |bits: i32| f32::from_bits(bits.cast_unsigned()).abs();
        self.peak = self.peak.max(size(loudest));
        if size(loudest) > 1.0 && self.depth != Depth::Float32 {
            self.clipped += self.samples.iter().filter(|&&bits| size(bits) > 1.0).count() as u64;
        }

        let full = 2.0_f32.powi(i32::from(self.depth.bits()) - 1);
        let scaled = |bits: i32| f32::from_bits(bits.cast_unsigned()) * full;
        let whole =
            |x: f32| (f64::from(x.clamp(-full, full - 1.0)) + 0.5_f64.copysign(x.into())) as i32;
        match self.depth {
            Depth::Float32 => {}
            Depth::Int24 => self.samples.iter_mut().for_each(|bits| *bits = whole(scaled(*bits))),
            Depth::Int16 => {
                for bits in &mut self.samples {
                    *bits = whole(scaled(*bits) + self.dither.f32() - self.dither.f32());
                }
            }
        }
    }

    /// Completes the file, and leaves it to the caller to give it its name.
    pub fn finish(self) -> Result<Option<Staged>, BounceError> {
        let finished = match self.writer {
            Writer::Wav { mut out, trailer } => out.write_all(&trailer).and_then(|()| out.flush()),
            Writer::Flac(flac) => flac.finish(),
        };
        finished.map(|()| self.staged).map_err(failure(&self.path))
    }
}

fn pack<const WIDTH: usize>(samples: &[i32], bytes: &mut Vec<u8>) {
    bytes.resize(samples.len() * WIDTH, 0);
    for (out, sample) in bytes.as_chunks_mut::<WIDTH>().0.iter_mut().zip(samples) {
        out.copy_from_slice(&sample.to_le_bytes()[..WIDTH]);
    }
}

fn wav<'a>(out: Box<dyn Write + 'a>, spec: &Spec, software: &str) -> io::Result<Writer<'a>> {
    let RiffFraming { header, trailer } = RiffFraming::new(spec, software)?;
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
    out.write_all(&header)?;
    Ok(Writer::Wav { out, trailer })
}
