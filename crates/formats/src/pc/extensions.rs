//! The chunks that ModPlug Tracker and OpenMPT add to a module.

use super::Bytes;
use crate::text;

const CHANNEL_NAME_BYTES: usize = 20;

/// The chunks that were found, by their four-letter names as they are stored.
#[derive(Default)]
pub(crate) struct Extensions<'a> {
    chunks: Vec<([u8; 4], Bytes<'a>)>,
    /// Each instrument field's name, the size of one value, and the values in order.
    instrument_fields: Vec<([u8; 4], usize, Bytes<'a>)>,
    /// Whether there is a block that only OpenMPT writes.
    pub is_from_openmpt: bool,
}

impl<'a> Extensions<'a> {
    /// Reads ModPlug's chunks, then OpenMPT's fields for each of `instruments`, and then its fields
    /// for the song. It stops at the first thing that is none of these.
    pub fn read(bytes: &'a [u8], instruments: usize) -> Self {
        let (file, mut found, mut at) = (Bytes(bytes), Self::default(), 0);
        while is_modplug_chunk(file.array(at)) {
            let data = file.part(at + 8, file.u32(at + 4) as usize);
            found.chunks.push((file.array(at), data));
            at += 8 + data.0.len();
        }
        if file.array(at) == *b"XTPM" {
            (found.is_from_openmpt, at) = (true, at + 4);
            while is_field(file.array(at)) && file.array(at) != *b"STPM" {
                let size = usize::from(file.u16(at + 4));
                let values = file.part(at + 6, size * instruments);
                found.instrument_fields.push((file.array(at), size, values));
                at += 6 + size * instruments;
            }
        }
        if file.array(at) == *b"STPM" {
            (found.is_from_openmpt, at) = (true, at + 4);
            while is_field(file.array(at)) {
                let data = file.part(at + 6, file.u16(at + 4).into());
                found.chunks.push((file.array(at), data));
                at += 6 + data.0.len();
            }
        }
        found
    }

    pub fn is_empty(&self) -> bool {
        self.chunks.is_empty() && !self.is_from_openmpt
    }

    pub fn chunk(&self, name: &[u8; 4]) -> Option<Bytes<'a>> {
        self.chunks.iter().find(|(found, _)| found == name).map(|&(_, data)| data)
    }

    /// A field of up to 32 bits.
    pub fn number(&self, name: &[u8; 4]) -> Option<u32> {
        self.chunk(name).map(|data| data.u32(0))
    }

    /// A field of the instrument at `index`, of up to 32 bits.
    pub fn instrument_number(&self, name: &[u8; 4], index: usize) -> Option<u32> {
        let &(_, size, values) = self.instrument_fields.iter().find(|(found, ..)| found == name)?;
        Some(values.part(index * size, size)).filter(|it| !it.0.is_empty()).map(|it| it.u32(0))
    }

    pub fn author(&self) -> String {
        self.chunk(b"AUTH").map(|data| text::name(data.slice(0, 256))).unwrap_or_default()
    }

    /// The composer's names for the channels, or else their numbers.
    pub fn channel_names(&self, channels: usize) -> Vec<String> {
        let mut names = super::channel_names(channels);
        let stored = self.chunk(b"CNAM").map_or(&[][..], |data| data.0);
        for (name, field) in names.iter_mut().zip(stored.chunks_exact(CHANNEL_NAME_BYTES)) {
            let given = text::name(field);
            if !given.is_empty() {
                *name = given;
            }
        }
        names
    }

    /// A warning that names the song's plugins, if it has any.
    pub fn plugin_warning(&self) -> Option<String> {
        let name = |(_, data): &(_, Bytes)| {
            let names = [data.slice(64, 64), data.slice(32, 32)].map(text::name);
            names.into_iter().find(|name| !name.is_empty()).unwrap_or_else(|| "unnamed".into())
        };
        let plugins =
            self.chunks.iter().filter(|(name, data)| is_plugin(*name) && data.u32(0) != 0);
        let names: Vec<_> = plugins.take(256).map(name).collect();
        (!names.is_empty()).then(|| {
            format!("plugins are not played, so their sound is missing: {}", names.join(", "))
        })
    }
}

fn is_modplug_chunk(name: [u8; 4]) -> bool {
    is_plugin(name) || matches!(&name, b"text" | b"MIDI" | b"PNAM" | b"CNAM" | b"CHFX" | b"MODU")
}

/// Plugins run from `FX00` to `FX99`, and on from `F100`.
fn is_plugin(name: [u8; 4]) -> bool {
    matches!(name, [b'F', b'X' | b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'])
}

fn is_field(name: [u8; 4]) -> bool {
    name.is_ascii() && name.iter().any(u8::is_ascii_graphic)
}
