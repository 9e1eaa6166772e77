//! The beat and the sheet that a log is given, and VGM logs for the YM2151.

mod beat;
mod echoes;
mod notes;
mod sheet;
mod ym2151;
