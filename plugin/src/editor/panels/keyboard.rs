//! A keyboard on which each sounding note lights its key.

use egui::emath::GuiRounding;
use egui::{Mesh, Rect, Ui};

use crate::editor::frame_context::FrameContext;
use crate::editor::theme;

/// For each semitone, the white keys of the octave that lie wholly before it.
const WHITES_BEFORE: [u8; 12] = [0, 1, 1, 2, 2, 3, 4, 4, 5, 5, 6, 6];
const NARROWEST_KEY: f32 = 6.0;

fn is_black(note: u8) -> bool {
    matches!(note % 12, 1 | 3 | 6 | 8 | 10)
}

pub fn show(ui: &Ui, rect: Rect, frame: &FrameContext) {
    let pitches = frame.overview.channels.iter().map(|channel| channel.pitches);
    let (low, high) = pitches.fold((60.0_f32, 60.0_f32), |(a, b), p| (a.min(p.min), b.max(p.max)));
    let [lowest, highest] = [low, high].map(|pitch| (pitch.round() as u8 / 12).clamp(1, 9));
    let octaves = ((rect.width() / (7.0 * NARROWEST_KEY)) as u8)
        .clamp(1, 6)
        .min((highest - lowest + 1).max(3));
    let first = (lowest + highest + 1).saturating_sub(octaves) / 2;
    let (pixel, width) = (1.0 / ui.pixels_per_point(), rect.width() / f32::from(7 * octaves));
    // A note outside the keyboard lights the same key in the nearest octave.
    let key_of = |note: u8| 12 * (note / 12).clamp(first, first + octaves - 1) + note % 12;

    let (mut mesh, voices): (_, Vec<_>) = (Mesh::default(), frame.heard_voices().collect());
    let notes = 12 * first..12 * (first + octaves);
    for black in [false, true] {
        for note in notes.clone().filter(|&note| is_black(note) == black) {
            let whites = 7 * (note / 12 - first) + WHITES_BEFORE[usize::from(note % 12)];
            let x = rect.left() + width * f32::from(whites);
            let (key, mut colour) = if black {
                let y = rect.top()..=rect.top() + 0.6 * rect.height();
                (Rect::from_x_y_ranges(x - 0.35 * width..=x + 0.35 * width, y), theme::WELL)
            } else {
                (Rect::from_x_y_ranges(x..=x + width - pixel, rect.y_range()), theme::FAINT)
            };
            for &(index, voice) in &voices {
                if key_of(voice.pitch().round() as u8) == note {
                    let channel = &frame.overview.channels[index];
                    let share = channel.share(voice).min(1.0);
                    colour = colour.lerp_to_gamma(channel.colour, 0.4 + 0.6 * share.sqrt());
                }
            }
            mesh.add_colored_rect(key.round_to_pixels(ui.pixels_per_point()), colour);
        }
    }
    ui.painter().add(mesh);
}
