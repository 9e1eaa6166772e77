use super::{Header, Writer};
use crate::LoadError;
use crate::pc::{Bytes, Coding, Depth, Layout, Loop, Pcm, SampleBudget};

pub(super) const HEADER_BYTES: usize = 80;
/// The kind of an instrument that is a sample. The six kinds after it are AdLib's.
pub(super) const PCM: u8 = 1;
const ADPCM: u8 = 4;
const USUAL_RATE: u32 = 8363;

/// An instrument. One that is empty, or is for the AdLib, has no frames.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sample {
    pub pcm: Pcm,
    /// 0 to 64.
    pub volume: u8,
    /// Frames a second at `C-4`.
    pub rate: u32,
}

/// The header at an offset from the file's list, where zero stands for none.
pub(super) fn header(file: Bytes, at: usize) -> Bytes {
    file.part(at, if at == 0 { 0 } else { HEADER_BYTES })
}

pub(super) fn read(
    song: &Header,
    writer: Writer,
    names: &[String],
    warnings: &mut Vec<String>,
) -> Result<Vec<Sample>, LoadError> {
    let (mut samples, mut adlib, mut missing) = (Vec::new(), Vec::new(), 0_usize);
    let mut budget = SampleBudget::default();
    for ((number, &at), name) in (1..).zip(&song.samples).zip(names) {
        let header = header(song.bytes, at);
        let mut pcm = Pcm::default();
        if header.u8(0) == PCM {
            let layout = layout(header, song.is_early());
            let paragraph = usize::from(header.u8(13)) << 16 | usize::from(header.u16(14));
            let data = song.bytes.rest(16 * paragraph);
            missing = missing.saturating_add(layout.stored_bytes().saturating_sub(data.len()));
            pcm = layout.decode(data, &mut budget)?;
            pcm.repeat = Loop::within(header.u32(20), header.u32(24), false, pcm.frames())
                .filter(|repeat| header.u8(31) & 1 != 0 && repeat.end > 1);
        } else if (2..=7).contains(&header.u8(0)) {
            adlib.push(format!("{number} {}", name.trim_start()).trim_end().to_owned());
        }
        let most = if writer.is_scream_tracker() { u16::MAX.into() } else { u32::MAX };
        let rate = if header.u32(32) == 0 { USUAL_RATE } else { header.u32(32).clamp(1024, most) };
        samples.push(Sample { pcm, volume: header.u8(28).min(64), rate });
    }
    if missing > 0 {
        let size = song.bytes.0.len();
        warnings.push(format!(
            "the file ends at byte {size}, and {missing} bytes of sample data are missing"
        ));
    }
    if !adlib.is_empty() {
        warnings.push(format!("AdLib instruments are silent: {}", adlib.join(", ")));
    }
    Ok(samples)
}

fn layout(header: Bytes, is_signed: bool) -> Layout {
    let flags = header.u8(31);
    Layout {
        frames: header.u32(16) as usize,
        depth: if flags & 4 == 0 { Depth::Eight } else { Depth::Sixteen },
        is_stereo: flags & 2 != 0,
        coding: match header.u8(30) {
            ADPCM if flags & 6 == 0 => Coding::Adpcm,
            _ if is_signed => Coding::Signed,
            _ => Coding::Unsigned,
        },
    }
}
