//! Renders one block on the audio thread.

use nice_plug::prelude::{Buffer, ProcessContext, Transport as HostTransport};
use rowlock_player::midi::Event;
use rowlock_player::{Player, Transport};

use crate::state::Shared;
use crate::{Rowlock, midi};

pub fn silence(buffer: &mut Buffer) {
    buffer.as_slice().iter_mut().for_each(|side| side.fill(0.0));
}

/// Renders a block into buffers that must already be silent.
pub fn process(
    player: &mut Player,
    shared: &Shared,
    context: &mut impl ProcessContext<Rowlock>,
    events: &[Event],
    main: &mut Buffer,
    aux: &mut [Buffer],
) {
    let Shared { added_controls, song, monitor, .. } = shared;
    let Ok(mut automation) = shared.automation.try_borrow_mut() else { return };
    if monitor.is_faulted() {
        // Reset the player, or the next song would fade out through the engine that panicked.
        player.reset();
    }
    if song.deliver(player) {
        monitor.set_faulted(false);
    }
    if monitor.is_faulted() {
        return;
    }
    if let Some(seconds) = monitor.take_audition_request() {
        player.audition_from(seconds);
    }
    let (host, rate) = (context.transport(), context.transport().sample_rate);
    let transport = if monitor.ignores_host() { Transport::default() } else { transport(host) };
    player.show_channels(monitor.is_watched());
    let settings_at = |frame| {
        let next_change = automation.apply_until(frame);
        let mut settings = shared.settings();
        if added_controls.bypass.value() {
            (settings.base.mix.gain, settings.base.live.sends_notes) = (0.0, false);
        }
        (settings, next_change)
    };
    player.perform_full(&transport, settings_at, events, main.samples(), |chunk| {
        monitor.feed_taps(chunk, rate);
        for note in chunk.notes.iter().filter_map(midi::outgoing) {
            // Notes that the host does not accept are dropped.
            let _ = context.try_send_event(note);
        }
        for (bus, signal) in chunk.buses.iter().enumerate().filter(|(_, signal)| !signal.silent) {
            let write = |buffer: &mut Buffer| {
                for (out, side) in buffer.as_slice().iter_mut().zip([&signal.left, &signal.right]) {
                    out[chunk.offset..][..chunk.frames].copy_from_slice(&side[..chunk.frames]);
                }
            };
            if bus == 0 { write(main) } else { write(&mut aux[bus - 1]) }
        }
    });
    automation.end_part(main.samples());
    monitor.publish(&transport, player.playhead());
}

/// Reads only the fields that the host has set: nice-plug's accessors fill the gaps by assuming a
/// constant tempo.
fn transport(host: &HostTransport) -> Transport {
    let samples = host.pos_samples.map(|samples| samples as f64 / f64::from(host.sample_rate));
    let metre = host.time_sig_numerator.zip(host.time_sig_denominator);
    Transport {
        playing: host.playing,
        bpm: host.tempo,
        beats: host.pos_beats,
        seconds: samples.or(host.pos_seconds),
        beats_per_bar: metre.map(|(count, unit)| 4.0 * f64::from(count) / f64::from(unit)),
        loop_beats: host.loop_range_beats.map(|(start, end)| start..end),
    }
}
