//! Each test writes a module, reads it back, and listens to its first channel.

mod effects;
mod flow;
mod instruments;
mod quirks;

use rowlock_formats::pc::{Envelope, Point, Span};
use rowlock_formats::xm::{Draft, Instrument, Module, PanLaw, Sample};
use rowlock_formats::{AnySong, SongFile};

use super::XmSong;
use crate::pc::Heard;

const MODPLUG: &[u8] = b"FastTracker v 2.00  ";

/// One pattern at three ticks to a row. Instrument 2 is quiet, on the left and an octave up.
fn draft(rows: &[&str]) -> Draft {
    let mut draft = Draft { speed: 3, ..Draft::new(&[rows]) };
    let sample = Sample { volume: 16, pan: 64, relative_note: 12, ..Draft::square() };
    draft.instruments.push(Instrument { samples: vec![sample], ..Instrument::default() });
    draft
}

fn module(draft: &Draft) -> Module {
    match AnySong::parse(&SongFile::new("test.xm", draft.to_bytes())).unwrap() {
        AnySong::Xm(module) => module,
        _ => panic!("read as another format"),
    }
}

fn hear(draft: &Draft) -> Heard {
    let module = module(draft);
    Heard::of(
        &XmSong::new(&module),
        if module.settings.pan_law == PanLaw::SquareRoot { 2 } else { 1 },
    )
}

fn play(rows: &[&str]) -> Heard {
    hear(&draft(rows))
}

/// The same song as ModPlug would have signed it.
fn in_modplug(draft: &Draft) -> Heard {
    hear(&Draft { tracker: MODPLUG, ..draft.clone() })
}

fn envelope(points: &[(u16, i8)], sustain: Option<u8>, repeat: Option<(u8, u8)>) -> Envelope {
    Envelope {
        is_on: true,
        points: points.iter().map(|&(tick, value)| Point { tick, value }).collect(),
        sustain: sustain.map(|point| Span { first: point, last: point }),
        repeat: repeat.map(|(first, last)| Span { first, last }),
        carries: false,
    }
}

/// A draft whose first instrument has been changed.
fn shaped(rows: &[&str], change: impl FnOnce(&mut Instrument)) -> Draft {
    let mut draft = draft(rows);
    change(&mut draft.instruments[0]);
    draft
}

/// An envelope that falls by 8 on each tick.
fn falling(instrument: &mut Instrument) {
    instrument.volume_envelope = envelope(&[(0, 64), (8, 0)], None, None);
}
