//! Songs on the chips that they were not written for, and their instruments on keys.

mod analysis;
mod keyboard;
mod one_chip;
mod overrides;
mod pairs;
mod peaks;
mod rig;
mod samples;
mod songs;
