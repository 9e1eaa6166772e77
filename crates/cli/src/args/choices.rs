//! The values that flags accept.

use clap::ValueEnum;
use rowlock_player::bounce::{self, Container, Depth};
use rowlock_player::settings::{self, Chip, Model, SyncMode};

/// Defines a flag's values and their conversion to the player's type.
macro_rules! choices {
    ($name:ident => $target:ty { $($variant:ident $text:literal => $value:expr),+ $(,)? }) => {
        #[derive(Clone, Copy, ValueEnum)]
        pub enum $name { $(#[value(name = $text)] $variant),+ }

        impl From<$name> for $target {
            fn from(choice: $name) -> Self {
                match choice { $($name::$variant => $value),+ }
            }
        }
    };
}

choices!(Split => bounce::Split {
    Channel "channel" => Self::Channel,
    Instrument "instrument" => Self::Instrument,
});
choices!(Format => Container {
    Wav "wav" => Self::Wav,
    Flac "flac" => Self::Flac,
});
choices!(Bits => Depth {
    Int16 "16" => Self::Int16,
    Int24 "24" => Self::Int24,
    Float32 "32" => Self::Float32,
});
choices!(Outputs => settings::Outputs {
    Mix "mix" => Self::Mix,
    Channel "channel" => Self::Channel,
    Instrument "instrument" => Self::Instrument,
});
choices!(Engine => Option<Chip> {
    Auto "auto" => None,
    Paula "paula" => Some(Chip::Paula),
    X16 "x16" => Some(Chip::X16),
    Saa1099 "saa1099" => Some(Chip::Saa1099),
});
choices!(Amiga => Model {
    A500 "a500" => Self::A500,
    A1200 "a1200" => Self::A1200,
    Clean "clean" => Self::Clean,
});
choices!(Led => settings::Led {
    Song "song" => Self::Song,
    On "on" => Self::On,
    Off "off" => Self::Off,
});
choices!(Video => settings::Video {
    Pal "pal" => Self::Pal,
    Ntsc "ntsc" => Self::Ntsc,
});
choices!(Sync => SyncMode {
    Grid "grid" => Self::Grid,
    Scaled "scaled" => Self::Scaled,
    Original "original" => Self::Original,
});
