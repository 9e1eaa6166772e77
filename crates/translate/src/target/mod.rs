//! What a chip must do to play any song, and the parts that all chips share.

mod contract;
mod limits;
mod live;
mod template;
mod voice_map;

pub use contract::{Performer, Planner, Target};
pub use limits::{Headroom, check_size, fold, linear_volume};
pub use live::{LiveNote, LiveTarget, LiveVoice, MAX_SAMPLE_HERTZ, copies};
pub use template::{HOME_KEY, LaneTick, NoteTemplate, TemplateStep};
pub use voice_map::{KEY_TICK_SECONDS, NoteState, VoiceChoice, VoiceMap, VoicedSound, WaveRule};
