//! Turns one MIDI channel's control changes into the player's messages.

use rowlock_player::midi::{DEFAULT_BEND_RANGE, Message};

const DATA_ENTRY: u8 = 6;
const VOLUME: u8 = 7;
const PAN: u8 = 10;
const EXPRESSION: u8 = 11;
const DATA_ENTRY_FINE: u8 = 38;
const SUSTAIN: u8 = 64;
const UNREGISTERED_FINE: u8 = 98;
const UNREGISTERED: u8 = 99;
const REGISTERED_FINE: u8 = 100;
const REGISTERED: u8 = 101;
const ALL_SOUND_OFF: u8 = 120;
const RESET_CONTROLLERS: u8 = 121;
const ALL_NOTES_OFF: u8 = 123;

/// The numbers of two registered parameters.
const BEND_RANGE: [u8; 2] = [0, 0];
const NO_PARAMETER: [u8; 2] = [127, 127];
/// Data near 64 is meant for a tuning parameter, which has its centre there.
const TUNING_DATA: std::ops::Range<u8> = 49..80;

/// The value that a controller has until it is moved.
pub fn default_value(number: u8) -> u8 {
    match number {
        VOLUME | EXPRESSION | UNREGISTERED_FINE..=REGISTERED => 127,
        PAN => 64,
        _ => 0,
    }
}

/// The order in which controllers that share a frame must act: a parameter is selected before its
/// data is entered.
pub fn rank(number: u8) -> u8 {
    match number {
        RESET_CONTROLLERS => 0,
        UNREGISTERED_FINE..=REGISTERED => 1,
        DATA_ENTRY_FINE => 3,
        _ => 2,
    }
}

#[derive(Clone, Copy)]
pub struct ChannelState {
    /// The registered parameter that data is entered for. `None` is an unregistered one.
    selected: Option<[u8; 2]>,
    /// Semitones and cents.
    bend_range: [u8; 2],
    volume: u8,
    pan: u8,
}

impl Default for ChannelState {
    fn default() -> Self {
        let [volume, pan] = [VOLUME, PAN].map(default_value);
        Self {
            selected: Some(NO_PARAMETER),
            bend_range: [DEFAULT_BEND_RANGE as u8, 0],
            volume,
            pan,
        }
    }
}

impl ChannelState {
    /// The messages that give a new player what a sequence sets only once, at its start.
    pub fn lasting(self) -> [Message; 3] {
        let [semitones, cents] = self.bend_range.map(f32::from);
        [
            Message::BendRange(semitones + cents / 100.0),
            Message::Volume(f32::from(self.volume) / 127.0),
            Message::Pan((f32::from(self.pan) - 64.0) / 63.0),
        ]
    }

    /// `may_lack_selection` is for VST3. Many of its hosts keep only a controller's last value in a
    /// block, so a bend range arrives with the selection already undone.
    pub fn take(
        &mut self,
        number: u8,
        value: u8,
        may_lack_selection: bool,
        mut send: impl FnMut(Message),
    ) {
        let is_guessed = may_lack_selection && self.selected == Some(NO_PARAMETER);
        let is_range = self.selected == Some(BEND_RANGE);
        let before = self.lasting();
        match number {
            DATA_ENTRY
                if is_range || (is_guessed && value > 0 && !TUNING_DATA.contains(&value)) =>
            {
                self.bend_range = [value, 0];
            }
            DATA_ENTRY_FINE if is_range => self.bend_range[1] = value.min(99),
            VOLUME => self.volume = value,
            PAN => self.pan = value,
            EXPRESSION => send(Message::Expression(f32::from(value) / 127.0)),
            SUSTAIN => send(Message::Sustain(value >= 64)),
            UNREGISTERED | UNREGISTERED_FINE => self.selected = None,
            REGISTERED | REGISTERED_FINE => {
                self.selected.get_or_insert(NO_PARAMETER)[usize::from(REGISTERED - number)] = value;
            }
            ALL_SOUND_OFF | ALL_NOTES_OFF => send(Message::AllOff),
            // MIDI's recommended practice RP-015 leaves volume, pan and the bend range alone.
            RESET_CONTROLLERS => {
                self.selected = Some(NO_PARAMETER);
                [Message::Sustain(false), Message::Bend(0.0), Message::Expression(1.0)]
                    .into_iter()
                    .for_each(&mut send);
            }
            _ => {}
        }
        let changes = self.lasting().into_iter().zip(before).filter(|(now, before)| now != before);
        changes.for_each(|(message, _)| send(message));
    }
}
