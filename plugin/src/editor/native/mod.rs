//! Runs egui in a baseview window.
//!
//! egui-baseview 0.9.0 does the same, but panics on an OpenGL error. On Windows and macOS the
//! system calls the window's handler, so a panic there aborts the host. Here an error or a panic
//! closes the window.

mod input;
mod painter;

use std::cell::{Cell, RefCell};
use std::time::Duration;

use baseview::dpi::LogicalSize;
use baseview::{
    Event, EventStatus, HandlerError, MouseCursor, MouseEvent, TimerHandle, WindowContext,
    WindowHandler, WindowSize,
};
use egui::{Context, CursorIcon, FullOutput, OutputCommand, ViewportCommand};

use crate::contain;
use crate::monitor::RepaintNotifier;
use input::Input;
use painter::Painter;

const POLL_INTERVAL: Duration = Duration::from_micros(1_000_000 / 64);

/// What a window shows.
pub trait Contents: 'static {
    /// This is called once, before the first frame.
    fn prepare(&mut self, ctx: &Context, window: &WindowContext);

    fn show(&mut self, ui: &mut egui::Ui, window: &WindowContext);

    /// Takes the window's new size in points, before the zoom.
    fn resized(&mut self, size: [f32; 2]);
}

/// A call to the host or the system can re-enter the handler, so each part is borrowed briefly.
pub struct Handler<C> {
    contents: RefCell<C>,
    input: RefCell<Input>,
    painter: RefCell<Painter>,
    ctx: Context,
    repaint: RepaintNotifier,
    cursor: Cell<MouseCursor>,
    /// On X11 the timer stops when its handle is dropped.
    _timer: TimerHandle,
    window: WindowContext,
}

fn guarded<T>(work: impl FnOnce() -> Result<T, HandlerError>) -> Result<T, HandlerError> {
    contain(work).unwrap_or_else(|| Err(HandlerError::from_boxed("the editor panicked".into())))
}

impl<C: Contents> Handler<C> {
    pub fn new(
        window: WindowContext,
        mut contents: C,
        repaint: RepaintNotifier,
    ) -> Result<Self, HandlerError> {
        guarded(|| {
            let (painter, ctx, waker) =
                (Painter::new(&window)?, Context::default(), window.waker());
            ctx.set_request_repaint_callback(move |request| {
                waker.request_redraw_after(request.delay);
            });
            contents.prepare(&ctx, &window);
            Ok(Self {
                contents: contents.into(),
                input: Input::new(painter.max_texture_side()).into(),
                painter: painter.into(),
                ctx,
                repaint,
                cursor: Default::default(),
                _timer: window.create_timer(POLL_INTERVAL)?,
                window,
            })
        })
    }

    fn draw_frame(&self) -> Result<(), HandlerError> {
        // The host may run its message loop while it handles a gesture from the frame before.
        let Ok(mut contents) = self.contents.try_borrow_mut() else { return Ok(()) };
        let input = self.input.borrow_mut().take(self.window.size(), self.ctx.zoom_factor());
        let mut output = self.ctx.run_ui(input, |ui| contents.show(ui, &self.window));
        drop(contents);

        let result = guarded(|| {
            self.obey(&output);
            let shapes = std::mem::take(&mut output.shapes);
            let meshes = self.ctx.tessellate(shapes, output.pixels_per_point);
            let (size, textures) = (self.window.size().physical, &mut output.textures_delta);
            self.painter.borrow_mut().paint(size.into(), output.pixels_per_point, &meshes, textures)
        });
        // In a debug build, egui panics if changes to textures are dropped.
        output.textures_delta.clear();
        result
    }

    /// Carries out those of egui's requests that the editor makes. A failure loses only that one.
    fn obey(&self, output: &FullOutput) {
        for command in output.viewport_output.values().flat_map(|viewport| &viewport.commands) {
            if let ViewportCommand::InnerSize(size) = command {
                let size = *size * self.ctx.zoom_factor();
                let _ = self.window.resize(LogicalSize::new(size.x, size.y));
            }
        }
        for command in &output.platform_output.commands {
            if let OutputCommand::CopyText(text) = command {
                self.input.borrow_mut().copy(text);
            }
        }
        let cursor = match output.platform_output.cursor_icon {
            CursorIcon::Text => MouseCursor::Text,
            CursorIcon::PointingHand => MouseCursor::Hand,
            CursorIcon::ResizeNwSe => MouseCursor::NwseResize,
            CursorIcon::ResizeHorizontal | CursorIcon::ResizeEast | CursorIcon::ResizeWest => {
                MouseCursor::EwResize
            }
            _ => MouseCursor::Default,
        };
        if self.cursor.replace(cursor) != cursor {
            let _ = self.window.set_mouse_cursor(cursor);
        }
    }

    fn take_event(&self, event: &Event) -> EventStatus {
        // A click does not give an embedded window the keyboard focus by itself.
        if matches!(event, Event::Mouse(MouseEvent::ButtonPressed { .. })) {
            let _ = self.window.focus();
        }
        self.input.borrow_mut().add(event, self.window.scale_factor(), self.ctx.zoom_factor());
        self.window.request_redraw();
        let is_used = match event {
            Event::Keyboard(_) => self.ctx.text_edit_focused(),
            Event::Mouse(_) => self.ctx.egui_wants_pointer_input(),
            _ => true,
        };
        if is_used { EventStatus::Captured } else { EventStatus::Ignored }
    }
}

impl<C: Contents> WindowHandler for Handler<C> {
    fn draw(&self) -> Result<(), HandlerError> {
        guarded(|| self.draw_frame())
    }

    fn resized(&self, size: WindowSize) -> Result<(), HandlerError> {
        guarded(|| {
            let size =
                size.physical.to_logical(size.scale_factor * f64::from(self.ctx.zoom_factor()));
            self.contents.try_borrow_mut()?.resized([size.width, size.height]);
            self.window.request_redraw();
            Ok(())
        })
    }

    fn on_event(&self, event: Event) -> EventStatus {
        contain(|| self.take_event(&event)).unwrap_or(EventStatus::Ignored)
    }

    fn poll(&self) {
        if self.repaint.take_request() {
            self.window.request_redraw();
        }
    }

    fn on_timer(&self, _: &TimerHandle) {
        self.poll();
    }
}
