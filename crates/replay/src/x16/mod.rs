//! Replays X16 patterns into writes for the PSG, the YM2151 and PCM.

mod channel;
mod fm;
mod pcm;
mod psg;
mod registers;
mod sequencer;

use std::fmt::Write as _;
use std::sync::Arc;

use rowlock_engines::x16::{self, PcmSample, VoiceReader, Write, Writes, X16Score};
use rowlock_formats::x16::{Bank, CHANNELS, ChannelKind, Sample, Song};
use rowlock_formats::{About, LoadError, SongFile};
use rowlock_timeline::{Ending, Recorder, Timeline, Voice};

use crate::Replay;
use channel::Channel;
use pcm::PcmChannel;
use registers::WrittenRegisters;
use sequencer::{PlayedRow, Sequencer};

const FIRST_FM: usize = 16;
const PCM: usize = CHANNELS - 1;

pub(super) fn demo() -> SongFile {
    SongFile::new("night-ferry.toml", include_bytes!("../../songs/night-ferry.toml"))
}

pub(super) fn replay(song: Song) -> Result<Replay, LoadError> {
    let samples: Vec<_> = song.bank.samples().iter().map(pcm_sample).collect();
    let (timeline, writes, instruments) = record(&song, &samples)?;
    let about = About { channels: x16::channel_names(), instruments, ..song.about.clone() };
    let score = Arc::new(X16Score::new(writes, samples, &timeline));
    Ok(Replay { about, timeline, score, sheet: Some(Box::new(song)) })
}

/// Gives the timeline, its writes, and the name of each instrument that is heard.
fn record(
    song: &Song,
    samples: &[PcmSample],
) -> Result<(Timeline, Writes, Vec<String>), LoadError> {
    check_length(song)?;
    let mut reader = VoiceReader::new(samples, x16::FM_CLOCK);
    let mut writes = Writes::default();
    let mut numbers = InstrumentNumbers::default();
    let timeline = Recorder::record(CHANNELS, State::new(song), |state, recorder| {
        let mut restate = recorder.passes() > 0;
        state.play_pass(song, |state, row, tick, tick_writes| {
            if tick == 0 {
                recorder.row(row.place);
            }
            // A song that never settles repeats a pass from a different state, so each later pass
            // restates the registers.
            if std::mem::take(&mut restate) {
                state.registers.restate(tick_writes);
            }
            tick_writes.iter().for_each(|&write| writes.push(write));
            writes.end_tick();
            // The patterns know notes and instruments, but only the chips know their envelopes.
            let heard = reader.tick(tick_writes, row.tick_seconds());
            let voices = heard.iter().enumerate().map(|(index, heard)| {
                let PatternVoice { instrument, pitch, onset } = state.voice(index, &song.bank);
                let number =
                    instrument.map_or(0, |one| numbers.number(ChannelKind::of(index), one));
                Voice::new(pitch, heard.level(), number, onset)
            });
            recorder.tick(row.tick_seconds(), voices)
        })
    })?;
    Ok((timeline, writes, numbers.names(&song.bank)))
}

/// Refuses a song that no timeline can hold, before any work is spent on its channels.
fn check_length(song: &Song) -> Result<(), LoadError> {
    let (mut sequencer, mut ticks) = (Sequencer::new(song), 0);
    for _ in 0..2 {
        let ending = sequencer.play_pass(song, |row| {
            ticks += usize::from(row.ticks());
            Recorder::check_length(ticks - 1, CHANNELS)
        })?;
        if ending == Ending::Stops {
            break;
        }
    }
    Ok(())
}

/// One line for each tick of the first pass, with the registers after it.
pub(super) fn trace(song: &Song) -> Result<String, LoadError> {
    check_length(song)?;
    let mut text = String::new();
    State::new(song).play_pass(song, |state, row, tick, _| {
        let PlayedRow { place, speed, tempo, .. } = row;
        // Writing to a string cannot fail.
        let _ = write!(text, "{} {} {tick} {speed} {tempo}", place.order, place.row);
        for index in 0..CHANNELS {
            text.push_str(" | ");
            let _ = state.registers.describe(index, &mut text);
            text.extend(state.voice(index, &song.bank).onset.then_some('*'));
        }
        text.push('\n');
        Ok(())
    })?;
    Ok(text)
}

/// All that carries over from one pass to the next.
#[derive(Clone, PartialEq)]
struct State {
    sequencer: Sequencer,
    channels: Vec<Channel>,
    pcm: PcmChannel,
    registers: WrittenRegisters,
}

/// What the patterns say of one channel during one tick.
struct PatternVoice {
    /// A PSG instrument, FM patch or sample, by the channel's kind.
    instrument: Option<u8>,
    pitch: f32,
    onset: bool,
}

impl State {
    fn new(song: &Song) -> Self {
        Self {
            sequencer: Sequencer::new(song),
            channels: (0..PCM).map(|index| Channel::new(ChannelKind::of(index))).collect(),
            pcm: PcmChannel::default(),
            registers: WrittenRegisters::default(),
        }
    }

    fn play_pass(
        &mut self,
        song: &Song,
        mut after_tick: impl FnMut(&Self, &PlayedRow, u16, &mut Vec<Write>) -> Result<(), LoadError>,
    ) -> Result<Ending, LoadError> {
        let (mut sequencer, mut writes) = (self.sequencer, Vec::new());
        let ending = sequencer.play_pass(song, |row| {
            (0..row.ticks()).try_for_each(|tick| {
                writes.clear();
                self.tick(&song.bank, row, tick, &mut writes);
                after_tick(self, row, tick, &mut writes)
            })
        });
        self.sequencer = sequencer;
        ending
    }

    fn tick(&mut self, bank: &Bank, row: &PlayedRow, tick: u16, writes: &mut Vec<Write>) {
        let mut port = self.registers.port(writes);
        for (index, channel) in self.channels.iter_mut().enumerate() {
            channel.tick(bank, row, index, tick);
            let Some(output) = &channel.output else { continue };
            match index.checked_sub(FIRST_FM) {
                None => psg::write(&mut port, index as u8, output),
                Some(fm) => fm::write(&mut port, fm as u8, output, bank.fm(output.instrument)),
            }
        }
        self.pcm.tick(bank, row.cells.cell(PCM), tick, &mut port);
    }

    fn voice(&self, index: usize, bank: &Bank) -> PatternVoice {
        let Some(channel) = self.channels.get(index) else { return self.pcm.voice(bank) };
        let output = channel.output.as_ref();
        PatternVoice {
            instrument: output.map(|output| output.instrument),
            pitch: output.map_or(0.0, |output| output.pitch as f32 / channel::SEMITONE as f32),
            onset: output.is_some_and(|output| output.onset),
        }
    }
}

/// Numbers the instruments of all three kinds from 1, in the order that they first play, so that
/// a song's few instruments land on the first outputs.
#[derive(Default)]
struct InstrumentNumbers(Vec<(ChannelKind, u8)>);

impl InstrumentNumbers {
    /// An instrument's number. Instruments past the 255th share number 255.
    fn number(&mut self, kind: ChannelKind, instrument: u8) -> u8 {
        let known = self.0.iter().position(|&known| known == (kind, instrument));
        if known.is_none() && self.0.len() < usize::from(u8::MAX) {
            self.0.push((kind, instrument));
        }
        known.map_or(self.0.len(), |index| index + 1) as u8
    }

    fn names(&self, bank: &Bank) -> Vec<String> {
        let name = |&(kind, number): &(ChannelKind, u8)| match kind {
            ChannelKind::Psg => format!("PSG {number:02X} {}", bank.psg(number).name),
            ChannelKind::Fm => format!("FM {number:02X} {}", bank.fm(number).name),
            ChannelKind::Pcm => format!("PCM {}", bank.samples()[usize::from(number)].name),
        };
        self.0.iter().map(|instrument| name(instrument).trim_end().into()).collect()
    }
}

fn pcm_sample(sample: &Sample) -> PcmSample {
    let sixteen_bit = sample.values.iter().any(|value| value & 0xff != 0);
    let bytes = if sixteen_bit {
        sample.values.iter().flat_map(|value| value.to_le_bytes()).collect()
    } else {
        sample.values.iter().map(|value| (value >> 8) as u8).collect()
    };
    let frame_bytes = (1 + usize::from(sixteen_bit)) << usize::from(sample.stereo);
    PcmSample {
        bytes,
        sixteen_bit,
        stereo: sample.stereo,
        loop_start: sample.loop_start.map(|frame| frame * frame_bytes),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_eight_bit_sample_stays_eight_bit() {
        let values = [0x100, -0x100, 0x7f00, i16::MIN].into();
        let sample = Sample { name: String::new(), values, stereo: true, loop_start: Some(1) };
        let PcmSample { bytes, sixteen_bit, loop_start, .. } = pcm_sample(&sample);
        assert_eq!((bytes, sixteen_bit, loop_start), (vec![1, 0xff, 0x7f, 0x80], false, Some(2)));
    }
}
