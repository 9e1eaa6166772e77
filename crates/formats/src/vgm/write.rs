//! Writes a log as VGM 1.71, the first version that has the SAA1099.

use std::io::Write as _;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::{Chip, Clock, Log, Write};

const HEADER_BYTES: usize = 0x100;
const DUAL: u32 = 1 << 30;

impl Log {
    /// The log as a `.vgm` file, with its title and author.
    pub fn to_vgm(&self) -> Vec<u8> {
        let mut stream = StreamWriter { bytes: vec![0; HEADER_BYTES], now: 0 };
        let start = self.loop_start.unwrap_or_default();
        let (intro, repeated) = self.writes.split_at(start.write);
        intro.iter().for_each(|write| stream.write(write));
        stream.wait_until(start.sample);
        let loop_at = stream.bytes.len();
        repeated.iter().for_each(|write| stream.write(write));
        stream.wait_until(self.samples);

        let mut bytes = stream.bytes;
        bytes.push(0x66);
        let tags_at = bytes.len();
        bytes.extend(self.tags());

        // A pointer is relative to its own offset.
        let pointer = |field: usize, target: usize| (field, (target - field) as u32);
        let clock = |field, clock: Option<Clock>| {
            (field, clock.map_or(0, |clock| clock.hertz | if clock.dual { DUAL } else { 0 }))
        };
        let always = [
            (0x00, u32::from_le_bytes(*b"Vgm ")),
            pointer(0x04, bytes.len()),
            (0x08, 0x171),
            pointer(0x14, tags_at),
            (0x18, self.samples),
            clock(0x30, self.ym2151),
            pointer(0x34, HEADER_BYTES),
            clock(0xc8, self.saa1099),
        ];
        let looping = [pointer(0x1c, loop_at), (0x20, self.samples - start.sample)];
        let looping = looping.into_iter().filter(|_| self.loop_start.is_some());
        for (field, value) in always.into_iter().chain(looping) {
            bytes[field..field + 4].copy_from_slice(&value.to_le_bytes());
        }
        bytes
    }

    /// The log as a `.vgz` file, which is a `.vgm` packed with gzip.
    pub fn to_vgz(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut packer = GzEncoder::new(&mut bytes, Compression::default());
        // Writing to memory cannot fail.
        let _ = packer.write_all(&self.to_vgm()).and_then(|()| packer.try_finish());
        drop(packer);
        bytes
    }

    /// GD3 has eleven strings: track, game, system and author, each in English and in Japanese,
    /// then the date, the maker of the log and notes.
    fn tags(&self) -> Vec<u8> {
        let (title, author) = (&*self.about.title, &*self.about.author);
        let strings = [title, "", "", "", "", "", author, "", "", "Rowlock", ""];
        let units = strings.into_iter().flat_map(|string| string.encode_utf16().chain([0]));
        let text: Vec<u8> = units.flat_map(u16::to_le_bytes).collect();
        [b"Gd3 ", &0x100_u32.to_le_bytes(), &(text.len() as u32).to_le_bytes(), &text[..]].concat()
    }
}

struct StreamWriter {
    bytes: Vec<u8>,
    /// The time written so far, in samples.
    now: u32,
}

impl StreamWriter {
    fn write(&mut self, write: &Write) {
        self.wait_until(write.sample);
        self.bytes.extend(match write.chip {
            Chip::Saa1099 => [0xbd, write.register | u8::from(write.second) << 7, write.value],
            Chip::Ym2151 => [if write.second { 0xa4 } else { 0x54 }, write.register, write.value],
        });
    }

    fn wait_until(&mut self, sample: u32) {
        while self.now < sample {
            let wait = u16::try_from(sample - self.now).unwrap_or(u16::MAX);
            match wait {
                1..=16 => self.bytes.push(0x6f + wait as u8),
                735 => self.bytes.push(0x62),
                882 => self.bytes.push(0x63),
                _ => self.bytes.extend([0x61, wait as u8, (wait >> 8) as u8]),
            }
            self.now += u32::from(wait);
        }
    }
}
