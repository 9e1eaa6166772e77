//! WAV files as PCM samples. hound is not used: it trips over odd-sized chunks and open-ended
//! lengths, and takes the wrong three bytes of a 24-bit sample that is stored in four.

const INTEGER: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;

pub(super) struct Wav {
    pub values: Vec<i16>,
    pub stereo: bool,
    pub frames_per_second: u32,
}

/// Decodes to 16 bits. It stops at `limit + 1` values, so that the caller can refuse a long file.
pub(super) fn read(bytes: &[u8], limit: usize) -> Result<Wav, String> {
    if !bytes.starts_with(b"RIFF") || bytes.get(8..12) != Some(b"WAVE") {
        return Err("it is not a WAV file".into());
    }
    let format = chunk(bytes, b"fmt ").filter(|format| format.len() >= 16);
    let format = format.ok_or("it has no format chunk")?;
    let data = chunk(bytes, b"data").ok_or("it has no data chunk")?;
    let half = |at: usize| u16::from_le_bytes([format[at], format[at + 1]]);
    let (channels, frame_bytes, bits) = (usize::from(half(2)), usize::from(half(12)), half(14));
    let frames_per_second = u32::from(half(4)) | u32::from(half(6)) << 16;
    if !(1..=2).contains(&channels) {
        return Err(format!("it has {channels} channels, and VERA plays 1 or 2"));
    }
    // An extensible format has its real tag in the first two bytes of its GUID.
    let tag = if half(0) == EXTENSIBLE && format.len() >= 26 { half(24) } else { half(0) };
    let (width, used) = (frame_bytes / channels, usize::from(bits.div_ceil(8)));
    let decode: fn(&[u8]) -> i16 = match (tag, used) {
        (INTEGER, 1) => |bytes| (i16::from(bytes[0]) - 128) << 8,
        (INTEGER, 2..=4) => |bytes| bytes.last_chunk().copied().map_or(0, i16::from_le_bytes),
        (FLOAT, 4) => |bytes| scale(bytes.try_into().map_or(0.0, f32::from_le_bytes).into()),
        (FLOAT, 8) => |bytes| scale(bytes.try_into().map_or(0.0, f64::from_le_bytes)),
        _ => return Err("it is not plain integer or float PCM".into()),
    };
    if frames_per_second == 0 || width < used {
        return Err(format!("it has {bits} bits in {width} bytes at {frames_per_second} Hz"));
    }
    let samples = data.chunks_exact(width * channels).flat_map(|frame| frame.chunks(width));
    let values: Vec<_> = samples.take(limit + 1).map(|sample| decode(&sample[..used])).collect();
    if values.is_empty() {
        return Err("it holds no sound".into());
    }
    Ok(Wav { values, stereo: channels == 2, frames_per_second })
}

fn scale(sample: f64) -> i16 {
    (sample * 32768.0).round() as i16
}

/// The first chunk of a kind, or as much of it as the file holds.
fn chunk<'a>(bytes: &'a [u8], kind: &[u8; 4]) -> Option<&'a [u8]> {
    let mut rest = bytes.get(12..)?;
    loop {
        let (found, after) = rest.split_first_chunk::<4>()?;
        let (length, body) = after.split_first_chunk()?;
        let length = (u32::from_le_bytes(*length) as usize).min(body.len());
        if found == kind {
            return Some(&body[..length]);
        }
        rest = body.get(length.next_multiple_of(2)..)?;
    }
}
