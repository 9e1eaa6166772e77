//! The host's window and message loop, and the user's mouse and keyboard.

use std::ptr::{null, null_mut};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::System::DataExchange::{CloseClipboard, GetClipboardData, OpenClipboard};
use windows_sys::Win32::System::Memory::{GlobalLock, GlobalSize, GlobalUnlock};
use windows_sys::Win32::UI::HiDpi::GetDpiForWindow;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

/// The display's pixels per point.
pub const SCALE: f64 = 1.5;
const CF_UNICODETEXT: u32 = 13;

#[derive(Clone, Copy)]
pub struct Window(pub HWND);

impl Window {
    /// Opens a window with no border in the screen's corner, so its coordinates are the screen's.
    pub fn open() -> Result<Self> {
        let (style, none) = (WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN, null_mut());
        // SAFETY: the class is built into Windows, and the pointers that are null are optional.
        let (window, dpi) = unsafe {
            SetProcessDPIAware();
            let class = w!("STATIC");
            let window =
                CreateWindowExW(0, class, null(), style, 0, 0, 99, 99, none, none, none, null());
            SetForegroundWindow(window);
            SetFocus(window);
            (window, GetDpiForWindow(window))
        };
        ensure!(f64::from(dpi) == 96.0 * SCALE, "the display has {dpi} dots per inch");
        Ok(Self(window))
    }

    pub fn size(self) -> [i32; 2] {
        let mut rect = RECT::default();
        // SAFETY: there is room for the answer.
        unsafe { GetClientRect(self.0, &mut rect) };
        [rect.right, rect.bottom]
    }

    pub fn resize(self, [width, height]: [i32; 2]) {
        // SAFETY: the arguments are plain numbers.
        unsafe { MoveWindow(self.0, 0, 0, width, height, 1) };
    }

    /// Returns the editor's window, if it is open.
    pub fn child(self) -> Option<Self> {
        // SAFETY: the arguments are plain numbers.
        Some(Self(unsafe { GetWindow(self.0, GW_CHILD) })).filter(|child| !child.0.is_null())
    }
}

/// Runs the message loop, and returns the key presses that reached it.
pub fn run_for(seconds: f64) -> Vec<VIRTUAL_KEY> {
    let (mut keys, mut message) = (Vec::new(), MSG::default());
    let mut left = Duration::from_secs_f64(seconds);
    while !left.is_zero() {
        let start = Instant::now();
        // SAFETY: the message is the one that Windows has just filled in.
        unsafe {
            if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) == 0 {
                std::thread::sleep(Duration::from_millis(2));
            } else {
                keys.extend((message.message == WM_KEYDOWN).then_some(message.wParam as u16));
                TranslateMessage(&message);
                DispatchMessageW(&message);
            }
        }
        // A slow frame counts for little, so that a busy machine still draws several.
        left = left.saturating_sub(start.elapsed().min(Duration::from_millis(100)));
    }
    keys
}

/// Presses or releases the left button at a place in points.
pub fn mouse(place: [f64; 2], is_down: bool) {
    let [x, y] = place.map(|points| (points * SCALE) as i32);
    // SAFETY: the arguments are plain numbers.
    unsafe { SetCursorPos(x, y) };
    run_for(0.2);
    // SAFETY: the arguments are plain numbers.
    unsafe {
        mouse_event(if is_down { MOUSEEVENTF_LEFTDOWN } else { MOUSEEVENTF_LEFTUP }, 0, 0, 0, 0);
    }
}

pub fn click(place: [f64; 2]) {
    mouse(place, true);
    // SAFETY: the arguments are plain numbers.
    unsafe { mouse_event(MOUSEEVENTF_LEFTUP, 0, 0, 0, 0) };
    run_for(0.6);
}

/// Presses keys together, and returns those that reached the host.
pub fn press(keys: &[VIRTUAL_KEY]) -> Vec<VIRTUAL_KEY> {
    let send = |flags| {
        for &key in keys {
            // SAFETY: the arguments are plain numbers.
            unsafe {
                keybd_event(key as u8, MapVirtualKeyW(key.into(), MAPVK_VK_TO_VSC) as u8, flags, 0);
            }
        }
        run_for(0.15)
    };
    [send(0), send(KEYEVENTF_KEYUP)].concat()
}

pub fn clipboard() -> String {
    // SAFETY: the clipboard's memory is read only while it is locked, and only as far as its size.
    unsafe {
        OpenClipboard(null_mut());
        let memory = GetClipboardData(CF_UNICODETEXT);
        let units = GlobalLock(memory).cast::<u16>();
        let mut text = String::new();
        if !units.is_null() {
            let units = std::slice::from_raw_parts(units, GlobalSize(memory) / 2);
            text = String::from_utf16_lossy(units);
            GlobalUnlock(memory);
        }
        CloseClipboard();
        text.split('\0').take(1).collect()
    }
}
