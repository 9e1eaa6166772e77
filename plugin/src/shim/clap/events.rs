//! Proxies for the host's input and output event lists.

use std::cell::Cell;
use std::ptr::{from_ref, null};

use clap_sys::events::*;
use clap_sys::process::clap_process;

use super::automation::is_parameter_change;

/// Calls `process` with the block's event lists replaced by the proxies.
///
/// # Safety
///
/// The block's lists must be null or valid.
pub unsafe fn with_proxies<Status>(
    mut block: clap_process,
    process: impl FnOnce(&clap_process) -> Status,
) -> Status {
    let ctx = block.in_events.cast_mut().cast();
    let inputs = clap_input_events { ctx, size: Some(count), get: Some(get) };
    let ordered = OrderedOutput { host: block.out_events, latest: Cell::new(0) };
    let ctx = from_ref(&ordered).cast_mut().cast();
    let outputs = clap_output_events { ctx, try_push: Some(push) };
    if !block.in_events.is_null() {
        block.in_events = &inputs;
    }
    if !block.out_events.is_null() {
        block.out_events = &outputs;
    }
    process(&block)
}

unsafe extern "C" fn count(list: *const clap_input_events) -> u32 {
    // SAFETY: the context is the host's list.
    unsafe {
        let host: *const clap_input_events = (*list).ctx.cast();
        (*host).size.map_or(0, |size| size(host))
    }
}

/// Hides events behind a null, which nice-plug skips. It would abort on an empty SysEx, and apply
/// a parameter change at the start of the block.
unsafe extern "C" fn get(list: *const clap_input_events, index: u32) -> *const clap_event_header {
    // SAFETY: the context is the host's list, which gives an event or null.
    unsafe {
        let host: *const clap_input_events = (*list).ctx.cast();
        let event = (*host).get.map_or(null(), |get| get(host, index));
        let is_hidden = |header: &clap_event_header| {
            header.type_ == CLAP_EVENT_MIDI_SYSEX || is_parameter_change(header)
        };
        if event.as_ref().is_none_or(is_hidden) { null() } else { event }
    }
}

/// Keeps output events in time order, as CLAP requires. nice-plug sends the editor's gestures after
/// the block's notes, but stamps them with the block's start.
struct OrderedOutput {
    host: *const clap_output_events,
    latest: Cell<u32>,
}

unsafe extern "C" fn push(
    list: *const clap_output_events,
    event: *const clap_event_header,
) -> bool {
    // SAFETY: the context is an `OrderedOutput`, and an event is as long as its header says. The
    // copy has room for that, and is aligned for any event.
    unsafe {
        let OrderedOutput { host, latest } = &*(*list).ctx.cast();
        let (mut buffer, size) = ([0_u64; 16], (*event).size as usize);
        if size > size_of_val(&buffer) {
            return false;
        }
        let copy = buffer.as_mut_ptr().cast::<clap_event_header>();
        copy.cast::<u8>().copy_from(event.cast(), size);
        latest.set(latest.get().max((*event).time));
        (*copy).time = latest.get();
        (**host).try_push.is_some_and(|push| push(*host, copy))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    unsafe extern "C" fn record(
        list: *const clap_output_events,
        event: *const clap_event_header,
    ) -> bool {
        // SAFETY: the test's context is a vector, and its events are gestures.
        unsafe {
            let gesture = *event.cast::<clap_event_param_gesture>();
            (*(*list).ctx.cast::<Vec<(u32, u32)>>()).push((gesture.header.time, gesture.param_id));
        }
        true
    }

    #[test]
    fn an_event_that_is_sent_late_is_dated_late() {
        let mut sent: Vec<(u32, u32)> = Vec::new();
        let host = clap_output_events { ctx: (&raw mut sent).cast(), try_push: Some(record) };
        let send = |block: &clap_process| {
            for (param_id, time) in (1..).zip([3, 200, 0, 201]) {
                let size = size_of::<clap_event_param_gesture>() as u32;
                let type_ = CLAP_EVENT_PARAM_GESTURE_END;
                let header = clap_event_header { size, time, space_id: 0, type_, flags: 0 };
                let gesture = clap_event_param_gesture { header, param_id };
                // SAFETY: `with_proxies` made the list, and the event is whole.
                assert!(unsafe { push(block.out_events, from_ref(&gesture).cast()) });
            }
        };
        // SAFETY: a block is a plain C struct, which is valid when it is all zeros.
        unsafe { with_proxies(clap_process { out_events: &host, ..std::mem::zeroed() }, send) };
        assert_eq!(sent, [(3, 1), (200, 2), (200, 3), (201, 4)]);
    }
}
