//! Loads the plugin with some of its calls to Windows replaced, to make OpenGL fail on demand and
//! to choose how the process claims to handle scaled displays.

use std::ffi::{CStr, c_void};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};

use anyhow::{Result, bail, ensure};
use libloading::os::windows::Library;
use windows_sys::Win32::Foundation::{HANDLE, HMODULE};
use windows_sys::Win32::Graphics::Gdi::HDC;
use windows_sys::Win32::Graphics::OpenGL::{HGLRC, SwapBuffers, wglMakeCurrent};
use windows_sys::Win32::System::LibraryLoader::GetProcAddress;
use windows_sys::Win32::System::Memory::{PAGE_READWRITE, VirtualProtect};
use windows_sys::Win32::UI::HiDpi::{DPI_AWARENESS_CONTEXT, DPI_AWARENESS_CONTEXT_SYSTEM_AWARE};

/// Each of these makes the next such call fail.
pub static FAIL_SWAP: AtomicBool = AtomicBool::new(false);
pub static FAIL_MAKE_CURRENT: AtomicBool = AtomicBool::new(false);
pub static FAIL_RELEASE: AtomicBool = AtomicBool::new(false);

pub static FRAMES_DRAWN: AtomicUsize = AtomicUsize::new(0);
pub static DPI_AWARENESS: AtomicPtr<c_void> = AtomicPtr::new(DPI_AWARENESS_CONTEXT_SYSTEM_AWARE);

pub fn load(path: &str) -> Result<Library> {
    // SAFETY: the library is a build of the plugin, and each replacement has its original's type.
    unsafe {
        let module = Library::new(path)?.into_raw();
        replace(module as _, c"SwapBuffers", swap_buffers as _)?;
        replace(module as _, c"wglMakeCurrent", make_current as _)?;
        replace(module as _, c"GetProcAddress", find_function as _)?;
        Ok(Library::from_raw(module))
    }
}

unsafe extern "system" fn swap_buffers(device: HDC) -> i32 {
    FRAMES_DRAWN.fetch_add(1, Relaxed);
    // SAFETY: the plugin's argument is passed on as it came.
    if FAIL_SWAP.swap(false, Relaxed) { 0 } else { unsafe { SwapBuffers(device) } }
}

unsafe extern "system" fn make_current(device: HDC, context: HGLRC) -> i32 {
    let fails = if context.is_null() { &FAIL_RELEASE } else { &FAIL_MAKE_CURRENT };
    // SAFETY: the plugin's arguments are passed on as they came.
    if fails.swap(false, Relaxed) { 0 } else { unsafe { wglMakeCurrent(device, context) } }
}

/// Supplies one function of Windows 10 that Wine 8 lacks.
unsafe extern "system" fn find_function(module: HMODULE, name: *const u8) -> *const () {
    extern "system" fn awareness(_: HANDLE) -> DPI_AWARENESS_CONTEXT {
        DPI_AWARENESS.load(Relaxed)
    }
    // SAFETY: the name is a string unless it fits in 16 bits, when it is an ordinal.
    unsafe {
        if name.addr() > 0xffff
            && CStr::from_ptr(name.cast()) == c"GetDpiAwarenessContextForProcess"
        {
            return awareness as _;
        }
        GetProcAddress(module, name).map_or(std::ptr::null(), |function| function as _)
    }
}

/// Rewrites every entry of this name in the import table of a loaded 64-bit library.
unsafe fn replace(base: *mut u8, name: &CStr, replacement: *const ()) -> Result<()> {
    const HEADER_OFFSET: usize = 0x3c;
    const IMPORTS_IN_HEADER: usize = 0x90;
    const DESCRIPTOR_BYTES: usize = 20;
    const ADDRESSES_IN_DESCRIPTOR: usize = 16;
    const HINT_BYTES: usize = 2;

    let mut is_found = false;
    // SAFETY: the offsets are those of the PE format, whose tables each end with a zero.
    unsafe {
        let field = |offset: usize| base.add(offset).cast::<u32>().read_unaligned() as usize;
        let imports = field(field(HEADER_OFFSET) + IMPORTS_IN_HEADER);
        for descriptor in (imports..).step_by(DESCRIPTOR_BYTES).take_while(|&at| field(at) != 0) {
            let names = base.add(field(descriptor)).cast::<isize>();
            let slots = base.add(field(descriptor + ADDRESSES_IN_DESCRIPTOR)).cast::<*const ()>();
            let entries = (0..).map(|index| (names.add(index).read_unaligned(), slots.add(index)));
            for (entry, slot) in entries.take_while(|&(entry, _)| entry != 0) {
                // A negative entry is an ordinal, which has no name.
                if entry > 0 && CStr::from_ptr(base.offset(entry).add(HINT_BYTES).cast()) == name {
                    if VirtualProtect(slot.cast(), size_of::<usize>(), PAGE_READWRITE, &mut 0) == 0
                    {
                        bail!("the import table cannot be written");
                    }
                    slot.write_unaligned(replacement);
                    is_found = true;
                }
            }
        }
    }
    ensure!(is_found, "the plugin does not import {name:?}");
    Ok(())
}
