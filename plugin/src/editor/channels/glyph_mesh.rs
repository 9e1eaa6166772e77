//! Draws thousands of characters as one mesh. Laying out each field as text takes far longer.

use std::sync::Arc;

use egui::emath::GuiRounding;
use egui::epaint::Vertex;
use egui::{Color32, FontId, Galley, Mesh, Painter, Pos2, Rect, vec2};

/// The mark for each character of an empty field.
const DOT: char = '·';

pub struct GlyphMesh {
    alphabet: Arc<Galley>,
    /// The corners of each ASCII character, from the middle of its left side. The dot is last.
    glyphs: [Option<[Vertex; 4]>; 128],
    advance: f32,
    mesh: Mesh,
}

impl GlyphMesh {
    /// Use the result for one frame only, because egui can rebuild the font texture between frames.
    pub fn new(painter: &Painter, size: f32, advance: f32) -> Self {
        let alphabet = ('!'..='~').chain([DOT]).collect();
        let alphabet = painter.layout_no_wrap(alphabet, FontId::monospace(size), Color32::WHITE);
        let mut glyphs = [None; 128];
        for row in &alphabet.rows {
            for glyph in row.glyphs.iter().filter(|glyph| !glyph.uv_rect.is_nothing()) {
                let origin = vec2(glyph.pos.x, alphabet.size().y / 2.0);
                let origin = origin.round_to_pixels(painter.pixels_per_point());
                let corners =
                    row.visuals.mesh.vertices[glyph.first_vertex as usize..].first_chunk();
                glyphs[(glyph.chr as usize).min(127)] = corners
                    .map(|corners| corners.map(|at: Vertex| Vertex { pos: at.pos - origin, ..at }));
            }
        }
        Self { alphabet, glyphs, advance, mesh: Mesh::default() }
    }

    /// `at` is the middle of the text's left side, on a pixel.
    pub fn text(&mut self, at: Pos2, text: &str, colour: Color32) {
        self.set(at, text.bytes(), colour);
    }

    pub fn dots(&mut self, at: Pos2, count: u8, colour: Color32) {
        self.set(at, std::iter::repeat_n(127, count.into()), colour);
    }

    fn set(&mut self, at: Pos2, characters: impl Iterator<Item = u8>, color: Color32) {
        let mut at = at.to_vec2();
        for character in characters {
            if let Some(Some(corners)) = self.glyphs.get(usize::from(character)) {
                let first = self.mesh.vertices.len() as u32;
                self.mesh.indices.extend([0, 1, 2, 2, 1, 3].map(|corner| first + corner));
                self.mesh.vertices.extend(corners.map(|c| Vertex {
                    pos: c.pos + at,
                    uv: c.uv,
                    color,
                }));
            }
            at.x += self.advance;
        }
    }

    /// The mesh goes out as a galley, because only then does egui scale its texture coordinates
    /// to the size that the font's texture has at the end of the frame.
    pub fn paint(self, painter: &Painter) {
        let mut galley = Arc::unwrap_or_clone(self.alphabet);
        (galley.num_vertices, galley.num_indices) =
            (self.mesh.vertices.len(), self.mesh.indices.len());
        let bounds: Rect = painter.clip_rect();
        (galley.rect, galley.mesh_bounds) = (bounds, bounds);
        if let Some(placed) = galley.rows.first_mut() {
            placed.pos = Pos2::ZERO;
            let visuals = &mut Arc::make_mut(&mut placed.row).visuals;
            (visuals.mesh, visuals.mesh_bounds) = (self.mesh, bounds);
        }
        painter.galley(Pos2::ZERO, Arc::new(galley), Color32::WHITE);
    }
}
