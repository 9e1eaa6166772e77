//! Fills egui's triangles in software, blending as its OpenGL painter does.

use std::collections::HashMap;
use std::error::Error;
use std::path::Path;

use egui::epaint::{ImageData, Primitive, Vertex, WHITE_UV};
use egui::{
    ClippedPrimitive, Color32, ColorImage, Pos2, Rect, TextureId, TexturesDelta, Vec2, pos2,
};

pub struct Canvas {
    size: [usize; 2],
    scale: f32,
    pixels: Vec<[f32; 3]>,
    textures: HashMap<TextureId, ColorImage>,
}

impl Canvas {
    pub fn new(points: Vec2, scale: f32) -> Self {
        let size = [points.x, points.y].map(|side| (side * scale).round() as usize);
        Self { size, scale, pixels: vec![[0.0; 3]; size[0] * size[1]], textures: HashMap::new() }
    }

    pub fn take_textures(&mut self, changes: &mut TexturesDelta) {
        for (id, deltas) in &changes.set {
            for delta in deltas {
                let ImageData::Color(image) = &delta.image;
                match (delta.pos, self.textures.get_mut(id)) {
                    (Some([left, top]), Some(texture)) => {
                        for (index, &pixel) in image.pixels.iter().enumerate() {
                            texture[(left + index % image.width(), top + index / image.width())] =
                                pixel;
                        }
                    }
                    _ => _ = self.textures.insert(*id, (**image).clone()),
                }
            }
        }
        changes.clear();
    }

    pub fn draw(&mut self, primitives: &[ClippedPrimitive]) {
        let whole = Rect::from_min_max(Pos2::ZERO, pos2(self.size[0] as f32, self.size[1] as f32));
        for ClippedPrimitive { clip_rect, primitive } in primitives {
            let Primitive::Mesh(mesh) = primitive else { continue };
            for corners in mesh.triangles() {
                let corners = corners.map(|index| mesh.vertices[index as usize]);
                self.triangle(corners, mesh.texture_id, (*clip_rect * self.scale).intersect(whole));
            }
        }
    }

    fn triangle(&mut self, corners: [Vertex; 3], texture: TextureId, clip: Rect) {
        let at = corners.map(|corner| corner.pos * self.scale);
        let side = |from: usize, x: f64, y: f64| {
            let [a, b] = [at[(from + 1) % 3], at[(from + 2) % 3]];
            let [ax, ay, bx, by] = [a.x, a.y, b.x, b.y].map(f64::from);
            (bx - ax) * (y - ay) - (by - ay) * (x - ax)
        };
        let area = side(0, at[0].x.into(), at[0].y.into());
        // Most of the picture is flat colour, and an unoptimised build is slow to sample it.
        let is_flat = corners.iter().all(|c| (c.uv, c.color) == (WHITE_UV, corners[0].color));
        let flat = is_flat.then(|| corners[0].color.to_array().map(f32::from));
        let bounds = Rect::from_points(&at).expand(1.0).intersect(clip);
        for y in bounds.top().round() as usize..bounds.bottom().round() as usize {
            for x in bounds.left().round() as usize..bounds.right().round() as usize {
                // Sample just off the centre, so that a shared edge gives each pixel to one
                // triangle.
                let weights =
                    [0, 1, 2].map(|i| side(i, x as f64 + 0.500_13, y as f64 + 0.500_07) / area);
                if !weights.iter().all(|weight| (0.0..=1.0).contains(weight)) {
                    continue;
                }
                let colour =
                    flat.unwrap_or_else(|| shade(&corners, weights, &self.textures[&texture]));
                for (part, below) in self.pixels[y * self.size[0] + x].iter_mut().enumerate() {
                    *below = colour[part] + *below * (1.0 - colour[3] / 255.0);
                }
            }
        }
    }

    pub fn save(&self, path: &Path) -> Result<(), Box<dyn Error>> {
        let file = std::io::BufWriter::new(std::fs::File::create(path)?);
        let mut encoder = png::Encoder::new(file, self.size[0] as u32, self.size[1] as u32);
        encoder.set_color(png::ColorType::Rgb);
        let bytes: Vec<u8> =
            self.pixels.as_flattened().iter().map(|part| part.round() as u8).collect();
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&bytes)?;
        Ok(writer.finish()?)
    }
}

fn shade(corners: &[Vertex; 3], weights: [f64; 3], texture: &ColorImage) -> [f32; 4] {
    let mix = |of: &dyn Fn(&Vertex) -> f32| {
        (0..3).map(|i| weights[i] as f32 * of(&corners[i])).sum::<f32>()
    };
    let texel = sample(texture, pos2(mix(&|v| v.uv.x), mix(&|v| v.uv.y)));
    [0, 1, 2, 3].map(|part| mix(&|v| f32::from(v.color[part])) * texel[part])
}

/// Samples a texture bilinearly, at coordinates from 0 to 1.
fn sample(texture: &ColorImage, uv: Pos2) -> [f32; 4] {
    let [width, height] = texture.size;
    let (x, y) = ((uv.x * width as f32 - 0.5).max(0.0), (uv.y * height as f32 - 0.5).max(0.0));
    let texel = |dx: usize, dy: usize| -> Color32 {
        texture[((x as usize + dx).min(width - 1), (y as usize + dy).min(height - 1))]
    };
    let lines = [0, 1].map(|dy| [texel(0, dy), texel(1, dy)]);
    [0, 1, 2, 3].map(|part| {
        let [above, below] =
            lines.map(|[a, b]| egui::lerp(f32::from(a[part])..=f32::from(b[part]), x.fract()));
        egui::lerp(above..=below, y.fract()) / 255.0
    })
}
