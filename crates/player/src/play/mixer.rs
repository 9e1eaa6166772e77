//! Sends each lane to one bus at its level. Nothing here is non-linear, so buses sum to the mix.

use rowlock_chips::dsp::{Groups, Ramp, Signal};
use rowlock_timeline::{MAX_LANES, Voice};

use super::fade::frames_to_note;
use crate::settings::{FullSettings, Outputs};
use crate::sync::PlaySpan;
use crate::track::Track;

/// How long a lane takes to move to the bus of a new instrument, just before its note.
const HANDOVER_SECONDS: f64 = 0.000_5;

/// Which bus an instrument has.
#[derive(Clone, Copy)]
pub enum BusOrder {
    /// The one that [`Track::instrument_bus`] gives.
    Plugin,
    /// That of its own number, which names its stem.
    ByNumber,
}

pub struct Mixer {
    pub buses: Vec<Signal>,
    pub bus_order: BusOrder,
    routes: [Route; MAX_LANES],
    /// The settings that the routes were last aimed at, or `None` if the routes depend on the song
    /// too.
    aimed_at: Option<FullSettings>,
    /// The frames until every route's ramps have finished.
    moving: usize,
    /// The lanes that will share a bus and a level once the ramps have finished.
    groups: [Option<u8>; MAX_LANES],
    rate: f64,
    ramp_frames: u32,
    handover_frames: u32,
}

/// A lane's level, and its shares of a few buses, which always add up to 1.
#[derive(Clone, Copy, Default)]
struct Route {
    gain: Ramp,
    target_gain: f32,
    /// The buses and their shares. The first is the bus that the lane is on, or is moving to.
    sends: [(usize, Ramp); 3],
    outputs: Outputs,
    chosen: Option<u8>,
}

impl Route {
    fn move_to(&mut self, bus: usize, frames: u32) {
        let slot = self.sends.iter().position(|send| send.0 == bus).unwrap_or(2);
        self.sends[..=slot].rotate_right(1);
        self.sends[0].0 = bus;
        for (slot, (_, share)) in self.sends.iter_mut().enumerate() {
            share.restart(share.ahead(0), f32::from(slot == 0), frames);
        }
    }
}

impl Mixer {
    pub fn new(buses: usize, rate: f64) -> Self {
        let mut route = Route::default();
        route.move_to(0, 0);
        Self {
            buses: vec![Signal::default(); buses.max(1)],
            bus_order: BusOrder::Plugin,
            routes: [route; MAX_LANES],
            aimed_at: None,
            moving: 0,
            groups: [None; _],
            rate,
            ramp_frames: (Ramp::SECONDS * rate) as u32,
            handover_frames: (HANDOVER_SECONDS * rate) as u32,
        }
    }

    /// How long before a note [`Mixer::aim`] must hear of its instrument.
    pub fn handover_frames(&self) -> f64 {
        self.handover_frames.into()
    }

    /// Makes the next [`Mixer::aim`] look at the song again.
    pub fn forget(&mut self) {
        self.aimed_at = None;
    }

    /// Starts ramps towards the user's settings, and towards the instruments of the tick at an
    /// index.
    pub fn aim(&mut self, settings: &FullSettings, track: &Track, span: &PlaySpan, tick: usize) {
        if self.aimed_at.as_ref() == Some(settings) {
            return;
        }
        let mix = &settings.mix;
        self.aimed_at = (mix.outputs != Outputs::Instrument).then_some(*settings);
        let timeline = track.timeline();
        let heard = settings.heard_channels(timeline.channels());
        let lanes = timeline.owners().iter().zip(timeline.lane_voices(tick));
        let mut targets = [(0, 0.0); MAX_LANES];
        for (lane, (route, (&owner, &voice))) in self.routes.iter_mut().zip(lanes).enumerate() {
            let strip = settings.strip(owner);
            let (bus, gain) = bus_and_gain(settings, track, self.bus_order, owner, voice);
            let gain = if heard.contains(owner) { gain } else { 0.0 };
            if std::mem::replace(&mut route.target_gain, gain) != gain {
                let frames =
                    frames_to_note(timeline, span, lane, self.ramp_frames.into(), self.rate);
                route.gain.aim(gain, frames as u32);
            }

            let bus = if bus < self.buses.len() { bus } else { 0 };
            if bus != route.sends[0].0 {
                let by_song = (route.outputs, route.chosen, strip.bus) == (mix.outputs, None, None)
                    && mix.outputs == Outputs::Instrument;
                route.move_to(bus, if by_song { self.handover_frames } else { self.ramp_frames });
            }
            (route.outputs, route.chosen) = (mix.outputs, strip.bus);

            self.moving = self.moving.max(route.gain.remaining()).max(route.sends[0].1.remaining());
            targets[lane] = (bus, gain);
            let first = targets.iter().position(|&target| target == (bus, gain));
            self.groups[lane] = first.filter(|_| gain != 0.0).map(|first| first as u8);
        }
    }

    /// The frames until [`Mixer::groups`] holds.
    pub fn moving(&self) -> usize {
        self.moving
    }

    pub fn groups(&self) -> Groups<'_> {
        Groups(&self.groups)
    }

    /// Finishes every ramp at once.
    pub fn finish(&mut self) {
        self.moving = 0;
        for route in &mut self.routes {
            route.gain.finish();
            route.sends.iter_mut().for_each(|(_, share)| share.finish());
        }
    }

    pub fn mix(&mut self, lanes: &[Signal], frames: usize) {
        self.buses.iter_mut().for_each(|bus| bus.silent = true);
        if self.moving == 0 {
            for (route, lane) in self.routes.iter().zip(lanes) {
                if let Some(gain) = route.gain.steady().filter(|&gain| gain != 0.0) {
                    add(&mut self.buses[route.sends[0].0], lane, frames, |_| gain);
                }
            }
            return;
        }
        self.moving = self.moving.saturating_sub(frames);
        for (route, lane) in self.routes.iter_mut().zip(lanes) {
            for (bus, share) in &mut route.sends {
                let bus = &mut self.buses[*bus];
                match (route.gain.steady(), share.steady()) {
                    (Some(0.0), _) | (_, Some(0.0)) => {}
                    (Some(gain), Some(_)) => add(bus, lane, frames, |_| gain),
                    _ => add(bus, lane, frames, |at| route.gain.ahead(at) * share.ahead(at)),
                }
                share.advance(frames);
            }
            route.gain.advance(frames);
        }
        if self.moving == 0 {
            self.finish();
        }
    }
}

/// Where the settings send a voice of a channel, and at what gain if it is not muted. The channel
/// gives the strip and the voice gives the instrument, so a note that rings on keeps its own bus.
pub fn bus_and_gain(
    settings: &FullSettings,
    track: &Track,
    order: BusOrder,
    channel: usize,
    voice: Voice,
) -> (usize, f32) {
    let (mix, strip) = (&settings.mix, settings.strip(channel));
    let bus = strip.bus.map(usize::from).unwrap_or(match mix.outputs {
        Outputs::Mix => 0,
        Outputs::Channel => channel + 1,
        Outputs::Instrument => match (order, track.instrument_buses.of_voice(voice)) {
            (BusOrder::ByNumber, number) => number,
            (BusOrder::Plugin, number) => track.instrument_bus(number as u8),
        },
    });
    let gain = mix.gain * strip.level;
    (bus, if gain.is_finite() { gain } else { 0.0 })
}

pub fn add(bus: &mut Signal, lane: &Signal, frames: usize, gain: impl Fn(usize) -> f32) {
    if lane.silent {
        return;
    }
    let is_first = std::mem::take(&mut bus.silent);
    for (sums, side) in [(&mut bus.left, &lane.left), (&mut bus.right, &lane.right)] {
        for (frame, (sum, sample)) in sums[..frames].iter_mut().zip(side).enumerate() {
            *sum = sample * gain(frame) + if is_first { 0.0 } else { *sum };
        }
    }
}
