//! A PSG or FM channel: its notes, effects and envelopes, in terms that both chips share.

use rowlock_formats::x16::{
    Bank, Cell, ChannelKind, Destination, Effect, Envelope, Note, Sides, Wave,
};

use super::sequencer::PlayedRow;

/// Pitches count from MIDI note 0 in these steps.
pub(super) const SEMITONE: i32 = 256;
const HIGHEST_PITCH: i32 = 140 * SEMITONE - 1;
pub(super) const FULL_VOLUME: i32 = 255;
/// The top of a volume or width envelope, and of the PSG's registers.
pub(super) const FULL_LEVEL: i32 = 63;
/// A quarter of a sine wave of 64 steps and a height of 256.
const SINE: [i32; 17] =
    [0, 25, 50, 74, 98, 121, 142, 162, 181, 198, 213, 226, 237, 245, 251, 255, 256];

/// What a channel asks of its chip during one tick.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct ChannelOutput {
    pub instrument: u8,
    pub onset: bool,
    pub gate: Gate,
    pub pitch: i32,
    /// The volume column, after slides and tremolo.
    pub volume: i32,
    /// The volume envelope.
    pub level: i32,
    pub width: i32,
    pub sides: Sides,
    pub wave: Wave,
    pub algorithm: Option<u8>,
    pub feedback: Option<u8>,
    /// The level that is left of the previous note on the PSG.
    pub tail: i32,
}

impl ChannelOutput {
    /// The PSG's volume steps are nearly equal in decibels, so levels add.
    pub fn psg_volume(&self) -> i32 {
        let held = (self.volume / 4 + self.level - FULL_LEVEL).max(0);
        match self.gate {
            Gate::Held => held.max(self.tail),
            Gate::Released(fade) => fade.apply(held),
            Gate::Cut => 0,
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Gate {
    Held,
    /// The key is up. Only the PSG uses the fade, as an FM patch has its own release.
    Released(Fade),
    #[default]
    Cut,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Fade {
    ticks: u8,
    left: u8,
}

impl Fade {
    fn over(ticks: u8) -> Self {
        Self { ticks, left: ticks }
    }

    fn apply(self, level: i32) -> i32 {
        level * i32::from(self.left) / (i32::from(self.ticks) + 1)
    }

    fn advance(&mut self) {
        self.left = self.left.saturating_sub(1);
    }
}

/// Vibrato or tremolo.
#[derive(Clone, Copy, Default, PartialEq)]
struct Oscillator {
    speed: u8,
    depth: u8,
    phase: u8,
}

impl Oscillator {
    /// The depth times a sine of height 256 that starts `lead` 64ths into its cycle.
    fn step(&mut self, speed: u8, depth: u8, lead: u8) -> i32 {
        let phase = usize::from(self.phase + lead) % 64;
        let height = SINE[(phase % 32).min(32 - phase % 32)];
        self.phase = (self.phase + remember(&mut self.speed, speed) as u8) % 64;
        remember(&mut self.depth, depth) * if phase < 32 { height } else { -height }
    }
}

/// Stores a value and gives it back. Zero stands for the previous value.
fn remember(memory: &mut u8, value: u8) -> i32 {
    if value != 0 {
        *memory = value;
    }
    i32::from(*memory)
}

/// What `Vxx` has put in place of the instrument's own.
#[derive(Clone, Copy, Default, PartialEq)]
struct Shaping {
    wave: Option<(Wave, u8)>,
    algorithm: Option<u8>,
    feedback: Option<u8>,
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Channel {
    is_fm: bool,
    /// The last tick's output, or `None` until the first note.
    pub output: Option<ChannelOutput>,
    /// The instrument for the next note, and that of the present one.
    chosen: Option<u8>,
    instrument: u8,
    gate: Gate,
    /// Ticks since the note started, up to 255.
    age: u8,
    pitch: i32,
    /// The pitch that portamento leads to.
    target: i32,
    fine_tune: i32,
    volume: i32,
    sides: Sides,
    timbre: Shaping,
    /// For each [`Destination`], the envelope that `Exy` gave it, and the position in its envelope.
    assigned: [u8; 3],
    positions: [usize; 3],
    next_note_releases: bool,
    /// The level and fade of a PSG note that a new one has released.
    tail: (i32, Fade),
    volume_rate: u8,
    pitch_rate: u8,
    portamento_rate: u8,
    vibrato: Oscillator,
    tremolo: Oscillator,
}

impl Channel {
    pub fn new(kind: ChannelKind) -> Self {
        let is_fm = kind == ChannelKind::Fm;
        Self { is_fm, next_note_releases: is_fm, ..Self::default() }
    }

    pub fn tick(&mut self, bank: &Bank, row: &PlayedRow, index: usize, tick: u16) {
        let cell = row.cells.cell(index);
        let since = tick.checked_sub(self.delay(bank, cell));
        let onset = since == Some(0) && self.read(bank, cell);
        if self.output.is_none() && !onset {
            return;
        }
        let (mut bend, mut dip) = (0, 0);
        if let Some(since) = since {
            // A note is heard as written for one tick before a slide moves it.
            let slides = i32::from(!onset);
            for effect in self.effects(bank, cell) {
                self.slide(effect, slides);
                match effect {
                    Effect::Arpeggio(x, y) => {
                        bend += SEMITONE * i32::from([0, x, y][usize::from(since % 3)]);
                    }
                    Effect::Vibrato { speed, depth } => {
                        bend += self.vibrato.step(speed, depth, 0) / 8;
                    }
                    Effect::Tremolo { speed, depth } => {
                        let swing = self.tremolo.step(speed, depth, 16);
                        dip += (i32::from(self.tremolo.depth) * 256 - swing) / 32;
                    }
                    _ => {}
                }
            }
        }
        // The YM2151 starts an attack from the level that it finds, so a cut must come a tick early.
        let cuts = self.is_fm && !self.next_note_releases && !onset;
        if cuts && self.next_tick_starts_note(bank, row, index, tick) {
            self.gate = Gate::Cut;
        }
        self.output = Some(self.sound(bank, onset, bend, dip));
    }

    fn effects<'a>(&self, bank: &'a Bank, cell: Cell) -> impl Iterator<Item = Effect> + use<'a> {
        bank.effects(cell, if self.is_fm { ChannelKind::Fm } else { ChannelKind::Psg })
    }

    fn delay(&self, bank: &Bank, cell: Cell) -> u16 {
        self.effects(bank, cell).fold(0, |delay, effect| match effect {
            Effect::Delay(ticks) => ticks.into(),
            _ => delay,
        })
    }

    fn glides(&self, bank: &Bank, cell: Cell) -> bool {
        self.gate == Gate::Held
            && self.effects(bank, cell).any(|effect| matches!(effect, Effect::Portamento(_)))
    }

    fn next_tick_starts_note(&self, bank: &Bank, row: &PlayedRow, index: usize, tick: u16) -> bool {
        let (cells, tick) =
            if tick + 1 < row.ticks() { (Some(row.cells), tick + 1) } else { (row.following, 0) };
        cells.map(|cells| cells.cell(index)).is_some_and(|cell| {
            matches!(cell.note(), Some(Note::Play(_)))
                && self.delay(bank, cell) == tick
                && !self.glides(bank, cell)
        })
    }

    /// Takes in a cell, and says whether it starts a note.
    fn read(&mut self, bank: &Bank, cell: Cell) -> bool {
        if let Some(instrument) = cell.instrument()
            && self.chosen.replace(instrument).is_some_and(|before| before != instrument)
        {
            self.timbre = Shaping::default();
        }
        self.effects(bank, cell).for_each(|effect| self.set(effect));
        let mut onset = false;
        match cell.note() {
            Some(Note::Play(note)) => {
                self.target = i32::from(note) * SEMITONE;
                onset = !self.glides(bank, cell);
            }
            Some(Note::Release) if self.gate == Gate::Held => {
                self.gate = Gate::Released(self.release(bank));
            }
            Some(Note::Cut) => self.gate = Gate::Cut,
            _ => {}
        }
        if onset {
            self.start_note(bank);
        }
        match cell.volume() {
            Some(volume) if self.is_fm => self.volume = volume.into(),
            Some(volume) => {
                self.volume = i32::from(volume & 0x3f) * 4 + 3;
                self.sides = Sides::of_psg_volume(volume);
            }
            None => {}
        }
        onset
    }

    fn release(&self, bank: &Bank) -> Fade {
        Fade::over(if self.is_fm { 0 } else { bank.psg(self.instrument).release })
    }

    fn start_note(&mut self, bank: &Bank) {
        let fade = match self.gate {
            Gate::Held if self.next_note_releases => self.release(bank),
            Gate::Released(fade) if self.next_note_releases => Fade::over(fade.left),
            _ => Fade::default(),
        };
        self.tail = (self.output.map_or(0, |output| output.psg_volume()), fade);
        self.instrument = self.chosen.unwrap_or(0);
        (self.gate, self.age, self.positions) = (Gate::Held, 0, [0; 3]);
        (self.pitch, self.volume, self.sides) = (self.target, FULL_VOLUME, Sides::Both);
        (self.vibrato.phase, self.tremolo.phase) = (0, 0);
    }

    /// Applies the effects that outlast their row.
    fn set(&mut self, effect: Effect) {
        match effect {
            Effect::Envelope(destination, number) => {
                self.assigned[destination as usize] = number;
                self.positions[destination as usize] *= usize::from(number == 0);
            }
            Effect::EnvelopesOff => self.assigned = [0; 3],
            Effect::FineTune(by) => self.fine_tune = i32::from(by) * SEMITONE / 128,
            Effect::NextNoteReleases(releases) => self.next_note_releases = releases,
            Effect::Wave(wave, width) => self.timbre.wave = Some((wave, width)),
            Effect::Algorithm(algorithm) => self.timbre.algorithm = Some(algorithm),
            Effect::Feedback(feedback) => self.timbre.feedback = Some(feedback),
            _ => {}
        }
    }

    fn slide(&mut self, effect: Effect, steps: i32) {
        let sixteenths = steps * SEMITONE / 16;
        match effect {
            Effect::VolumeUp(by) => self.volume += steps * remember(&mut self.volume_rate, by),
            Effect::VolumeDown(by) => self.volume -= steps * remember(&mut self.volume_rate, by),
            Effect::PitchUp(by) => self.pitch += sixteenths * remember(&mut self.pitch_rate, by),
            Effect::PitchDown(by) => self.pitch -= sixteenths * remember(&mut self.pitch_rate, by),
            Effect::Portamento(by) => {
                let most = sixteenths * remember(&mut self.portamento_rate, by);
                self.pitch += (self.target - self.pitch).clamp(-most, most);
            }
            _ => {}
        }
        self.volume = self.volume.clamp(0, FULL_VOLUME);
        self.pitch = self.pitch.clamp(0, HIGHEST_PITCH);
    }

    /// Works out this tick's output, and moves envelopes and fades on.
    fn sound(&mut self, bank: &Bank, onset: bool, bend: i32, dip: i32) -> ChannelOutput {
        let psg = bank.psg(self.instrument);
        let own = if self.is_fm { &bank.fm(self.instrument).envelopes } else { &psg.envelopes };
        let level = |value: i32| ((value + 128) >> 8).clamp(0, FULL_LEVEL);
        let volume = self.follow(bank, own, Destination::Volume).map_or(FULL_LEVEL, level);
        let width = self.follow(bank, own, Destination::Width).map_or(FULL_LEVEL, level);
        let bend = bend + self.follow(bank, own, Destination::Pitch).unwrap_or(0);
        let width_is_assigned = self.assigned[Destination::Width as usize] != 0;
        let (wave, width) = match self.timbre.wave {
            Some((wave, fixed)) => (wave, if width_is_assigned { width } else { fixed.into() }),
            None => (psg.waves[usize::from(self.age).min(psg.waves.len() - 1)], width),
        };
        let output = ChannelOutput {
            instrument: self.instrument,
            onset,
            gate: self.gate,
            pitch: (self.pitch + self.fine_tune + bend).clamp(0, HIGHEST_PITCH),
            volume: (self.volume - dip).max(0),
            level: volume,
            width,
            sides: self.sides,
            wave,
            algorithm: self.timbre.algorithm,
            feedback: self.timbre.feedback,
            tail: self.tail.1.apply(self.tail.0),
        };
        self.age = self.age.saturating_add(1);
        self.tail.1.advance();
        if let Gate::Released(fade) = &mut self.gate {
            fade.advance();
        }
        output
    }

    fn follow(
        &mut self,
        bank: &Bank,
        own: &[Option<Envelope>; 3],
        destination: Destination,
    ) -> Option<i32> {
        let index = destination as usize;
        let envelope = bank.envelope(self.assigned[index]).or(own[index].as_ref())?;
        let position = self.positions[index];
        // A silent channel stands still, so that the song can come round to the same state.
        let is_silent = match self.gate {
            Gate::Held => false,
            Gate::Released(fade) => !self.is_fm && fade.left == 0,
            Gate::Cut => true,
        };
        if !is_silent {
            self.positions[index] = envelope.after(position);
        }
        Some(envelope.value(position))
    }
}
