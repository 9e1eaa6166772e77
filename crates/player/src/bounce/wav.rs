//! The bytes around a WAV's samples. The length is known ahead, so nothing needs seeking.

use std::io;

use super::encoder::Spec;
use crate::output::Depth;

const INTEGER: u16 = 1;
const FLOAT: u16 = 3;

/// All that comes before the samples, and all that comes after.
pub struct RiffFraming {
    pub header: Vec<u8>,
    pub trailer: Vec<u8>,
}

impl RiffFraming {
    pub fn new(spec: &Spec, software: &str) -> io::Result<Self> {
        let too_long = |_| io::Error::other("a WAV cannot pass 4 GiB; write FLAC, or render less");
        let (bits, is_float) = (spec.depth.bits(), spec.depth == Depth::Float32);
        let frame_bytes = bits / 4;
        let data =
            u32::try_from(spec.frames.saturating_mul(frame_bytes.into())).map_err(too_long)?;

        // 24-bit files leave out WAVE_FORMAT_EXTENSIBLE, which many samplers and players refuse.
        let mut format = halves([if is_float { FLOAT } else { INTEGER }, 2]);
        format.extend(words([spec.rate, spec.rate * u32::from(frame_bytes)]));
        format.extend(halves([frame_bytes, bits]));
        let mut form = b"WAVE".to_vec();
        if is_float {
            // Every format but integer PCM has a size of its extension, and a count of frames.
            form.extend(chunk(b"fmt ", &[format, halves([0])].concat()));
            form.extend(chunk(b"fact", &words([spec.frames as u32])));
        } else {
            form.extend(chunk(b"fmt ", &format));
        }
        form.extend(b"data");
        form.extend(words([data]));

        let trailer =
            [character_set(spec), markers(spec), tempo(spec), credits(spec, software)].concat();
        let size = u64::from(data) + (form.len() + trailer.len()) as u64;
        let size = words([u32::try_from(size).map_err(too_long)?]);
        Ok(Self { header: [b"RIFF".to_vec(), size, form].concat(), trailer })
    }
}

/// Without this chunk, RIFF's text is Latin-1.
fn character_set(spec: &Spec) -> Vec<u8> {
    const UTF_8: u16 = 65_001;
    match spec.title.is_ascii() && spec.author.is_ascii() {
        true => Vec::new(),
        false => chunk(b"CSET", &halves([UTF_8, 0, 0, 0])),
    }
}

fn markers(spec: &Spec) -> Vec<u8> {
    if spec.markers.is_empty() {
        return Vec::new();
    }
    let (mut points, mut labels) = (words([spec.markers.len() as u32]), b"adtl".to_vec());
    for (id, (frame, name)) in (1..).zip(&spec.markers) {
        let frame = *frame as u32;
        points.extend(words([id, frame, u32::from_le_bytes(*b"data"), 0, 0, frame]));
        labels.extend(chunk(b"labl", &[words([id]), text(name)].concat()));
    }
    [chunk(b"cue ", &points), chunk(b"LIST", &labels)].concat()
}

/// ACID's chunk, the one place where DAWs look for a tempo. It has no published specification, so
/// this follows libsndfile's reading of it.
fn tempo(spec: &Spec) -> Vec<u8> {
    const ONE_SHOT: u32 = 0x01;
    const STRETCHES: u32 = 0x04;
    let Some(bpm) = spec.bpm else { return Vec::new() };
    let frames_per_beat = f64::from(spec.rate) * 60.0 / bpm;
    let beats = (spec.frames as f64 / frames_per_beat).round().max(1.0);
    // A loop is stretched to its number of beats, so a file of any other length must not be one.
    let is_loop = (spec.frames as f64 - beats * frames_per_beat).abs() <= 1.0;
    let (kind, beats) = (if is_loop { STRETCHES } else { ONE_SHOT }, beats as u32);
    let (root_note, metre) = (halves([60, 0x8000]), halves([4, spec.beats_per_bar.into()]));
    let bpm = words([(bpm as f32).to_bits()]);
    chunk(b"acid", &[words([kind]), root_note, words([0, beats]), metre, bpm].concat())
}

fn credits(spec: &Spec, software: &str) -> Vec<u8> {
    let mut list = b"INFO".to_vec();
    for (id, value) in [(b"INAM", &*spec.title), (b"IART", &*spec.author), (b"ISFT", software)] {
        if !value.is_empty() {
            list.extend(chunk(id, &text(value)));
        }
    }
    chunk(b"LIST", &list)
}

/// A chunk's size leaves out the byte that pads it to an even length.
fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &words([body.len() as u32])[..], body, &[0][..body.len() % 2]].concat()
}

fn text(text: &str) -> Vec<u8> {
    [text.as_bytes(), &[0]].concat()
}

fn words<const N: usize>(values: [u32; N]) -> Vec<u8> {
    values.map(u32::to_le_bytes).concat()
}

fn halves<const N: usize>(values: [u16; N]) -> Vec<u8> {
    values.map(u16::to_le_bytes).concat()
}
