//! What a chip must do to play any song, and the parts that all chips share.

mod budget;
mod contract;
mod limits;
mod live;
mod peak;
mod template;
mod voice_map;
mod voiced;

pub use budget::{Budget, Concession, Concessions, Demand, check_lanes, least};
pub use contract::{Performer, Planner, Target, TranslatedScore};
pub use limits::{Headroom, VOICE_LIMIT, check_size, fold, linear_volume, most_voices};
pub use live::{LiveNote, LiveTarget, LiveVoice, MAX_SAMPLE_HERTZ, copies};
pub use peak::PeakBound;
pub use template::{HOME_KEY, LaneTick, NoteTemplate, TemplateStep};
pub use voice_map::{KEY_TICK_SECONDS, NoteState, VoiceChoice, VoiceMap, WaveRule};
pub use voiced::VoicedSound;
