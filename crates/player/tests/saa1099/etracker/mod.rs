//! E-Tracker's compiled songs.

mod builder;
mod damage;
mod forms;
mod rules;
mod sheet;
mod sound;
