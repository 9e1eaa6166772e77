//! One channel of the replayer: its notes and the effects that concern it alone.

use rowlock_chips::paula::{Block, Registers};
use rowlock_formats::protracker::{Cell, Effect};

use super::Context;
use super::memory::SILENCE;
use super::oscillator::Oscillator;

/// What `EFx` adds to its counter on each tick.
const INVERT_SPEEDS: [u8; 16] = [0, 5, 6, 7, 8, 10, 11, 13, 16, 19, 22, 26, 32, 43, 64, 128];

/// What happened to a channel's DMA on one tick.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum DmaEvent {
    #[default]
    None,
    /// A new loop is latched, and takes over when the running block ends.
    Swap { sample: u8 },
    /// `offset` is `None` if it lies past the end.
    Start { sample: u8, offset: Option<u32>, block: Block },
}

#[derive(Clone, Default, PartialEq)]
pub struct Channel {
    cell: Cell,
    sample: u8,
    /// The sample whose loop is latched, or 0 before DMA has started on one.
    pub sounding: u8,
    started: bool,
    /// The channel's own period and volume. Paula's follow them only when they are written.
    period: i16,
    volume: u8,
    paula_period: u16,
    paula_volume: u8,
    pan: u8,
    finetune: i8,
    /// Where the next start begins, in bytes.
    offset: u32,
    offset_is_past_end: bool,
    last_offset: u8,
    glide: Glide,
    vibrato: Oscillator,
    tremolo: Oscillator,
    invert: Invert,
    event: DmaEvent,
}

#[derive(Clone, Default, PartialEq)]
struct Glide {
    /// The period to glide to, or 0 for none.
    target: i16,
    rises: bool,
    speed: u8,
    stepped: bool,
}

#[derive(Clone, Default, PartialEq)]
struct Invert {
    speed: u8,
    counter: u8,
    position: u32,
    /// The addresses inverted on this tick. A row repeat can run the effect twice.
    done: [Option<u32>; 2],
}

impl Channel {
    /// Channels go left, right, right, left, and so on.
    pub fn new(index: usize) -> Self {
        Self { pan: if matches!(index % 4, 1 | 2) { 255 } else { 0 }, ..Self::default() }
    }

    /// The period and volume that Paula has been given, and this tick's event.
    pub fn written(&self) -> (u16, u8, DmaEvent) {
        (self.paula_period, self.paula_volume, self.event)
    }

    pub fn inverted(&self) -> impl Iterator<Item = u32> {
        self.invert.done.into_iter().flatten()
    }

    /// All that [`Channel::registers`] depends on, unless a note starts.
    pub fn steady_output(&self) -> Option<(u16, u8, u8, u8, bool)> {
        let Self { paula_period, paula_volume, pan, sounding, offset_is_past_end, .. } = *self;
        let starts = matches!(self.event, DmaEvent::Start { .. });
        (!starts).then_some((paula_period, paula_volume, pan, sounding, offset_is_past_end))
    }

    #[inline]
    pub fn registers(&self, context: &Context) -> Registers {
        let stopped = !context.quirks.loops_after_offset_past_end && self.offset_is_past_end;
        Registers {
            period: context.tuning.playable(self.paula_period),
            volume: self.paula_volume,
            pan: self.pan,
            start: match self.event {
                DmaEvent::Start { block, .. } => Some(block),
                _ => None,
            },
            latch: if stopped { SILENCE } else { context.memory.sample(self.sounding).repeat },
        }
    }

    /// Runs the first tick of a row.
    pub fn read(&mut self, cell: Cell, effect: Effect, context: &Context) {
        use Effect::*;
        self.begin_tick();
        self.cell = cell;
        if cell.sample != 0 {
            self.take_sample(cell.sample, context);
        }
        if let Finetune(finetune) = effect {
            self.finetune = finetune;
        }
        if cell.period != 0 {
            self.take_note(effect, context);
        }
        if let Pan(pan) = effect {
            self.set_pan(pan, context);
        }
        match effect {
            Offset(by) if context.quirks.adds_offset_twice => self.add_offset(by, context),
            Volume(volume) => self.volume = volume,
            Jump(_) | Break(_) | Speed(_) | Tempo(_) | Stop => {}
            _ if cell.command == 0xe => self.run_extended(effect, 0, context),
            _ => self.write_period(),
        }
        if !context.quirks.keeps_stale_period && !matches!(effect, Delay(_)) {
            self.write_period();
        }
        self.paula_volume = self.volume;
    }

    /// Runs each later tick of a row, and all ticks of a repeat by `EEx`.
    #[inline]
    pub fn run(&mut self, effect: Effect, tick: u8, context: &Context) {
        use Effect::*;
        self.begin_tick();
        self.run_invert(context);
        let mut tremolo = 0;
        match effect {
            None => {}
            Arpeggio(x, y) => self.run_arpeggio([0, x, y], tick, context),
            SlideUp(by) => self.slide(by, true, context),
            SlideDown(by) => self.slide(by, false, context),
            Glide(speed) => {
                self.glide.speed = if speed == 0 { self.glide.speed } else { speed };
                self.run_glide(context);
            }
            Vibrato { speed, depth } => {
                self.vibrato.set(speed, depth);
                self.run_vibrato();
            }
            GlideAndVolumeSlide(_) => self.run_glide(context),
            VibratoAndVolumeSlide(_) => self.run_vibrato(),
            Tremolo { speed, depth } => {
                self.write_period();
                self.tremolo.set(speed, depth);
                let guide = if context.quirks.tremolo_reads_vibrato_phase {
                    self.vibrato
                } else {
                    self.tremolo
                };
                tremolo = self.tremolo.next(6, guide.is_in_second_half());
            }
            _ if self.cell.command == 0xe => self.run_extended(effect, tick, context),
            _ => self.write_period(),
        }
        if let VolumeSlide(by) | GlideAndVolumeSlide(by) | VibratoAndVolumeSlide(by) = effect {
            self.slide_volume(by);
        }
        self.paula_volume = (i16::from(self.volume) + tremolo).clamp(0, 64) as u8;
    }

    fn begin_tick(&mut self) {
        (self.event, self.invert.done) = (DmaEvent::None, [None; 2]);
    }

    fn run_extended(&mut self, effect: Effect, tick: u8, context: &Context) {
        use Effect::*;
        let has_note = self.cell.period != 0;
        match effect {
            Glissando(stepped) => self.glide.stepped = stepped,
            VibratoWave(wave) => self.vibrato.wave = wave,
            TremoloWave(wave) => self.tremolo.wave = wave,
            Retrigger(every) if tick.is_multiple_of(every) && !(tick == 0 && has_note) => {
                self.start(context);
            }
            Cut(at) if tick == at => self.volume = 0,
            Delay(at) if tick == at && has_note => self.start(context),
            FineSlideUp(by) if tick == 0 => self.slide(by, true, context),
            FineSlideDown(by) if tick == 0 => self.slide(by, false, context),
            FineVolume(by) if tick == 0 => self.slide_volume(by),
            InvertLoop(speed) if tick == 0 => {
                self.invert.speed = speed;
                self.run_invert(context);
            }
            _ => {}
        }
    }

    fn take_sample(&mut self, sample: u8, context: &Context) {
        let placed = context.memory.sample(sample);
        (self.volume, self.finetune) = (placed.volume, placed.finetune);
        // On a PC, the old sample plays on until a note starts the new one.
        if context.quirks.swaps_samples {
            if sample != self.sample {
                self.event = DmaEvent::Swap { sample };
            }
            if self.started {
                self.sounding = sample;
            }
            (self.offset, self.offset_is_past_end, self.invert.position) = (0, false, 0);
        }
        self.sample = sample;
    }

    fn take_note(&mut self, effect: Effect, context: &Context) {
        if let Effect::Glide(_) | Effect::GlideAndVolumeSlide(_) = effect {
            let target = context.tuning.glide_target(self.cell.period, self.finetune);
            self.glide.rises = target < self.period;
            self.glide.target = if target == self.period { 0 } else { target };
            // A PC tracker plays the note outright if there is nothing to glide from.
            if context.quirks.glide_never_starts_note || self.started {
                return;
            }
        }
        if !context.quirks.keeps_offset {
            (self.offset, self.offset_is_past_end) = (0, false);
        }
        if let Effect::Offset(by) = effect {
            self.add_offset(by, context);
        }
        self.period = context.tuning.note(self.cell.period, self.finetune);
        if !matches!(effect, Effect::Delay(_)) {
            self.vibrato.start_note();
            self.tremolo.start_note();
            self.start(context);
        }
    }

    fn start(&mut self, context: &Context) {
        let first = context.memory.sample(self.sample).first;
        let skipped = self.offset.min(first.length - 2);
        let mut block = Block { address: first.address + skipped, length: first.length - skipped };
        if self.offset_is_past_end {
            block = if context.quirks.loops_after_offset_past_end {
                Block { length: 2, ..block }
            } else {
                SILENCE
            };
        }
        let offset = (!self.offset_is_past_end).then_some(self.offset);
        self.event = DmaEvent::Start { sample: self.sample, offset, block };
        (self.sounding, self.started) = (self.sample, true);
        self.write_period();
    }

    fn add_offset(&mut self, by: u8, context: &Context) {
        self.last_offset = if by == 0 { self.last_offset } else { by };
        // A channel that has had no sample has no end to pass.
        if self.sample == 0 {
            return;
        }
        let offset = self.offset + 256 * u32::from(self.last_offset);
        let first = context.memory.sample(self.sample).first;
        let is_empty = first == SILENCE;
        if offset >= first.length || is_empty {
            self.offset_is_past_end = true;
        } else if !self.offset_is_past_end {
            self.offset = offset;
        }
    }

    fn set_pan(&mut self, pan: u8, context: &Context) {
        self.pan = match pan {
            _ if self.cell.command == 0xe || !context.narrow_pans => pan,
            0xa4 => 0x80,
            _ => pan.saturating_mul(2),
        };
    }

    fn write_period(&mut self) {
        self.paula_period = self.period as u16;
    }

    fn slide(&mut self, by: u8, up: bool, context: &Context) {
        (self.period, self.paula_period) = context.tuning.slide(self.period, by.into(), up);
    }

    fn slide_volume(&mut self, by: i8) {
        self.volume = self.volume.saturating_add_signed(by).min(64);
    }

    fn run_arpeggio(&mut self, semitones: [u8; 3], tick: u8, context: &Context) {
        let semitones = semitones[usize::from(tick % 3)];
        if tick.is_multiple_of(3) {
            self.write_period();
        } else if let Some(period) = context.tuning.arpeggio(self.period, self.finetune, semitones)
        {
            self.paula_period = period as u16;
        }
    }

    fn run_glide(&mut self, context: &Context) {
        let Glide { target, rises, speed, stepped } = self.glide;
        if target == 0 {
            return;
        }
        let step = if rises { -i16::from(speed) } else { speed.into() };
        self.period = self.period.wrapping_add(step);
        if if rises { self.period <= target } else { self.period >= target } {
            (self.period, self.glide.target) = (target, 0);
        }
        self.write_period();
        if stepped {
            self.paula_period = context.tuning.semitone(self.period, self.finetune) as u16;
        }
    }

    fn run_vibrato(&mut self) {
        let offset = self.vibrato.next(7, self.vibrato.is_in_second_half());
        self.paula_period = self.period.wrapping_add(offset) as u16;
    }

    fn run_invert(&mut self, context: &Context) {
        let invert = &mut self.invert;
        invert.counter += INVERT_SPEEDS[usize::from(invert.speed)];
        if invert.counter < 128 {
            return;
        }
        invert.counter = 0;
        let repeat = context.memory.sample(self.sample).repeat;
        if repeat != SILENCE {
            invert.position = (invert.position + 1) % repeat.length;
            invert.done = [Some(repeat.address + invert.position), invert.done[0]];
        }
    }
}
