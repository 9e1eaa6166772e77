//! A FLAC file that is being written.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::rc::Rc;

use flac_codec::encode::{FlacSampleWriter, Options};

use super::Container;
use super::encoder::{BUFFER_BYTES, Spec};

pub struct Flac {
    writer: Box<FlacSampleWriter<SharedFile>>,
    file: SharedFile,
}

impl Flac {
    pub fn new(file: File, spec: &Spec, software: &str) -> io::Result<Self> {
        spec.check(Container::Flac)?;
        let bpm = spec.bpm.map(|bpm| (bpm as f32).to_string()).unwrap_or_default();
        let tags = [
            ("ENCODER", software),
            ("TITLE", &spec.title),
            ("ARTIST", &spec.author),
            ("BPM", &bpm),
        ];
        let options = (tags.into_iter().filter(|tag| !tag.1.is_empty()))
            .fold(Options::default(), |options, tag| options.tag(tag.0, tag.1));
        let file = SharedFile(Rc::new(BufWriter::with_capacity(BUFFER_BYTES, file).into()));
        let (bits, samples) = (spec.depth.bits().into(), spec.frames.checked_mul(2));
        let writer = FlacSampleWriter::new(file.clone(), options, spec.rate, bits, 2, samples)?;
        Ok(Self { writer: Box::new(writer), file })
    }

    /// Takes both sides, interleaved.
    pub fn write(&mut self, samples: &[i32]) -> io::Result<()> {
        Ok(self.writer.write(samples)?)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.writer.finalize()?;
        self.file.flush()
    }
}

/// A second handle on the file, for flushing it. The FLAC writer never hands its file back, and a
/// dropped buffer would hide a full disk.
#[derive(Clone)]
struct SharedFile(Rc<RefCell<BufWriter<File>>>);

impl Write for SharedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().flush()
    }
}

impl Seek for SharedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.borrow_mut().seek(to)
    }
}
