//! libopenmpt, with its default mixer.

use std::ffi::c_void;
use std::ptr::{NonNull, null, null_mut};

use anyhow::{Context, Result};
use rowlock_formats::SongFile;

use crate::host::{BLOCK, RATE};
use crate::throughput::Renderer;

#[link(name = "libopenmpt.so.0", modifiers = "+verbatim")]
unsafe extern "C" {
    fn openmpt_module_create_from_memory(
        bytes: *const u8,
        length: usize,
        log: *const c_void,
        log_data: *mut c_void,
        controls: *const c_void,
    ) -> Option<NonNull<c_void>>;
    fn openmpt_module_read_float_stereo(
        module: NonNull<c_void>,
        rate: i32,
        frames: usize,
        left: *mut f32,
        right: *mut f32,
    ) -> usize;
    fn openmpt_module_destroy(module: NonNull<c_void>);
}

pub struct OpenMpt {
    module: NonNull<c_void>,
    sides: [[f32; BLOCK]; 2],
    has_sounded: bool,
}

impl OpenMpt {
    pub fn new(SongFile { name, bytes, .. }: &SongFile) -> Result<Self> {
        let (start, length) = (bytes.as_ptr(), bytes.len());
        // SAFETY: the bytes are read only during the call, and the other arguments may be null.
        let module =
            unsafe { openmpt_module_create_from_memory(start, length, null(), null_mut(), null()) };
        let module = module.with_context(|| format!("libopenmpt cannot load {name}"))?;
        Ok(Self { module, sides: [[0.0; BLOCK]; 2], has_sounded: false })
    }

    /// The left side of the last block.
    pub fn left(&self) -> &[f32] {
        &self.sides[0]
    }
}

impl Renderer for OpenMpt {
    fn render(&mut self, _: usize) {
        let [left, right] = self.sides.each_mut().map(|side| side.as_mut_ptr());
        // SAFETY: the module is alive, and each side has room for the frames.
        unsafe { openmpt_module_read_float_stereo(self.module, RATE as i32, BLOCK, left, right) };
        self.has_sounded |= self.sides[0][0] != 0.0;
    }

    fn has_sounded(&self) -> bool {
        self.has_sounded
    }
}

impl Drop for OpenMpt {
    fn drop(&mut self) {
        // SAFETY: the module is alive, and is not used again.
        unsafe { openmpt_module_destroy(self.module) };
    }
}
