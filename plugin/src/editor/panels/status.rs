//! The status line, which shows the song's position and its tempo beside the host's.

use egui::text::LayoutJob;
use egui::{Label, Rect, TextFormat, Ui, vec2};
use rowlock_player::settings::SyncMode;
use rowlock_player::timeline::SongSeconds;

use crate::editor::frame_context::{Cursor, FrameContext};
use crate::editor::layout::{row, row_from_right};
use crate::editor::song_overview::ticks_in;
use crate::editor::{theme, widgets};
use crate::lock;

pub fn show(ui: &mut Ui, rect: Rect, frame: &FrameContext, cursor: &mut Cursor, list_shown: bool) {
    let right = &mut row_from_right(ui, "switches", rect.with_max_x(rect.right() - 8.0));
    right.spacing_mut().interact_size.y = 19.0;
    right.spacing_mut().item_spacing = vec2(4.0, 0.0);
    if !frame.overview.instruments.is_empty() && rect.width() >= 480.0 {
        let tip = "Show the list of instruments";
        if widgets::option(right, "Instruments", list_shown, tip).clicked() {
            frame.update_prefs(|prefs| prefs.instruments = Some(!list_shown));
        }
    }
    let tip = "Keep the playing row at the centre. Scrolling the pattern switches this off.";
    cursor.browsing ^= widgets::option(right, "Follow", !cursor.browsing, tip).clicked();
    let exported = lock(&frame.session.export).as_ref().and_then(|export| export.progress());
    if frame.session.loader.is_loading() {
        right.colored_label(theme::WARNING, "Loading…");
    } else if let Some(share) = exported {
        right.colored_label(theme::WARNING, format!("Exporting {:.0} %", 100.0 * share));
    }

    let left = &mut row(ui, "status", rect.with_max_x(right.min_rect().left()));
    left.spacing_mut().item_spacing.x = 16.0;
    for (caption, value) in fields(frame, cursor.seconds) {
        let needed = widgets::width(caption, &theme::SMALL) + widgets::width(&value, &theme::BODY);
        if left.available_width() < needed + 6.0 {
            break;
        }
        let format = |font_id, color| TextFormat {
            font_id,
            color,
            valign: egui::Align::Center,
            ..Default::default()
        };
        let mut job = LayoutJob::default();
        job.append(&format!("{caption} "), 0.0, format(theme::SMALL, theme::DIM));
        job.append(&value, 0.0, format(theme::BODY, theme::BRIGHT));
        left.add(Label::new(job).extend());
    }
}

/// Returns captions and values, most important first, because those that do not fit are dropped.
fn fields(frame: &FrameContext, seconds: f64) -> Vec<(&'static str, String)> {
    let (timeline, sync) = (frame.timeline, &frame.settings.sync);
    let count = timeline.row_playing_at(SongSeconds(seconds));
    let row = timeline.row(count).zip(frame.track.sheet());
    let bpm = |bpm: f64| format!("{}", (bpm * 100.0).round() / 100.0);
    let own =
        frame.track.pulse().map_or("no beat".into(), |pulse| bpm(pulse.bpm(sync.rows_per_beat)));

    let mut fields = Vec::new();
    if let Some((row, sheet)) = row {
        let last = sheet.orders().saturating_sub(1);
        fields.push(("ORDER", format!("{:02}/{last:02}", row.place.order)));
        fields.push(("ROW", format!("{:02}", row.place.row)));
    }
    fields.push(("SONG BPM", own));
    fields.extend(frame.monitor.host_bpm().map(|host| ("HOST", bpm(host))));
    let [now, end] =
        [frame.overview.in_first_pass(seconds), timeline.duration()].map(widgets::time_text);
    fields.push(("TIME", format!("{now}/{end}")));
    if let Some((row, _)) = row.filter(|_| !frame.track.is_log()) {
        let end = timeline.row(count + 1).map_or(timeline.stored_seconds(), |next| next.start);
        let ticks = ticks_in(timeline, row.start..end);
        fields.push(("SPEED", format!("{ticks:<2}")));
    }
    fields.push(match frame.track.pulse().map(|_| sync.mode) {
        Some(SyncMode::Grid) => ("GRID", grid(frame)),
        Some(SyncMode::Scaled) => ("SYNC", "scaled".into()),
        _ => ("SYNC", "own time".into()),
    });
    fields.push(("CHIP", frame.chip().name().into()));
    fields
}

fn grid(frame: &FrameContext) -> String {
    let found = frame.track.pulse().map(|pulse| pulse.rows_per_beat);
    match frame.beat_map() {
        Some(map) => format!("beat map in {}/4", map.beats_per_bar()),
        None => format!("{} rows/beat", frame.settings.sync.rows_per_beat.or(found).unwrap_or(4)),
    }
}
