//! The replayer's way through orders, rows and ticks.

use std::collections::HashSet;

use rowlock_formats::LoadError;
use rowlock_formats::protracker::{Effect, ROWS};
use rowlock_timeline::{Ending, Place, Recorder};

use super::Context;
use super::channel::Channel;

/// The most channels that a MOD's tag can state.
const MOD_CHANNELS: usize = 32;

#[derive(Clone, Copy)]
pub struct Tick {
    pub place: Place,
    /// The tick's number, from 0 in each row and in each repeat of it.
    pub number: u8,
    pub bpm: u16,
    pub led: bool,
}

impl Tick {
    pub fn seconds(&self) -> f64 {
        2.5 / f64::from(self.bpm)
    }
}

/// The whole state of the replayer between two rows.
#[derive(Clone, PartialEq)]
pub struct Sequencer {
    first_order: u8,
    order: u8,
    row: u8,
    speed: u8,
    bpm: u16,
    led: bool,
    /// `E6x`'s start row and remaining repeats, for each channel.
    loop_rows: [u8; MOD_CHANNELS],
    loop_counts: [u8; MOD_CHANNELS],
    channels: Vec<Channel>,
}

/// Where a row's effects send the song.
#[derive(Default)]
struct NextRow {
    /// The order that `Bxx` or `Dxx` goes on to.
    order: Option<u8>,
    /// The row of a `Dxx` or of a loop. They share it, and a loop uses it up.
    row: u8,
    breaks: bool,
    loops: bool,
    repeats: u8,
    stops: bool,
}

/// The rows that a pass has played.
#[derive(Default)]
struct Visited {
    /// A bit for each row of each order, outside loops.
    plain: Vec<u64>,
    /// The rows played inside loops. Each loop count takes only a nibble, as a pass can visit a
    /// million rows.
    looping: HashSet<(u8, u8, u128)>,
}

impl Visited {
    /// Whether the coming row is new.
    fn insert(&mut self, sequencer: &Sequencer) -> bool {
        let Sequencer { order, row, ref loop_counts, .. } = *sequencer;
        if *loop_counts != [0; _] || usize::from(row) >= ROWS {
            let counts = loop_counts.iter().fold(0, |all, &count| all << 4 | u128::from(count));
            return self.looping.insert((order, row, counts));
        }
        self.plain.resize(self.plain.len().max(usize::from(order) + 1), 0);
        let rows = &mut self.plain[usize::from(order)];
        std::mem::replace(rows, *rows | 1 << row) >> row & 1 == 0
    }
}

/// The seconds of one pass. This refuses a song that is too long before any work is spent on it.
pub fn measure(context: &Context, first_order: u8) -> Result<f64, LoadError> {
    let (mut seconds, mut ticks, channels) = (0.0, 0, context.patterns.channels());
    Sequencer::without_channels(context, first_order).play_pass(context, |tick, _| {
        Recorder::check_length(ticks, channels)?;
        (seconds, ticks) = (seconds + tick.seconds(), ticks + 1);
        Ok(())
    })?;
    Ok(seconds)
}

impl Sequencer {
    pub fn new(context: &Context, first_order: u8) -> Self {
        let channels = (0..context.patterns.channels()).map(Channel::new).collect();
        Self { channels, ..Self::without_channels(context, first_order) }
    }

    /// A sequencer that only keeps the place and the time, which is many times quicker.
    pub fn without_channels(context: &Context, first_order: u8) -> Self {
        Self {
            first_order,
            order: first_order,
            row: 0,
            speed: 6,
            bpm: context.bpm,
            led: false,
            loop_rows: [0; MOD_CHANNELS],
            loop_counts: [0; MOD_CHANNELS],
            channels: Vec::new(),
        }
    }

    /// Plays until the song stops, runs off its end or comes to a row that it has played in the
    /// same way before. `on_tick` must give an error in the end: loops can nest for years.
    pub fn play_pass(
        &mut self,
        context: &Context,
        mut on_tick: impl FnMut(&Tick, &[Channel]) -> Result<(), LoadError>,
    ) -> Result<Ending, LoadError> {
        let mut visited = Visited::default();
        while visited.insert(self) {
            let is_last_order = usize::from(self.order) + 1 == context.patterns.orders();
            let next = self.play_row(context, &mut on_tick)?;
            if next.stops {
                return Ok(Ending::Stops);
            }
            if usize::from(self.order) >= context.patterns.orders() {
                // A sub-song goes back to its own start, and not into the main song.
                self.order = context.restart.max(self.first_order);
                // A break can wrap round to rows that are still to be heard.
                if !(is_last_order && next.breaks) {
                    break;
                }
            }
        }
        Ok(Ending::Loops)
    }

    /// Plays a row with its repeats, and moves on. Gives what its effects asked for.
    fn play_row(
        &mut self,
        context: &Context,
        on_tick: &mut impl FnMut(&Tick, &[Channel]) -> Result<(), LoadError>,
    ) -> Result<NextRow, LoadError> {
        let place = Place { order: self.order.into(), row: self.row.into() };
        let cells = context.patterns.row(self.order.into(), self.row.into());
        let mut effects = [Effect::None; MOD_CHANNELS];
        let mut next = NextRow::default();
        let old_bpm = self.bpm;
        for (index, &cell) in cells.iter().enumerate() {
            effects[index] = Effect::of(cell, context.rules, context.timing);
            if let Some(channel) = self.channels.get_mut(index) {
                channel.read(cell, effects[index], context);
            }
            self.run_global(index, effects[index], &mut next);
        }
        let bpm = if context.quirks.delays_tempo { old_bpm } else { self.bpm };
        on_tick(&Tick { place, number: 0, bpm, led: self.led }, &self.channels)?;
        if next.stops {
            return Ok(next);
        }

        let repeats = next.repeats;
        for repeat in 0..=repeats {
            if repeat > 0 && context.quirks.repeats_rerun_loops {
                for (index, &effect) in effects[..cells.len()].iter().enumerate() {
                    if let Effect::LoopStart | Effect::Loop(_) = effect {
                        self.run_global(index, effect, &mut next);
                    }
                }
            }
            if context.quirks.repeats_skip_break_row || repeat == repeats {
                // ProTracker moves on in every repeat, and steps back while repeats remain.
                self.advance(&mut next, repeat == repeats, context);
            }
            for number in u8::from(repeat == 0)..self.speed {
                for (channel, &effect) in self.channels.iter_mut().zip(&effects) {
                    channel.run(effect, number, context);
                }
                on_tick(&Tick { place, number, bpm: self.bpm, led: self.led }, &self.channels)?;
            }
        }
        Ok(next)
    }

    fn run_global(&mut self, channel: usize, effect: Effect, next: &mut NextRow) {
        match effect {
            Effect::Jump(order) => (next.order, next.row) = (Some(order), 0),
            Effect::Break(row) => {
                next.order.get_or_insert(self.order + 1);
                (next.row, next.breaks) = (row, true);
            }
            Effect::LoopStart => self.loop_rows[channel] = self.row,
            Effect::Loop(times) => {
                let count = &mut self.loop_counts[channel];
                *count = if *count == 0 { times } else { *count - 1 };
                if *count > 0 {
                    (next.row, next.loops) = (self.loop_rows[channel], true);
                }
            }
            Effect::RepeatRow(times) => next.repeats = times,
            Effect::Speed(speed) => self.speed = speed,
            Effect::Tempo(bpm) => self.bpm = bpm.into(),
            Effect::Led(on) => self.led = on,
            Effect::Stop => next.stops = true,
            _ => {}
        }
    }

    fn advance(&mut self, next: &mut NextRow, steps: bool, context: &Context) {
        self.row += u8::from(steps);
        if std::mem::take(&mut next.loops) {
            self.row = std::mem::take(&mut next.row);
            // A PC tracker finishes the loop before it takes a break beside it.
            next.order = next.order.filter(|_| context.quirks.breaks_out_of_loops);
        }
        let following = (usize::from(self.row) >= ROWS).then_some(self.order.saturating_add(1));
        if let Some(order) = next.order.take().or(following) {
            let order = if context.quirks.wraps_jumps && order > 128 { order & 127 } else { order };
            (self.order, self.row) = (order, std::mem::take(&mut next.row));
        }
    }
}
