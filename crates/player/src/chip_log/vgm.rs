//! An SAA1099 score as a VGM log.

use rowlock_chips::saa1099::registers::CONTROL;
use rowlock_engines::Score;
use rowlock_engines::saa1099::SaaScore;
use rowlock_formats::About;
use rowlock_formats::vgm::{Chip, Clock, Log, LoopStart, SAMPLES_PER_SECOND, Write};
use rowlock_timeline::Timeline;

use super::ExportError;
use super::looped_log::{LoopedLog, count};

pub fn log(
    about: &About,
    timeline: &Timeline,
    score: &dyn Score,
    warnings: &mut Vec<String>,
) -> Result<Log, ExportError> {
    let machines = score.machines::<SaaScore>();

    let chips: usize = machines.iter().map(|score| score.chips()).sum();
    let Some(first) = machines.first().filter(|_| chips <= 2) else {
        return Err(ExportError::Unfit(format!("it needs {chips} SAA1099s, and a VGM holds two")));
    };
    if chips == 2 {
        warnings.push("it needs two SAA1099s, as a Game Blaster has".into());
    }

    let writes_of = |index| {
        machines.iter().enumerate().flat_map(move |(machine, score)| {
            score
                .writes(index)
                .map(move |(chip, register, value)| (machine + chip > 0, register, value))
        })
    };
    let looped = LoopedLog::new(timeline, writes_of, &[]);
    let sample = |seconds| count(seconds, SAMPLES_PER_SECOND);
    let samples = u32::try_from(sample(looped.seconds)).map_err(|_| ExportError::TooLong("VGM"))?;
    // A real chip would hold its last notes for ever.
    let stops = (0..chips).filter(|_| looped.loop_start.is_none());
    let stops = stops.map(|chip| (looped.seconds, (chip > 0, CONTROL, 0)));
    let write = |(seconds, (second, register, value))| Write {
        sample: sample(seconds) as u32,
        chip: Chip::Saa1099,
        second,
        register,
        value,
    };
    Ok(Log {
        about: about.clone(),
        saa1099: Some(Clock { hertz: first.hertz() as u32, dual: chips == 2 }),
        ym2151: None,
        writes: looped.writes.iter().copied().chain(stops).map(write).collect(),
        samples,
        loop_start: (looped.loop_start)
            .map(|start| LoopStart { write: start.write, sample: sample(start.seconds) as u32 }),
    })
}
