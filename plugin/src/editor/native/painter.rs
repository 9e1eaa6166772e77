//! Paints egui's meshes with OpenGL.

use std::sync::Arc;

use baseview::gl::GlContext;
use baseview::{HandlerError, WindowContext};
use egui::{ClippedPrimitive, TexturesDelta};
use egui_glow::glow;

use crate::contain;

const BLACK: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

pub struct Painter {
    context: GlContext,
    inner: egui_glow::Painter,
}

/// Makes the context current only for `work`, because the host may draw on the same thread.
fn with_current<T>(
    context: &GlContext,
    work: impl FnOnce() -> Result<T, HandlerError>,
) -> Result<T, HandlerError> {
    // SAFETY: the context cannot leave its window's thread, so no other thread has it current.
    unsafe { context.make_current() }?;
    let result = super::guarded(work);
    // SAFETY: the context is current on this thread.
    unsafe { context.make_not_current() }?;
    result
}

impl Painter {
    pub fn new(window: &WindowContext) -> Result<Self, HandlerError> {
        let missing = || HandlerError::from_boxed("the window has no OpenGL context".into());
        let context = window.gl_context().ok_or_else(missing)?;
        let inner = with_current(&context, || {
            // SAFETY: the context is current, and the addresses are those of its functions.
            let functions = unsafe {
                glow::Context::from_loader_function_cstr(|name| context.get_proc_address(name))
            };
            let (shader_prefix, shader_version, dithers) = ("", None, true);
            Ok(egui_glow::Painter::new(
                Arc::new(functions),
                shader_prefix,
                shader_version,
                dithers,
            )?)
        })?;
        Ok(Self { context, inner })
    }

    pub fn max_texture_side(&self) -> usize {
        self.inner.max_texture_side()
    }

    pub fn paint(
        &mut self,
        pixels: [u32; 2],
        pixels_per_point: f32,
        meshes: &[ClippedPrimitive],
        textures: &mut TexturesDelta,
    ) -> Result<(), HandlerError> {
        with_current(&self.context, || {
            self.inner.clear(pixels, BLACK);
            self.inner.paint_and_update_textures(pixels, pixels_per_point, meshes, textures);
            Ok(self.context.swap_buffers()?)
        })
    }
}

impl Drop for Painter {
    /// If the context cannot be made current, its objects are freed with it.
    fn drop(&mut self) {
        contain(|| {
            with_current(&self.context, || {
                self.inner.destroy();
                Ok(())
            })
        });
    }
}
