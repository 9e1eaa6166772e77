//! The pattern view of an X16 song.

use super::pattern::EMPTY;
use super::{CHANNELS, Cell, ChannelKind, Destination, Effect, Note, PcmEffect, Sides, Song, Wave};
use crate::sheet::{Column, ColumnKind, Family, Field, Sheet, Spot, or_last, ticks};

const fn column(kind: ColumnKind, width: u8) -> Column {
    Column { kind, width }
}

const NOTE: Column = column(ColumnKind::Note, 3);
const INSTRUMENT: Column = column(ColumnKind::Instrument, 2);
const EFFECT: Column = column(ColumnKind::Effect, 3);
const PSG: [Column; 4] = [NOTE, INSTRUMENT, column(ColumnKind::Volume, 3), EFFECT];
const FM: [Column; 4] = [NOTE, INSTRUMENT, column(ColumnKind::Volume, 2), EFFECT];
const PCM: [Column; 3] = [NOTE, column(ColumnKind::Volume, 1), column(ColumnKind::Effect, 1)];

impl Song {
    fn at(&self, at: Spot) -> Option<(Cell, ChannelKind, ColumnKind)> {
        let column = self.columns(at.channel).get(at.column)?;
        let cell = self.order(at.order)?.get(at.row)?.cell(at.channel);
        Some((cell, ChannelKind::of(at.channel), column.kind))
    }

    /// Explains a cell's effect, or returns `None` if it does nothing.
    fn effect_words(&self, cell: Cell, kind: ChannelKind) -> Option<String> {
        if kind == ChannelKind::Pcm {
            return cell.pcm_effect().map(pcm_words);
        }
        let all: Vec<_> = self.bank.effects(cell, kind).map(|one| words(one, kind)).collect();
        match Effect::decode(cell.effect, cell.data, kind == ChannelKind::Fm)? {
            _ if all.is_empty() => None,
            Effect::Macro(number) => Some(format!("macro {number:02X}: {}", all.join("; "))),
            _ => Some(all.concat()),
        }
    }
}

impl Sheet for Song {
    fn orders(&self) -> usize {
        self.orders.len()
    }

    fn rows(&self, order: usize) -> usize {
        self.order(order).map_or(0, <[_]>::len)
    }

    fn columns(&self, channel: usize) -> &'static [Column] {
        match ChannelKind::of(channel) {
            ChannelKind::Psg => &PSG,
            ChannelKind::Fm => &FM,
            ChannelKind::Pcm if channel < CHANNELS => &PCM,
            ChannelKind::Pcm => &[],
        }
    }

    fn field(&self, at: Spot) -> Option<Field> {
        let (cell, kind, column) = self.at(at)?;
        Some(match (column, kind) {
            (ColumnKind::Note, _) => match cell.note() {
                Some(Note::Play(note)) => Field::note(note),
                Some(Note::Release) => Field::new(Family::Note, format_args!("===")),
                Some(Note::Cut) => Field::new(Family::Note, format_args!("^^^")),
                None if cell.note == EMPTY => return None,
                None => Field::new(Family::Ignored, format_args!("?{:02X}", cell.note)),
            },
            (ColumnKind::Instrument, _) => {
                Field::new(Family::Instrument, format_args!("{:02X}", cell.instrument()?))
            }
            (ColumnKind::Volume, ChannelKind::Psg) => {
                let side = match Sides::of_psg_volume(cell.volume()?) {
                    Sides::Both => "",
                    Sides::Left => "L",
                    Sides::Right => "R",
                };
                Field::new(Family::Volume, format_args!("{:02X}{side}", cell.volume & 0x3f))
            }
            (ColumnKind::Volume, ChannelKind::Fm) => {
                Field::new(Family::Volume, format_args!("{:02X}", cell.volume()?))
            }
            (ColumnKind::Volume, ChannelKind::Pcm) => {
                Field::new(Family::Volume, format_args!("{:X}", cell.volume()?))
            }
            (ColumnKind::Effect, _) if cell.effect == EMPTY => return None,
            (ColumnKind::Effect, ChannelKind::Pcm) => {
                let family = cell.pcm_effect().map_or(Family::Ignored, pcm_family);
                Field::new(family, format_args!("{:X}", cell.effect))
            }
            (ColumnKind::Effect, _) => {
                let family = self.bank.effects(cell, kind).next().map_or(Family::Ignored, family);
                let letter = Some(char::from(cell.effect & 0x7f)).filter(char::is_ascii_uppercase);
                Field::new(family, format_args!("{}{:02X}", letter.unwrap_or('?'), cell.data))
            }
        })
    }

    fn explain(&self, at: Spot) -> Option<String> {
        let field = self.field(at)?;
        let (cell, kind, column) = self.at(at)?;
        let Cell { instrument, volume, effect, .. } = cell;
        Some(match (column, kind) {
            (ColumnKind::Note, _) => match cell.note() {
                Some(Note::Play(note)) if kind == ChannelKind::Pcm => {
                    let key = self.bank.key(note);
                    let name = &self.bank.samples[usize::from(key.original)].name;
                    match key.transpose {
                        0 => format!("play {name}"),
                        semitones => format!("play {name}, {semitones:+} semitones"),
                    }
                }
                Some(Note::Play(note)) => format!("play {}, MIDI note {note}", field.text()),
                Some(Note::Release) => "release the note".into(),
                Some(Note::Cut) => "cut the note".into(),
                None => format!("{:02X} is no note, and is ignored", cell.note),
            },
            (ColumnKind::Instrument, ChannelKind::Psg) => {
                format!("PSG instrument {instrument:02X}: {}", self.bank.psg(instrument).name)
            }
            (ColumnKind::Instrument, _) => {
                format!("FM patch {instrument:02X}: {}", self.bank.fm(instrument).name)
            }
            (ColumnKind::Volume, ChannelKind::Psg) => {
                let sides = match Sides::of_psg_volume(volume) {
                    Sides::Both => "both sides",
                    Sides::Left => "left only",
                    Sides::Right => "right only",
                };
                format!("volume {} of 63, {sides}", volume & 0x3f)
            }
            (ColumnKind::Volume, ChannelKind::Fm) => format!("volume {volume} of 255"),
            (ColumnKind::Volume, ChannelKind::Pcm) => format!("volume {volume} of 15"),
            (ColumnKind::Effect, _) => self
                .effect_words(cell, kind)
                .unwrap_or_else(|| format!("effect number {effect:02X} does nothing here")),
        })
    }
}

fn family(effect: Effect) -> Family {
    use Effect::*;
    match effect {
        VolumeUp(_) | VolumeDown(_) | Tremolo { .. } | Envelope(Destination::Volume, _) => {
            Family::Volume
        }
        Arpeggio(..) | FineTune(_) | Portamento(_) | PitchUp(_) | PitchDown(_) => Family::Pitch,
        Vibrato { .. } | Envelope(Destination::Pitch, _) => Family::Pitch,
        Delay(_) | Speed(_) | Tempo(_) => Family::Time,
        JumpToOrder(_) | JumpToRow(_) | Stop | Macro(_) => Family::Flow,
        Envelope(Destination::Width, _) | EnvelopesOff | NextNoteReleases(_) => Family::Timbre,
        Wave(..) | Algorithm(_) | Feedback(_) => Family::Timbre,
    }
}

fn words(effect: Effect, kind: ChannelKind) -> String {
    let rate = |rate: u8, divisor: f32, unit: &str| match rate {
        0 => "as before".into(),
        _ => format!("{}{unit} per tick", f32::from(rate) / divisor),
    };
    let volume = |by| rate(by, if kind == ChannelKind::Psg { 4.0 } else { 1.0 }, "");
    let pitch = |by| rate(by, 16.0, " semitones");
    match effect {
        Effect::Arpeggio(x, y) => format!("arpeggio: the note, +{x} and +{y} semitones"),
        Effect::VolumeUp(by) => format!("volume up {}", volume(by)),
        Effect::VolumeDown(by) => format!("volume down {}", volume(by)),
        Effect::Delay(count) => format!("delay by {}", ticks(count)),
        Effect::Envelope(destination, number) => {
            let what = match destination {
                Destination::Volume => "volume",
                Destination::Width if kind == ChannelKind::Fm => "brightness",
                Destination::Width => "width",
                Destination::Pitch => "pitch",
            };
            match number {
                0 => format!("{what} follows the instrument again"),
                _ => format!("{what} follows envelope {number:X}"),
            }
        }
        Effect::EnvelopesOff => "all envelopes follow the instrument again".into(),
        Effect::FineTune(by) => format!("fine tune {:+.0} cents", f32::from(by) / 1.28),
        Effect::Portamento(by) => format!("slide to the note {}", pitch(by)),
        Effect::PitchUp(by) => format!("pitch up {}", pitch(by)),
        Effect::PitchDown(by) => format!("pitch down {}", pitch(by)),
        Effect::Vibrato { speed, depth } => {
            format!("vibrato, speed {}, depth {}", or_last(speed), or_last(depth))
        }
        Effect::Tremolo { speed, depth } => {
            format!("tremolo, speed {}, depth {}", or_last(speed), or_last(depth))
        }
        Effect::JumpToOrder(order) => format!("jump to order {order}"),
        Effect::JumpToRow(64..) => "end the pattern".into(),
        Effect::JumpToRow(row) => format!("jump to row {row}"),
        Effect::Macro(number) => format!("macro {number:02X}"),
        Effect::NextNoteReleases(true) => "a new note releases the one before".into(),
        Effect::NextNoteReleases(false) => "a new note cuts the one before".into(),
        Effect::Speed(speed) => format!("speed {speed}: {} per row", ticks(u16::from(speed) + 1)),
        Effect::Tempo(tempo) => {
            format!("tempo {tempo}: {} ticks per second", f32::from(tempo) * 2.0 / 5.0)
        }
        Effect::Wave(Wave::Pulse, width) => format!("pulse wave, high for {}/128", width + 1),
        Effect::Wave(Wave::Saw, _) => "saw wave".into(),
        Effect::Wave(Wave::Triangle, _) => "triangle wave".into(),
        Effect::Wave(Wave::Noise, _) => "noise".into(),
        Effect::Algorithm(number) => format!("FM algorithm {number}"),
        Effect::Feedback(level) => format!("FM feedback {level}"),
        Effect::Stop => "stop the song after this row".into(),
    }
}

fn pcm_family(effect: PcmEffect) -> Family {
    match effect {
        PcmEffect::Delay(_) | PcmEffect::Retrigger(_) | PcmEffect::CutAfter(_) => Family::Time,
        PcmEffect::VolumeUp | PcmEffect::VolumeDown => Family::Volume,
        PcmEffect::PitchDown | PcmEffect::OctaveDown => Family::Pitch,
    }
}

fn pcm_words(effect: PcmEffect) -> String {
    match effect {
        PcmEffect::Delay(count) => format!("delay by {}", ticks(count)),
        PcmEffect::Retrigger(count) => format!("start again after every {}", ticks(count)),
        PcmEffect::CutAfter(count) => format!("cut after {}", ticks(count)),
        PcmEffect::VolumeUp => "volume up 1 per tick".into(),
        PcmEffect::VolumeDown => "volume down 1 per tick".into(),
        PcmEffect::PitchDown => "pitch down a semitone per tick".into(),
        PcmEffect::OctaveDown => "pitch down an octave".into(),
    }
}
