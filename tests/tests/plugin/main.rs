//! The built plugin in hosts. It is a debug build, which aborts if `process` allocates or frees.

mod automation;
mod beat_map;
mod buses;
mod clap;
mod controllers;
mod controls;
mod either_host;
mod engines;
mod extremes;
mod measure;
mod midi;
mod rig;
mod songs;
mod state;
mod sync;
mod view;
mod vst3;
mod vst3_host;
mod vst3_objects;
mod wide;
