//! What the CLAP specification asks, or allows a host to do. Most failures abort the process.

use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::UnknownEvent;
use clap_sys::events::*;
use rowlock_hosts::ClapHost;

use crate::measure::*;
use crate::rig::*;
use crate::songs::*;

#[test]
fn the_parameters_end_at_their_count_and_take_any_number_as_text() {
    let mut host = ClapHost::open(&plugin_path()).unwrap();
    let plugin = host.instance.0.plugin_handle();
    let (params, room): (PluginParams, _) =
        (plugin.get_extension().unwrap(), &mut ParamInfoBuffer::new());
    assert!(params.get_info(&plugin, params.count(&plugin), room).is_none());
    assert_eq!(host.instance.change("Channel 1 bus", "2147483647").unwrap().value(), 32.0);
}

#[test]
fn a_host_with_no_extensions_is_offered_the_editor_but_cannot_open_it() {
    let mut host = ClapHost::open(&plugin_path()).unwrap();
    let plugin = host.instance.0.plugin_handle();
    let gui: PluginGui = plugin.get_extension().unwrap();
    let api_type = GuiApiType::default_for_current_platform().unwrap();
    let embedded = GuiConfiguration { api_type, is_floating: false };
    assert!(gui.is_api_supported(&plugin, embedded));
    assert!(gui.create(&plugin, embedded).is_err());
}

#[test]
fn the_tail_is_endless_before_the_first_block_of_any_announced_length() {
    let mut host = ClapHost::open(&plugin_path()).unwrap();
    let tail: PluginTail = host.instance.0.plugin_handle().get_extension().unwrap();
    host.max_frames = i32::MAX as u32;
    host.activate(RATE).unwrap();
    assert_eq!(tail.get(&host.processor.as_mut().unwrap().plugin_handle()), TailLength::Infinite);
    play(&mut host, 0, 512);
    assert!(peak(&host.recording[0][0]) > 0.01);
}

#[test]
fn an_empty_sysex_is_passed_over() {
    let (size, type_) = (size_of::<clap_event_midi_sysex>() as u32, CLAP_EVENT_MIDI_SYSEX);
    let header = clap_event_header { size, time: 0, space_id: 0, type_, flags: 0 };
    let sysex = clap_event_midi_sysex { header, port_index: 0, buffer: std::ptr::null(), size: 0 };
    let mut host = stereo_host(&beat_clicks(), &bare(), RATE);
    // SAFETY: the event is whole, and as long as its header says.
    host.events.push(unsafe { UnknownEvent::from_raw((&raw const sysex).cast()) });
    play(&mut host, 0, 512);
    assert_times(&clicks(&host.recording[0][0]), [0.0], 1.0);
}
