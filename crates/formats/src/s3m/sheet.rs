//! An S3M in the pattern view. Samples and volumes are in decimal, as in Scream Tracker.

use super::{Cell, Effect, Note, Writer};
use crate::pc::words::{on_or_off, oscillation, volume_change, wave};
use crate::pc::{COLUMNS, Patterns};
use crate::sheet::{Column, ColumnKind, Family, Field, Sheet, Spot, or_last, ticks};

const WAVES: [&str; 4] = ["sine", "ramp", "square", "random"];

pub struct S3mSheet {
    pub patterns: Patterns<Cell>,
    pub writer: Writer,
}

impl S3mSheet {
    fn cell(&self, at: Spot) -> Option<(Cell, ColumnKind)> {
        Some((*self.patterns.row(at.order, at.row).get(at.channel)?, COLUMNS.get(at.column)?.kind))
    }
}

impl Sheet for S3mSheet {
    fn orders(&self) -> usize {
        self.patterns.orders().len()
    }

    fn rows(&self, order: usize) -> usize {
        self.patterns.rows(order)
    }

    fn columns(&self, _: usize) -> &'static [Column] {
        &COLUMNS
    }

    fn has_decimal_instruments(&self) -> bool {
        true
    }

    fn field(&self, at: Spot) -> Option<Field> {
        let (cell, kind) = self.cell(at)?;
        let number = |family, value: u8| {
            // Past 99, the tens run on through the letters.
            let tens = char::from_digit((value / 10).into(), 36).unwrap_or('?');
            Field::new(family, format_args!("{}{}", tens.to_ascii_uppercase(), value % 10))
        };
        match kind {
            ColumnKind::Note => match cell.note {
                Note::None => None,
                Note::Play(note) => Some(Field::note(note)),
                Note::Cut => Some(Field::new(Family::Note, format_args!("^^^"))),
            },
            ColumnKind::Instrument => {
                (cell.instrument != 0).then(|| number(Family::Instrument, cell.instrument))
            }
            ColumnKind::Volume => (cell.volume.map(|volume| number(Family::Volume, volume)))
                .or(cell.pan.map(|pan| number(Family::Panning, pan))),
            ColumnKind::Effect => ((cell.command, cell.parameter) != (0, 0)).then(|| {
                let text = format_args!("{}{:02X}", cell.letter(), cell.parameter);
                Field::new(family(Effect::of(cell, self.writer)), text)
            }),
        }
    }

    fn explain(&self, at: Spot) -> Option<String> {
        let (field, (cell, kind)) = (self.field(at)?, self.cell(at)?);
        Some(match kind {
            ColumnKind::Note if cell.note == Note::Cut => "stop the note".into(),
            ColumnKind::Note => format!("note {}", field.text()),
            ColumnKind::Instrument => format!("sample {}, at its own volume", cell.instrument),
            ColumnKind::Volume => match cell.volume {
                Some(volume) => format!("volume {volume} of 64"),
                None => format!("pan to {}, from 0 on the left to 64", cell.pan?),
            },
            ColumnKind::Effect if (cell.letter(), cell.parameter) == ('S', 0) => {
                "an S command, with the last value".into()
            }
            ColumnKind::Effect => explain(Effect::of(cell, self.writer)),
        })
    }
}

fn family(effect: Effect) -> Family {
    use Effect::*;
    match effect {
        None => Family::Ignored,
        Arpeggio(..) | SlideUp(_) | SlideDown(_) | Glide(_) | Vibrato { .. } => Family::Pitch,
        FineVibrato { .. } | Glissando(_) | VibratoWave(_) | Finetune(_) => Family::Pitch,
        GlideAndVolumeSlide(_) | VibratoAndVolumeSlide(_) | Tremolo { .. } => Family::Volume,
        VolumeSlide(_) | TremoloWave(_) | Cut(_) | Tremor(_) | GlobalVolume(_) => Family::Volume,
        GlobalVolumeSlide(_) | ChannelVolume(_) | ChannelVolumeSlide(_) => Family::Volume,
        Pan(_) | FinePan(_) | PanSlide(_) | Surround(_) | StereoControl(_) => Family::Panning,
        Panbrello { .. } | PanbrelloWave(_) => Family::Panning,
        Offset(_) | HighOffset(_) | Retrigger { .. } | Backwards(_) => Family::Timbre,
        Cutoff(_) | Resonance(_) => Family::Timbre,
        Delay(_) | RepeatRow(_) | Speed(_) | Tempo(_) => Family::Time,
        TempoSlide(_) | ExtraTicks(_) => Family::Time,
        Jump(_) | Break(_) | LoopStart | Loop(_) => Family::Flow,
    }
}

fn slide(what: &str, [up, down]: [&str; 2], value: u8) -> String {
    match (value >> 4, value & 15) {
        (0, 0) => format!("slide the {what} as before"),
        (by @ 1.., 15) => format!("{what} {up} {by}, once"),
        (15, by @ 1..) => format!("{what} {down} {by}, once"),
        (by, 0) => format!("{what} {up} {by} per tick"),
        (_, by) => format!("{what} {down} {by} per tick"),
    }
}

fn pitch_slide(direction: &str, value: u8) -> String {
    match value {
        0 => format!("pitch {direction} as before"),
        0xe0..0xf0 => format!("pitch {direction} {}, once, in quarter steps", value & 15),
        0xf0.. => format!("pitch {direction} {}, once", value & 15),
        _ => format!("pitch {direction} {value} per tick"),
    }
}

fn explain(effect: Effect) -> String {
    use Effect::*;
    let volume = |what, value| slide(what, ["up", "down"], value);
    match effect {
        None => "does nothing".into(),
        Speed(count) => format!("{} per row", ticks(count)),
        Jump(order) => format!("jump to order {order}"),
        Break(row) => format!("go to row {row} of the next order"),
        VolumeSlide(by) => volume("volume", by),
        SlideDown(by) => pitch_slide("down", by),
        SlideUp(by) => pitch_slide("up", by),
        Glide(by) => format!("glide to the note, speed {}", or_last(by)),
        Vibrato { speed, depth } => oscillation("vibrato", speed, depth),
        Tremor(0) => "tremor as before".into(),
        Tremor(times) => {
            format!("tremor: on for {}, off for {}", ticks((times >> 4) + 1), (times & 15) + 1)
        }
        Arpeggio(0, 0) => "arpeggio as before".into(),
        Arpeggio(x, y) => format!("arpeggio: the note, +{x} and +{y} semitones"),
        VibratoAndVolumeSlide(by) => format!("keep the vibrato, {}", volume("volume", by)),
        GlideAndVolumeSlide(by) => format!("keep gliding, {}", volume("volume", by)),
        Offset(0) => "start the sample at the last offset".into(),
        Offset(by) => format!("start the sample at frame {}", 256 * u32::from(by)),
        Retrigger { change: 0, interval: 0 } => "restart the sample as before".into(),
        Retrigger { change, interval } => {
            format!("restart the sample every {}, {}", ticks(interval), volume_change(change))
        }
        Tremolo { speed, depth } => oscillation("tremolo", speed, depth),
        Glissando(stepped) => format!("glides in semitone steps {}", on_or_off(stepped)),
        Finetune(by) => format!("finetune {:+} eighths of a semitone", by as i8 - 8),
        VibratoWave(shape) => wave("vibrato", WAVES, shape),
        TremoloWave(shape) => wave("tremolo", WAVES, shape),
        Pan(to) => format!("pan to {to}, from 0 on the left to 15"),
        StereoControl(0 | 2) => "pan to the channel's own side".into(),
        StereoControl(1 | 3) => "pan to the other side".into(),
        StereoControl(_) => "pan to the centre".into(),
        LoopStart => "a loop starts here".into(),
        Loop(times) => format!("go back to the loop's start, {times} more times"),
        Cut(tick) => format!("stop the note on tick {tick}"),
        Delay(0) => "leave the note out".into(),
        Delay(tick) => format!("start the note on tick {tick}"),
        RepeatRow(times) => format!("hold this row for {times} more"),
        Tempo(bpm) => format!("tempo {bpm}"),
        FineVibrato { speed, depth } => oscillation("fine vibrato", speed, depth),
        GlobalVolume(to) => format!("global volume {to} of 64"),
        ChannelVolume(to) => format!("channel volume {to} of 64"),
        ChannelVolumeSlide(by) => volume("channel volume", by),
        PanSlide(by) => slide("pan", ["left", "right"], by),
        PanbrelloWave(shape) => wave("panbrello", WAVES, shape),
        ExtraTicks(count) => format!("hold this row for {} more", ticks(count)),
        Surround(is_on) => format!("surround {}", on_or_off(is_on)),
        Backwards(true) => "play the sample backwards".into(),
        Backwards(false) => "play the sample forwards".into(),
        HighOffset(by) => format!("add {} frames to sample offsets", 65536 * u32::from(by)),
        TempoSlide(0) => "slide the tempo as before".into(),
        TempoSlide(by) => format!("tempo {by:+} per tick"),
        GlobalVolumeSlide(by) => volume("global volume", by),
        FinePan(to) => format!("pan to {to}, from 0 on the left to 128"),
        Panbrello { speed, depth } => oscillation("panbrello", speed, depth),
        Cutoff(to) => format!("filter cutoff {to} of 127"),
        Resonance(to) => format!("filter resonance {to} of 127"),
    }
}
