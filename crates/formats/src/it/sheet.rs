//! An IT in the pattern view: `C-5 01 v64 A06`.

use super::{Cell, Effect, EnvelopeKind, Instrument, Macros, Message, Module, Note, NoteAction};
use super::{PitchSlide, Quirk, Slide, Special, VolumeCommand, Wave};
use crate::pc::{Patterns, words};
use crate::sheet::{Column, ColumnKind, Family, Field, Sheet, Spot, or_last, ticks};

const COLUMNS: [Column; 4] = [
    Column { kind: ColumnKind::Note, width: 3 },
    Column { kind: ColumnKind::Instrument, width: 2 },
    Column { kind: ColumnKind::Volume, width: 3 },
    Column { kind: ColumnKind::Effect, width: 3 },
];
/// The columns of a song whose instrument numbers need a third digit.
const WIDE_COLUMNS: [Column; 4] =
    [COLUMNS[0], Column { width: 3, ..COLUMNS[1] }, COLUMNS[2], COLUMNS[3]];

pub struct ItSheet {
    patterns: Patterns<Cell>,
    columns: &'static [Column],
    instruments: Option<Vec<Instrument>>,
    macros: Macros,
    has_extras: bool,
    has_old_effects: bool,
}

impl ItSheet {
    pub fn new(module: &Module) -> Self {
        let is_wide = module.patterns.cells().any(|cell| cell.instrument > 99);
        Self {
            patterns: module.patterns.clone(),
            columns: if is_wide { &WIDE_COLUMNS } else { &COLUMNS },
            instruments: module.instruments.clone(),
            macros: module.macros.clone(),
            has_extras: module.quirks.has(Quirk::ExtraCommands),
            has_old_effects: module.settings.has_old_effects,
        }
    }

    fn cell(&self, at: Spot) -> Option<(Cell, Column)> {
        Some((*self.patterns.row(at.order, at.row).get(at.channel)?, *self.columns.get(at.column)?))
    }

    fn explain_instrument(&self, cell: Cell) -> String {
        let number = cell.instrument;
        let Some(instruments) = &self.instruments else {
            return format!("sample {number}, at its own volume");
        };
        let Some(instrument) = instruments.get(usize::from(number - 1)) else {
            return format!("instrument {number}, which the song lacks");
        };
        let sample = match cell.note {
            Some(Note::Key(key)) => match instrument.keys[usize::from(key)].sample {
                0 => ", which has no sample for this note".into(),
                sample => format!(", sample {sample}"),
            },
            _ => String::new(),
        };
        format!("instrument {number}{sample}; the next note {}", action(instrument.new_note_action))
    }

    fn family(&self, effect: Effect) -> Family {
        use Effect::*;
        match effect {
            SmoothMacro(_) | Extension(_) if !self.has_extras => Family::Ignored,
            None | Speed(0) | ChannelVolume(65..) | GlobalVolume(129..) => Family::Ignored,
            Speed(_) | Tempo(_) => Family::Time,
            Jump(_) | Break(_) => Family::Flow,
            PitchDown(_) | PitchUp(_) | Glide(_) | Arpeggio(_) => Family::Pitch,
            Vibrato(_) | FineVibrato(_) => Family::Pitch,
            VolumeSlide(_) | VibratoAndVolumeSlide(_) | GlideAndVolumeSlide(_) => Family::Volume,
            Tremor(_) | Tremolo(_) | ChannelVolume(_) | ChannelVolumeSlide(_) => Family::Volume,
            GlobalVolume(_) | GlobalVolumeSlide(_) => Family::Volume,
            Pan(_) | PanSlide(_) | Panbrello(_) => Family::Panning,
            Offset(_) | Retrigger(_) | Macro(_) | SmoothMacro(_) | Extension(_) => Family::Timbre,
            Special(0) => Family::Timbre,
            Special(parameter) => special_family(super::Special::of(parameter, self.has_extras)),
        }
    }

    fn explain_effect(&self, effect: Effect) -> String {
        use Effect::*;
        let swing = |name, by: u8| words::oscillation(name, by >> 4, by & 15);
        let volume = |name, by| slide(name, by, ["up", "down"]);
        match effect {
            None => "does nothing".into(),
            _ if self.family(effect) == Family::Ignored => "does nothing".into(),
            Speed(count) => format!("{} per row", ticks(count)),
            Jump(order) => format!("jump to order {order}"),
            Break(row) => format!("go to row {row} of the next order"),
            VolumeSlide(by) => volume("volume", by),
            PitchDown(by) => pitch_slide("down", by),
            PitchUp(by) => pitch_slide("up", by),
            Glide(speed) => format!("glide to the note, speed {}", or_last(speed)),
            Vibrato(by) => swing("vibrato", by),
            Tremor(0) => "tremor as before".into(),
            Tremor(times) => {
                let length = |digit: u8| ticks((digit + u8::from(self.has_old_effects)).max(1));
                format!("tremor: on for {}, off for {}", length(times >> 4), length(times & 15))
            }
            Arpeggio(0) => "arpeggio as before".into(),
            Arpeggio(by) => format!("arpeggio: the note, +{} and +{} semitones", by >> 4, by & 15),
            VibratoAndVolumeSlide(by) => volume("keep the vibrato, volume", by),
            GlideAndVolumeSlide(by) => volume("keep gliding, volume", by),
            ChannelVolume(to) => format!("channel volume {to} of 64"),
            ChannelVolumeSlide(by) => volume("channel volume", by),
            Offset(0) => "start the sample at the last offset".into(),
            Offset(by) => format!("start the sample at frame {}", 256 * u32::from(by)),
            PanSlide(by) => slide("pan", by, ["left", "right"]),
            Retrigger(0) => "restart the sample as before".into(),
            Retrigger(how) => {
                let (every, change) = (ticks((how & 15).max(1)), words::volume_change(how >> 4));
                format!("restart the sample every {every}, {change}")
            }
            Tremolo(by) => swing("tremolo", by),
            Special(0) => "repeat the last S command".into(),
            Special(parameter) => explain_special(super::Special::of(parameter, self.has_extras)),
            Tempo(0) => "the last tempo command again".into(),
            Tempo(by @ ..0x10) => format!("tempo down {by} per tick"),
            Tempo(by @ ..0x20) => format!("tempo up {} per tick", by & 15),
            Tempo(bpm) => format!("tempo {bpm}"),
            FineVibrato(by) => swing("fine vibrato", by),
            GlobalVolume(to) => format!("global volume {to} of 128"),
            GlobalVolumeSlide(by) => volume("global volume", by),
            Pan(to) => format!("pan to {to} of 255, from 0 on the left"),
            Panbrello(by) => swing("panbrello", by),
            Macro(parameter) => self.explain_macro(parameter),
            SmoothMacro(parameter) => format!("over the row, {}", self.explain_macro(parameter)),
            Extension(_) => "a further byte for the offset or tempo above".into(),
        }
    }

    fn explain_macro(&self, parameter: u8) -> String {
        let messages = |variable: u8| {
            let mut messages = Vec::new();
            self.macros.run(0, parameter, |_| variable, |message| messages.push(message));
            messages
        };
        let words = |message: &Message| match message {
            Message::Cutoff(to) => format!("filter cutoff {to} of 127"),
            Message::Resonance(to) => format!("filter resonance {to} of 127"),
            Message::HighPass(true) => "high-pass filter".into(),
            Message::HighPass(false) => "low-pass filter".into(),
        };
        let action = match messages(0) {
            none if none.is_empty() => "a MIDI macro that is not played".into(),
            fixed if fixed == messages(1) => fixed.iter().map(words).collect::<Vec<_>>().join(", "),
            _ => "set the filter from the note".into(),
        };
        if parameter < 0x80 { format!("{action}, unless SFx chose another macro") } else { action }
    }
}

impl Sheet for ItSheet {
    fn orders(&self) -> usize {
        self.patterns.orders().len()
    }

    fn rows(&self, order: usize) -> usize {
        self.patterns.rows(order)
    }

    fn columns(&self, _: usize) -> &'static [Column] {
        self.columns
    }

    fn has_decimal_instruments(&self) -> bool {
        true
    }

    fn field(&self, at: Spot) -> Option<Field> {
        let (cell, column) = self.cell(at)?;
        let mark = |text| Field::new(Family::Note, format_args!("{text}"));
        match column.kind {
            ColumnKind::Note => cell.note.map(|note| match note {
                Note::Key(key) => Field::note(key),
                Note::Off => mark("==="),
                Note::Cut => mark("^^^"),
                Note::Fade(_) => mark("~~~"),
            }),
            ColumnKind::Instrument => (cell.instrument != 0).then(|| {
                let width = usize::from(column.width);
                Field::new(Family::Instrument, format_args!("{:0width$}", cell.instrument))
            }),
            ColumnKind::Volume => cell.volume.map(volume_field),
            ColumnKind::Effect => (cell.command != 0).then(|| {
                let family = self.family(cell.effect());
                Field::new(family, format_args!("{}{:02X}", cell.letter(), cell.parameter))
            }),
        }
    }

    fn explain(&self, at: Spot) -> Option<String> {
        let ((cell, column), field) = (self.cell(at)?, self.field(at)?);
        Some(match column.kind {
            ColumnKind::Note => match cell.note? {
                Note::Key(_) => format!("note {}", field.text()),
                Note::Off => "note off: leave the sustain loops".into(),
                Note::Cut => "cut the note".into(),
                Note::Fade(_) => "fade the note out".into(),
            },
            ColumnKind::Instrument => self.explain_instrument(cell),
            ColumnKind::Volume => explain_volume(cell.volume?),
            ColumnKind::Effect => self.explain_effect(cell.effect()),
        })
    }
}

fn volume_field(command: VolumeCommand) -> Field {
    use VolumeCommand::*;
    let (family, letter, value) = match command {
        Volume(value) => (Family::Volume, 'v', value),
        Pan(value) => (Family::Panning, 'p', value),
        FineUp(value) => (Family::Volume, 'a', value),
        FineDown(value) => (Family::Volume, 'b', value),
        Up(value) => (Family::Volume, 'c', value),
        Down(value) => (Family::Volume, 'd', value),
        PitchDown(value) => (Family::Pitch, 'e', value),
        PitchUp(value) => (Family::Pitch, 'f', value),
        Glide(value) => (Family::Pitch, 'g', value),
        Vibrato(value) => (Family::Pitch, 'h', value),
    };
    Field::new(family, format_args!("{letter}{value:02}"))
}

fn explain_volume(command: VolumeCommand) -> String {
    use VolumeCommand::*;
    match command {
        Volume(to) => format!("volume {to} of 64"),
        Pan(to) => format!("pan to {to} of 64, from 0 on the left"),
        FineUp(by) => format!("volume up {}, once", or_last(by)),
        FineDown(by) => format!("volume down {}, once", or_last(by)),
        Up(by) => format!("volume up {} per tick", or_last(by)),
        Down(by) => format!("volume down {} per tick", or_last(by)),
        PitchDown(by) => pitch_slide("down", 4 * by),
        PitchUp(by) => pitch_slide("up", 4 * by),
        Glide(digit) => {
            format!("glide to the note, speed {}", or_last(VolumeCommand::glide_speed(digit)))
        }
        Vibrato(depth) => format!("vibrato, depth {}", or_last(depth)),
    }
}

fn slide(name: &str, parameter: u8, [up, down]: [&str; 2]) -> String {
    let way = |by: i8| format!("{name} {} {}", if by > 0 { up } else { down }, by.abs());
    match Slide::of(parameter) {
        Slide::EachTick(0) => format!("{name} slides as before"),
        Slide::Once(0) => format!("{name} stays, because both digits are set"),
        Slide::EachTick(by) => format!("{} per tick", way(by)),
        Slide::Once(by) => format!("{}, once", way(by)),
    }
}

fn pitch_slide(way: &str, parameter: u8) -> String {
    match PitchSlide::of(parameter) {
        PitchSlide::EachTick(0) => format!("pitch {way} as before"),
        PitchSlide::EachTick(steps) => format!("pitch {way} {} per tick", steps / 4),
        PitchSlide::Once(steps) => format!("pitch {way} {}, once", f64::from(steps) / 4.0),
    }
}

fn action(action: NoteAction) -> &'static str {
    match action {
        NoteAction::Cut => "cuts it",
        NoteAction::Continue => "lets it ring on",
        NoteAction::Off => "releases it",
        NoteAction::Fade => "fades it out",
    }
}

fn special_family(special: Special) -> Family {
    use Special::*;
    match special {
        None => Family::Ignored,
        Glissando(_) | VibratoWave(_) => Family::Pitch,
        TremoloWave(_) | Cut(_) | PastNotes(_) => Family::Volume,
        PanbrelloWave(_) | Pan(_) | Surround(_) => Family::Panning,
        ExtraTicks(_) | Delay(_) | RepeatRow(_) => Family::Time,
        LoopStart | Loop(_) => Family::Flow,
        NewNoteAction(_) | Envelope(..) | Backwards(_) | HighOffset(_) => Family::Timbre,
        ChooseMacro(_) => Family::Timbre,
    }
}

fn explain_special(special: Special) -> String {
    use Special::*;
    let on = words::on_or_off;
    let wave = |wave| match wave {
        Wave::Sine => "sine",
        Wave::RampDown => "ramp",
        Wave::Square => "square",
        Wave::Random => "random",
    };
    match special {
        None => "does nothing".into(),
        Glissando(is_on) => format!("glides in semitone steps {}", on(is_on)),
        VibratoWave(shape) => format!("vibrato wave: {}", wave(shape)),
        TremoloWave(shape) => format!("tremolo wave: {}", wave(shape)),
        PanbrelloWave(shape) => format!("panbrello wave: {}", wave(shape)),
        ExtraTicks(count) => format!("lengthen this row by {}", ticks(count)),
        PastNotes(how) => format!("for each note that rings on: {}", action(how)),
        NewNoteAction(how) => format!("the note after this one {}", action(how)),
        Envelope(kind, is_on) => {
            let name = match kind {
                EnvelopeKind::Volume => "volume",
                EnvelopeKind::Pan => "pan",
                EnvelopeKind::Pitch => "pitch or filter",
            };
            format!("{name} envelope {}", on(is_on))
        }
        Pan(to) => format!("pan to {to} of 15, from 0 on the left"),
        Surround(is_on) => format!("surround {}", on(is_on)),
        Backwards(true) => "play the sample backwards".into(),
        Backwards(false) => "play the sample forwards".into(),
        HighOffset(by) => format!("add {} frames to offsets", u32::from(by) << 16),
        LoopStart => "a loop starts here".into(),
        Loop(times) => format!("go back to the loop's start, {times} more times"),
        Cut(tick) => format!("cut the note on tick {tick}"),
        Delay(tick) => format!("start the note on tick {tick}"),
        RepeatRow(times) => format!("hold this row for {times} more"),
        ChooseMacro(number) => format!("Z00 to Z7F run macro {number:X}"),
    }
}
