//! E-Tracker songs, as the SAM Coupé's tracker compiles them.
//!
//! A song stays in its bytes, because the player can read one byte in several ways.

mod command;
mod data;
mod forms;
mod lines;
mod positions;
mod sheet;

// The replayer needs these, and they are no part of the library's promise.
#[doc(hidden)]
pub use {
    command::Command,
    data::Data,
    lines::{Line, LineCursor},
};

pub(crate) use forms::explain_unmarked;

use crate::{About, LoadError, SongFile};
use positions::Positions;
use sheet::Page;

pub const CHANNELS: usize = 6;
const MAX_INSTRUMENTS: usize = 32;

/// A compiled song, whose positions and tracks can be read to the end of the first pass.
#[derive(Clone, Debug, PartialEq)]
pub struct Tune {
    pub about: About,
    data: Data,
    positions: Positions,
    /// The lines that each position plays in the first pass.
    pages: Vec<Page>,
}

impl Tune {
    #[doc(hidden)]
    pub fn data(&self) -> &Data {
        &self.data
    }
}

pub(crate) fn read(file: &SongFile) -> Option<Result<Tune, LoadError>> {
    let form = forms::detect(&file.bytes)?;
    Some(Data::new(&file.bytes, form.start).and_then(|data| tune(data, form.name)))
}

fn tune(data: Data, variant: &str) -> Result<Tune, LoadError> {
    let mut about = About {
        format: "E-Tracker",
        variant: variant.into(),
        channels: (1..=CHANNELS).map(|number| format!("SAA {number}")).collect(),
        ..About::default()
    };
    let positions = Positions::read(&data, &mut about.warnings)?;
    let mut pages = vec![Page::default(); positions.list.len()];
    let mut instruments = data.listed_instruments().min(MAX_INSTRUMENTS);
    LineCursor::default().read_pass_of(&data, &positions, |line| {
        pages[usize::from(line.position)].push(line);
        // The player does not know where the list ends, so a track can name an instrument past it.
        for (_, command) in &line.commands {
            if let Command::Instrument { number, .. } = *command {
                instruments = instruments.max(number.into());
            }
        }
        Ok(())
    })?;
    about.instruments = vec![String::new(); instruments];
    Ok(Tune { about, data, positions, pages })
}
