//! What the VST3 specification asks, or allows a host to do.

use std::ptr::null_mut;

use rowlock_hosts::Position;
use rowlock_player::settings::Settings;
use vst3::ComWrapper;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use crate::measure::*;
use crate::rig::*;
use crate::songs::*;
use crate::vst3_host::Vst3Host;
use crate::vst3_objects::*;

#[test]
fn a_state_passes_whole_through_a_stream_that_is_slow_or_pads_it() {
    let saved = Vst3Host::new(&state_of(&beat_clicks(), &bare()), &[]).save(usize::MAX).unwrap();
    let host = Vst3Host::inactive();
    assert!(host.restore(&[&saved[..], &[0; 7]].concat()));
    assert_eq!(host.save(usize::MAX).unwrap(), saved);
}

#[test]
fn a_save_that_does_not_fit_is_a_failure() {
    assert_eq!(Vst3Host::inactive().save(5000), None);
}

#[test]
fn a_state_that_is_cut_short_is_refused_and_saved_again_as_it_came() {
    let (host, state) = (Vst3Host::inactive(), state_of(&beat_clicks(), &bare()));
    let half = &state.as_bytes()[..state.len() / 2];
    assert!(!host.restore(half));
    assert_eq!(host.save(usize::MAX).unwrap(), half);
}

#[test]
fn the_host_is_told_to_read_the_parameters_of_a_preset() {
    let (host, restarts) = (Vst3Host::inactive(), ComWrapper::new(Restarts::default()));
    // SAFETY: the arguments are alive.
    unsafe {
        host.controller.setComponentHandler(pointer(&restarts));
        host.controller.setComponentState(pointer(&Pipe::new(&[], 0)));
    }
    assert_eq!(*restarts.0.borrow(), [RestartFlags_::kParamValuesChanged]);
}

#[test]
fn a_parameter_takes_its_last_value_from_a_block_or_a_flush() {
    let mut host = Vst3Host::new(&state_of(&demo(), &bare()), &[]);
    let gain = host.parameter(0).unwrap().id;
    for (frames, values, due) in [(512, [0.9, 0.25], 0.25), (0, [0.1, 0.0], 0.0)] {
        (0..).zip(values).for_each(|(frame, value)| host.add_point(gain, frame, value));
        host.process(&Position::steady(BPM, 0.0), frames);
        // SAFETY: the argument is a plain number.
        assert_eq!(unsafe { host.controller.getParamNormalized(gain) }, due);
    }
    host.process(&Position::steady(BPM, 512.0 / RATE), 4096);
    let left = &host.recording[0][0];
    assert!(peak(&left[..512]) > 0.0 && peak(&left[4000..]) == 0.0);
}

#[test]
fn notes_and_mapped_controllers_play_beside_an_empty_sysex() {
    let mut host = Vst3Host::new(&state_of(&tick_clicks(), &Settings::default()), &[]);
    // SAFETY: events are plain C structs.
    let [mut sysex, mut note]: [Event; 2] = unsafe { std::mem::zeroed() };
    sysex.r#type = Event_::EventTypes_::kDataEvent as _;
    note.__field0.noteOn =
        NoteOnEvent { channel: 1, pitch: 67, tuning: 0.0, velocity: 1.0, length: 0, noteId: -1 };
    host.inputs.events = vec![sysex, note];
    host.add_point(host.controller_id(1, ControllerNumbers_::kPitchBend as u8), 0, 1.0);
    host.process(&Position { playing: false, ..Position::steady(BPM, 0.0) }, 8192);
    let pitch = pitch(&host.recording[0][0][2000..]).unwrap();
    assert!((pitch - 69.0).abs() < 0.1, "{pitch}");
}

#[test]
fn the_parameters_end_at_their_count_and_the_bend_wheel_rests_in_the_middle() {
    let host = Vst3Host::inactive();
    // SAFETY: there is no argument.
    let count = unsafe { host.controller.getParameterCount() };
    assert!(host.parameter(count).is_none() && host.parameter(-1).is_none());
    let last = host.parameter(count - 1).unwrap();
    assert!(String::from_utf16_lossy(&last.title).starts_with("MIDI CC Ch. 16 Pitch Bend"));
    assert_eq!(last.defaultNormalizedValue, 0.5);
}

#[test]
fn a_midi_controller_reads_back_its_default_and_then_its_last_value() {
    let mut host = Vst3Host::new(&state_of(&demo(), &bare()), &[]);
    // SAFETY: the argument is a plain number.
    let read = |host: &Vst3Host, id| unsafe { host.controller.getParamNormalized(id) };
    for info in (0..).map_while(|index| host.parameter(index)).filter(|info| info.id > 0x7fff_0000)
    {
        assert_eq!(read(&host, info.id), info.defaultNormalizedValue);
    }
    let [volume, pan, sustain] = [7, 10, 64].map(|number| host.controller_id(3, number));
    assert_eq!(
        [volume, pan, sustain].map(|id| (127.0 * read(&host, id)).round()),
        [127.0, 64.0, 0.0]
    );
    // SAFETY: the arguments are plain numbers.
    assert_eq!(unsafe { host.controller.setParamNormalized(pan, 0.25) }, kResultOk);
    host.add_point(volume, 9, 0.75);
    host.process(&Position::steady(BPM, 0.0), 64);
    assert_eq!([pan, volume].map(|id| read(&host, id)), [0.25, 0.75]);
}

#[test]
fn a_value_that_is_set_while_audio_runs_reads_back_at_once_but_sounds_with_its_block() {
    let state = state_of(&demo(), &bare());
    let mut host = Vst3Host::new(&state, &[]);
    let gain = host.parameter_id("Gain");
    // SAFETY: the arguments are plain numbers.
    unsafe {
        let before = host.controller.getParamNormalized(gain);
        assert_eq!(host.controller.setParamNormalized(gain, 0.0), kResultOk);
        assert_eq!(host.controller.getParamNormalized(gain), 0.0);
        host.process(&Position::steady(BPM, 0.0), 4096);
        assert!(peak(&host.recording[0][0][2048..]) > 0.01);
        assert!(host.restore(state.as_bytes()));
        assert_eq!(host.controller.getParamNormalized(gain), before);
    }
}

#[test]
fn there_are_32_main_outputs_whatever_arrangement_the_host_asks_for() {
    let (host, mut stereo) = (Vst3Host::inactive(), SpeakerArr::kStereo);
    // SAFETY: the arguments are alive, and a bus's description is a plain C struct.
    unsafe {
        assert_eq!(host.processor.setBusArrangements(null_mut(), 0, &mut stereo, 1), kResultOk);
        assert_eq!(host.component.getBusCount(0, 1), 32);
        for bus in -1..=32 {
            let mut info: BusInfo = std::mem::zeroed();
            let exists = host.component.getBusInfo(0, 1, bus, &mut info) == kResultOk;
            let found = exists.then(|| {
                (info.busType, info.flags, String::from_utf16_lossy(&info.name).replace('\0', ""))
            });
            let name = if bus == 0 { "Main".into() } else { format!("Out {bus}") };
            let due = (BusTypes_::kMain as _, BusInfo_::BusFlags_::kDefaultActive as _, name);
            assert_eq!(found, (0..32).contains(&bus).then_some(due));
        }
    }
}

#[test]
fn the_bypass_is_marked_as_one_and_follows_the_released_parameters() {
    let host = Vst3Host::inactive();
    let is_bypass = |&index: &i32| {
        host.parameter(index)
            .is_some_and(|info| info.flags & ParameterInfo_::ParameterFlags_::kIsBypass != 0)
    };
    assert_eq!((0..3000).filter(is_bypass).collect::<Vec<_>>(), [147]);
}

#[test]
fn it_claims_only_what_it_does() {
    let host = Vst3Host::inactive();
    assert!(host.component.cast::<INoteExpressionController>().is_none());
    let mut doubles = ProcessSetup {
        processMode: 0,
        symbolicSampleSize: SymbolicSampleSizes_::kSample64 as _,
        maxSamplesPerBlock: 512,
        sampleRate: RATE,
    };
    // SAFETY: the arguments are alive, and as long as they are said to be.
    unsafe {
        assert_eq!(host.processor.getTailSamples(), kInfiniteTail);
        assert_eq!(host.processor.setupProcessing(&mut doubles), kResultFalse);
        for (last, due) in [(SpeakerArr::kMono, kResultFalse), (SpeakerArr::kStereo, kResultOk)] {
            let mut buses = [[SpeakerArr::kStereo; 31].as_slice(), &[last]].concat();
            let result = host.processor.setBusArrangements(null_mut(), 0, buses.as_mut_ptr(), 32);
            assert_eq!(result, due);
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_editor_does_not_open_in_a_host_with_no_run_loop() {
    let host = Vst3Host::inactive();
    // SAFETY: the view is alive, and refuses before it looks at the window.
    unsafe {
        let view = vst3::ComPtr::from_raw(host.controller.createView(ViewType::kEditor)).unwrap();
        let window = std::ptr::without_provenance_mut(1);
        assert_eq!(view.attached(window, kPlatformTypeX11EmbedWindowID), kResultFalse);
    }
}

/// A failure here aborts the process, as it would a DAW.
#[test]
fn removing_an_instance_with_automation_in_flight_harms_no_other() {
    let mut survivor = Vst3Host::new(&state_of(&demo(), &bare()), &[]);
    for _ in 0..5 {
        let removed = Vst3Host::inactive();
        let (controller, id) = (removed.controller.clone(), removed.parameter(0).unwrap().id);
        drop(removed);
        let automate = move || {
            for step in 0..2000 {
                // SAFETY: the arguments are plain numbers.
                let result = unsafe { controller.setParamNormalized(id, (step % 2).into()) };
                assert_eq!(result, kResultOk);
            }
        };
        std::thread::spawn(automate).join().unwrap();
    }
    survivor.process(&Position::steady(BPM, 0.0), 512);
    assert!(peak(&survivor.recording[0][0]) > 0.01);
}
