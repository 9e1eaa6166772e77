//! A song's second pass soon falls in step with its first. Storing only the part that differs
//! nearly halves the memory that a song takes, and the time to translate it.

use super::{Cycle, SAME_TIME, Timeline};

impl Timeline {
    /// Moves the cycle back over the rows that it ends with, and drops those. The song plays as it
    /// did. `are_alike` says whether the chip gets the same on two ticks.
    #[doc(hidden)]
    pub fn drop_overlap(&mut self, are_alike: impl Fn(usize, usize) -> bool) {
        let Some(old) = self.cycle else { return };
        let first = self.overlap_start(old, are_alike);
        // Only a note that starts within the overlap is sure to come round again.
        let outlasting = |lane: usize| {
            let voices = (first..old.tick).map(|tick| (tick, self.lane_voices(tick)[lane]));
            let earlier_note = voices.take_while(|(_, voice)| !voice.onset);
            earlier_note.filter(|(_, voice)| voice.is_audible()).last().map(|(tick, _)| tick + 1)
        };
        let first = (0..self.lanes()).filter_map(outlasting).max().unwrap_or(first);
        let row = self.rows.partition_point(|row| row.start < self.starts[first]);
        let Some(start) = self.rows[..old.row].get(row).map(|row| row.start) else { return };
        let cycle = Cycle { tick: self.starts.partition_point(|&at| at < start), row };

        let end = self.ticks() - (old.tick - cycle.tick);
        self.cycle = Some(cycle);
        self.starts.truncate(end + 1);
        self.voices.truncate(end * self.lanes());
        self.foreground.truncate(end * self.channels);
        self.rows.truncate(self.rows.len() - (old.row - cycle.row));
        self.pass_ends.retain(|&pass_end| pass_end <= end);
        self.shrink_to_fit();
    }

    /// The start of the run of ticks before the cycle that match the cycle's last ticks.
    fn overlap_start(&self, cycle: Cycle, are_alike: impl Fn(usize, usize) -> bool) -> usize {
        let (ticks, rows) = (self.ticks() - cycle.tick, self.rows.len() - cycle.row);
        // Within a pass, only one pass end leaves the cycle and only one enters it.
        let pass_start = |end| self.pass_ends.iter().rfind(|&&at| at < end).map_or(0, |&at| at);
        let earliest = pass_start(cycle.tick).max(pass_start(self.ticks()).saturating_sub(ticks));

        let length = |tick: usize| self.starts[tick + 1] - self.starts[tick];
        let mut later_row = cycle.row;
        let differs = |&tick: &usize| {
            let Some(row) = later_row.checked_sub(1) else { return true };
            let (again, [row, row_again]) = (tick + ticks, [self.rows[row], self.rows[row + rows]]);
            let starts_row = row.start == self.starts[tick];
            later_row -= usize::from(starts_row);
            starts_row != (row_again.start == self.starts[again])
                || row.place != row_again.place
                || (length(tick) - length(again)).abs() > SAME_TIME
                || self.lane_voices(tick) != self.lane_voices(again)
                || !are_alike(tick, again)
        };
        (earliest..cycle.tick).rfind(differs).map_or(earliest, |tick| tick + 1)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Ending, Place, Recorder, TickCount, Timeline, Voice};

    /// A song whose passes differ in their first rows, and repeat after one to three passes.
    fn random_song(seed: u64) -> Timeline {
        let mut random = fastrand::Rng::with_seed(seed);
        let (rows, first_repeated, passes) = (random.u16(1..9), random.u8(..3), random.u8(1..4));
        let differing = random.u16(..=rows);
        let play = |pass: &mut u8, recorder: &mut Recorder| {
            let skipped = if *pass == 0 { 0 } else { seed as u16 % 3 % rows };
            for row in skipped..rows {
                let own = if row < differing { *pass } else { 0 };
                recorder.row(Place { order: 0, row });
                for tick in 0..2 + own % 2 {
                    let voice = Voice::new(tick.into(), [1.0; 2], own, tick == 0);
                    recorder.tick(0.02 + f64::from(row) / 128.0, [voice])?;
                }
            }
            *pass = if *pass + 1 == first_repeated + passes { first_repeated } else { *pass + 1 };
            Ok(Ending::Loops)
        };
        Recorder::record(1, 0, play).unwrap()
    }

    #[test]
    fn dropping_the_overlap_changes_no_tick_row_or_pass() {
        let mut shortened = 0;
        for seed in 0..500 {
            let (whole, mut short) = (random_song(seed), random_song(seed));
            short.drop_overlap(|_, _| true);
            shortened += usize::from(short.ticks() < whole.ticks());
            for count in 0..200 {
                let view = |song: &Timeline| {
                    let (row, start) = (song.row(count).unwrap(), song.start_of(TickCount(count)));
                    let micros = [start.0, row.start].map(|seconds| (seconds * 1e7).round());
                    let found = (song.first_tick_from(start), song.row_playing_at(row.time()));
                    let voice = song.voices(song.index_of(TickCount(count)))[0];
                    (micros, found, row.place, voice, song.tick_after(count as u32))
                };
                assert_eq!(view(&short), view(&whole), "seed {seed}, count {count}");
            }
        }
        assert!(shortened > 150, "{shortened}");
    }

    #[test]
    fn a_note_from_the_introduction_stays_out_of_the_cycle() {
        // Row 0 plays once, and its note lasts until row 3. The last note is just like it.
        let play = |first: &mut u16, recorder: &mut Recorder| {
            for row in std::mem::replace(first, 1)..6 {
                recorder.row(Place { order: 0, row });
                recorder.tick(0.1, [Voice::new(60.0, [1.0; 2], 1, row % 3 == 0)])?;
            }
            Ok(Ending::Loops)
        };
        let mut song = Recorder::record(1, 0, play).unwrap();
        assert_eq!((song.cycle(), song.ticks()), (Some(6), 11));
        song.drop_overlap(|_, _| true);
        assert_eq!((song.cycle(), song.ticks()), (Some(3), 8));
    }
}
