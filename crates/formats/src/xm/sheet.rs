//! An XM in the pattern view.

use super::{Cell, Effect, VolumeCommand, Writer};
use crate::pc::words::{on_or_off, oscillation, slide, volume_change, wave};
use crate::pc::{COLUMNS, Patterns};
use crate::sheet::{Column, ColumnKind, Family, Field, Sheet, Spot, or_last, ticks};

const WAVES: [&str; 4] = ["sine", "ramp", "square", "square"];

pub struct XmSheet {
    pub patterns: Patterns<Cell>,
    pub writer: Writer,
}

impl XmSheet {
    fn cell(&self, at: Spot) -> Option<(Cell, ColumnKind)> {
        let cell = *self.patterns.row(at.order, at.row).get(at.channel)?;
        let kind = COLUMNS.get(at.column)?.kind;
        let is_set = match kind {
            ColumnKind::Note => cell.note != 0,
            ColumnKind::Instrument => cell.instrument != 0,
            ColumnKind::Volume => VolumeCommand::of(cell) != VolumeCommand::None,
            ColumnKind::Effect => (cell.command, cell.parameter) != (0, 0),
        };
        is_set.then_some((cell, kind))
    }
}

impl Sheet for XmSheet {
    fn orders(&self) -> usize {
        self.patterns.orders().len()
    }

    fn rows(&self, order: usize) -> usize {
        self.patterns.rows(order)
    }

    fn columns(&self, _: usize) -> &'static [Column] {
        &COLUMNS
    }

    fn field(&self, at: Spot) -> Option<Field> {
        let (cell, kind) = self.cell(at)?;
        Some(match kind {
            ColumnKind::Note if cell.has_note() => Field::note(cell.note - 1),
            ColumnKind::Note => Field::new(Family::Note, format_args!("===")),
            ColumnKind::Instrument => {
                Field::new(Family::Instrument, format_args!("{:02X}", cell.instrument))
            }
            ColumnKind::Volume => volume_field(cell),
            ColumnKind::Effect => Field::new(
                family(Effect::of(cell, self.writer)),
                format_args!("{}{:02X}", cell.letter(), cell.parameter),
            ),
        })
    }

    fn explain(&self, at: Spot) -> Option<String> {
        let (cell, kind) = self.cell(at)?;
        Some(match kind {
            ColumnKind::Note if cell.has_note() => {
                format!("note {}", Field::note(cell.note - 1).text())
            }
            ColumnKind::Note => "release the key".into(),
            ColumnKind::Instrument => {
                format!("instrument {}, at its sample's volume and pan", cell.instrument)
            }
            ColumnKind::Volume => explain_volume(VolumeCommand::of(cell)),
            ColumnKind::Effect => explain(Effect::of(cell, self.writer)),
        })
    }
}

fn volume_field(cell: Cell) -> Field {
    use VolumeCommand::*;
    let family = match VolumeCommand::of(cell) {
        Set(volume) => return Field::new(Family::Volume, format_args!("{volume:02X}")),
        VibratoSpeed(_) | VibratoDepth(_) | Glide(_) => Family::Pitch,
        Pan(_) | PanLeft(_) | PanRight(_) => Family::Panning,
        _ => Family::Volume,
    };
    let sign = VolumeCommand::SIGNS[usize::from(cell.volume >> 4) - 6];
    Field::new(family, format_args!("{sign}{:X}", cell.volume & 15))
}

fn explain_volume(command: VolumeCommand) -> String {
    use VolumeCommand::*;
    match command {
        None => explain(Effect::None),
        Set(to) => explain(Effect::Volume(to)),
        SlideDown(by) => format!("volume down {by} per tick"),
        SlideUp(by) => format!("volume up {by} per tick"),
        FineDown(by) => format!("volume down {by}, once"),
        FineUp(by) => format!("volume up {by}, once"),
        VibratoSpeed(speed) => format!("vibrato speed {}", or_last(speed)),
        VibratoDepth(depth) => format!("vibrato, depth {}", or_last(depth)),
        Pan(to) => explain(Effect::Pan(to)),
        PanLeft(by) => format!("pan left {by} per tick"),
        PanRight(by) => format!("pan right {by} per tick"),
        Glide(speed) => explain(Effect::Glide(16 * speed)),
    }
}

fn family(effect: Effect) -> Family {
    use Effect::*;
    match effect {
        None => Family::Ignored,
        Arpeggio(..) | SlideUp(_) | SlideDown(_) | Glide(_) | Vibrato { .. } => Family::Pitch,
        FineSlideUp(_) | FineSlideDown(_) | Glissando(_) | VibratoWave(_) => Family::Pitch,
        Finetune(_) | ExtraFineSlideUp(_) | ExtraFineSlideDown(_) => Family::Pitch,
        GlideAndVolumeSlide(_) | VibratoAndVolumeSlide(_) | Tremolo { .. } => Family::Volume,
        VolumeSlide(_) | Volume(_) | TremoloWave(_) | Cut(_) | Tremor(_) => Family::Volume,
        FineVolumeUp(_) | FineVolumeDown(_) | KeyOff(_) => Family::Volume,
        GlobalVolume(_) | GlobalVolumeSlide(_) => Family::Volume,
        Pan(_) | PanSlide(_) | Panbrello { .. } | PanbrelloWave(_) | Surround(_) => Family::Panning,
        Offset(_) | HighOffset(_) | Retrigger(_) | MultiRetrigger { .. } => Family::Timbre,
        EnvelopePosition(_) | Backwards(_) | Cutoff(_) | Resonance(_) => Family::Timbre,
        Delay(_) | RepeatRow(_) | Speed(_) | Tempo(_) | ExtraTicks(_) => Family::Time,
        Jump(_) | Break(_) | LoopStart | Loop(_) | Stop => Family::Flow,
    }
}

fn explain(effect: Effect) -> String {
    use Effect::*;
    let volume = |value| slide("volume", ["up", "down"], value);
    match effect {
        None => "does nothing".into(),
        Arpeggio(x, y) => format!("arpeggio: the note, +{x} and +{y} semitones"),
        SlideUp(by) => format!("pitch up {} per tick", or_last(by)),
        SlideDown(by) => format!("pitch down {} per tick", or_last(by)),
        Glide(by) => format!("glide to the note, speed {}", or_last(by)),
        Vibrato { speed, depth } => oscillation("vibrato", speed, depth),
        GlideAndVolumeSlide(by) => format!("keep gliding, {}", volume(by)),
        VibratoAndVolumeSlide(by) => format!("keep the vibrato, {}", volume(by)),
        Tremolo { speed, depth } => oscillation("tremolo", speed, depth),
        Pan(to) => format!("pan to {to}, from 0 on the left to 255"),
        Offset(0) => "start the sample at the last offset".into(),
        Offset(by) => format!("start the sample at frame {}", 256 * u32::from(by)),
        VolumeSlide(by) => volume(by),
        Jump(order) => format!("jump to order {order}"),
        Volume(to) => format!("volume {to} of 64"),
        Break(row) => format!("go to row {row} of the next order"),
        FineSlideUp(by) => format!("pitch up {}, once", or_last(by)),
        FineSlideDown(by) => format!("pitch down {}, once", or_last(by)),
        Glissando(stepped) => format!("glides in semitone steps {}", on_or_off(stepped)),
        VibratoWave(shape) => wave("vibrato", WAVES, shape),
        Finetune(by) => format!("finetune {:+} eighths of a semitone", by / 16),
        LoopStart => "a loop starts here".into(),
        Loop(times) => format!("go back to the loop's start, {times} more times"),
        TremoloWave(shape) => wave("tremolo", WAVES, shape),
        Retrigger(0) => "restart the sample, once".into(),
        Retrigger(every) => format!("restart the sample every {}", ticks(every)),
        FineVolumeUp(by) => format!("volume up {}, once", or_last(by)),
        FineVolumeDown(by) => format!("volume down {}, once", or_last(by)),
        Cut(tick) => format!("silence from tick {tick}"),
        Delay(tick) => format!("start the note on tick {tick}"),
        RepeatRow(times) => format!("hold this row for {times} more"),
        Speed(count) => format!("{} per row", ticks(count)),
        Tempo(bpm) => format!("tempo {bpm}"),
        Stop => "stop, if this is the song's last row".into(),
        GlobalVolume(to) => format!("global volume {to} of 64"),
        GlobalVolumeSlide(by) => slide("global volume", ["up", "down"], by),
        KeyOff(tick) => format!("release the key on tick {tick}"),
        EnvelopePosition(tick) => format!("move the envelopes to their tick {tick}"),
        PanSlide(by) => slide("pan", ["right", "left"], by),
        MultiRetrigger { change, interval } => {
            let every = if interval == 0 {
                "as before".into()
            } else {
                format!("every {}", ticks(interval))
            };
            let change =
                if change == 0 { "volume as before".into() } else { volume_change(change) };
            format!("restart the sample {every}, {change}")
        }
        Tremor(0) => "tremor as before".into(),
        Tremor(times) => {
            format!("tremor: on for {}, off for {}", ticks((times >> 4) + 1), (times & 15) + 1)
        }
        ExtraFineSlideUp(by) => format!("pitch up {}, once, in quarter steps", or_last(by)),
        ExtraFineSlideDown(by) => format!("pitch down {}, once, in quarter steps", or_last(by)),
        PanbrelloWave(shape) => wave("panbrello", WAVES, shape),
        ExtraTicks(count) => format!("hold this row for {} more", ticks(count)),
        Surround(is_on) => format!("surround {}", on_or_off(is_on)),
        Backwards(true) => "play the sample backwards".into(),
        Backwards(false) => "play the sample forwards".into(),
        HighOffset(by) => format!("add {} frames to sample offsets", 65536 * u32::from(by)),
        Panbrello { speed, depth } => oscillation("panbrello", speed, depth),
        Cutoff(to) => format!("filter cutoff {to} of 127"),
        Resonance(to) => format!("filter resonance {to} of 127"),
    }
}
