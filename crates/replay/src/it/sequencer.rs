//! Which row plays, and for how long.

use rowlock_formats::it::Quirk;
use rowlock_formats::pc::{MAX_CHANNELS, Order};
use rowlock_timeline::{Ending, Place};

use super::context::Context;
use crate::pc::Visited;
use crate::sampler::{Ignored, Step};

const SLOWEST: f64 = 32.0;

#[derive(Clone, PartialEq)]
pub struct Sequencer {
    pub place: Place,
    /// Counts from 0 on each repeat of the row.
    pub tick: u16,
    /// Whether `SEx` is playing the row again.
    pub is_repeat: bool,
    pub speed: u8,
    pub tempo: f64,
    pub extra_ticks: u16,
    /// The repeats that are left, once an `SEx` has set them.
    pub repeats: Option<u8>,
    jump: Option<u8>,
    pub break_row: Option<u8>,
    loop_row: Option<u16>,
    loop_starts: [u16; MAX_CHANNELS],
    loop_counts: [u8; MAX_CHANNELS],
    /// The order that follows the end.
    restart: usize,
    visited: Ignored<Visited>,
}

impl Sequencer {
    pub fn new(context: &Context, first_order: usize) -> Self {
        let (settings, orders) = (&context.module.settings, context.module.patterns.orders());
        // A song that lies behind an end marker repeats itself, and not the first.
        let marker = orders.iter().take(first_order).rposition(|&order| order == Order::End);
        let mut sequencer = Self {
            place: Place::default(),
            tick: 0,
            is_repeat: false,
            speed: settings.speed,
            tempo: settings.tempo,
            extra_ticks: 0,
            repeats: None,
            jump: None,
            break_row: None,
            loop_row: None,
            loop_starts: [0; MAX_CHANNELS],
            loop_counts: [0; MAX_CHANNELS],
            restart: marker.map_or(settings.restart, |marker| marker + 1),
            visited: Ignored(Visited::default()),
        };
        sequencer.go_to(first_order, 0, context);
        sequencer.visit();
        sequencer
    }

    /// Whether this tick reads a new row.
    #[inline]
    pub fn starts_row(&self) -> bool {
        self.tick == 0 && !self.is_repeat
    }

    pub fn ticks_in_row(&self) -> u16 {
        u16::from(self.speed) + self.extra_ticks
    }

    pub fn slide_tempo(&mut self, by: i8, context: &Context) {
        let fastest = if context.has(Quirk::WideTempo) { 512.0 } else { 255.0 };
        self.tempo = (self.tempo + f64::from(by)).clamp(SLOWEST, fastest);
    }

    /// Of a jump and a pattern loop, the one further right wins.
    pub fn jump(&mut self, order: u8, context: &Context) {
        self.jump = Some(order);
        self.loop_row.take_if(|_| !context.has(Quirk::LoopsBeatJumps));
    }

    pub fn mark_loop(&mut self, channel: usize) {
        self.loop_starts[channel] = self.place.row;
    }

    pub fn close_loop(&mut self, channel: usize, times: u8, context: &Context) {
        let another_runs = self.loop_counts.iter().any(|&count| count > 0);
        let count = &mut self.loop_counts[channel];
        match *count {
            0 if another_runs && context.has(Quirk::OneLoopAtATime) => return,
            0 => *count = times,
            _ => *count -= 1,
        }
        if *count > 0 {
            self.loop_row = Some(self.loop_starts[channel]);
        } else if !context.has(Quirk::LoopStartStays) {
            self.loop_starts[channel] = self.place.row + 1;
        }
    }

    /// Describes the tick that has just played, and moves past it.
    #[inline]
    pub fn end_tick(&mut self, context: &Context) -> Step {
        let (seconds, row) =
            (context.tick_seconds(self.tempo, self.speed), (self.tick == 0).then_some(self.place));
        self.tick += 1;
        let has_looped = self.tick >= self.ticks_in_row() && !self.end_row(context);
        Step { seconds, row, ending: has_looped.then_some(Ending::Loops) }
    }

    /// Moves to the next row, and tells whether the pass goes on.
    fn end_row(&mut self, context: &Context) -> bool {
        (self.tick, self.extra_ticks) = (0, 0);
        self.repeats = self.repeats.and_then(|left| left.checked_sub(1));
        self.is_repeat = self.repeats.is_some();
        if self.is_repeat {
            return true;
        }
        let (order, row) = (usize::from(self.place.order), self.place.row);
        let rows = context.module.patterns.rows(order);
        let (order, row) = match (self.loop_row.take(), self.jump.take(), self.break_row.take()) {
            (None, jump, break_row) if jump.is_some() || break_row.is_some() => {
                let target = jump.map_or(order + 1, usize::from);
                if target != order && context.has(Quirk::JumpsEndLoops) {
                    self.loop_counts.fill(0);
                }
                (target, break_row.unwrap_or(0).into())
            }
            // A loop's start can be left over from a longer pattern.
            (loop_row, ..) => match loop_row.unwrap_or(row + 1) {
                next if usize::from(next) < rows => (order, next),
                _ => (order + 1, 0),
            },
        };
        self.go_to(order, row, context);
        let is_new = self.visit();
        if !is_new {
            *self.visited = Visited::default();
            self.visit();
        }
        is_new
    }

    fn visit(&mut self) -> bool {
        self.visited.insert(self.place, &self.loop_counts)
    }

    /// Goes to the first order from `order` on that has rows. A row that it lacks means its first.
    fn go_to(&mut self, order: usize, row: u16, context: &Context) {
        let patterns = &context.module.patterns;
        let orders = patterns.orders();
        let has_rows = |&order: &usize| patterns.rows(order) > 0;
        let before_end = |from: usize| {
            (from..orders.len()).take_while(|&order| orders[order] != Order::End).find(has_rows)
        };
        let order = (before_end(order).or_else(|| before_end(self.restart)))
            .or_else(|| (0..orders.len()).find(has_rows))
            .unwrap_or(0);
        let row = if usize::from(row) < patterns.rows(order) { row } else { 0 };
        self.place = Place { order: order as u16, row };
    }
}
