//! The replayer's way through orders, rows and ticks, and the effects that act on the whole song.

use rowlock_formats::s3m::{Cell, Effect, ROWS, Settings};
use rowlock_timeline::{Ending, Place};

use super::S3mSong;
use super::channel::{Channel, Moment, slide_step};
use crate::pc::{Visited, recall, tick_seconds};
use crate::sampler::{Ignored, Step, Tick};

/// The whole state of the replayer between two ticks.
#[derive(Clone, PartialEq)]
pub struct Sequencer {
    first_order: usize,
    order: usize,
    row: usize,
    /// The coming tick, from 0 in each row and in each repeat of it.
    tick: u16,
    speed: u8,
    bpm: u8,
    global_volume: u8,
    flow: RowFlow,
    /// All channels share one pattern loop.
    loop_row: usize,
    loop_count: u8,
    /// For each channel, the last value of each command. Shared memories use one of the slots.
    memories: Vec<[u8; 27]>,
    /// Each channel's effect on this row, with any value that it recalls.
    effects: Vec<Effect>,
    channels: Vec<Channel>,
    visited: Ignored<Visited>,
}

/// What the present row's effects do to its length, and where they send the song.
#[derive(Clone, Default, PartialEq)]
struct RowFlow {
    order: Option<usize>,
    row: Option<usize>,
    loop_row: Option<usize>,
    repeats: u8,
    repeats_played: u8,
    extra_ticks: u16,
}

impl Sequencer {
    pub fn new(song: &S3mSong, first_order: usize) -> Self {
        let Settings { speed, bpm, global_volume, ref channels, .. } = song.module.settings;
        let mut sequencer = Self {
            first_order,
            order: first_order,
            row: 0,
            tick: 0,
            speed,
            bpm,
            global_volume,
            flow: RowFlow::default(),
            loop_row: 0,
            loop_count: 0,
            memories: vec![[0; _]; channels.len()],
            effects: vec![Effect::None; channels.len()],
            channels: (0..channels.len()).map(|index| Channel::new(index, song)).collect(),
            visited: Ignored::default(),
        };
        sequencer.visit();
        sequencer
    }

    pub fn play_tick(&mut self, song: &S3mSong, tick: &mut Tick) -> Step {
        let cells = song.module.patterns.row(self.order, self.row);
        let settings = &song.module.settings.channels;
        let is_first = (self.tick, self.flow.repeats_played) == (0, 0);
        let row = is_first.then(|| self.place());
        for (index, &cell) in cells.iter().enumerate() {
            if is_first && !(settings[index].is_muted && song.quirks.skips_muted_channels) {
                self.effects[index] = resolve(cell, &mut self.memories[index], song);
                self.read_flow(self.effects[index]);
            }
            self.run_global(self.effects[index], song);
        }
        if !tick.is_silent() {
            let (number, global_volume) = (self.tick, self.global_volume);
            let mut now = Moment { song, tick, number, is_first, global_volume };
            for (index, channel) in self.channels.iter_mut().enumerate() {
                if !settings[index].is_muted {
                    channel.play(cells[index], self.effects[index], &mut now);
                }
            }
        }
        Step { seconds: tick_seconds(self.bpm.into()), row, ending: self.advance(song) }
    }

    fn place(&self) -> Place {
        Place { order: self.order as u16, row: self.row as u16 }
    }

    /// Whether the coming row is new to this pass.
    fn visit(&mut self) -> bool {
        let place = self.place();
        self.visited.insert(place, &[self.loop_count])
    }

    fn read_flow(&mut self, effect: Effect) {
        match effect {
            Effect::Speed(speed) => self.speed = speed,
            Effect::Tempo(bpm) => self.bpm = bpm,
            Effect::Jump(order) => self.flow.order = Some(order.into()),
            Effect::Break(row) => self.flow.row = Some(row.into()),
            Effect::LoopStart => self.loop_row = self.row,
            Effect::Loop(times) => {
                self.loop_count = self.loop_count.checked_sub(1).unwrap_or(times);
                match self.loop_count {
                    // A later loop without a start of its own does not take this one in.
                    0 => self.loop_row = self.row + 1,
                    _ => self.flow.loop_row = Some(self.loop_row),
                }
            }
            Effect::RepeatRow(times) if self.flow.repeats == 0 => self.flow.repeats = times,
            Effect::ExtraTicks(ticks) => self.flow.extra_ticks += u16::from(ticks),
            _ => {}
        }
    }

    fn run_global(&mut self, effect: Effect, song: &S3mSong) {
        match effect {
            Effect::GlobalVolume(volume)
                if self.tick == u16::from(song.quirks.global_volume_waits) =>
            {
                self.global_volume = volume;
            }
            Effect::GlobalVolumeSlide(value) => {
                let step = slide_step(value, self.tick == 0, false);
                self.global_volume = self.global_volume.saturating_add_signed(step).min(64);
            }
            Effect::TempoSlide(by) if self.tick > 0 => {
                self.bpm = self.bpm.saturating_add_signed(by).max(32);
            }
            _ => {}
        }
    }

    /// Moves to the next tick, and tells whether that ends the pass.
    fn advance(&mut self, song: &S3mSong) -> Option<Ending> {
        self.tick += 1;
        if self.tick < u16::from(self.speed) + self.flow.extra_ticks {
            return None;
        }
        self.tick = 0;
        if self.flow.repeats_played < self.flow.repeats {
            self.flow.repeats_played += 1;
            return None;
        }
        self.next_row(song);
        if self.visit() {
            return None;
        }
        *self.visited = Visited::default();
        self.visit();
        Some(Ending::Loops)
    }

    /// A loop finishes before a jump or a break beside it is taken.
    fn next_row(&mut self, song: &S3mSong) {
        let RowFlow { order, row, loop_row, .. } = std::mem::take(&mut self.flow);
        let jumps = loop_row.is_none() && (order.is_some() || row.is_some());
        self.row = loop_row.unwrap_or(self.row + 1);
        if jumps || self.row >= ROWS {
            let next = song.module.patterns.next_played(order.unwrap_or(self.order + 1));
            let next = next.unwrap_or(self.first_order);
            if jumps && next != self.order {
                self.loop_count = 0;
            }
            (self.order, self.row, self.loop_row) = (next, row.unwrap_or(0), 0);
        }
    }
}

/// A cell's effect, with the value that a zero stands for.
fn resolve(mut cell: Cell, memories: &mut [u8; 27], song: &S3mSong) -> Effect {
    const SHARED: usize = 0;
    let slot = |letter: char| letter as usize - '@' as usize;
    let (letter, is_shared) = (cell.letter(), song.quirks.shares_one_memory);
    recall(&mut memories[SHARED], cell.parameter);
    let memory = match letter {
        'D' | 'E' | 'F' | 'I' | 'J' | 'K' | 'L' | 'Q' | 'R' | 'S' if is_shared => Some(SHARED),
        'D' | 'K' | 'L' => Some(slot('D')),
        'E' | 'F' => Some(slot('E')),
        'G' | 'I' | 'J' | 'N' | 'O' | 'P' | 'Q' | 'S' | 'T' | 'W' => Some(slot(letter)),
        _ => None,
    };
    if let Some(memory) = memory {
        cell.parameter = recall(&mut memories[memory], cell.parameter);
    }
    Effect::of(cell, song.module.writer)
}
