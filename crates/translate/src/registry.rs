//! The list of sources and targets. Nothing else outside a chip's folder names that chip.

use std::sync::Arc;

use rowlock_engines::{Chip, Score};
use rowlock_timeline::Timeline;

use crate::song::{Palette, Source};
use crate::target::Target;
use crate::{paula, saa1099, sampler, x16};

/// Adds the score's samples and waves to `palette`.
pub fn source(
    score: Arc<dyn Score>,
    timeline: &Timeline,
    palette: &mut Palette,
) -> Box<dyn Source> {
    match score.chip().target() {
        Some(Chip::Paula) => Box::new(paula::PaulaSource::new(own(score), timeline, palette)),
        Some(Chip::X16) => Box::new(x16::X16Source::new(own(score), timeline, palette)),
        Some(Chip::Saa1099) => Box::new(saa1099::SaaSource(own(score))),
        None => Box::new(sampler::SamplerSource::new(own(score), timeline, palette)),
    }
}

pub fn target(chip: Chip) -> &'static dyn Target {
    match chip {
        Chip::Paula => &paula::PaulaTarget,
        Chip::X16 => &x16::X16Target,
        Chip::Saa1099 => &saa1099::SaaTarget,
    }
}

fn own<S: Score>(score: Arc<dyn Score>) -> Arc<S> {
    let score: Arc<dyn std::any::Any + Send + Sync> = score;
    score.downcast().expect("a replay gives the score type of its chip")
}
