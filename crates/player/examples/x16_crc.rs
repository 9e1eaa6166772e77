//! Compares the X16's cores, bit for bit, with every `.crc` stream under a folder.
//!
//! A `.crc` file sits beside a `.zsm`. Each line is `stream frames block crc...`: the CRC-32 of
//! each block of interleaved frames at the chip's own rate. A stream with no line is silent.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use rowlock_chips::resample::{Sink, sample_of};
use rowlock_chips::{vera, ym2151};
use rowlock_formats::zsm::Command;
use rowlock_formats::{AnySong, SongFile};
use rowlock_player::engine::x16::{Board, FM_CLOCK, PcmSample};
use rowlock_replay::{zsm_sample, zsm_write};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The sum of some channels.
#[derive(Default)]
struct Sum(Vec<[i32; 2]>);

impl Sink for Sum {
    fn take(&mut self, _: usize, at: u64, samples: &[f32], sides: [bool; 2]) {
        let [left, right] = sides.map(i32::from);
        for (frame, &sample) in self.0[at as usize..].iter_mut().zip(samples) {
            frame[0] += left * sample as i32;
            frame[1] += right * sample as i32;
        }
    }
}

#[derive(Default)]
struct VeraSums {
    psg: Sum,
    pcm: Sum,
}

impl Sink for VeraSums {
    fn take(&mut self, channel: usize, at: u64, samples: &[f32], sides: [bool; 2]) {
        let sum = if channel == vera::PCM_OUTPUT { &mut self.pcm } else { &mut self.psg };
        sum.take(channel, at, samples, sides);
    }
}

/// Plays one pass of a ZSM.
fn play(path: &Path) -> Result<(VeraSums, Sum)> {
    let AnySong::Zsm(log) = AnySong::parse(&SongFile::read(path)?)? else {
        return Err("not a ZSM".into());
    };
    let samples: Vec<PcmSample> = log.samples.into_iter().map(zsm_sample).collect();
    let (mut board, mut vera, mut fm) = (Board::default(), VeraSums::default(), Sum::default());
    let fm_rate = f64::from(FM_CLOCK) / f64::from(ym2151::CLOCKS_PER_SAMPLE);
    let mut ticks = 0;
    for command in log.commands {
        if let Some(write) = zsm_write(command) {
            board.write(write);
        } else if let Command::Wait(wait) = command {
            ticks += u32::from(wait);
            let seconds = f64::from(ticks) / f64::from(log.tick_rate);
            let [vera_end, fm_end] = [vera::RATE, fm_rate].map(|rate| sample_of(seconds * rate));
            for (sum, end) in
                [(&mut vera.psg, vera_end), (&mut vera.pcm, vera_end), (&mut fm, fm_end)]
            {
                sum.0.resize(end as usize, [0; 2]);
            }
            board.run_vera(vera_end, &samples, &mut vera);
            board.run_fm(fm_end, &mut fm);
        }
    }
    Ok((vera, fm))
}

/// Compares a stream with the fields that follow its name.
fn compare(name: &str, frames: &[[i32; 2]], fields: &[&str]) -> Result<()> {
    let [length, block, crcs @ ..] = fields else { return Err("the line is cut short".into()) };
    let (length, block): (usize, usize) = (length.parse()?, block.parse()?);
    if length != frames.len() || block == 0 || crcs.len() != length.div_ceil(block) {
        return Err(
            format!("{} frames, not {} blocks of {length}", frames.len(), crcs.len()).into()
        );
    }
    for (index, (frames, crc)) in frames.chunks(block).zip(crcs).enumerate() {
        let mut bytes = Vec::with_capacity(8 * frames.len());
        for &sample in frames.as_flattened() {
            match name {
                "fm-sum" => bytes.extend_from_slice(&sample.to_le_bytes()),
                "fm" => bytes.extend_from_slice(&ym2151::dac(sample).to_le_bytes()),
                _ => bytes.extend_from_slice(&i16::try_from(sample)?.to_le_bytes()),
            }
        }
        if crc32fast::hash(&bytes) != u32::from_str_radix(crc, 16)? {
            return Err(format!("differs first in the block from frame {}", index * block).into());
        }
    }
    Ok(())
}

/// The outcome for each stream that is listed, and a failure for each that should be silent.
fn check(path: &Path) -> Result<Vec<(String, Result<()>)>> {
    let (vera, fm) = play(&path.with_extension("zsm"))?;
    let mut streams = vec![("psg", &vera.psg), ("pcm", &vera.pcm), ("fm", &fm), ("fm-sum", &fm)];
    let mut outcomes = Vec::new();
    for line in std::fs::read_to_string(path)?.lines() {
        let fields: Vec<&str> = line.split_whitespace().collect();
        let [name, fields @ ..] = &fields[..] else { continue };
        let outcome = match streams.iter().position(|(known, _)| known == name) {
            Some(index) => compare(name, &streams.remove(index).1.0, fields),
            None => Err("no such stream".into()),
        };
        outcomes.push((name.to_string(), outcome));
    }
    for (name, sum) in streams {
        if let Some(frame) = sum.0.iter().position(|&frame| frame != [0; 2]) {
            outcomes.push((name.into(), Err(format!("not silent at frame {frame}").into())));
        }
    }
    Ok(outcomes)
}

fn find_crcs(folder: &Path, found: &mut Vec<PathBuf>) -> std::io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            find_crcs(&path, found)?;
        } else if path.extension().is_some_and(|extension| extension == "crc") {
            found.push(path);
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    let Some(folder) = std::env::args_os().nth(1).map(PathBuf::from) else {
        eprintln!("usage: x16_crc DIR");
        return ExitCode::from(2);
    };
    let mut paths = Vec::new();
    if let Err(error) = find_crcs(&folder, &mut paths) {
        eprintln!("{}: {error}", folder.display());
        return ExitCode::FAILURE;
    }
    paths.sort();
    let (mut passed, mut failed) = (0, 0);
    for path in paths {
        for (stream, outcome) in
            check(&path).unwrap_or_else(|error| vec![("all".into(), Err(error))])
        {
            match outcome {
                Ok(()) => passed += 1,
                Err(error) => {
                    failed += 1;
                    println!("FAIL {} {stream}: {error}", path.display());
                }
            }
        }
    }
    println!("{passed} passed, {failed} failed");
    if failed == 0 && passed > 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
