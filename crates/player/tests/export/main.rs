//! Stems, MIDI files and chip logs.

mod logs;
mod midi;
mod midi_ports;
mod songs;
mod stems;
