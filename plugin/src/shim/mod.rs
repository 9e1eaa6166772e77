//! The VST3 and CLAP entry points.
//!
//! They put the framework's wrapper behind a guard, which mends the places where the framework
//! parts from the specifications or can bring a host down. Above all, the framework needs a buffer
//! behind every channel of every bus, and hosts are free to leave buses out or switch them off.

mod buses;
mod clap;
mod vst3;

use std::cell::Cell;
use std::sync::Arc;

use crate::contain;
use crate::state::Shared;

thread_local! {
    /// The framework builds the plugin itself, and takes nothing to give it.
    static NEXT_SHARED: Cell<Option<Arc<Shared>>> = const { Cell::new(None) };
}

/// Builds the framework's wrapper, and gives what the plugin inside it shares.
fn build<Wrapper>(new: impl FnOnce() -> Wrapper) -> Option<(Wrapper, Arc<Shared>)> {
    contain(|| {
        let shared = Arc::<Shared>::default();
        NEXT_SHARED.set(Some(shared.clone()));
        (new(), shared)
    })
}

/// What a guard wants the plugin that is being built to share with it.
pub(crate) fn take_shared() -> Option<Arc<Shared>> {
    NEXT_SHARED.take()
}
