//! Adapts the host's stream, which may transfer fewer bytes than asked and may not seek.

use std::io::{self, Read, Write};

use vst3::ComRef;
use vst3::Steinberg::*;

pub struct Vst3Stream<'a>(ComRef<'a, IBStream>);

impl Vst3Stream<'_> {
    /// # Safety
    ///
    /// `stream` must be null, or outlive the result.
    pub unsafe fn new(stream: *mut IBStream) -> Option<Self> {
        // SAFETY: the caller guarantees this.
        unsafe { ComRef::from_raw(stream) }.map(Self)
    }
}

impl Read for Vst3Stream<'_> {
    /// Ignores the result code, because some hosts report a short read as a failure.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (size, mut read) = (buffer.len().try_into().unwrap_or(int32::MAX), 0);
        // SAFETY: there is room for `size` bytes.
        unsafe { self.0.read(buffer.as_mut_ptr().cast(), size, &mut read) };
        Ok(read.clamp(0, size) as usize)
    }
}

impl Write for Vst3Stream<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let size = bytes.len().try_into().unwrap_or(int32::MAX);
        // If the host sets no count, assume that it wrote everything.
        let mut written = size;
        // SAFETY: there are `size` bytes, which the host only reads.
        let result = unsafe { self.0.write(bytes.as_ptr().cast_mut().cast(), size, &mut written) };
        Ok(if result == kResultOk { written.clamp(0, size) as usize } else { 0 })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
