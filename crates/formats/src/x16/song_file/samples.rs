//! The `[sample.NAME]` tables, which assign WAV files to notes of the PCM channel.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use super::super::{Bank, Key, Sample, wav};
use super::attachments::Attachments;
use super::node::{Node, Result};
use super::rows;
use crate::text;

/// The most 16-bit values in all of a song's WAV files: eight times the largest X16's memory.
const MAX_VALUES: usize = 8 << 20;

pub(super) fn add(bank: &mut Bank, top: Node, attachments: Attachments) -> Result<()> {
    let built_in = bank.samples.len();
    let mut room = MAX_VALUES;
    for node in top.section("sample")? {
        node.allow(&["file", "note", "range", "loop"])?;
        let root = note(node.require("note")?)?;
        let notes = node.read("range", range)?.unwrap_or(root..=root);
        let (sample, frames_per_second) = load(node, attachments, &mut room)?;
        let original = push(bank, sample, node)?;
        let (mut sample, mut step) = (original, Key::RATE_STEP);
        for note in notes {
            let owner = usize::from(bank.key(note).original);
            if owner >= built_in {
                let other = &bank.samples[owner].name;
                return Err(node.key_error(format!("its notes overlap those of `{other}`")));
            }
            let transpose = i16::from(note) - i16::from(root);
            let wanted = f64::from(frames_per_second) * (f64::from(transpose) / 12.0).exp2();
            while (wanted / step).round() > Key::MAX_RATE {
                sample = push(bank, halve(&bank.samples[usize::from(sample)]), node)?;
                step *= 2.0;
            }
            bank.keys[usize::from(note)] = Key { sample, original, rate: wanted / step, transpose };
        }
    }
    Ok(())
}

fn load(node: Node, attachments: Attachments, room: &mut usize) -> Result<(Sample, u32)> {
    let path = node.require("file")?;
    let name = path.name()?;
    let wav = wav::read(attachments.get(path)?, *room)
        .map_err(|cause| path.error(format!("cannot play {name}: {cause}")))?;
    *room = room.checked_sub(wav.values.len()).ok_or_else(|| {
        path.error(format!("with {name}, the samples pass {} MiB at 16 bits", MAX_VALUES >> 19))
    })?;
    let frames = wav.values.len() >> usize::from(wav.stereo);
    let sample = Sample {
        name: text::printable(node.key),
        loop_start: node.read("loop", |node| node.loop_start(frames))?.flatten(),
        values: wav.values.into(),
        stereo: wav.stereo,
    };
    Ok((sample, wav.frames_per_second))
}

fn push(bank: &mut Bank, sample: Sample, node: Node) -> Result<u8> {
    let index = u8::try_from(bank.samples.len()).map_err(|_| {
        let most = 256 - crate::x16::drums::COUNT;
        node.key_error(format!(
            "a song has at most {most} samples, with their copies for high notes"
        ))
    })?;
    bank.samples.push(sample);
    Ok(index)
}

fn note(node: Node) -> Result<u8> {
    rows::note(node.string()?).ok_or_else(|| node.must_be("a note from \"C-0\" to \"G-B\""))
}

fn range(node: Node) -> Result<RangeInclusive<u8>> {
    match node.items(2)?[..] {
        [low, high] if note(low)? <= note(high)? => Ok(note(low)?..=note(high)?),
        _ => Err(node.must_be("a low note and a high note")),
    }
}

/// The same sound at half the sample rate, for notes that VERA cannot play fast enough.
fn halve(sample: &Sample) -> Sample {
    const REACH: isize = 15;
    // The taps form a half-band filter: a Hann-windowed sinc, whose even taps are zero.
    let tap = |offset: isize| {
        let x = offset as f64 * PI / 2.0;
        (offset, 0.5 * x.sin() / x * (x / (REACH + 1) as f64).cos().powi(2))
    };
    let taps: Vec<_> = (-REACH..=REACH).step_by(2).map(tap).chain([(0, 0.5)]).collect();
    let sides = 1 + usize::from(sample.stereo);
    let frames = sample.values.len() / sides;
    let value = |frame: usize, side: usize| {
        let frame = match sample.loop_start {
            Some(start) if frame >= frames => start + (frame - start) % (frames - start),
            _ => frame,
        };
        sample.values.get(frame * sides + side).copied().map_or(0.0, f64::from)
    };
    // Start the loop late enough that the filter no longer reaches back before the original loop.
    let loop_start = sample.loop_start.map(|start| (start + REACH as usize).div_ceil(2));
    let length = match sample.loop_start.map(|start| frames - start).zip(loop_start) {
        // A short loop sets the pitch, so one of odd length is stored twice instead of rounded.
        Some((length @ ..4096, start)) if length % 2 == 1 => start + length,
        Some((length, start)) => start + length / 2,
        None => frames.div_ceil(2),
    };
    let values = (0..length * sides).map(|index| {
        let term = |&(offset, gain): &(isize, f64)| {
            Some(gain * value((index / sides * 2).checked_add_signed(offset)?, index % sides))
        };
        taps.iter().filter_map(term).sum::<f64>().round() as i16
    });
    Sample { values: values.collect(), loop_start, ..sample.clone() }
}
