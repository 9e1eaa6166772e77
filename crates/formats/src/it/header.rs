//! The song's header, and the settings that it starts with.

use super::FORMAT;
use super::writer::Writer;
use crate::LoadError;
use crate::pc::{self, Bytes, Extensions, Order};

const LENGTH: usize = 0xc0;
const MAX_ORDERS: usize = 4096;
const MAX_INSTRUMENTS: usize = 255;
/// OpenMPT's limit on both samples and patterns.
const MAX_PARTS: usize = 4000;

pub(super) struct Header<'a> {
    fields: Bytes<'a>,
    pub orders: Vec<Order>,
    /// The offset of each instrument, sample and pattern. Zero marks an empty one.
    pub instruments: Vec<usize>,
    pub samples: Vec<usize>,
    pub patterns: Vec<usize>,
    /// The offset just past those lists.
    pub end: usize,
}

impl<'a> Header<'a> {
    pub fn read(file: Bytes<'a>) -> Result<Self, LoadError> {
        let size = file.0.len();
        if size < LENGTH {
            return Err(LoadError::damaged(FORMAT, size, "the file ends inside its header"));
        }
        let [orders, instruments, samples, patterns] =
            [0x20, 0x22, 0x24, 0x26].map(|at| usize::from(file.u16(at)));
        pc::check_limit("the number of orders", orders, MAX_ORDERS)?;
        pc::check_limit("the number of instruments", instruments, MAX_INSTRUMENTS)?;
        pc::check_limit("the number of samples", samples, MAX_PARTS)?;
        pc::check_limit("the number of patterns", patterns, MAX_PARTS)?;
        let mut end = LENGTH + orders;
        let [instruments, samples, patterns] = [instruments, samples, patterns].map(|count| {
            let start = end;
            end += 4 * count;
            (start..end).step_by(4).map(|at| file.u32(at) as usize).collect::<Vec<_>>()
        });
        if size < end {
            let cause = format!("the file ends inside the header's lists, which run to byte {end}");
            return Err(LoadError::damaged(FORMAT, size, cause));
        }
        let order = |&byte: &u8| match Order::from_marked(byte) {
            Order::Pattern(number) if usize::from(number) >= patterns.len() => Order::Skip,
            order => order,
        };
        let mut orders: Vec<_> = file.slice(LENGTH, orders).iter().map(order).collect();
        let Some(last) = orders.iter().rposition(|order| matches!(order, Order::Pattern(_))) else {
            return Err(LoadError::damaged(FORMAT, LENGTH, "no order names a stored pattern"));
        };
        orders.truncate(last + 1);
        Ok(Self { fields: file.part(0, LENGTH), orders, instruments, samples, patterns, end })
    }

    pub fn title(&self) -> &'a [u8] {
        self.fields.slice(4, 26)
    }

    /// The rows to a beat and to a bar.
    pub fn highlight(&self) -> [u8; 2] {
        self.fields.array(0x1e)
    }

    /// The writer's code in the top four bits, and its version below.
    pub fn created_with(&self) -> u16 {
        self.fields.u16(0x28)
    }

    /// The oldest Impulse Tracker that can read the file.
    pub fn compatible_with(&self) -> u16 {
        self.fields.u16(0x2a)
    }

    fn flag(&self, bit: u8) -> bool {
        self.fields.u16(0x2c) >> bit & 1 != 0
    }

    fn special(&self, bit: u8) -> bool {
        self.fields.u16(0x2e) >> bit & 1 != 0
    }

    pub fn uses_instruments(&self) -> bool {
        self.flag(2)
    }

    pub fn has_linear_slides(&self) -> bool {
        self.flag(3)
    }

    pub fn has_history(&self) -> bool {
        self.special(1)
    }

    pub fn has_macros(&self) -> bool {
        self.flag(7) || self.special(3)
    }

    /// Four bytes that each writer has its own use for.
    pub fn reserved(&self) -> [u8; 4] {
        self.fields.array(0x3c)
    }

    /// Where the first instrument, sample, pattern or message starts.
    pub fn first_part(&self) -> Option<usize> {
        let message = self.special(0).then(|| self.fields.u32(0x38) as usize);
        let lists = [&self.instruments, &self.samples, &self.patterns];
        lists.into_iter().flatten().copied().chain(message).filter(|&at| at > 0).min()
    }

    pub fn channel(&self, channel: usize) -> ChannelSetup {
        let (pan, volume) = match self.fields.u8(0x40 + channel) {
            // ModPlug marks the channels that it takes for unused in this way.
            0xff => (32, 64),
            pan => (pan, self.fields.u8(0x80 + channel)),
        };
        ChannelSetup {
            pan: if pan & 0x7f <= 64 { pan & 0x7f } else { 32 },
            is_surround: pan & 0x7f == 100,
            is_muted: pan & 0x80 != 0,
            volume: volume.min(64),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChannelSetup {
    /// From 0 on the left to 64.
    pub pan: u8,
    pub is_surround: bool,
    /// A muted channel's effects still act.
    pub is_muted: bool,
    /// From 0 to 64.
    pub volume: u8,
}

/// What the tempo counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TempoMode {
    /// Groups of 24 ticks in a minute.
    Classic,
    /// Ticks in a second.
    Alternative,
    /// Beats in a minute, whatever the speed.
    Modern,
}

/// Whose mixer sets the level and the pan law.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MixLevels {
    ImpulseTracker,
    /// The more channels a song has, the quieter each is. OpenMPT counts its empty ones too.
    ModPlug {
        channels: usize,
    },
    /// A centred note is at its full level on both sides.
    OpenMpt,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Ticks in a row, at least 1.
    pub speed: u8,
    pub tempo: f64,
    pub tempo_mode: TempoMode,
    /// From 0 to 128.
    pub global_volume: u8,
    /// The level of the whole song, where 128 is the most that Impulse Tracker has.
    pub mix_volume: u16,
    pub mix_levels: MixLevels,
    /// From 0, which is mono, to 128.
    pub separation: u8,
    pub has_linear_slides: bool,
    pub has_old_effects: bool,
    pub has_compatible_glide: bool,
    /// ModPlug's filter range, with 20 steps to an octave in place of 24.
    pub has_wide_filter: bool,
    /// The order that follows the last.
    pub restart: usize,
    /// The row highlight, or zero where the file has none.
    pub rows_per_beat: u8,
    pub rows_per_bar: u16,
}

impl Settings {
    pub(super) fn read(
        header: &Header,
        trailer: &Extensions,
        writer: &Writer,
        channels: usize,
    ) -> Self {
        let [global_volume, mix_volume, speed, tempo, separation] = header.fields.array(0x30);
        let [beat, bar] = if header.special(2) { header.highlight() } else { [0; 2] };
        let whole_tempo = trailer.number(b"..TD").unwrap_or(tempo.into()).clamp(31, 1000);
        let tempo_fraction = trailer.number(b"DTFR").unwrap_or(0).min(9999);
        let mix_volume = trailer.number(b".APS").unwrap_or(mix_volume.min(128).into());
        Self {
            speed: if speed == 0 { 6 } else { speed },
            tempo: f64::from(whole_tempo) + f64::from(tempo_fraction) / 1e4,
            tempo_mode: match trailer.number(b"..MT") {
                Some(1) => TempoMode::Alternative,
                Some(2) => TempoMode::Modern,
                _ => TempoMode::Classic,
            },
            global_volume: global_volume.min(128),
            mix_volume: mix_volume.min(2000) as u16,
            mix_levels: match trailer.number(b".MMP") {
                None if !writer.is_native => MixLevels::ImpulseTracker,
                Some(4 | 5) => MixLevels::ImpulseTracker,
                Some(3) => MixLevels::OpenMpt,
                _ => MixLevels::ModPlug {
                    channels: channels.max(trailer.number(b"...C").unwrap_or(0) as usize),
                },
            },
            // ModPlug and OpenMPT ignore both the separation and the stereo flag.
            separation: match writer.modplug {
                Some(_) => 128,
                None if header.flag(0) => separation.min(128),
                None => 0,
            },
            has_linear_slides: header.has_linear_slides(),
            has_old_effects: header.flag(4),
            has_compatible_glide: header.flag(5),
            has_wide_filter: header.flag(12),
            restart: trailer.number(b"..PR").unwrap_or(0) as usize,
            rows_per_beat: trailer.number(b".BPR").map_or(beat, |rows| rows.min(255) as u8),
            rows_per_bar: trailer.number(b".MPR").map_or(bar.into(), |rows| rows.min(1024) as u16),
        }
    }
}
