//! All that the user can set.

use std::ops::{Deref, DerefMut};

pub use rowlock_chips::paula::{Amiga, Led, Model, Video};
pub use rowlock_engines::{AnyChip, Chip};
use rowlock_timeline::ChannelSet;

/// The channels whose strips are in [`Mix::strips`].
pub const MAX_CHANNELS: usize = 32;
/// The most channels that a song can have. [`FullSettings`] has a strip for each.
pub const MAX_SONG_CHANNELS: usize = rowlock_timeline::MAX_CHANNELS;

/// [`Settings`], which it dereferences to, and the controls that they have no room for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FullSettings {
    pub base: Settings,
    /// The strips of channels 33 to 64.
    pub upper_strips: [Strip; MAX_SONG_CHANNELS - MAX_CHANNELS],
}

impl FullSettings {
    /// The strip of a channel, counted from 0.
    pub fn strip(&self, channel: usize) -> &Strip {
        self.base
            .mix
            .strips
            .get(channel)
            .unwrap_or_else(|| &self.upper_strips[channel - MAX_CHANNELS])
    }

    /// Every channel's strip, in order.
    pub fn strips(&self) -> impl Iterator<Item = &Strip> + Clone {
        self.base.mix.strips.iter().chain(&self.upper_strips)
    }

    pub fn strips_mut(&mut self) -> impl Iterator<Item = &mut Strip> {
        self.base.mix.strips.iter_mut().chain(&mut self.upper_strips)
    }

    /// The channels that mutes and solos let through, in a song with this many.
    pub fn heard_channels(&self, channels: usize) -> ChannelSet {
        let strips = self.strips().take(channels);
        let soloing = strips.clone().any(|strip| strip.solo);
        let heard = strips.enumerate().filter(|(_, strip)| !strip.mute && (strip.solo || !soloing));
        heard.map(|(channel, _)| channel).collect()
    }
}

impl From<Settings> for FullSettings {
    fn from(base: Settings) -> Self {
        Self { base, upper_strips: Default::default() }
    }
}

impl Deref for FullSettings {
    type Target = Settings;
    fn deref(&self) -> &Settings {
        &self.base
    }
}

impl DerefMut for FullSettings {
    fn deref_mut(&mut self) -> &mut Settings {
        &mut self.base
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    /// The chip to play through. `None` is the song's own.
    pub chip: Option<Chip>,
    /// Plays on the player's own clock while the host is stopped.
    pub audition: bool,
    pub sync: Sync,
    pub amiga: Amiga,
    pub mix: Mix,
    pub live: Live,
}

/// What MIDI does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Live {
    pub keys: Keys,
    /// The instrument that keys play. `None` takes the number of their MIDI channel.
    pub instrument: Option<u8>,
    /// Whether the song's notes go out as MIDI.
    pub sends_notes: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Keys {
    /// Keys play the song's instruments, over the song.
    #[default]
    Instruments,
    /// The song waits for keys, and each plays one order from the next beat.
    LaunchOnBeat,
    /// The song waits for keys, and each plays one order from the next bar.
    LaunchOnBar,
}

/// How the song's time follows the host's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sync {
    pub mode: SyncMode,
    /// The rows in a beat, or `None` for the number chosen from the song.
    pub rows_per_beat: Option<u8>,
    /// The bars of silence before the song.
    pub bars_before: u16,
    pub first_order: u16,
    /// The last order to play, or `None` to play to the end.
    pub last_order: Option<u16>,
    pub repeat: Repeat,
    /// Whether pitch rises and falls with tempo, like a tape.
    pub pitch_follows_tempo: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SyncMode {
    /// Every few rows fill exactly one host beat.
    #[default]
    Grid,
    /// The song's own tempo changes are kept, scaled to the host's tempo.
    Scaled,
    /// The song's own time.
    Original,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Repeat {
    /// Loops unless the song stops itself.
    #[default]
    AsWritten,
    /// Ends after this many passes, or when the song stops itself.
    Passes(u32),
    /// Starts again even if the song stops itself.
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mix {
    /// A factor on the amplitude.
    pub gain: f32,
    pub outputs: Outputs,
    pub strips: [Strip; MAX_CHANNELS],
}

impl Mix {
    /// The channels that mutes and solos let through, in a song with this many.
    pub fn heard_channels(&self, channels: usize) -> ChannelSet {
        FullSettings::from(Settings { mix: *self, ..Settings::default() }).heard_channels(channels)
    }
}

impl Default for Mix {
    fn default() -> Self {
        Self { gain: 1.0, outputs: Outputs::Mix, strips: [Strip::default(); MAX_CHANNELS] }
    }
}

/// Which bus a sound goes to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Outputs {
    #[default]
    Mix,
    Channel,
    Instrument,
}

/// One channel's controls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Strip {
    /// A factor on the amplitude.
    pub level: f32,
    pub mute: bool,
    pub solo: bool,
    /// A bus that overrides [`Mix::outputs`]. Bus 0 is the main bus.
    pub bus: Option<u8>,
}

impl Default for Strip {
    fn default() -> Self {
        Self { level: 1.0, mute: false, solo: false, bus: None }
    }
}
