//! The channels' headers, which are the mixer.

use egui::{Align2, Color32, Rect, Response, Sense, Ui, vec2};
use nice_plug::prelude::BoolParam;
use rowlock_player::settings::Outputs;

use super::columns::Columns;
use super::pattern::UNHEARD;
use super::scope::{HISTORY, Scope};
use crate::BUSES;
use crate::editor::frame_context::FrameContext;
use crate::editor::layout::cut_top;
use crate::editor::theme;
use crate::editor::widgets::{self, param};
use crate::params::Strip;

const LINE: f32 = 18.0;
const METER: f32 = 5.0;
/// The level at which a meter is empty, and how fast it falls each second.
const FLOOR_DB: f32 = -54.0;
const FALL_DB: f32 = 40.0;

/// How a header is arranged in the room that it has.
#[derive(Clone, Copy)]
pub struct Style {
    /// Whether mute and solo fit beside the name, and the bus beside the level.
    wide: bool,
    scope: f32,
    abbreviates: bool,
    large_names: bool,
}

impl Style {
    pub fn fit(columns: &Columns, height: f32, frame: &FrameContext) -> Self {
        let spans = columns.channels.iter().map(|area| area.span.span());
        let width = spans.fold(f32::INFINITY, f32::min);
        let wide = width >= 92.0;
        let scope = (height * if wide { 0.11 } else { 0.08 }).min(width * 0.9).min(84.0).round();
        let names_fit = |font| {
            columns.channels.iter().all(|area| {
                let room = area.span.span() - if wide { 50.0 } else { 2.0 };
                widgets::width(&frame.overview.channels[area.channel].name, &font) <= room
            })
        };
        let abbreviates = !names_fit(theme::SMALL);
        Self {
            wide,
            scope: if height < 200.0 { 0.0 } else { scope.max(24.0) },
            abbreviates,
            large_names: width >= 56.0 && (abbreviates || names_fit(theme::BODY)),
        }
    }

    pub fn height(self) -> f32 {
        self.scope + METER + 6.0 + if self.wide { 2.0 * LINE + 6.0 } else { 4.0 * LINE - 10.0 }
    }
}

#[derive(Default)]
pub struct Headers {
    scopes: Vec<Scope>,
    /// Each meter's level, from 0 to 1.
    meters: Vec<f32>,
}

impl Headers {
    pub fn show(
        &mut self,
        ui: &Ui,
        rect: Rect,
        style: Style,
        columns: &Columns,
        frame: &FrameContext,
    ) {
        self.scopes.resize_with(frame.timeline.channels(), Scope::default);
        self.meters.resize(frame.timeline.channels(), 0.0);
        let elapsed = ui.input(|input| input.stable_dt).min(0.25);
        let (taps, mut history) = (frame.monitor.taps(), [0.0; HISTORY]);
        let strips: Vec<_> = frame.session.shared().strips().collect();
        for area in columns.within(rect) {
            let (channel, settings) = (area.channel, &frame.settings);
            let level = settings.mix.gain * settings.strip(channel).level;
            let gain = if frame.is_heard(channel) { level } else { 0.0 };
            let peak = 1.0 - 20.0 * (taps.take_peak(channel) * gain).log10() / FLOOR_DB;
            let meter = &mut self.meters[channel];
            *meter = peak.max(*meter + elapsed * FALL_DB / FLOOR_DB).clamp(0.0, 1.0);
            if frame.playhead.is_some() {
                taps.read(channel, &mut history);
                self.scopes[channel].update(&history, if style.wide { 3.0 } else { 1.5 }, elapsed);
            } else {
                self.scopes[channel].clear();
                // The audio thread requests no repaints now, but the meter still has to fall.
                if *meter > 0.0 {
                    ui.ctx().request_repaint();
                }
            }
            let margin = vec2(if style.wide { 4.0 } else { 1.5 }, 3.0);
            let rect = Rect::from_x_y_ranges(area.span, rect.y_range()).shrink2(margin);
            self.paint(Header { ui, frame, channel, strip: strips[channel] }, rect, style);
        }
    }

    fn paint(&self, header: Header, mut rect: Rect, style: Style) {
        let (painter, colour) = (header.ui.painter(), header.colour());
        let mut name = cut_top(&mut rect, if style.wide { LINE + 3.0 } else { LINE - 2.0 });
        let screen = cut_top(&mut rect, style.scope + METER);
        painter.rect_filled(screen, 3.0, theme::WELL);
        if style.scope > 0.0 {
            let picture = screen.with_max_y(screen.bottom() - METER).shrink2(vec2(1.0, 3.0));
            self.scopes[header.channel].paint(painter, picture, colour);
        }
        let (meter, level) =
            (screen.with_min_y(screen.bottom() - 3.0), self.meters[header.channel]);
        painter.rect_filled(meter, 0.0, colour.gamma_multiply(0.16));
        let lit = meter.with_max_x(meter.left() + meter.width() * level);
        painter.rect_filled(lit, 0.0, if level < 1.0 { colour } else { theme::ERROR });

        cut_top(&mut rect, 3.0);
        let (switches, level, bus);
        if style.wide {
            (name, switches) =
                name.with_max_y(name.bottom() - 3.0).split_left_right_at_x(name.right() - 38.0);
            (level, bus) = rect.split_left_right_at_x(rect.right() - 44.0);
        } else {
            (switches, level) = (cut_top(&mut rect, LINE - 3.0), cut_top(&mut rect, LINE - 5.0));
            bus = rect;
        }
        header.name(name, style);
        header.switches(switches);
        header.level(if style.wide { level.with_max_x(level.right() - 4.0) } else { level });
        header.bus(bus);
    }
}

struct Header<'a> {
    ui: &'a Ui,
    frame: &'a FrameContext<'a>,
    channel: usize,
    strip: &'a Strip,
}

impl Header<'_> {
    fn colour(&self) -> Color32 {
        let heard = if self.frame.is_heard(self.channel) { 1.0 } else { UNHEARD + 0.1 };
        self.frame.overview.channels[self.channel].colour.gamma_multiply(heard)
    }

    fn area(&self, rect: Rect, part: &str, sense: Sense) -> Response {
        self.ui.interact(rect, self.ui.make_persistent_id((part, self.channel)), sense)
    }

    fn name(&self, rect: Rect, style: Style) {
        let full = &self.frame.overview.channels[self.channel].name;
        let initial = |(chip, number): (&str, &str)| {
            // Shorten a chip's name, which is in capitals, to one letter, and a word to two.
            let kept = if chip.chars().any(char::is_lowercase) { 2 } else { 1 };
            chip.chars().take(kept).chain(number.chars()).collect()
        };
        // A name that the composer gave is cut off instead.
        let is_numbered = |(_, last): &(&str, &str)| last.parse::<u8>().is_ok();
        let parts = full.rsplit_once(' ').filter(is_numbered).filter(|_| style.abbreviates);
        let short = parts.map_or(full.clone(), initial);
        let font = if style.large_names { theme::BODY } else { theme::SMALL };
        let indent = if style.wide {
            2.0
        } else {
            (rect.width() - widgets::width(&short, &font)).max(0.0) / 2.0
        };
        let at = rect.left_center() + vec2(indent, 0.0);
        widgets::text(self.ui.painter(), at, &short, font, self.colour(), rect.width() + 2.0);
        widgets::explain(self.area(rect, "name", Sense::hover()), full);
    }

    fn switches(&self, rect: Rect) {
        let host = self.frame.host;
        let switch = |rect: Rect, letter: &str, param: &BoolParam, lit, tip| {
            let response = self.area(rect, letter, Sense::click());
            let ink = widgets::background(self.ui, &response, param.value().then_some(lit));
            self.ui.painter().text(rect.center(), Align2::CENTER_CENTER, letter, theme::SMALL, ink);
            param::switch(response, host, param, tip)
        };
        let middle = rect.center().x;
        switch(rect.with_max_x(middle - 1.0), "M", &self.strip.mute, theme::MUTE, "Mute");
        let tip = "Solo. Right-click to solo this channel alone.";
        let solo = &self.strip.solo;
        let solo = switch(rect.with_min_x(middle + 1.0), "S", solo, theme::SOLO, tip);
        if solo.secondary_clicked() {
            for (channel, strip) in self.frame.session.shared().strips().enumerate() {
                param::set(host, &strip.solo, channel == self.channel);
            }
        }
    }

    fn level(&self, rect: Rect) {
        let level = &self.strip.level;
        let response = self.area(rect, "level", Sense::click_and_drag());
        let mut track = Rect::from_center_size(rect.center(), vec2(rect.width() - 8.0, 2.0));
        if rect.width() >= 120.0 {
            track.max.x -= 52.0;
            let (at, text) = (rect.right_center(), param::shown(level));
            self.ui.painter().text(at, Align2::RIGHT_CENTER, text, theme::SMALL, theme::DIM);
        }
        let knob = param::bar(self.ui, track, level, self.colour().gamma_multiply(0.7));
        let is_held = response.hovered() || response.dragged();
        let knob = Rect::from_center_size(knob, vec2(4.0, 9.0));
        self.ui.painter().rect_filled(knob, 0.0, if is_held { theme::BRIGHT } else { theme::TEXT });
        if response.dragged() {
            response.show_tooltip_text(param::shown(level));
        }
        let tip = "Drag to change. Hold Shift for fine steps.";
        param::slide(response, self.frame.host, level, tip);
    }

    /// Shows the channel's bus, dim if the Outputs setting chose it and lit if it was set here.
    fn bus(&self, rect: Rect) {
        let mix = &self.frame.settings.mix;
        let chosen = self.frame.settings.strip(self.channel).bus.map(usize::from);
        let label = match (chosen, mix.outputs) {
            (Some(0), _) | (None, Outputs::Mix) => "Main".into(),
            (None, Outputs::Instrument) => "Inst".into(),
            // Later channels have no bus of their own, because there are only 31 beside main.
            (None, _) if self.channel + 1 >= BUSES => "Main".into(),
            _ => {
                let word = if rect.width() >= 42.0 { "Out " } else { "" };
                format!("{word}{}", chosen.unwrap_or(self.channel + 1))
            }
        };
        let response = self.area(rect, "bus", Sense::click());
        widgets::background(self.ui, &response, None);
        let ink = if chosen.is_some() { theme::ACCENT } else { theme::DIM };
        self.ui.painter().text(rect.center(), Align2::CENTER_CENTER, label, theme::SMALL, ink);
        let (bus, tip) = (&self.strip.bus, "Auto follows Outputs.");
        param::menu(response, self.frame.host, bus, tip, |_| true);
    }
}
