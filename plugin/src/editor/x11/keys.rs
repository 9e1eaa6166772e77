//! Forwards unused keys to the host, because a click gives the editor the keyboard focus.

use std::error::Error;

use egui::{Event, InputState, Key, Modifiers};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{self, ConnectionExt, EventMask, KeyButMask, KeyPressEvent};
use x11rb::rust_connection::RustConnection;

/// A key that repeats within this time is dropped, because a host may send it straight back.
const ECHO_SECONDS: f64 = 0.15;

#[derive(Default)]
pub struct HostKeys {
    /// The connection and its screen number. It is opened for the first key.
    server: Option<(RustConnection, usize)>,
    /// The last key forwarded, and when, in egui's time.
    last: Option<(Key, f64)>,
}

impl HostKeys {
    pub fn pass_on(&mut self, input: &InputState, window: u32) {
        for event in &input.events {
            if let Event::Key { key, pressed: true, repeat: false, modifiers, .. } = *event
                && let Some(symbol) = symbol(key)
                && self.last.is_none_or(|last| last.0 != key || input.time - last.1 > ECHO_SECONDS)
            {
                self.last = Some((key, input.time));
                // A failure only loses one key press.
                let _ = self.tap(window, symbol, modifiers);
            }
        }
    }

    fn tap(&mut self, window: u32, symbol: u32, held: Modifiers) -> Result<(), Box<dyn Error>> {
        let (server, screen) = match &mut self.server {
            Some(open) => open,
            closed => closed.insert(x11rb::connect(None)?),
        };
        let (first, last) = (server.setup().min_keycode, server.setup().max_keycode);
        let map = server.get_keyboard_mapping(first, last - first + 1)?.reply()?;
        let place = map.keysyms.iter().position(|&known| known == symbol).ok_or("no such key")?;
        let masks = [
            (held.shift, KeyButMask::SHIFT),
            (held.ctrl, KeyButMask::CONTROL),
            (held.alt, KeyButMask::MOD1),
        ];
        let press = KeyPressEvent {
            detail: first + (place / usize::from(map.keysyms_per_keycode)) as u8,
            state: masks.into_iter().filter(|mask| mask.0).fold(0_u16.into(), |all, m| all | m.1),
            root: server.setup().roots[*screen].root,
            event: window,
            same_screen: true,
            ..KeyPressEvent::default()
        };
        for (response_type, mask) in [
            (xproto::KEY_PRESS_EVENT, EventMask::KEY_PRESS),
            (xproto::KEY_RELEASE_EVENT, EventMask::KEY_RELEASE),
        ] {
            server
                .send_event(true, window, mask, KeyPressEvent { response_type, ..press })?
                .check()?;
        }
        Ok(())
    }
}

/// Returns the X11 keysym of Space, Home, End or a character. Other keys stay with the editor.
fn symbol(key: Key) -> Option<u32> {
    match (key, key.symbol_or_name().as_bytes()) {
        (Key::Space, _) => Some(0x20),
        (Key::Home, _) => Some(0xff50),
        (Key::End, _) => Some(0xff57),
        (_, [character]) => Some(character.to_ascii_lowercase().into()),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn transport_keys_and_shortcuts_go_to_the_host_and_the_editors_own_do_not() {
        let symbols = [Key::Space, Key::S, Key::Num3, Key::Escape, Key::Tab].map(symbol);
        assert_eq!(symbols, [Some(0x20), Some(0x73), Some(0x33), None, None]);
    }
}
