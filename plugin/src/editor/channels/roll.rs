//! A vertical piano roll for each channel: time runs down, pitch across, and level sets the width.

use egui::{Mesh, Painter, Rangef, Rect, pos2, remap_clamp};
use rowlock_player::timeline::Voice;

use super::pattern::{Line, Page, UNHEARD};
use crate::editor::frame_context::FrameContext;
use crate::editor::song_overview::{tick_at, ticks_in};
use crate::editor::theme;

/// The most slices that a line is cut into, however many ticks it has.
const SLICES: u64 = 8;

pub fn paint(painter: &Painter, &Page { lines, playing, columns, frame, .. }: &Page) {
    if columns.channels.iter().all(|area| area.roll.is_none()) {
        return;
    }
    let slices: Vec<(Rangef, usize)> = lines.iter().flat_map(|line| slices(line, frame)).collect();
    let (mut mesh, mut lights) = (Mesh::default(), Vec::new());
    for area in columns.within(painter.clip_rect()) {
        let channel = &frame.overview.channels[area.channel];
        let Some(start) = area.roll.filter(|_| channel.loudest > 0.0) else { continue };
        let room = Rangef::new(area.span.min + start, area.span.max);
        let widest = (room.span() / 16.0).clamp(2.5, 4.5);
        let pitches =
            Rangef::point(channel.pitches.center()).expand(channel.pitches.span().max(12.0) / 2.0);
        let across = |voice: Voice| remap_clamp(voice.pitch(), pitches, room.shrink(widest + 4.0));
        let share = |voice: Voice| channel.share(voice).sqrt();
        let heard = if frame.is_heard(area.channel) { 1.0 } else { UNHEARD };

        let voice = |&(_, tick): &(Rangef, usize)| frame.timeline.voices(tick)[area.channel];
        for run in slices.chunk_by(|a, b| voice(a) == voice(b) && !voice(b).onset) {
            let (voice, y) = (voice(&run[0]), Rangef::new(run[0].0.min, run[run.len() - 1].0.max));
            if voice.is_audible() {
                let x = Rangef::point(across(voice)).expand((widest * share(voice)).max(0.6));
                let strength = if voice.onset { 1.0 } else { 0.25 + 0.4 * share(voice) };
                let colour = channel.colour.gamma_multiply(strength * heard);
                mesh.add_colored_rect(Rect::from_x_y_ranges(x, y), colour);
            }
        }
        let sounding = frame.voices().get(area.channel).filter(|voice| voice.is_audible());
        if let Some((&voice, y)) = sounding.zip(playing).filter(|_| heard == 1.0) {
            let at = pos2(across(voice), y.center());
            lights.push((at, 1.5 + 2.5 * share(voice), channel.colour));
        }
    }
    painter.add(mesh);
    for (at, radius, colour) in lights {
        painter.circle_filled(at, 2.0 * radius, colour.gamma_multiply(0.35));
        painter.circle_filled(at, radius, theme::BRIGHT);
    }
}

/// Divides a line's height among its ticks, and returns each span with its tick's index.
fn slices(line: &Line, frame: &FrameContext) -> impl Iterator<Item = (Rangef, usize)> {
    let (timeline, time) = (frame.timeline, &line.time);
    let ticks = ticks_in(timeline, time.clone());
    let count = ticks.clamp(1, SLICES);
    (0..count).map(move |slice| {
        let share = |edge: u64| edge as f32 / count as f32;
        let [top, bottom] = [slice, slice + 1].map(|edge| egui::lerp(line.y, share(edge)));
        let seconds = time.start + (time.end - time.start) * f64::from(share(slice));
        (Rangef::new(top, bottom), tick_at(timeline, seconds))
    })
}
