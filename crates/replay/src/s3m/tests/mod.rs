//! Each test writes a module, reads it back, and listens to its first channel.

mod effects;
mod flow;
mod quirks;

use rowlock_formats::s3m::{Draft, Module, Sample};
use rowlock_formats::{AnySong, SongFile};

use super::S3mSong;
use crate::pc::Heard;

/// One pattern at three ticks to a row. Sample 2 is quiet and an octave up, and 3 has no loop.
fn draft(rows: &[&str]) -> Draft {
    let mut draft = Draft { speed: 3, ..Draft::new(&[rows]) };
    let first = draft.samples[0].clone();
    draft.samples.push(Sample { volume: 16, rate: 16726, ..first.clone() });
    draft.samples.push(first);
    draft.samples[2].pcm.repeat = None;
    draft.samples[2].pcm.left.truncate(100);
    draft
}

fn module(draft: &Draft) -> Module {
    match AnySong::parse(&SongFile::new("test.s3m", draft.to_bytes())).unwrap() {
        AnySong::S3m(module) => module,
        _ => panic!("read as another format"),
    }
}

fn hear_all(draft: &Draft) -> Heard {
    Heard::of(&S3mSong::new(&module(draft)), 1)
}

/// Only the ticks of the rows that were written, as a pattern always has 64.
fn hear(draft: &Draft) -> Heard {
    let mut heard = hear_all(draft);
    heard.ticks.truncate(draft.patterns[0].len() / draft.channels.len() * usize::from(draft.speed));
    heard
}

fn play(rows: &[&str]) -> Heard {
    hear(&draft(rows))
}

/// The same song as Impulse Tracker would have signed it.
fn in_impulse(draft: &Draft) -> Heard {
    hear(&Draft { version: 0x3214, ..draft.clone() })
}

/// The same song as ModPlug would have written it.
fn in_modplug(draft: &Draft) -> Heard {
    let orders = [&[0][..], &[255; 15]].concat();
    hear(&Draft { orders, pans: Some([0; 32]), ..draft.clone() })
}
