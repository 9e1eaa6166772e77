//! Replays a MOD.

mod channel;
mod demo;
mod memory;
mod oscillator;
mod quirks;
mod sequencer;
mod sub_songs;
mod timing;
mod tuning;

use std::fmt::Write;
use std::sync::Arc;

use rowlock_chips::paula::Registers;
use rowlock_formats::protracker::{ModSheet, Module, Patterns, Rules, Timing, periods};
use rowlock_formats::{About, LoadError};

pub(super) use demo::demo;

use rowlock_engines::paula::PaulaScoreBuilder;
use rowlock_timeline::{Recorder, Voice};

use crate::Replay;
use channel::{Channel, DmaEvent};
use memory::SampleMemory;
use quirks::Quirks;
use sequencer::{Sequencer, Tick};
use tuning::Tuning;

/// All that stays the same while a module plays.
struct Context<'a> {
    patterns: &'a Patterns,
    restart: u8,
    /// The tempo at the start.
    bpm: u16,
    rules: Rules,
    quirks: Quirks,
    timing: Timing,
    tuning: Tuning,
    memory: SampleMemory,
    /// Some PC trackers pan from 0 to `880` or just past it, and take `8A4` as surround.
    narrow_pans: bool,
}

impl<'a> Context<'a> {
    fn new(module: &'a Module, (rules, timing): (Rules, Timing)) -> Self {
        let patterns = &module.patterns;
        let pans = || patterns.cells().filter(|cell| cell.command == 8).map(|cell| cell.parameter);
        Self {
            patterns,
            restart: module.restart,
            bpm: if timing == Timing::Cia { module.bpm } else { timing::FRAME_BPM },
            rules,
            quirks: Quirks::of(rules),
            timing,
            tuning: Tuning::of(patterns, rules),
            memory: SampleMemory::new(module, rules),
            // A song that only ever says `880` means the centre.
            narrow_pans: pans().all(|pan| pan < 0x90 || pan == 0xa4)
                && pans().any(|pan| (1..0x80).contains(&pan)),
        }
    }
}

pub(super) fn replay(module: Module) -> Result<Replay, LoadError> {
    let (rules, timing) = timing::settle(&module)?;
    let context = Context::new(&module, (rules, timing));
    let first_order = module.chosen.first_order.unwrap_or(0);
    sequencer::measure(&context, first_order as u8)?;
    let channels = module.patterns.channels();
    let mut score = PaulaScoreBuilder::new(channels, context.memory.bytes[..].into());
    for placed in (1..=module.samples.len() as u8).map(|number| context.memory.sample(number)) {
        score.add_sample(placed.first, placed.repeat);
    }
    let start = Sequencer::new(&context, first_order as u8);
    let (mut outputs, mut voices) = (vec![None; channels], vec![Voice::default(); channels]);
    let mut pitches = vec![(0, 0.0); channels];
    let mut timeline = Recorder::record(channels, start, |sequencer, recorder| {
        sequencer.play_pass(&context, |tick, channels| {
            if tick.number == 0 {
                recorder.row(tick.place);
            }
            for (index, (channel, last)) in channels.iter().zip(&mut outputs).enumerate() {
                channel.inverted().for_each(|address| score.invert(address));
                // On most ticks, most channels stand still.
                let output = channel.steady_output();
                if output.is_none() || output != *last {
                    let registers = channel.registers(&context);
                    score.set(index, registers);
                    voices[index] = voice(channel, &registers, &mut pitches[index]);
                    *last = output;
                }
            }
            score.end_tick(tick.led);
            recorder.tick(tick.seconds(), voices.iter().copied())
        })
    })?;
    timeline.drop_overlap(|first, second| score.are_alike(first, second));
    let score = Arc::new(score.finish(&timeline));
    let sub_songs = sub_songs::find(&context);
    let about =
        About { rules: Some(rules), timing: Some(timing), first_order, sub_songs, ..module.about };
    let sheet = Box::new(ModSheet { patterns: module.patterns, rules, timing });
    Ok(Replay { about, timeline, score, sheet: Some(sheet) })
}

/// `last` is the channel's last period and its pitch, which saves most of the logarithms.
fn voice(channel: &Channel, registers: &Registers, last: &mut (u16, f32)) -> Voice {
    let Registers { period, volume, pan, start, .. } = *registers;
    let level = if channel.sounding == 0 { 0.0 } else { f32::from(volume) / 64.0 };
    let right = f32::from(pan) / 255.0;
    if period != last.0 {
        // C-2 is 24 semitones above C-0, and counts as MIDI note 60.
        *last = (period, if period == 0 { 0.0 } else { periods::semitones(period) + 36.0 });
    }
    Voice::new(last.1, [level * (1.0 - right), level * right], channel.sounding, start.is_some())
}

pub(super) fn trace(module: &Module) -> Result<String, LoadError> {
    let context = Context::new(module, timing::settle(module)?);
    let first_order = module.chosen.first_order.unwrap_or(0);
    sequencer::measure(&context, first_order as u8)?;
    let mut text = String::new();
    Sequencer::new(&context, first_order as u8).play_pass(&context, |tick, state| {
        // Writing to a string cannot fail.
        let _ = trace_line(&mut text, tick, state);
        Ok(())
    })?;
    Ok(text)
}

fn trace_line(text: &mut String, tick: &Tick, channels: &[Channel]) -> std::fmt::Result {
    let Tick { place, number, bpm, led } = *tick;
    write!(text, "{} {} {number} {bpm} {}", place.order, place.row, u8::from(led))?;
    for channel in channels {
        let (period, volume, event) = channel.written();
        write!(text, " | {period} {volume} ")?;
        match event {
            DmaEvent::None => write!(text, "-"),
            DmaEvent::Swap { sample } => write!(text, ">{sample}"),
            DmaEvent::Start { sample, offset: Some(offset), .. } => {
                write!(text, "{sample}:{offset}")
            }
            DmaEvent::Start { sample, offset: None, .. } => write!(text, "{sample}:end"),
        }?;
    }
    writeln!(text)
}
