//! All the state of a playing module, and the order of work within a tick.

use fastrand::Rng;
use rowlock_timeline::Place;

use super::channel::{Channel, Globals};
use super::context::Context;
use super::sequencer::Sequencer;
use super::voice::Output;
use crate::sampler::{Step, Tick};

/// Impulse Tracker mixes 256 notes, of which 64 are its channels' own.
const MOST_RINGING: usize = 192;

#[derive(Clone, PartialEq)]
pub struct Player {
    song: Globals,
    channels: Vec<Channel>,
}

impl Player {
    pub fn new(context: &Context, first_order: usize) -> Self {
        let module = context.module;
        Self {
            song: Globals::new(Sequencer::new(context, first_order), module.settings.global_volume),
            channels: module.channels.iter().enumerate().map(Channel::new).collect(),
        }
    }

    pub fn play_tick(&mut self, context: &Context, tick: &mut Tick) -> Step {
        let Self { song, channels } = self;
        channels.iter_mut().for_each(|channel| channel.start_tick(tick));
        if song.sequencer.starts_row() {
            let Place { order, row } = song.sequencer.place;
            // Each row has its own random numbers, so that one pass sounds like the next.
            *song.random = Rng::with_seed(u64::from(order) << 16 | u64::from(row));
            let cells = context.module.patterns.row(order.into(), row.into());
            for (channel, &cell) in channels.iter_mut().zip(cells) {
                channel.read_cell(cell, song, context);
            }
        }
        channels.iter_mut().for_each(|channel| channel.run_commands(song, context));
        if tick.is_silent() {
            channels.iter_mut().for_each(|channel| channel.ringing.clear());
            return song.sequencer.end_tick(context);
        }
        let mut ringing = 0;
        for (index, (channel, setup)) in
            channels.iter_mut().zip(&context.module.channels).enumerate()
        {
            let volume = if setup.is_muted { 0.0 } else { f32::from(song.volume) / 128.0 };
            let random = &mut *song.random;
            channel.play(&mut Output { tick, random, channel: index, volume }, context);
            ringing += channel.ringing.len();
        }
        (MOST_RINGING..ringing).for_each(|_| drop_quietest(channels));
        song.sequencer.end_tick(context)
    }
}

fn drop_quietest(channels: &mut [Channel]) {
    let levels = channels.iter().enumerate().flat_map(|(channel, own)| {
        own.ringing.iter().enumerate().map(move |(index, voice)| (voice.level, channel, index))
    });
    if let Some((_, channel, index)) = levels.min_by(|a, b| a.0.total_cmp(&b.0)) {
        channels[channel].ringing.remove(index);
    }
}
