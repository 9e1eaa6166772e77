//! Lock-free values that pass between the audio thread and the editor.

mod repaint;
mod taps;

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use atomic_float::AtomicF64;
use rowlock_player::{Chunk, Transport};

pub(crate) use repaint::RepaintNotifier;
pub(crate) use taps::Taps;

/// An atomic `Option<f64>`, which stores `None` as NaN.
struct AtomicOption(AtomicF64);

impl Default for AtomicOption {
    fn default() -> Self {
        Self(AtomicF64::new(f64::NAN))
    }
}

impl AtomicOption {
    fn get(&self) -> Option<f64> {
        Some(self.0.load(Relaxed)).filter(|value| value.is_finite())
    }

    /// Returns whether the value changed.
    fn set(&self, value: Option<f64>) -> bool {
        let value = value.unwrap_or(f64::NAN);
        self.0.swap(value, Relaxed).to_bits() != value.to_bits()
    }

    fn take(&self) -> Option<f64> {
        Some(self.0.swap(f64::NAN, Relaxed)).filter(|value| value.is_finite())
    }
}

#[derive(Default)]
pub struct Monitor {
    playhead: AtomicOption,
    host_bpm: AtomicOption,
    beats_per_bar: AtomicOption,
    host_loop: [AtomicOption; 2],
    host_playing: AtomicBool,
    ignores_host: AtomicBool,
    audition_request: AtomicOption,
    faulted: AtomicBool,
    open_editors: AtomicUsize,
    /// The taps are allocated when an editor first opens.
    taps: OnceLock<Taps>,
    pub(crate) repaint: RepaintNotifier,
}

impl Monitor {
    /// Stores the transport and playhead after a block, and asks for a repaint if they changed.
    pub(crate) fn publish(&self, transport: &Transport, playhead: Option<f64>) {
        let host_loop = transport.loop_beats.as_ref();
        let changes = [
            self.playhead.set(playhead),
            self.host_bpm.set(transport.bpm),
            self.beats_per_bar.set(transport.beats_per_bar),
            self.host_loop[0].set(host_loop.map(|beats| beats.start)),
            self.host_loop[1].set(host_loop.map(|beats| beats.end)),
            self.host_playing.swap(transport.playing, Relaxed) != transport.playing,
        ];
        self.repaint.request_repaint_with(changes.contains(&true));
    }

    /// Feeds the scopes and meters, if an editor is open.
    pub(crate) fn feed_taps(&self, chunk: &Chunk, rate: f32) {
        if let Some(taps) = self.taps.get().filter(|_| self.is_watched()) {
            taps.write(chunk.channels, chunk.frames, rate);
        }
    }

    pub(crate) fn is_watched(&self) -> bool {
        self.open_editors.load(Relaxed) > 0
    }

    pub(crate) fn taps(&self) -> &Taps {
        self.taps.get_or_init(Taps::new)
    }

    pub(crate) fn editor_opened(&self) {
        self.taps();
        self.open_editors.fetch_add(1, Relaxed);
    }

    pub(crate) fn editor_closed(&self) {
        self.open_editors.fetch_sub(1, Relaxed);
    }

    /// Returns the position in song seconds, or `None` while the song is not playing.
    pub fn playhead(&self) -> Option<f64> {
        self.playhead.get()
    }

    pub(crate) fn host_bpm(&self) -> Option<f64> {
        self.host_bpm.get()
    }

    /// Returns the length of the host's bar in quarter notes.
    pub(crate) fn beats_per_bar(&self) -> f64 {
        self.beats_per_bar.get().filter(|beats| (0.25..=256.0).contains(beats)).unwrap_or(4.0)
    }

    /// Returns the host loop in quarter notes.
    pub(crate) fn host_loop(&self) -> Option<Range<f64>> {
        Some(self.host_loop[0].get()?..self.host_loop[1].get()?)
    }

    pub(crate) fn is_host_playing(&self) -> bool {
        self.host_playing.load(Relaxed)
    }

    /// The desktop player's transport can neither stop nor seek, so it only auditions.
    #[cfg(feature = "standalone")]
    pub(crate) fn ignore_host(&self) {
        self.ignores_host.store(true, Relaxed);
    }

    pub(crate) fn ignores_host(&self) -> bool {
        self.ignores_host.load(Relaxed)
    }

    /// Moves the audition to a time in the song's own seconds.
    pub(crate) fn request_audition_from(&self, seconds: f64) {
        self.audition_request.set(Some(seconds));
    }

    pub(crate) fn take_audition_request(&self) -> Option<f64> {
        self.audition_request.take()
    }

    /// Whether a panic has silenced this instance. Loading a song clears it.
    pub(crate) fn is_faulted(&self) -> bool {
        self.faulted.load(Relaxed)
    }

    pub(crate) fn set_faulted(&self, faulted: bool) {
        self.faulted.store(faulted, Relaxed);
        self.repaint.request_repaint();
    }
}
