use rowlock_formats::LoadError;

use super::{Cycle, Timeline};
use crate::{MAX_CHANNELS, MAX_LANES, Place, Row, Voice};

/// The most ticks that a timeline holds.
const MAX_TICKS: usize = 1 << 20;
/// The most ticks times lanes that a timeline holds.
const MAX_VOICES: usize = 1 << 23;

/// A song that has not settled after this many passes, or this many voices, repeats its last pass.
const MAX_PASSES: usize = 16;
const SETTLING_VOICES: usize = 1 << 18;

/// How a pass through a song ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Stops,
    Loops,
}

/// Collects the ticks of a replay into a [`Timeline`].
pub struct Recorder(Timeline);

impl Recorder {
    /// Plays passes until the song stops, or starts one in a `state` that it has started one in
    /// before. Volumes, slides and effect memories carry over a loop, so passes can differ.
    pub fn record<State: Clone + PartialEq>(
        channels: usize,
        state: State,
        play_pass: impl FnMut(&mut State, &mut Recorder) -> Result<Ending, LoadError>,
    ) -> Result<Timeline, LoadError> {
        Self::record_lanes(channels, &[], state, play_pass)
    }

    /// Records as [`Recorder::record`] does, with an extra lane for each channel in `further`.
    pub fn record_lanes<State: Clone + PartialEq>(
        channels: usize,
        further: &[usize],
        mut state: State,
        mut play_pass: impl FnMut(&mut State, &mut Recorder) -> Result<Ending, LoadError>,
    ) -> Result<Timeline, LoadError> {
        if channels > MAX_CHANNELS || channels + further.len() > MAX_LANES {
            let limit = format!("{MAX_CHANNELS} channels and {MAX_LANES} voices");
            return Err(LoadError::OverLimit { what: "the song's width", limit });
        }
        let mut recorder = Self(Timeline {
            channels,
            owners: (0..channels).chain(further.iter().copied()).collect(),
            starts: vec![0.0],
            voices: Vec::new(),
            foreground: Vec::new(),
            rows: Vec::new(),
            stated_metre: None,
            has_found_rows: false,
            beat_map: None,
            pass_ends: Vec::new(),
            cycle: None,
        });
        let mut seen = Vec::new();
        recorder.0.cycle = loop {
            let start = Cycle { tick: recorder.ticks(), row: recorder.0.rows.len() };
            seen.push((state.clone(), start));
            let ending = play_pass(&mut state, &mut recorder)?;
            if recorder.ticks() == start.tick {
                break None;
            }
            recorder.0.pass_ends.push(recorder.ticks());
            if ending == Ending::Stops {
                break None;
            }
            if let Some((_, cycle)) = seen.iter().find(|(earlier, _)| *earlier == state) {
                break Some(*cycle);
            }
            let large = seen.len() > 1 && recorder.0.voices.len() > SETTLING_VOICES;
            if large || seen.len() == MAX_PASSES {
                break Some(start);
            }
        };
        if recorder.ticks() == 0 {
            return Err(LoadError::Unsupported("the song has nothing to play".into()));
        }
        recorder.0.shrink_to_fit();
        Ok(recorder.0)
    }

    /// The ticks so far, which is the index of the next.
    pub fn ticks(&self) -> usize {
        self.0.ticks()
    }

    /// The passes that are complete.
    pub fn passes(&self) -> usize {
        self.0.pass_ends.len()
    }

    /// Makes room for the ticks that are known to come, which saves copying.
    pub fn expect(&mut self, ticks: usize) {
        self.0.voices.reserve(ticks.saturating_sub(self.ticks()) * self.0.lanes());
    }

    /// Says that the next tick starts a played row.
    pub fn row(&mut self, place: Place) {
        self.0.rows.push(Row { start: self.0.stored_seconds(), place });
    }

    /// Adds a tick of a length above zero, with one voice for each lane.
    pub fn tick(
        &mut self,
        seconds: f64,
        voices: impl IntoIterator<Item = Voice>,
    ) -> Result<(), LoadError> {
        Self::check_length(self.ticks(), self.0.lanes())?;
        self.0.starts.push(self.0.stored_seconds() + seconds);
        self.0.voices.extend(voices);
        debug_assert!(seconds > 0.0 && self.0.voices.len() == self.ticks() * self.0.lanes());
        Ok(())
    }

    /// The most lanes that a song of this many ticks can have.
    pub fn most_lanes(ticks: usize) -> usize {
        (MAX_VOICES / ticks.max(1)).min(MAX_LANES)
    }

    /// Refuses one more tick if `ticks` have reached the limit.
    #[inline]
    pub fn check_length(ticks: usize, lanes: usize) -> Result<(), LoadError> {
        if ticks < MAX_TICKS && (ticks + 1) * lanes <= MAX_VOICES {
            return Ok(());
        }
        let limit = MAX_TICKS.min(MAX_VOICES / lanes);
        Err(LoadError::OverLimit { what: "the song's length", limit: format!("{limit} ticks") })
    }
}
