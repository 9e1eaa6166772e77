//! The replayer's way through orders, rows and ticks, and the effects that act on the whole song.

use rowlock_formats::xm::{Effect, Settings, TempoMode};
use rowlock_timeline::{Ending, Place};

use super::XmSong;
use super::channel::{Channel, Moment, slid};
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
    speed: u16,
    bpm: u16,
    global_volume: u8,
    flow: RowFlow,
    /// The row that the next pattern starts on. `Dxx` and `E6x` share it.
    target_row: usize,
    /// Each channel's `E6x` start row and remaining repeats, and its last `Hxy`.
    loop_rows: Vec<usize>,
    loop_counts: Vec<u8>,
    global_slides: Vec<u8>,
    /// Each channel's effect on this row.
    effects: Vec<Effect>,
    channels: Vec<Channel>,
    visited: Ignored<Visited>,
}

/// What the present row's effects do to its length, and where they send the song.
#[derive(Clone, Default, PartialEq)]
struct RowFlow {
    /// The order that `Bxx` or `Dxx` goes on to.
    order: Option<usize>,
    loop_row: Option<usize>,
    repeats: u8,
    repeats_played: u8,
    extra_ticks: u16,
    stops: bool,
}

impl Sequencer {
    pub fn new(song: &XmSong, first_order: usize) -> Self {
        let Settings { speed, bpm, global_volume, .. } = song.module.settings;
        let channels = song.module.patterns.channels();
        let mut sequencer = Self {
            first_order,
            order: first_order,
            row: 0,
            tick: 0,
            speed,
            bpm,
            global_volume,
            flow: RowFlow::default(),
            target_row: 0,
            loop_rows: vec![0; channels],
            loop_counts: vec![0; channels],
            global_slides: vec![0; channels],
            effects: vec![Effect::None; channels],
            channels: (0..channels).map(Channel::new).collect(),
            visited: Ignored::default(),
        };
        sequencer.visit();
        sequencer
    }

    pub fn play_tick(&mut self, song: &XmSong, tick: &mut Tick) -> Step {
        let cells = song.module.patterns.row(self.order, self.row);
        let is_first = (self.tick, self.flow.repeats_played) == (0, 0);
        let row = is_first.then(|| self.place());
        for (index, &cell) in cells.iter().enumerate() {
            if is_first {
                self.effects[index] = Effect::of(cell, song.module.writer);
                self.read_global(index, song);
            } else if let Effect::GlobalVolumeSlide(value) = self.effects[index] {
                let value = recall(&mut self.global_slides[index], value);
                self.global_volume = slid(self.global_volume, value, 64);
            }
        }
        if !tick.is_silent() {
            let gain = song.module.settings.full_gain * f32::from(self.global_volume) / 64.0;
            let mut now = Moment { song, tick, number: self.tick, speed: self.speed };
            for ((channel, &cell), &effect) in
                self.channels.iter_mut().zip(cells).zip(&self.effects)
            {
                match is_first {
                    true => channel.start_row(cell, effect, &mut now),
                    false => channel.continue_row(cell, effect, &mut now),
                }
                channel.sound(gain, &mut now);
            }
        }
        Step { seconds: self.tick_seconds(song), row, ending: self.advance(song) }
    }

    fn place(&self) -> Place {
        Place { order: self.order as u16, row: self.row as u16 }
    }

    /// Whether the coming row is new to this pass.
    fn visit(&mut self) -> bool {
        let place = self.place();
        self.visited.insert(place, &self.loop_counts)
    }

    fn tick_seconds(&self, song: &XmSong) -> f64 {
        let (bpm, speed) = (f64::from(self.bpm), f64::from(self.speed));
        match song.module.settings.tempo_mode {
            TempoMode::Classic => tick_seconds(self.bpm),
            TempoMode::TicksPerSecond => 1.0 / bpm,
            TempoMode::RowsPerBeat(rows) => 60.0 / (bpm * speed * f64::from(rows)),
        }
    }

    fn read_global(&mut self, channel: usize, song: &XmSong) {
        match self.effects[channel] {
            Effect::Jump(order) => (self.flow.order, self.target_row) = (Some(order.into()), 0),
            Effect::Break(row) => {
                self.flow.order.get_or_insert(self.order + 1);
                let is_dropped = row > 63 && song.quirks.breaks_stop_at_63;
                self.target_row = if is_dropped { 0 } else { row.into() };
            }
            Effect::LoopStart => self.loop_rows[channel] = self.row,
            Effect::Loop(times) => {
                let is_another_running = self.loop_counts[channel] == 0
                    && self.loop_counts.iter().any(|&count| count > 0);
                if is_another_running && !song.quirks.loops_nest {
                    return;
                }
                let count = &mut self.loop_counts[channel];
                *count = if *count == 0 { times } else { *count - 1 };
                if *count > 0 {
                    self.flow.loop_row = Some(self.loop_rows[channel]);
                    self.target_row = self.loop_rows[channel];
                }
            }
            Effect::RepeatRow(times) => self.flow.repeats = times,
            Effect::ExtraTicks(ticks) => self.flow.extra_ticks += u16::from(ticks),
            Effect::Speed(speed) => self.speed = speed.into(),
            Effect::Tempo(bpm) => self.bpm = bpm.into(),
            Effect::Stop => self.flow.stops = true,
            Effect::GlobalVolume(volume) => self.global_volume = volume,
            _ => {}
        }
    }

    /// Moves to the next tick, and tells whether that ends the pass.
    fn advance(&mut self, song: &XmSong) -> Option<Ending> {
        self.tick += 1;
        if self.tick < self.speed.saturating_add(self.flow.extra_ticks) {
            return None;
        }
        self.tick = 0;
        if self.flow.repeats_played < self.flow.repeats {
            self.flow.repeats_played += 1;
            return None;
        }
        let flow = std::mem::take(&mut self.flow);
        self.next_row(&flow, song);
        if self.visit() {
            return None;
        }
        *self.visited = Visited::default();
        self.visit();
        Some(if flow.stops { Ending::Stops } else { Ending::Loops })
    }

    fn next_row(&mut self, flow: &RowFlow, song: &XmSong) {
        let (quirks, was_repeated) = (&song.quirks, flow.repeats > 0);
        match (flow.order, flow.loop_row) {
            (Some(order), looped) if looped.is_none() || quirks.breaks_out_of_loops => {
                if !quirks.loops_nest && order != self.order {
                    self.loop_counts.fill(0);
                }
                self.enter(order, song);
                self.row += usize::from(was_repeated && quirks.repeats_skip_break_row);
            }
            (_, Some(row)) => {
                self.row = row + usize::from(was_repeated);
                self.target_row = if quirks.loop_start_leaks { self.target_row } else { 0 };
            }
            _ => self.row += 1,
        }
        if self.row >= song.module.patterns.rows(self.order) {
            self.enter(self.order + 1, song);
        }
    }

    fn enter(&mut self, order: usize, song: &XmSong) {
        let patterns = &song.module.patterns;
        // A sub-song goes back to its own start, and not into the main song.
        let restart = song.module.settings.restart.max(self.first_order);
        let played = patterns.next_played(order).or_else(|| patterns.next_played(restart));
        self.order = played.unwrap_or(self.first_order);
        let row = std::mem::take(&mut self.target_row);
        self.row = if row < patterns.rows(self.order) { row } else { 0 };
    }
}
