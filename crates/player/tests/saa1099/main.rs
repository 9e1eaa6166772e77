//! STMF and E-Tracker songs, and SAA1099 logs, from bytes to sound.

mod damage;
mod etracker;
mod songs;
mod sound;
mod stmf;
mod vgm;
