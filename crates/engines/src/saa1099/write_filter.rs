//! Picks out the writes that disturb each generator. Many players write every register on every
//! frame, and counting those would crowd the song with anchors.

use rowlock_chips::saa1099::registers::{CONTROL, ENVELOPE, NOISE_MODES};
use rowlock_chips::saa1099::{CHANNELS, Generator, Registers};
use rowlock_timeline::Timeline;

use super::writes::{Write, Writes};

/// A new pitch is certain to have been latched after this long. From then on, writing it again
/// does nothing.
const LATCH_SECONDS: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct GeneratorWrite {
    pub tick: u32,
    pub write: Write,
}

/// The writes that disturb one generator.
#[derive(Clone, Default)]
pub(super) struct WriteFilter {
    pub events: Vec<GeneratorWrite>,
    /// The song's time until which a change of pitch may still be waiting.
    latched_at: f64,
    /// These flags are set only on a triplet's second channel, which has the envelope.
    pub envelope_used: bool,
    pub envelope_follows_tone: bool,
    envelope_follows_writes: bool,
}

/// A chip's registers around one write.
struct Change<'a> {
    before: &'a Registers,
    after: &'a Registers,
    /// The registers at the song's end. Only the cycle's first tick has them, as it follows the
    /// last tick too.
    at_end: Option<&'a Registers>,
}

impl Change<'_> {
    fn alters<T: PartialEq>(&self, field: impl Fn(&Registers) -> T) -> bool {
        let new = field(self.after);
        new != field(self.before) || self.at_end.is_some_and(|old| new != field(old))
    }
}

/// A filter for each channel, numbered on through the chips.
pub(super) fn filter_writes(
    chips: usize,
    writes: &Writes,
    timeline: &Timeline,
) -> Vec<WriteFilter> {
    let [mut before, mut after, mut at_end] = [0; 3].map(|_| vec![Registers::default(); chips]);
    writes.all.iter().for_each(|write| at_end[write.chip()].set(write.register(), write.value));
    let mut filters = vec![WriteFilter::default(); chips * CHANNELS];
    for tick in 0..timeline.ticks() {
        let (now, starts_cycle) = (timeline.start_of(tick).0, timeline.cycle() == Some(tick));
        for &write in writes.of_tick(tick) {
            let (chip, register) = (write.chip(), write.register());
            after[chip].set(register, write.value);
            for channel in Generator::reached_by(register) {
                let at_end = starts_cycle.then(|| &at_end[chip]);
                let change = Change { before: &before[chip], after: &after[chip], at_end };
                let filter = &mut filters[chip * CHANNELS + channel];
                if filter.is_disturbed(channel, register, &change, now) {
                    filter.events.push(GeneratorWrite { tick: tick as u32, write });
                }
            }
            before[chip].set(register, write.value);
        }
    }
    filters
}

impl WriteFilter {
    fn is_disturbed(&mut self, channel: usize, register: u8, change: &Change, now: f64) -> bool {
        match register {
            CONTROL => change.alters(Registers::in_sync),
            NOISE_MODES => {
                channel.is_multiple_of(3) && change.alters(|all| all.noise_mode(channel))
            }
            ENVELOPE.. => {
                let new = change.after.envelope(channel);
                self.envelope_used |= new.enabled();
                self.envelope_follows_tone |= new.enabled() && !new.external_clock();
                self.envelope_follows_writes |= new.enabled() && new.external_clock();
                let acts_again = new.enabled() && (!new.repeats() || self.envelope_follows_writes);
                acts_again || change.alters(|all| all.get(register))
            }
            _ => {
                if change.alters(|all| all.tone_period(channel)) {
                    self.latched_at = now + LATCH_SECONDS;
                }
                now < self.latched_at
            }
        }
    }
}
