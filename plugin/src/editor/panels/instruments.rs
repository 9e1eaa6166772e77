//! The instruments: their names, a note's envelope, and which of them are sounding.

use egui::{
    Align2, Color32, Mesh, Popup, PopupCloseBehavior, Rect, RectAlign, Role, ScrollArea, Sense, Ui,
    UiBuilder, WidgetInfo, vec2,
};
use rowlock_player::settings::Outputs;

use super::voicing;
use crate::BUSES;
use crate::editor::frame_context::FrameContext;
use crate::editor::layout::{cut_top, row};
use crate::editor::song_overview::InstrumentSummary;
use crate::editor::{theme, widgets};

const ENVELOPE_WIDTH: f32 = 48.0;

/// Returns a width that fits the longest name, as far as the window allows.
pub fn width(frame: &FrameContext, window: f32) -> f32 {
    let names =
        frame.overview.instruments.iter().map(|one| widgets::width(&one.name, &theme::BODY));
    (names.fold(0.0, f32::max) + ENVELOPE_WIDTH + 52.0)
        .min(window * 0.22)
        .clamp(200.0, 320.0)
        .round()
}

pub fn show(ui: &mut Ui, mut rect: Rect, frame: &FrameContext) {
    ui.painter().vline(rect.left() + 0.5, rect.y_range(), (1.0, theme::LINE));
    widgets::caption(&mut row(ui, "instruments", cut_top(&mut rect, 24.0)), "Instruments");
    if rect.height() >= 360.0 {
        let keys;
        (rect, keys) = rect.split_top_bottom_at_y(rect.bottom() - 48.0);
        super::keyboard::show(ui, keys.shrink2(vec2(9.0, 5.0)), frame);
    }
    let instruments = &frame.overview.instruments;
    // For each instrument, find the relative level and colour of the loudest channel playing it.
    let mut playing = vec![(0.0, Color32::TRANSPARENT); instruments.len()];
    for (channel, voice) in frame.heard_voices() {
        let channel = &frame.overview.channels[channel];
        let share = channel.share(voice).min(1.0);
        let slot = playing.get_mut(usize::from(voice.instrument).wrapping_sub(1));
        if let Some(slot) = slot.filter(|slot| slot.0 < share) {
            *slot = (share, channel.colour);
        }
    }

    let list =
        &mut ui.new_child(UiBuilder::new().id_salt("list").max_rect(rect.shrink2(vec2(5.0, 0.0))));
    list.spacing_mut().item_spacing.y = 0.0;
    let height = (rect.height() / instruments.len() as f32).clamp(17.0, 28.0).floor();
    let scroll = ScrollArea::vertical().auto_shrink(false);
    scroll.show_rows(list, height, instruments.len(), |ui, rows| {
        for index in rows {
            entry(ui, height, index + 1, &instruments[index], playing[index], frame);
        }
    });
}

fn entry(
    ui: &mut Ui,
    height: f32,
    number: usize,
    instrument: &InstrumentSummary,
    playing: (f32, Color32),
    frame: &FrameContext,
) {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
    let analysed = voicing::instrument(frame, number);
    if analysed.is_some() && response.hovered() {
        ui.painter().rect_filled(rect.shrink2(vec2(0.0, 1.0)), 3.0, theme::CONTROL);
    }
    let (painter, (level, colour)) = (ui.painter(), playing);
    if level > 0.0 {
        let background = rect.shrink2(vec2(0.0, 1.0));
        painter.rect_filled(background, 3.0, colour.gamma_multiply(0.05 + 0.17 * level));
        painter.rect_filled(background.with_max_x(background.left() + 2.0), 0.0, colour);
    }
    let (ink, number_ink) = match (level > 0.0, instrument.notes > 0) {
        (true, _) => (theme::BRIGHT, colour),
        (_, true) => (theme::TEXT, theme::family(rowlock_formats::sheet::Family::Instrument)),
        _ => (theme::DIM, theme::DIM),
    };
    let at = rect.left_center() + vec2(7.0, 0.0);
    let shown = frame.instrument_number(number);
    let indent = if shown.len() > 2 { 31.0 } else { 23.0 };
    widgets::text(painter, at, &shown, theme::BODY, number_ink, indent - 3.0);
    let mut room = rect.width() - indent - 11.0;
    let bus = bus_name(frame, number).filter(|_| instrument.notes > 0);
    if let Some(bus) = &bus {
        let at = rect.right_center() - vec2(6.0, 0.0);
        room -= painter.text(at, Align2::RIGHT_CENTER, bus, theme::SMALL, theme::DIM).width() + 6.0;
    } else if !instrument.envelope.is_empty() {
        let spare = room - widgets::width(&instrument.name, &theme::BODY) - 6.0;
        let width = spare.clamp(ENVELOPE_WIDTH / 2.0, ENVELOPE_WIDTH);
        let area =
            rect.with_min_x(rect.right() - width - 8.0).shrink2(vec2(4.0, (height * 0.2).round()));
        let own = frame.overview.channels[instrument.channel].colour.gamma_multiply(0.5);
        painter.add(envelope(area, &instrument.envelope, if level > 0.0 { colour } else { own }));
        room -= width + 4.0;
    }
    let at = at + vec2(indent, 0.0);
    if instrument.name.is_empty() && instrument.notes > 0 {
        widgets::text(painter, at, &notes(instrument), theme::SMALL, theme::DIM, room);
    } else {
        widgets::text(painter, at, &instrument.name, theme::BODY, ink, room);
    }

    let name = || format!("{shown} {}", instrument.name);
    response.widget_info(|| WidgetInfo {
        current_text_value: bus.clone(),
        ..WidgetInfo::labeled(Role::ListItem, true, name())
    });
    if let Some(analysed) = analysed {
        let popup = Popup::from_toggle_button_response(&response).align(RectAlign::LEFT_START);
        let popup = popup.close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        popup.show(|ui| voicing::show(ui, frame, number as u8, analysed));
    }
    response.on_hover_ui(|ui| {
        ui.colored_label(theme::BRIGHT, name());
        ui.label(format!("Instrument {number} plays {}.", notes(instrument)));
        if instrument.notes > 0 {
            ui.weak(match bus {
                Some(_) => "It plays on that bus, unless its channel was given another.",
                None => "The picture is the level through one second of its fullest note.",
            });
            ui.weak("Click for its waveform, and its voice on other chips.");
        }
    });
}

/// The bus of an instrument, while the outputs go by instrument.
fn bus_name(frame: &FrameContext, number: usize) -> Option<String> {
    let number = u8::try_from(number).ok()?;
    (frame.settings.mix.outputs == Outputs::Instrument).then(|| {
        match frame.track.instrument_bus(number) {
            bus @ 1..BUSES => format!("Out {bus}"),
            _ => "Main".into(),
        }
    })
}

fn notes(instrument: &InstrumentSummary) -> String {
    format!("{} note{}", instrument.notes, if instrument.notes == 1 { "" } else { "s" })
}

fn envelope(area: Rect, levels: &[f32], colour: Color32) -> Mesh {
    let (mut mesh, step) = (Mesh::default(), area.width() / levels.len() as f32);
    for (index, level) in levels.iter().enumerate() {
        let left = area.left() + step * index as f32;
        let top = area.bottom() - (area.height() * level).max(1.0);
        let stops = [(top, colour), (area.bottom(), colour.gamma_multiply(0.4))];
        widgets::add_gradient(&mut mesh, (left..=left + step).into(), stops);
    }
    mesh
}
