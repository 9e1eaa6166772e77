//! A pattern view for a log, read from its voices.

use rowlock_engines::AnyChip;
use rowlock_formats::sheet::{Column, ColumnKind, Family, Field, Sheet, Spot};
use rowlock_timeline::{Timeline, Voice};

const COLUMNS: [Column; 3] = [
    Column { kind: ColumnKind::Note, width: 3 },
    Column { kind: ColumnKind::Instrument, width: 2 },
    Column { kind: ColumnKind::Volume, width: 2 },
];
/// A note's volume is its peak over this long.
const ATTACK_SECONDS: f64 = 0.05;
/// A note this far through a row, or further, is early for the next.
const EARLY: f64 = 0.7;

pub(super) struct LogSheet {
    /// The first row of each order, and then the number of rows.
    orders: Vec<u32>,
    /// For each channel, the cells that are not empty, by row.
    channels: Vec<Vec<LogCell>>,
    instruments: Vec<String>,
    /// The MIDI note that the chip's trackers call `C-0`.
    lowest_c: u8,
}

#[derive(Clone, Copy)]
struct LogCell {
    row: u32,
    /// A MIDI note.
    note: u8,
    instrument: u8,
    /// The volume in 255ths, or 0 where the channel falls silent.
    volume: u8,
}

impl LogSheet {
    /// The timeline must have rows.
    pub fn new(timeline: &Timeline, instruments: &[String], chip: AnyChip) -> Self {
        let rows = timeline.first_pass_rows();
        let firsts = (0..).zip(rows).filter(|(_, row)| row.place.row == 0).map(|(index, _)| index);
        let orders = firsts.chain([rows.len() as u32]).collect();
        let mut channels = vec![Vec::new(); timeline.channels()];
        let (mut row, mut sounding) = (0, vec![false; timeline.channels()]);
        for tick in 0..timeline.first_pass() {
            let seconds = timeline.start_of(tick).0;
            while let Some([this, next]) = rows.get(row..row + 2)
                && seconds >= this.start + EARLY * (next.start - this.start)
            {
                row += 1;
            }
            for (channel, voice) in timeline.voices(tick).iter().enumerate() {
                let (cells, sounds): (&mut Vec<LogCell>, _) =
                    (&mut channels[channel], sounding[channel]);
                if !voice.onset && (!sounds || voice.is_audible()) {
                    continue;
                }
                let taken = cells.last().is_some_and(|last| last.row == row as u32);
                let mut cell = LogCell { row: row as u32, note: 0, instrument: 0, volume: 0 };
                if voice.onset && !(taken && sounds) {
                    cells.truncate(cells.len() - usize::from(taken));
                    cell.note = voice.pitch().round() as u8;
                    cell.instrument = voice.instrument;
                    cell.volume = volume(timeline, tick, channel);
                    cells.push(cell);
                } else if sounds && !taken && !voice.is_audible() {
                    cells.push(cell);
                }
                sounding[channel] = cells.last().is_some_and(|last| last.volume > 0);
            }
        }
        channels.iter_mut().for_each(Vec::shrink_to_fit);
        let lowest_c = if chip == AnyChip::X16 { 0 } else { 12 };
        Self { orders, channels, instruments: instruments.to_vec(), lowest_c }
    }

    fn cell(&self, at: Spot) -> Option<(LogCell, ColumnKind)> {
        let row = (at.row < self.rows(at.order)).then(|| self.orders[at.order] + at.row as u32)?;
        let cells = self.channels.get(at.channel)?;
        let cell = cells[cells.binary_search_by_key(&row, |cell| cell.row).ok()?];
        let kind = COLUMNS.get(at.column)?.kind;
        (cell.volume > 0 || kind == ColumnKind::Note).then_some((cell, kind))
    }
}

/// The volume of the note that starts at a tick, from 1.
fn volume(timeline: &Timeline, tick: usize, channel: usize) -> u8 {
    let until = timeline.start_of(tick).0 + ATTACK_SECONDS;
    let attack = (tick..timeline.ticks())
        .take_while(|&later| timeline.start_of(later).0 < until)
        .map(|later| timeline.voices(later)[channel]);
    let peak = attack.flat_map(Voice::level).fold(0.0, f32::max);
    ((peak * 255.0).round() as u8).max(1)
}

impl Sheet for LogSheet {
    fn orders(&self) -> usize {
        self.orders.len() - 1
    }

    fn rows(&self, order: usize) -> usize {
        match self.orders.get(order..) {
            Some([first, next, ..]) => (next - first) as usize,
            _ => 0,
        }
    }

    fn columns(&self, _channel: usize) -> &'static [Column] {
        &COLUMNS
    }

    fn field(&self, at: Spot) -> Option<Field> {
        let (LogCell { note, instrument, volume, .. }, kind) = self.cell(at)?;
        Some(match kind {
            ColumnKind::Note if volume == 0 => Field::new(Family::Note, format_args!("OFF")),
            ColumnKind::Note => Field::note(note.saturating_sub(self.lowest_c).min(191)),
            ColumnKind::Instrument => {
                Field::new(Family::Instrument, format_args!("{instrument:02X}"))
            }
            _ => Field::new(Family::Volume, format_args!("{volume:02X}")),
        })
    }

    fn explain(&self, at: Spot) -> Option<String> {
        let (LogCell { note, instrument, volume, .. }, kind) = self.cell(at)?;
        Some(match kind {
            ColumnKind::Note if volume == 0 => "the channel has fallen silent".into(),
            ColumnKind::Note => format!("a note starts, nearest to MIDI note {note}"),
            ColumnKind::Instrument => {
                match self.instruments.get(usize::from(instrument).wrapping_sub(1)) {
                    Some(name) => format!("instrument {instrument}: {name}"),
                    None => format!("instrument {instrument}"),
                }
            }
            _ => {
                let decibels = 20.0 * (f32::from(volume) / 255.0).log10();
                format!("the note peaks at {decibels:.1} dB")
            }
        })
    }
}
