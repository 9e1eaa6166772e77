//! `Zxx`: the values of a macro's variables, and what it does to the filter.

use rowlock_formats::it::Message;

use super::{Channel, Globals};
use crate::it::context::Context;

impl Channel {
    /// Takes the filter one of `steps` equal steps towards the macro's values.
    pub(super) fn run_macro(
        &mut self,
        parameter: u8,
        steps: u16,
        song: &Globals,
        context: &Context,
    ) {
        let mut filter = self.filter;
        let step = |value: &mut u8, target: u8| {
            let by = (i32::from(target) - i32::from(*value)) / i32::from(steps);
            *value = value.saturating_add_signed(by as i8);
        };
        let value_of = |variable| self.macro_variable(variable, song, context);
        let macros = &context.module.macros;
        macros.run(self.memory.chosen_macro, parameter, value_of, |message| match message {
            Message::Cutoff(cutoff) => step(&mut filter.cutoff, cutoff),
            Message::Resonance(resonance) => step(&mut filter.resonance, resonance),
            Message::HighPass(is_on) => filter.is_high_pass = is_on,
        });
        self.filter = filter;
    }

    fn macro_variable(&self, variable: char, song: &Globals, context: &Context) -> u8 {
        let loudness = |level: f32| ((level * f32::from(song.volume)) as u8).clamp(1, 127);
        match (variable, &self.voice) {
            ('h', _) => self.index as u8,
            ('o', _) => self.memory.offset,
            ('n', _) => self.key,
            ('v', Some(voice)) => loudness(
                f32::from(voice.volume) * f32::from(self.volume) / 4096.0 * voice.own_volume,
            ),
            ('u', Some(voice)) => {
                let envelope = (context.instrument(voice.instrument))
                    .and_then(|own| voice.envelopes[0].coming_value(&own.envelopes[0]));
                loudness(voice.level_with(voice.volume.into(), envelope))
            }
            ('x' | 'y', _) => (self.present_pan().position / 2).min(127) as u8,
            _ => 0,
        }
    }
}
