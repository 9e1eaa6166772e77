//! MIDI macros, which is how `Zxx` reaches the filter. Messages for other devices are dropped.

use super::header::Header;

const MACRO_LENGTH: usize = 32;
/// The macros for starting and stopping notes come first, and mean nothing without MIDI.
const GLOBAL_MACROS: usize = 9;
const CHOOSABLE: usize = 16;

/// What a macro tells the filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Message {
    Cutoff(u8),
    Resonance(u8),
    /// OpenMPT's choice of filter.
    HighPass(bool),
}

/// The 16 macros that `SFx` chooses among for `Z00` to `Z7F`, and then one each for `Z80` to `ZFF`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Macros(Vec<Vec<u8>>);

impl Macros {
    pub(super) fn read(stored: Option<&[u8]>, header: &Header) -> Self {
        // Songs from before the filter existed can hold `Zxx` commands that did nothing.
        if header.created_with() < 0x214 {
            return Self::default();
        }
        let Some(stored) = stored else {
            let mut macros = vec![Vec::new(); CHOOSABLE];
            macros[0] = b"F0F000z".into();
            macros.extend((0..16).map(|step| format!("F0F001{:02X}", 8 * step).into_bytes()));
            return Self(macros);
        };
        let text = |field: &[u8]| field.iter().copied().take_while(|&byte| byte != 0).collect();
        Self(stored.chunks(MACRO_LENGTH).skip(GLOBAL_MACROS).map(text).collect())
    }

    /// Runs the macro of `Zxx` on a channel that has `chosen` its macro with `SFx`. `value_of`
    /// gives the byte for a variable, which is a lowercase letter.
    pub fn run(
        &self,
        chosen: u8,
        parameter: u8,
        value_of: impl Fn(char) -> u8,
        mut send: impl FnMut(Message),
    ) {
        let index = match parameter.checked_sub(0x80) {
            Some(fixed) => CHOOSABLE + usize::from(fixed),
            None => chosen.into(),
        };
        // The filter's messages are four bytes long, so the last four are all that is kept.
        let mut recent = [0_u8; 4];
        let mut push = |byte: u8| {
            recent = [recent[1], recent[2], recent[3], byte];
            match recent {
                [0xf0, 0xf0, 0, cutoff @ ..0x80] => send(Message::Cutoff(cutoff)),
                [0xf0, 0xf0, 1, resonance @ ..0x80] => send(Message::Resonance(resonance)),
                [0xf0, 0xf0, 2, mode @ ..0x20] => send(Message::HighPass(mode >= 0x10)),
                _ => {}
            }
        };
        let mut high_digit = None;
        for character in self.0.get(index).into_iter().flatten().copied().map(char::from) {
            let digit = match character {
                // This is the MIDI channel, the only variable of half a byte.
                'c' => Some(0),
                'a'..='z' => None,
                _ => character.to_digit(16).map(|digit| digit as u8),
            };
            match (high_digit.take(), digit) {
                (None, Some(digit)) => high_digit = Some(digit),
                (Some(high), Some(low)) => push(high << 4 | low),
                (Some(lone), None) => push(lone),
                (None, None) => {}
            }
            match character {
                'z' => push(parameter),
                'a'..='y' if digit.is_none() => push(value_of(character)),
                _ => {}
            }
        }
        high_digit.into_iter().for_each(push);
    }
}
