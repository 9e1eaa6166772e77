//! Songs as people store them, and files past the limits.

mod archives;
mod compat;
mod damage;
mod foreign;
mod forms;
mod limits;
mod packers;
mod songs;
