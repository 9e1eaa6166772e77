//! The VST3 and CLAP entry points.
//!
//! They wrap nice-plug in a shim that works around the places where it departs from the
//! specifications or can crash a host. `docs/dev/shim.md` lists them.

mod buses;
mod clap;
mod vst3;

use std::cell::Cell;
use std::sync::Arc;

use crate::contain;
use crate::state::Shared;

thread_local! {
    /// Carries the shared state to `Rowlock::default`, which nice-plug calls with no arguments.
    static NEXT_SHARED: Cell<Option<Arc<Shared>>> = const { Cell::new(None) };
}

/// Builds nice-plug's wrapper, and returns it with the shared state of the plugin inside it.
fn build<Wrapper>(new: impl FnOnce() -> Wrapper) -> Option<(Wrapper, Arc<Shared>)> {
    contain(|| {
        let shared = Arc::<Shared>::default();
        NEXT_SHARED.set(Some(shared.clone()));
        (new(), shared)
    })
}

/// Returns the shared state for the plugin that [`build`] is constructing, if there is one.
pub(crate) fn take_shared() -> Option<Arc<Shared>> {
    NEXT_SHARED.take()
}
