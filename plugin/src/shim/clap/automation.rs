//! Reads the parameter changes out of a block's events.

use std::collections::HashMap;

use clap_sys::events::*;
use clap_sys::ext::params::{clap_param_info, clap_plugin_params};
use clap_sys::id::clap_id;
use clap_sys::plugin::clap_plugin;
use nice_plug::prelude::{ParamPtr, Params};

use crate::automation::{Change, Point};
use crate::state::Shared;

/// Each parameter, with the value that CLAP shows for its top.
pub struct Parameters(HashMap<clap_id, (ParamPtr, f32)>);

impl Parameters {
    /// # Safety
    ///
    /// `table` must be that of `plugin`, whose parameters are those of `shared`.
    pub unsafe fn new(plugin: &clap_plugin, table: &clap_plugin_params, shared: &Shared) -> Self {
        // SAFETY: the caller guarantees this, and the answer is a plain C struct.
        let entry = |(index, (_, pointer, _))| unsafe {
            let mut info: clap_param_info = std::mem::zeroed();
            table.get_info?(plugin, index, &mut info)
                .then_some((info.id, (pointer, info.max_value as f32)))
        };
        Self((0..).zip(shared.param_map()).filter_map(entry).collect())
    }

    /// # Safety
    ///
    /// `list` must be null, or valid for as long as the result is used.
    pub unsafe fn points(&self, list: *const clap_input_events) -> impl Iterator<Item = Point> {
        // SAFETY: the caller guarantees this, and an event has the type that its header gives.
        unsafe {
            let count = list.as_ref().and_then(|host| host.size).map_or(0, |size| size(list));
            (0..count).filter_map(move |index| {
                let event = (*list).get?(list, index);
                let header = event.as_ref().filter(|header| is_parameter_change(header))?;
                let (id, value, change): (_, _, fn(f32) -> Change) = match header.type_ {
                    CLAP_EVENT_PARAM_VALUE => {
                        let event = *event.cast::<clap_event_param_value>();
                        (event.param_id, event.value, Change::Set)
                    }
                    _ => {
                        let event = *event.cast::<clap_event_param_mod>();
                        (event.param_id, event.amount, Change::Modulate)
                    }
                };
                let &(parameter, top) = self.0.get(&id)?;
                Some(Point {
                    frame: header.time as usize,
                    parameter,
                    change: change(value as f32 / top),
                })
            })
        }
    }
}

pub fn is_parameter_change(header: &clap_event_header) -> bool {
    header.space_id == CLAP_CORE_EVENT_SPACE_ID
        && matches!(header.type_, CLAP_EVENT_PARAM_VALUE | CLAP_EVENT_PARAM_MOD)
}
