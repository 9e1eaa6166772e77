use std::sync::{Arc, OnceLock};

use rowlock_engines::{AnyChip, Chip, Ensemble, Score};
use rowlock_formats::sheet::Sheet;
use rowlock_formats::{About, AnySong, LoadError, SongFile};
use rowlock_replay::{Replay, replay};
use rowlock_timeline::{InstrumentBuses, Pulse, Timeline, map_beats};
use rowlock_translate::{
    CappedSong, Instrument, LiveInstruments, LogSize, Melodies, Override, SongAnalysis,
    TranslatedScore, Translation, analyse, translate,
};

use crate::chip_log::zsm_size;
use crate::options::LoadOptions;

/// The plugin's buses beside the main one.
const SIDE_BUSES: usize = 31;
/// The most notes of a sampled song that a translation sounds at once, in the order of trying.
const NOTE_CAPS: [usize; 3] = [32, 16, 8];

/// A song that is ready to play. It never changes, so threads share it freely.
pub struct Track {
    about: About,
    timeline: Timeline,
    sheet: Option<Box<dyn Sheet>>,
    pulse: Option<Pulse>,
    /// The score for the song's own chip comes first.
    pub(crate) scores: Vec<Arc<dyn Score>>,
    pub(crate) instrument_buses: InstrumentBuses,
    options: LoadOptions,
    /// The analysis, made on demand, because playing a song on its own chip needs none.
    analysis: OnceLock<Arc<SongAnalysis>>,
    pub(crate) live: Option<Arc<LiveInstruments>>,
}

impl Track {
    /// Parses and replays a song. Nothing that can fail is left for later.
    pub fn load(file: &SongFile) -> Result<Self, LoadError> {
        Self::load_with(file, &LoadOptions::default(), &[])
    }

    /// Also makes the song playable on each of `chips`. If it is too large for one, that is a
    /// warning, and [`Track::plays_on`] says so. With [`Chip::ALL`], keys can play its instruments.
    pub fn load_with(
        file: &SongFile,
        options: &LoadOptions,
        chips: &[Chip],
    ) -> Result<Self, LoadError> {
        let song = AnySong::parse_with(file, &options.reading)?;
        Ok(Self::of(replay(song, options.bpm)?, options, chips))
    }

    pub(crate) fn of(replay: Replay, options: &LoadOptions, chips: &[Chip]) -> Self {
        let Replay { about, mut timeline, score, sheet } = replay;
        let pulse = map_beats(&mut timeline, &options.beat);
        let (options, analysis) = (options.clone(), OnceLock::new());
        let instrument_buses = InstrumentBuses::of(&timeline);
        let mut track = Self {
            about,
            instrument_buses,
            pulse,
            timeline,
            sheet,
            scores: vec![score],
            options,
            analysis,
            live: None,
        };
        if chips.iter().any(|&chip| track.own_chip() != chip) {
            track.translate(chips);
        }
        track.about.warnings.extend(track.override_warnings(chips));
        track.about.warnings.extend(track.options.beat.faults(track.timeline.first_pass_rows()));
        track
    }

    /// A warning for each override that cannot be followed.
    fn override_warnings(&self, chips: &[Chip]) -> Vec<String> {
        let warning = |(&number, chosen): (&u8, &Override)| {
            let instrument = self.instruments().get(usize::from(number).wrapping_sub(1));
            let Some(instrument) = instrument else {
                return Some(format!("there is no instrument {number} to override"));
            };
            chips.iter().find_map(|&chip| {
                let (wanted, voicing) = (chosen.voice(chip)?, instrument.voicing(chip)?);
                let offered: Vec<_> = voicing.offered.iter().map(|one| one.name()).collect();
                let (chip, offered) = (chip.name(), offered.join(", "));
                (wanted != voicing.chosen).then(|| {
                    format!("{chip} has no {wanted} voice for instrument {number}, only {offered}")
                })
            })
        };
        self.options.instruments.iter().filter_map(warning).collect()
    }

    /// A sampled song that is too large for a chip is tried again with fewer notes at once.
    fn translate(&mut self, chips: &[Chip]) {
        let capped = CappedSong::of(&*self.scores[0], &self.timeline, NOTE_CAPS[0]);
        let analysis = self.analysis.get_or_init(|| self.analyse(capped.as_ref())).clone();
        let mut refused = self.add_scores(&analysis, capped, chips);
        for &cap in &NOTE_CAPS[1..] {
            let chips: Vec<Chip> = refused.iter().map(|&(chip, _)| chip).collect();
            let capped = || CappedSong::of(&*self.scores[0], &self.timeline, cap);
            let Some(capped) = (!chips.is_empty()).then(capped).flatten() else { continue };
            refused = self.add_scores(&self.analyse(Some(&capped)), Some(capped), &chips);
            for chip in chips.into_iter().filter(|&chip| refused.iter().all(|it| it.0 != chip)) {
                let name = chip.name();
                self.about
                    .warnings
                    .push(format!("the {name} engine plays at most {cap} of its notes at once"));
            }
        }
        for (chip, cause) in refused {
            self.about.warnings.push(format!("the {} engine cannot play it: {cause}", chip.name()));
        }
    }

    /// Adds a translation for each of `chips` that can play the song, and gives those that cannot.
    fn add_scores(
        &mut self,
        analysis: &Arc<SongAnalysis>,
        capped: Option<CappedSong>,
        chips: &[Chip],
    ) -> Vec<(Chip, LoadError)> {
        let timeline = capped.as_ref().map_or(&self.timeline, |capped| &capped.timeline);
        let size = |score: &Ensemble| zsm_size(timeline, score);
        let one_chip = self.options.one_chip.then_some::<LogSize>(&size);
        let Translation { scores, live } =
            translate(analysis, timeline, &self.options.instruments, chips, one_chip);
        self.live = self.live.take().or(live.map(Arc::new));
        let mut refused = Vec::new();
        for (chip, score) in scores {
            match score {
                Ok(TranslatedScore { score, warning }) => {
                    self.about.warnings.extend(warning);
                    self.scores.push(match &capped {
                        Some(capped) => capped.restore_lanes(Arc::new(score)),
                        None => Arc::new(score),
                    });
                }
                Err(cause) => refused.push((chip, cause)),
            }
        }
        refused
    }

    fn analysis(&self) -> &Arc<SongAnalysis> {
        let capped = || CappedSong::of(&*self.scores[0], &self.timeline, NOTE_CAPS[0]);
        self.analysis.get_or_init(|| self.analyse(capped().as_ref()))
    }

    fn analyse(&self, capped: Option<&CappedSong>) -> Arc<SongAnalysis> {
        let whole = (&self.scores[0], &self.timeline);
        let (score, timeline) = capped.map_or(whole, |capped| (&capped.score, &capped.timeline));
        analyse(score.clone(), timeline, &self.options.instruments).into()
    }

    /// An entry for each of [`About::instruments`]. Unless the song was loaded for another chip,
    /// the first call analyses it, so this is not for the audio thread.
    pub fn instruments(&self) -> &[Instrument] {
        let all = &self.analysis().instruments[1..];
        &all[..all.len().min(self.about.instruments.len())]
    }

    /// How the notes inside phrases move. It goes through the whole song.
    pub(crate) fn melodies(&self) -> Melodies {
        let capped = CappedSong::of(&*self.scores[0], &self.timeline, NOTE_CAPS[0]);
        Melodies::of(self.analysis(), capped.as_ref().map_or(&self.timeline, |it| &it.timeline))
    }

    /// The register writes for a chip that the song plays on.
    #[doc(hidden)]
    pub fn score(&self, chip: Chip) -> Option<&dyn Score> {
        self.scores.iter().map(Arc::as_ref).find(|score| score.chip() == chip)
    }

    /// The index in `scores` of the one for a chip, or else of the song's own.
    pub(crate) fn score_index(&self, chip: Option<Chip>) -> usize {
        self.scores
            .iter()
            .position(|score| chip.is_some_and(|chip| score.chip() == chip))
            .unwrap_or(0)
    }

    pub fn about(&self) -> &About {
        &self.about
    }

    pub fn timeline(&self) -> &Timeline {
        &self.timeline
    }

    /// The patterns, if the song has any.
    pub fn sheet(&self) -> Option<&dyn Sheet> {
        self.sheet.as_deref()
    }

    /// The beat, if the song has rows. A song without rows plays in its own time whatever the sync
    /// mode.
    pub fn pulse(&self) -> Option<Pulse> {
        self.pulse
    }

    /// Whether the song is a log of register writes, whose rows and tempo Rowlock has to find.
    pub fn is_log(&self) -> bool {
        self.timeline.is_log()
    }

    /// The chip that the song was written for.
    pub fn own_chip(&self) -> AnyChip {
        self.scores[0].chip()
    }

    /// The bus of an instrument, from 1, when outputs go by instrument. Bus 0 is the main bus. In
    /// an XM, S3M or IT, the instruments that sound take buses 1 to 31 in turn. In other songs,
    /// each has the bus of its own number.
    pub fn instrument_bus(&self, instrument: u8) -> usize {
        match self.own_chip() {
            AnyChip::Sampler => {
                self.instrument_buses.rank(instrument).map_or(0, |rank| 1 + rank % SIDE_BUSES)
            }
            _ => instrument.into(),
        }
    }

    pub fn plays_on(&self, chip: Chip) -> bool {
        self.score(chip).is_some()
    }
}
