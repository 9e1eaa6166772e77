//! An instrument's popup, which shows its analysis and its voice on each other chip.

use egui::{Grid, Sense, Shape, Ui, pos2, vec2};
use rowlock_formats::sheet::Field;
use rowlock_player::settings::Chip;
use rowlock_player::{Instrument, Override};

use crate::editor::frame_context::FrameContext;
use crate::editor::layout::{line, options};
use crate::editor::{theme, widgets};

/// The instrument with this number, from 1, if the song plays it.
pub fn instrument<'a>(frame: &FrameContext<'a>, number: usize) -> Option<&'a Instrument> {
    frame.track.instruments().get(number - 1).filter(|instrument| instrument.used)
}

pub fn show(ui: &mut Ui, frame: &FrameContext, number: u8, instrument: &Instrument) {
    // Trackers count from C-0, which is MIDI note 12.
    let note = instrument.pitch.map(|pitch| Field::note((pitch - 12.0).round() as u8));
    let pitch = note.map(|note| format!(", mostly at {}", note.text())).unwrap_or_default();
    let shown = frame.instrument_number(number.into());
    ui.colored_label(theme::BRIGHT, format!("{shown}: {}{pitch}", instrument.kind.name()));
    ui.horizontal(|ui| {
        plot(ui, instrument.waveform.iter().map(|value| (value + 1.0) / 2.0));
        plot(ui, instrument.envelope.iter().copied());
    });

    let before = frame.song.options.instruments.get(&number).copied().unwrap_or_default();
    let mut overrides = before;
    widgets::caption(ui, "On other chips");
    Grid::new("voicing").num_columns(2).spacing([14.0, 5.0]).show(ui, |ui| {
        for (chip, voicing) in
            Chip::ALL.into_iter().filter_map(|c| Some((c, instrument.voicing(c)?)))
        {
            line(ui, chip.name(), |ui| {
                for &voice in &voicing.offered {
                    let is_automatic = voice == voicing.automatic;
                    let tip = if is_automatic { "Rowlock's own choice" } else { "Use this voice" };
                    if widgets::option(ui, voice.name(), voice == voicing.chosen, tip).clicked() {
                        overrides.set_voice(chip, (!is_automatic).then_some(voice));
                    }
                }
            });
        }
        let octaves: Vec<_> = Override::OCTAVES.map(|by| (format!("{by:+}"), by)).collect();
        let names = ("Octave", "Moves the instrument by octaves");
        overrides.octave = options(ui, names, before.octave, &octaves).unwrap_or(before.octave);
        line(ui, "Level", |ui| {
            let range = (*Override::DECIBELS.start()).into()..=(*Override::DECIBELS.end()).into();
            let names = ("Instrument level", "Drag, or click to type the instrument's level.");
            let level = widgets::deferred_number(ui, before.level_db.into(), range, " dB", names);
            overrides.level_db = level.map_or(before.level_db, |level| level as f32);
        });
    });
    if overrides != before {
        frame.reload(|options| {
            options.instruments.insert(number, overrides);
            options.instruments.retain(|_, overrides| *overrides != Override::default());
        });
    }
}

/// Plots values from 0 to 1, from left to right.
fn plot(ui: &mut Ui, values: impl ExactSizeIterator<Item = f32>) {
    let (rect, _) = ui.allocate_exact_size(vec2(150.0, 44.0), Sense::hover());
    ui.painter().rect_filled(rect, 3.0, theme::GROUND);
    let (area, last) = (rect.shrink(5.0), values.len().max(2) - 1);
    let point = |(index, value): (usize, f32)| {
        let across = area.width() * index as f32 / last as f32;
        pos2(area.left() + across, area.bottom() - area.height() * value)
    };
    ui.painter().add(Shape::line(values.enumerate().map(point).collect(), (1.5, theme::ACCENT)));
}
