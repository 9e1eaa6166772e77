//! XM, S3M and IT in the player: buses, stems, seeks, keys, MIDI and translation.

mod buses;
mod keys;
mod rig;
mod translation;
