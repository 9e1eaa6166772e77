//! MODs from bytes to sound.

mod choices;
mod effects;
mod origins;
mod paula;
mod rig;
mod seek;
mod sync;
