//! Fits the channels to the width. Fields are hidden before scrolling, and text never shrinks.

use egui::emath::GuiRounding;
use egui::{Rangef, Rect};
use rowlock_formats::sheet::{Column, Sheet};

use crate::editor::frame_context::FrameContext;
use crate::editor::theme::ADVANCE;

/// Text sizes, of which the last is the usual one.
const SIZES: [f32; 3] = [16.6, 15.0, 13.2];
const MARGIN: f32 = 4.0;
const NARROWEST: f32 = 32.0;
/// The piano roll is drawn only if this much width is spare beside the text.
const ROLL: f32 = 28.0;

pub struct Columns {
    pub channels: Vec<ChannelArea>,
    pub size: f32,
    /// The width of a character. It is a whole number of pixels, as are the next two.
    pub advance: f32,
    pub row_height: f32,
    /// The width of the row numbers.
    pub gutter: f32,
    pixels_per_point: f32,
}

/// One channel's share of the width.
pub struct ChannelArea {
    pub channel: usize,
    pub span: Rangef,
    /// Each field that is shown: its column, its distance from the left, and its characters.
    pub fields: Vec<(usize, f32, u8)>,
    /// The piano roll's distance from the left, if there is room for one.
    pub roll: Option<f32>,
}

/// Returns the sheet, unless the timeline has no rows to index it with.
pub fn sheet<'a>(frame: &FrameContext<'a>) -> Option<&'a dyn Sheet> {
    frame.track.sheet().filter(|_| !frame.timeline.rows().is_empty())
}

/// The indices of the `count` most important columns, left to right.
fn most_important(columns: &[Column], count: usize) -> impl Iterator<Item = usize> {
    let rank = |index: usize| (columns[index].kind, index);
    let ahead = move |index| (0..columns.len()).filter(|&other| rank(other) < rank(index)).count();
    (0..columns.len()).filter(move |&index| ahead(index) < count)
}

impl Columns {
    pub fn fit(rect: Rect, frame: &FrameContext, pixels_per_point: f32) -> Self {
        let snap = |points: f32| points.round_to_pixels(pixels_per_point);
        let sheet = sheet(frame);
        let columns = |channel| sheet.map_or(&[][..], |sheet| sheet.columns(channel));
        let all: Vec<&[Column]> = frame.shown.iter().map(|&channel| columns(channel)).collect();
        let text_width = |columns: &[Column], count, advance: f32| {
            let widths =
                most_important(columns, count).map(|index| f32::from(columns[index].width));
            (widths.map(|width| width * advance + snap(advance / 2.0)).sum::<f32>()
                - snap(advance / 2.0))
            .max(0.0)
        };
        let least = |columns: &[Column], count, advance| {
            (text_width(columns, count, advance) + 2.0 * MARGIN).max(NARROWEST)
        };
        let gutter =
            |advance: f32| snap(advance * if sheet.is_some() { 4.0 } else { 5.5 } + MARGIN);
        let spare = |count, size: f32| {
            let advance = snap(size * ADVANCE);
            let needed: f32 = all.iter().map(|columns| least(columns, count, advance)).sum();
            (rect.width() - gutter(advance) - needed) / all.len().max(1) as f32
        };

        let most = all.iter().map(|columns| columns.len()).max().unwrap_or(0);
        let is_roomy = |&size: &f32| {
            most > 0 && spare(most, size) >= 2.5 * ROLL && rect.height() >= 44.0 * size
        };
        let size = SIZES.into_iter().find(is_roomy).unwrap_or(SIZES[2]);
        let shows_all = frame.session.shared().editor.shows_every_field();
        let count =
            (1..=most).rev().find(|&count| shows_all || spare(count, size) >= 0.0).unwrap_or(1);
        let (advance, spare) = (snap(size * ADVANCE), spare(count, size).max(0.0));

        let mut left = rect.left() + gutter(advance);
        let area = |(&channel, &columns): (&usize, &&[Column])| {
            let (text, width) =
                (text_width(columns, count, advance), least(columns, count, advance) + spare);
            let span = Rangef::new(snap(left), snap(left + width));
            left += width;
            let has_roll = columns.is_empty() || spare >= ROLL;
            let mut x = snap(if has_roll { 2.0 * MARGIN } else { (width - text) / 2.0 });
            let field = |index: usize| {
                let (start, characters) = (x, columns[index].width);
                x += f32::from(characters) * advance + snap(advance / 2.0);
                (index, start, characters)
            };
            let fields: Vec<_> = most_important(columns, count).map(field).collect();
            let roll = has_roll.then_some(if fields.is_empty() { 0.0 } else { x });
            ChannelArea { channel, span, fields, roll }
        };
        Self {
            channels: frame.shown.iter().zip(&all).map(area).collect(),
            size,
            advance,
            row_height: snap(size * 1.25 + 0.5),
            gutter: gutter(advance),
            pixels_per_point,
        }
    }

    pub fn width(&self) -> f32 {
        self.channels.iter().map(|area| area.span.span()).sum()
    }

    pub fn scroll(&mut self, by: f32) {
        let by = by.round_to_pixels(self.pixels_per_point);
        for ChannelArea { span, .. } in &mut self.channels {
            *span = Rangef::new(span.min - by, span.max - by);
        }
    }

    pub fn within(&self, view: Rect) -> impl Iterator<Item = &ChannelArea> {
        self.channels.iter().filter(move |area| area.span.intersects(view.x_range()))
    }
}

#[cfg(test)]
mod tests {
    use rowlock_formats::sheet::ColumnKind::*;

    use super::*;

    #[test]
    fn the_last_effect_is_hidden_first_and_the_note_last() {
        let columns =
            [Instrument, Note, Effect, Volume, Effect].map(|kind| Column { kind, width: 2 });
        let shown = |count| most_important(&columns, count).collect::<Vec<_>>();
        assert_eq!([shown(4), shown(3), shown(1)], [vec![0, 1, 2, 3], vec![0, 1, 3], vec![1]]);
    }
}
