//! The data that an instance's threads share, and how it is saved and restored.
//!
//! The layout is nice-plug's, but the shim passes the host's streams here: nice-plug would silently
//! drop a state that it cannot parse, and accept numbers that are out of range.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::sync::Mutex;

use atomic_refcell::AtomicRefCell;
use base64::prelude::{BASE64_STANDARD, Engine};
use nice_plug::params::InternalParamMut;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use rowlock_player::settings::FullSettings;
use serde::Deserialize;

use crate::automation::{Automation, Point};
use crate::monitor::Monitor;
use crate::params::{AddedControls, Controls, Strip};
use crate::preferences::Memory;
use crate::song_slot::SongSlot;
use crate::{Rowlock, contain, lock};

const SONG: &str = "song";
const EDITOR: &str = "editor";
/// This field holds, in base64, a damaged state that arrived while the user had a song loaded.
const DAMAGED: &str = "damaged";
const MAX_MEGABYTES: usize = 256;

#[derive(Default)]
pub struct Shared {
    pub controls: Controls,
    pub added_controls: AddedControls,
    pub song: SongSlot,
    pub monitor: Monitor,
    pub editor: Memory,
    pub(crate) automation: AtomicRefCell<Automation>,
    status: Mutex<RestoreStatus>,
}

#[derive(Clone, Default)]
struct RestoreStatus {
    /// Whether a song has been opened or restored in place of the initial demo.
    has_own_song: bool,
    /// The unchanged bytes of a state that could not be read.
    damaged: Option<Vec<u8>>,
}

/// How a state is laid out in a host's stream.
#[derive(Clone, Copy)]
pub enum Framing {
    Bare,
    /// The JSON follows its length in eight bytes, as in CLAP projects.
    LengthFirst,
}

/// Parameters stay as raw JSON here, so that an invalid one does not fail the whole restore.
#[derive(Deserialize)]
struct StoredState {
    params: BTreeMap<String, serde_json::Value>,
    fields: BTreeMap<String, String>,
}

// SAFETY: the pointers point into fields that live as long as `self` and never move out.
unsafe impl Params for Shared {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        [self.controls.param_map(), self.added_controls.param_map()].concat()
    }
}

impl Shared {
    /// The present value of every parameter but Bypass.
    pub fn settings(&self) -> FullSettings {
        self.added_controls.settings(self.controls.settings())
    }

    /// The parameters of each of the 64 channels, in order.
    pub fn strips(&self) -> impl Iterator<Item = &Strip> {
        self.controls.strips.iter().chain(&self.added_controls.upper_strips.0)
    }

    /// Returns whether the whole state was written.
    pub fn save(&self, mut stream: impl Write, framing: Framing) -> bool {
        let status = lock(&self.status).clone();
        let bytes = contain(|| match status {
            RestoreStatus { has_own_song: false, damaged: Some(bytes) } => Some(bytes),
            RestoreStatus { damaged, .. } => self.to_bytes(damaged, framing),
        });
        bytes.flatten().is_some_and(|bytes| stream.write_all(&bytes).is_ok())
    }

    /// Returns whether the state could be read. If not, nothing changes and the editor says why.
    pub fn restore(&self, stream: impl Read, framing: Framing) -> bool {
        let outcome = read(stream).and_then(|bytes| {
            let outcome =
                contain(|| parse(&bytes, framing).map(|stored| self.apply(stored, &bytes)));
            let outcome = outcome.unwrap_or(Err("a fault in Rowlock stopped the restore".into()));
            outcome.map_err(|cause| {
                lock(&self.status).damaged = Some(bytes);
                format!("{cause}; the project keeps it until you open a song")
            })
        });
        let outcome = outcome.map_err(|problem| self.song.set_problem(Some(problem)));
        self.monitor.repaint.request_repaint();
        outcome.is_ok()
    }

    /// Runs `process` with a block's parameter changes waiting for their frames. All of them have
    /// been applied by the time that this returns.
    pub(crate) fn automate<Points: Iterator<Item = Point>, Status>(
        &self,
        points: impl Fn() -> Points,
        process: impl FnOnce() -> Status,
    ) -> Status {
        if let Ok(mut automation) = self.automation.try_borrow_mut() {
            automation.begin(points());
        }
        let status = process();
        if let Ok(mut automation) = self.automation.try_borrow_mut() {
            self.monitor.repaint.request_repaint_with(automation.finish(points()));
        }
        status
    }

    /// Discards any damaged state, because the user has now chosen another song.
    pub(crate) fn mark_song_chosen(&self) {
        *lock(&self.status) = RestoreStatus { has_own_song: true, damaged: None };
    }

    fn to_bytes(&self, damaged: Option<Vec<u8>>, framing: Framing) -> Option<Vec<u8>> {
        let damaged = damaged.map(|bytes| BASE64_STANDARD.encode(bytes));
        let fields = [(SONG, self.song.save()), (EDITOR, self.editor.save()), (DAMAGED, damaged)];
        // SAFETY: the pointers point into `self`.
        let params = self.param_map().into_iter().map(|(id, at, _)| (id, unsafe { get(at) }));
        let state = PluginState {
            version: Rowlock::VERSION.into(),
            params: params.collect(),
            fields: fields.into_iter().filter_map(|(id, text)| Some((id.into(), text?))).collect(),
        };
        let json = serde_json::to_vec(&state).ok()?;
        Some(match framing {
            Framing::Bare => json,
            Framing::LengthFirst => [&(json.len() as u64).to_le_bytes()[..], &json].concat(),
        })
    }

    /// Applies a parsed state. Its original `bytes` are kept if its song cannot be read.
    fn apply(&self, StoredState { params, fields }: StoredState, bytes: &[u8]) {
        for (id, parameter, _) in self.param_map() {
            if let Some(Ok(value)) = params.get(&id).map(ParamValue::deserialize) {
                // SAFETY: the pointer points into `self`.
                unsafe { set(parameter, value) };
            }
        }
        if let Some(editor) = fields.get(EDITOR) {
            self.editor.restore(editor);
        }
        let Some(song) = fields.get(SONG) else { return };
        let is_readable = self.song.restore(song);
        let mut status = lock(&self.status);
        if !is_readable && status.has_own_song && !self.song.keeps_unreadable() {
            status.damaged = Some(bytes.into());
            return;
        }
        if !is_readable {
            self.song.keep_unreadable(song);
        }
        let damaged = fields.get(DAMAGED).and_then(|text| BASE64_STANDARD.decode(text).ok());
        *status = RestoreStatus { has_own_song: true, damaged };
    }
}

fn read(stream: impl Read) -> Result<Vec<u8>, String> {
    let (mut bytes, most) = (Vec::new(), MAX_MEGABYTES << 20);
    // After a read error, the bytes so far are treated as a truncated state.
    let _ = stream.take(most as u64).read_to_end(&mut bytes);
    match bytes.len() {
        0 => Err("the saved state is empty".into()),
        length if length < most => Ok(bytes),
        _ => Err(format!("the saved state is over the limit of {MAX_MEGABYTES} MB")),
    }
}

/// Parses up to the end of the JSON value, so a wrong length or a host's padding does no harm.
fn parse(bytes: &[u8], framing: Framing) -> Result<StoredState, String> {
    let json = match framing {
        Framing::Bare => bytes,
        Framing::LengthFirst => bytes.get(8..).unwrap_or_default(),
    };
    let stored = StoredState::deserialize(&mut serde_json::Deserializer::from_slice(json));
    match stored {
        Err(error) if error.is_eof() => {
            Err(format!("the saved state is cut short after {} bytes", bytes.len()))
        }
        Err(error) => Err(format!(
            "the saved state is damaged, or from a newer Rowlock, at line {}, column {}",
            error.line(),
            error.column()
        )),
        // A state with no song is valid only as a preset of parameters and editor preferences.
        Ok(StoredState { fields, .. })
            if !fields.contains_key(SONG) && fields.keys().any(|id| id != EDITOR) =>
        {
            Err("the saved state has no song that this Rowlock can find".into())
        }
        Ok(stored) => Ok(stored),
    }
}

/// # Safety
///
/// The parameter must be alive.
unsafe fn get(parameter: ParamPtr) -> ParamValue {
    // SAFETY: the caller guarantees this.
    unsafe {
        match parameter {
            ParamPtr::FloatParam(at) => ParamValue::F32((*at).unmodulated_plain_value()),
            ParamPtr::IntParam(at) => ParamValue::I32((*at).unmodulated_plain_value()),
            ParamPtr::BoolParam(at) => ParamValue::Bool((*at).unmodulated_plain_value()),
            ParamPtr::EnumParam(at) => {
                ParamValue::String((*at).unmodulated_plain_id().unwrap_or_default().into())
            }
        }
    }
}

/// Brings a number into range, and ignores a value of the wrong kind.
///
/// # Safety
///
/// The parameter must be alive.
unsafe fn set(parameter: ParamPtr, value: ParamValue) {
    // SAFETY: the caller guarantees this. Values are atomic, so the audio thread may be reading
    // them.
    unsafe {
        let (low, high) = (parameter.preview_plain(0.0), parameter.preview_plain(1.0));
        let whole = |value: i32| value.clamp(low as i32, high as i32);
        match (parameter, value) {
            (ParamPtr::FloatParam(at), ParamValue::F32(value)) => {
                (*at)._internal_set_plain_value(value.clamp(low, high))
            }
            (ParamPtr::IntParam(at), ParamValue::I32(value)) => {
                (*at)._internal_set_plain_value(whole(value))
            }
            (ParamPtr::BoolParam(at), ParamValue::Bool(on)) => (*at)._internal_set_plain_value(on),
            (ParamPtr::EnumParam(at), ParamValue::I32(index)) => {
                (*at)._internal_set_plain_value(whole(index))
            }
            (ParamPtr::EnumParam(at), ParamValue::String(id)) => (*at).set_from_id(&id),
            _ => false,
        };
    }
}
