//! Turns the window's events into egui's input.

use std::time::Instant;

use baseview::{Event, MouseButton, MouseEvent, ScrollDelta, WindowEvent, WindowSize};
use copypasta::{ClipboardContext, ClipboardProvider};
use egui::{Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, RawInput, Rect, pos2, vec2};
use keyboard_types::{KeyState, KeyboardEvent};

const IS_MACOS: bool = cfg!(target_os = "macos");

pub struct Input {
    events: Vec<egui::Event>,
    pointer: Option<Pos2>,
    modifiers: Modifiers,
    is_focused: bool,
    clipboard: Option<ClipboardContext>,
    max_texture_side: usize,
    start: Instant,
}

impl Input {
    pub fn new(max_texture_side: usize) -> Self {
        Self {
            events: Vec::new(),
            pointer: None,
            modifiers: Modifiers::NONE,
            is_focused: true,
            clipboard: ClipboardContext::new().ok(),
            max_texture_side,
            start: Instant::now(),
        }
    }

    /// Returns the input for the next frame.
    pub fn take(&mut self, size: WindowSize, zoom: f32) -> RawInput {
        let points = size.physical.to_logical(size.scale_factor * f64::from(zoom));
        let rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(points.width, points.height)));
        let mut input = RawInput {
            events: std::mem::take(&mut self.events),
            screen_rect: rect,
            max_texture_side: Some(self.max_texture_side),
            time: Some(self.start.elapsed().as_secs_f64()),
            ..RawInput::default()
        };
        let viewport = input.viewports.entry(input.viewport_id).or_default();
        (viewport.inner_rect, viewport.focused) = (rect, Some(self.is_focused));
        viewport.native_pixels_per_point = Some(size.scale_factor as f32);
        input
    }

    pub fn copy(&mut self, text: &str) {
        // A failure leaves the clipboard as it was.
        let _ = self.clipboard.as_mut().map(|clipboard| clipboard.set_contents(text.into()));
    }

    pub fn add(&mut self, event: &Event, scale: f64, zoom: f32) {
        match event {
            Event::Mouse(event) => self.add_mouse(event, scale, zoom),
            Event::Keyboard(event) => self.add_key(event),
            Event::Window(event @ (WindowEvent::Focused | WindowEvent::Unfocused)) => {
                self.is_focused = matches!(event, WindowEvent::Focused);
                self.events.push(egui::Event::WindowFocused(self.is_focused));
                // egui forgets the modifiers when the focus goes, so the next event repeats them.
                self.hold(keyboard_types::Modifiers::empty());
            }
            _ => {}
        }
    }

    fn hold(&mut self, held: keyboard_types::Modifiers) -> Modifiers {
        let (alt, ctrl, shift) = (held.alt(), held.ctrl(), held.shift());
        let command = if IS_MACOS { held.meta() } else { ctrl };
        let held = Modifiers { alt, ctrl, shift, command, mac_cmd: IS_MACOS && command };
        if std::mem::replace(&mut self.modifiers, held) != held {
            self.events.push(egui::Event::ModifiersChanged(held));
        }
        held
    }

    fn add_mouse(&mut self, event: &MouseEvent, scale: f64, zoom: f32) {
        let event = match *event {
            MouseEvent::CursorMoved { position, modifiers } => {
                self.hold(modifiers);
                let points = position.to_logical(scale * f64::from(zoom));
                egui::Event::PointerMoved(*self.pointer.insert(pos2(points.x, points.y)))
            }
            MouseEvent::CursorLeft => {
                self.pointer = None;
                egui::Event::PointerGone
            }
            MouseEvent::ButtonPressed { button, modifiers }
            | MouseEvent::ButtonReleased { button, modifiers } => {
                let Some(pos) = self.pointer else { return };
                let button = match button {
                    MouseButton::Left => PointerButton::Primary,
                    MouseButton::Right => PointerButton::Secondary,
                    MouseButton::Middle => PointerButton::Middle,
                    _ => return,
                };
                let pressed = matches!(event, MouseEvent::ButtonPressed { .. });
                egui::Event::PointerButton { pos, button, pressed, modifiers: self.hold(modifiers) }
            }
            MouseEvent::WheelScrolled { delta, modifiers } => {
                let (unit, delta) = match delta {
                    ScrollDelta::Lines { x, y } => (MouseWheelUnit::Line, vec2(x, y)),
                    ScrollDelta::Pixels { x, y } => (MouseWheelUnit::Point, vec2(x, y) / zoom),
                };
                egui::Event::MouseWheel {
                    unit,
                    delta,
                    modifiers: self.hold(modifiers),
                    phase: egui::TouchPhase::Move,
                    source: egui::MouseWheelSource::Unknown,
                }
            }
            _ => return,
        };
        self.events.push(event);
    }

    fn add_key(&mut self, event: &KeyboardEvent) {
        let (modifiers, pressed) = (self.hold(event.modifiers), event.state == KeyState::Down);
        // On a keyboard with no Latin letters, shortcuts go by the key's place.
        let key = Key::from_name(&event.key.to_string())
            .or_else(|| Key::from_name(event.code.to_string().strip_prefix("Key")?));
        if let Some(key) = key {
            let (physical_key, repeat) = (None, event.repeat);
            self.events.push(egui::Event::Key { key, physical_key, pressed, repeat, modifiers });
        }
        if pressed {
            let edit = self.edit_for(key, &event.key);
            self.events.extend(edit);
        }
    }

    /// Returns what a key press does to a text field.
    fn edit_for(&mut self, key: Option<Key>, typed: &keyboard_types::Key) -> Option<egui::Event> {
        let Modifiers { command, ctrl, shift, .. } = self.modifiers;
        match (key, command, shift) {
            (Some(Key::X), true, _) => Some(egui::Event::Cut),
            (Some(Key::Delete), _, true) if cfg!(windows) => Some(egui::Event::Cut),
            (Some(Key::C | Key::Insert), true, _) => Some(egui::Event::Copy),
            (Some(Key::V), true, _) | (Some(Key::Insert), _, true) => {
                self.clipboard.as_mut()?.get_contents().ok().map(egui::Event::Paste)
            }
            _ => match typed {
                keyboard_types::Key::Character(text) if !command && !ctrl => {
                    Some(egui::Event::Text(text.clone()))
                }
                _ => None,
            },
        }
    }
}
