//! An X16 score as a ZSM log.

use std::collections::BTreeSet;

use rowlock_chips::ym2151::{CLOCKS_PER_SAMPLE, Registers};
use rowlock_engines::Score;
use rowlock_engines::x16::{FM_CLOCK, PcmSample, Write, Writes, X16Score};
use rowlock_formats::zsm::{Command, Log, Sample};
use rowlock_timeline::Timeline;

use super::ExportError;
use super::looped_log::{LoopedLog, count};

/// The ticks a second of a song that no slower rate fits exactly.
const FINE_RATE: u16 = 1000;
const LONGEST_WAIT: u64 = 127;

pub fn log(
    timeline: &Timeline,
    score: &dyn Score,
    warnings: &mut Vec<String>,
) -> Result<Log, ExportError> {
    let machines = score.machines::<X16Score>();
    let [score] = machines[..] else {
        let cause = format!("it needs the voices of {} X16s, and a ZSM holds one", machines.len());
        return Err(ExportError::Unfit(cause));
    };
    let clock = score.fm_rate() * f64::from(CLOCKS_PER_SAMPLE);
    let cents = 1200.0 * (f64::from(FM_CLOCK) / clock).log2();
    if cents.abs() >= 1.0 {
        warnings.push(format!(
            "the X16's YM2151 has another clock, which moves it by {cents:+.0} cents"
        ));
    }

    let writes = score.writes();
    let looped =
        LoopedLog::new(timeline, |index| writes.of_tick(index).iter().copied(), &resets(writes));
    let tick_rate = tick_rate(timeline);
    let (mut commands, mut now) = (Vec::new(), 0);
    let mut append = |commands: &mut Vec<Command>, writes: &[(f64, Write)], end: f64| {
        let timed = writes.iter().map(|&(seconds, write)| (seconds, Some(command(write))));
        for (seconds, command) in timed.chain([(end, None)]) {
            let due = count(seconds, tick_rate.into());
            while now < due {
                let wait = (due - now).min(LONGEST_WAIT);
                commands.push(Command::Wait(wait as u8));
                now += wait;
            }
            commands.extend(command);
        }
    };
    let start = looped.loop_start.unwrap_or_default();
    let (intro, repeated) = looped.writes.split_at(start.write);
    append(&mut commands, intro, start.seconds);
    let loop_start = looped.loop_start.map(|_| commands.len());
    append(&mut commands, repeated, looped.seconds);

    let sample = |PcmSample { bytes, sixteen_bit, stereo, loop_start }| Sample {
        bytes,
        sixteen_bit,
        stereo,
        loop_start,
    };
    // A song's bank can hold samples that it never plays.
    let started = commands.iter().filter_map(|command| match *command {
        Command::PcmStart(index) => Some(usize::from(index)),
        _ => None,
    });
    let started: BTreeSet<usize> = started.collect();
    let needed = score.samples().iter().take(started.last().map_or(0, |last| last + 1));
    let samples = (needed.enumerate())
        .map(|(index, one)| {
            sample(if started.contains(&index) { one.clone() } else { PcmSample::default() })
        })
        .collect();
    Ok(Log { tick_rate, commands, loop_start, samples, warnings: Vec::new(), archive: None })
}

/// The lowest rate on which every tick of the song falls.
fn tick_rate(timeline: &Timeline) -> u16 {
    let fits = |&rate: &u16| {
        let ticks = (0..=timeline.ticks()).map(|tick| timeline.start_of(tick).0);
        ticks.map(|seconds| seconds * f64::from(rate)).all(|at| (at - at.round()).abs() < 1e-4)
    };
    (1..FINE_RATE).find(fits).unwrap_or(FINE_RATE)
}

/// Writes that reset the registers which the song's voices use and its first tick leaves alone. A
/// score counts on freshly reset chips, but a real X16's hold what they last played.
fn resets(writes: &Writes) -> Vec<Write> {
    let (mut psg, mut fm) = (BTreeSet::new(), BTreeSet::new());
    for &write in (0..writes.ticks()).flat_map(|index| writes.of_tick(index)) {
        match write {
            Write::Psg { register, .. } => _ = psg.insert(register / 4),
            Write::Fm { register: Registers::KEYS, value } => _ = fm.insert(value % 8),
            _ => {}
        }
    }
    let mut psg: BTreeSet<u8> =
        psg.into_iter().flat_map(|voice| 4 * voice..4 * voice + 4).collect();
    let mut fm: BTreeSet<u8> =
        (Registers::CONNECTION..=u8::MAX).filter(|register| fm.contains(&(register % 8))).collect();
    for write in writes.of_tick(0) {
        match write {
            Write::Psg { register, .. } => _ = psg.remove(register),
            Write::Fm { register, .. } => _ = fm.remove(register),
            _ => {}
        }
    }
    let fresh = Registers::default();
    let fm = fm.into_iter().map(|register| Write::Fm { register, value: fresh.get(register) });
    psg.into_iter().map(|register| Write::Psg { register, value: 0 }).chain(fm).collect()
}

fn command(write: Write) -> Command {
    match write {
        Write::Psg { register, value } => Command::Psg { register, value },
        Write::Fm { register, value } => Command::Fm { register, value },
        Write::PcmControl(control) => Command::PcmControl(control),
        Write::PcmRate(rate) => Command::PcmRate(rate),
        Write::PcmStart(index) => Command::PcmStart(index),
    }
}
