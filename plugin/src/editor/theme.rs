//! Every colour, and the text styles.

use egui::{Color32, Context, CornerRadius, FontId, Shadow, Stroke, TextStyle, Theme, vec2};
use rowlock_formats::sheet::{Family, Field};

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

pub const GROUND: Color32 = rgb(0x0a0c12);
pub const WELL: Color32 = rgb(0x06070b);
pub const PANEL: Color32 = rgb(0x12151e);
pub const CONTROL: Color32 = rgb(0x1e2331);
pub const HOVER: Color32 = rgb(0x2b3245);
pub const LINE: Color32 = rgb(0x232838);
pub const BEAT: Color32 = rgb(0x131722);
pub const BAR: Color32 = rgb(0x172036);
pub const PLAYING: Color32 = rgb(0x20304f);
pub const BACKDROP: Color32 = Color32::from_black_alpha(170);

pub const BRIGHT: Color32 = rgb(0xf4f6fb);
pub const TEXT: Color32 = rgb(0xc9d0e0);
pub const DIM: Color32 = rgb(0x8f99b2);
/// This is for marks that carry no information, such as the dots of an empty field.
pub const FAINT: Color32 = rgb(0x394158);
pub const ACCENT: Color32 = rgb(0x4fe0cf);
pub const WARNING: Color32 = rgb(0xffc857);
pub const ERROR: Color32 = rgb(0xff7d85);
pub const MUTE: Color32 = ERROR;
pub const SOLO: Color32 = WARNING;

pub const SMALL: FontId = FontId::monospace(10.0);
pub const BODY: FontId = FontId::monospace(12.0);
pub const TITLE: FontId = FontId::monospace(16.0);
/// The width of a character, as a share of its size.
pub const ADVANCE: f32 = 0.602;
pub const RADIUS: f32 = 4.0;

/// Returns a field's colour. A note field that starts with no note letter ends a note, and is dim.
pub fn field(field: &Field) -> Color32 {
    let is_end =
        field.family == Family::Note && !matches!(field.text().as_bytes(), [b'A'..=b'G', ..]);
    if is_end { DIM } else { family(field.family) }
}

pub fn family(family: Family) -> Color32 {
    match family {
        Family::Note => BRIGHT,
        Family::Instrument => rgb(0x74b4ff),
        Family::Volume => rgb(0x6fe39a),
        Family::Pitch => rgb(0xffd866),
        Family::Panning => rgb(0x5fe3e8),
        Family::Time => rgb(0xff92d0),
        Family::Flow => rgb(0xff8f75),
        Family::Timbre => rgb(0xc2a3ff),
        Family::Ignored => DIM,
    }
}

/// Channels whose names start alike are on one chip, and get neighbouring hues.
pub fn channel_colours(names: &[&str]) -> Vec<Color32> {
    const HUES: [u32; 7] = [0x45e0d0, 0x5aa9ff, 0xb48cff, 0xff7ab8, 0xffa45c, 0xf2dc5d, 0x8be36f];
    let hue = |share: f32| {
        let at = share * (HUES.len() - 1) as f32;
        let below = (at as usize).min(HUES.len() - 2);
        rgb(HUES[below]).lerp_to_gamma(rgb(HUES[below + 1]), at - below as f32)
    };
    let chips = names.chunk_by(|a, b| a.split(' ').next() == b.split(' ').next());
    let spans: &[_] = match chips.clone().count() {
        2 | 3 if names.len() > 4 => &[(0.0, 0.3), (0.5, 0.75), (1.0, 1.0)],
        _ => &[],
    };
    let spread = |count: usize, (from, to): (f32, f32)| {
        (0..count)
            .map(move |index| hue(from + (to - from) * index as f32 / (count.max(2) - 1) as f32))
    };
    if spans.is_empty() {
        return spread(names.len(), (0.0, if names.len() > 5 { 1.0 } else { 0.68 })).collect();
    }
    chips.zip(spans).flat_map(|(chip, &span)| spread(chip.len(), span)).collect()
}

pub fn install(ctx: &Context) {
    ctx.set_theme(Theme::Dark);
    ctx.options_mut(|options| options.zoom_with_keyboard = false);
    ctx.style_mut_of(Theme::Dark, |style| {
        style.text_styles.values_mut().for_each(|font| *font = BODY);
        style.text_styles.extend([(TextStyle::Small, SMALL), (TextStyle::Heading, TITLE)]);
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.35;
        style.spacing.item_spacing = vec2(6.0, 6.0);
        style.spacing.button_padding = vec2(8.0, 4.0);
        style.spacing.interact_size.y = 22.0;
        style.spacing.tooltip_width = 340.0;
        style.spacing.menu_margin = 8.into();
        style.spacing.scroll = egui::style::ScrollStyle {
            floating_width: 3.0,
            foreground_color: true,
            dormant_handle_opacity: 0.35,
            dormant_background_opacity: 0.0,
            ..egui::style::ScrollStyle::thin()
        };

        let visuals = &mut style.visuals;
        visuals.text_options.subpixel_binning = false;
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (PANEL, PANEL, WELL);
        visuals.window_stroke = Stroke::new(1.0, HOVER);
        visuals.popup_shadow = Shadow { offset: [0, 6], blur: 20, spread: 0, color: BACKDROP };
        visuals.weak_text_color = Some(DIM);
        visuals.selection.bg_fill = PLAYING;
        visuals.selection.stroke = Stroke::new(1.0, ACCENT);
        let widgets = &mut visuals.widgets;
        for (state, fill, text) in [
            (&mut widgets.noninteractive, PANEL, TEXT),
            (&mut widgets.inactive, CONTROL, TEXT),
            (&mut widgets.hovered, HOVER, BRIGHT),
            (&mut widgets.active, HOVER, BRIGHT),
            (&mut widgets.open, HOVER, BRIGHT),
        ] {
            (state.bg_fill, state.weak_bg_fill, state.fg_stroke.color) = (fill, fill, text);
            (state.bg_stroke, state.expansion) = (Stroke::NONE, 0.0);
            state.corner_radius = CornerRadius::from(RADIUS);
        }
        widgets.noninteractive.bg_stroke = Stroke::new(1.0, LINE);
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_has_a_contrast_of_four_and_a_half_on_every_ground() {
        let light = |colour: Color32| {
            let linear = egui::Rgba::from(colour);
            0.2126 * linear.r() + 0.7152 * linear.g() + 0.0722 * linear.b() + 0.05
        };
        use Family::*;
        let fields = [Note, Instrument, Volume, Pitch, Panning, Time, Flow, Timbre, Ignored];
        let channels = channel_colours(&[""; rowlock_player::settings::MAX_SONG_CHANNELS]);
        for text in fields.map(family).into_iter().chain([TEXT, ACCENT, ERROR]).chain(channels) {
            for ground in [GROUND, PANEL, CONTROL, BEAT, BAR, PLAYING] {
                assert!(light(text) / light(ground) >= 4.5, "{text:?} on {ground:?}");
            }
        }
    }
}
