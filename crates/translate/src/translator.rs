//! Runs a song through its source and through the targets that are wanted.

use std::sync::Arc;

use rowlock_engines::{Chip, Ensemble, Score};
use rowlock_formats::LoadError;
use rowlock_timeline::Timeline;

use crate::keys::{LiveInstruments, TemplateFinder};
use crate::model::{Kind, Overrides, Sound, Timbre, Voicing};
use crate::registry;
use crate::song::{Palette, SongAnalysis, Tick};
use crate::target::{Budget, NoteState, Performer, TranslatedScore, VoiceMap, VoicedSound};

/// Learns what each instrument is, and chooses its voice on each other chip.
pub fn analyse(score: Arc<dyn Score>, timeline: &Timeline, overrides: &Overrides) -> SongAnalysis {
    let (own, mut palette) = (score.chip(), Palette::default());
    let source = registry::source(score, timeline, &mut palette);
    let mut song = SongAnalysis::new(own, source, palette, timeline);
    for chip in Chip::ALL.into_iter().filter(|&chip| own != chip) {
        let target = registry::target(chip);
        for (number, automatic) in (0..=u8::MAX).zip(target.choose(&song)) {
            let own_timbres = target.own_timbres(&song.profiles[usize::from(number)]);
            let instrument = &mut song.instruments[usize::from(number)];
            let wanted = overrides.get(&number).and_then(|one| one.voice(chip));
            let has_sample = song.profiles[usize::from(number)].sample.is_some();
            let is_offered = |timbre: &Timbre| match timbre {
                Timbre::Square | Timbre::Saw | Timbre::Triangle | Timbre::Noise => true,
                // A stored arpeggio stays, even if the sample is now taken for something else.
                Timbre::Arpeggio => {
                    matches!(instrument.kind, Kind::Chord | Kind::Phrase)
                        || wanted == Some(*timbre) && has_sample
                }
                _ => own_timbres.contains(timbre),
            };
            let offered = Timbre::ALL.into_iter().filter(is_offered).collect();
            let chosen = wanted.filter(is_offered).unwrap_or(automatic);
            instrument.voicings.push((chip, Voicing { offered, automatic, chosen }));
        }
    }
    song
}

pub struct Translation {
    /// For each chip but the song's own: a score over the same timeline, with the same lanes.
    pub scores: Vec<(Chip, Result<TranslatedScore, LoadError>)>,
    /// Keys can play only a song that is translated for every chip.
    pub live: Option<LiveInstruments>,
}

/// Gives the size of the log that a score would be exported as.
pub type LogSize<'a> = &'a dyn Fn(&Ensemble) -> usize;

/// Describing a song is much of the work, so each reading of it serves all of `chips`. With
/// `one_chip`, each translation is cut down to what a real machine can play and hold.
pub fn translate(
    song: &Arc<SongAnalysis>,
    timeline: &Timeline,
    overrides: &Overrides,
    chips: &[Chip],
    one_chip: Option<LogSize>,
) -> Translation {
    let is_live = Chip::ALL.iter().all(|chip| chips.contains(chip));
    let is_wanted = |chip: &Chip| chips.contains(chip) && song.chip != *chip;
    let chips: Vec<Chip> = Chip::ALL.into_iter().filter(is_wanted).collect();
    let map_for = |chip| VoiceMap::new(song, chip, registry::target(chip).wave_rule(), overrides);
    let maps: Vec<_> = chips.iter().copied().map(map_for).collect();

    let mut finder = is_live.then(|| TemplateFinder::new(timeline, song));
    let budget = one_chip.map(|_| Budget::WHOLE);
    let mut scores = arrange(song, timeline, &chips, &maps, budget, |tick, sounds| {
        finder.iter_mut().for_each(|finder| finder.add(tick, sounds));
    });
    for (index, score) in scores.iter_mut().enumerate() {
        let (target, mut budget) = (registry::target(chips[index]), Budget::WHOLE);
        while let (Ok(tried), Some(size)) = (&*score, one_chip)
            && let Some(smaller) = target.tighten(budget, &tried.score, size(&tried.score))
        {
            budget = smaller;
            let (chips, maps) = (&chips[index..=index], &maps[index..=index]);
            *score = arrange(song, timeline, chips, maps, Some(budget), |_, _| {}).remove(0);
        }
    }
    let live = finder.map(|finder| {
        let templates = finder.finish();
        let targets = Chip::ALL.map(|chip| {
            let map = map_for(chip);
            (registry::target(chip).live(song, timeline, &templates, &map), map)
        });
        LiveInstruments::new(song.clone(), timeline, templates, targets)
    });
    Translation { scores: chips.into_iter().zip(scores).collect(), live }
}

/// Plans and plays the song on each of `chips`, with its map. `described` gets the lanes' sounds.
fn arrange(
    song: &SongAnalysis,
    timeline: &Timeline,
    chips: &[Chip],
    maps: &[VoiceMap],
    budget: Option<Budget>,
    described: impl FnMut(Tick, &[Sound]),
) -> Vec<Result<TranslatedScore, LoadError>> {
    let palette = &song.palette;
    let planner_for = |&chip: &Chip| registry::target(chip).planner(song, timeline.lanes(), budget);
    let mut planners: Vec<_> = chips.iter().map(planner_for).collect();
    read(song, timeline, maps, described, |map, tick, voiced| {
        planners[map].count(palette, tick, voiced);
    });
    let mut performers: Vec<_> = planners.into_iter().map(|it| it.finish(timeline)).collect();
    if performers.iter().any(Result::is_ok) {
        let play = |map: usize, tick, voiced: &[_]| {
            performers[map].iter_mut().for_each(|it| it.play(palette, tick, voiced));
        };
        read(song, timeline, maps, |_, _| {}, play);
    }
    let finish = |performer: Result<Box<dyn Performer>, LoadError>| {
        let mut arrangement = performer?.finish(palette, timeline)?;
        arrangement.score.is_amiga_song = song.source.is_amiga_song();
        Ok(arrangement)
    };
    performers.into_iter().map(finish).collect()
}

/// Runs through every stored tick. `described` gets the lanes' sounds, and `voiced` gets each map's
/// index and its version of them. The sounds are worked out anew each time, because storing them
/// would take far more memory than the scores do.
fn read(
    song: &SongAnalysis,
    timeline: &Timeline,
    maps: &[VoiceMap],
    mut described: impl FnMut(Tick, &[Sound]),
    mut voiced: impl FnMut(usize, Tick, &[VoicedSound]),
) {
    let mut notes = vec![vec![NoteState::default(); timeline.lanes()]; maps.len()];
    let mut outputs = vec![vec![VoicedSound::default(); timeline.lanes()]; maps.len()];
    song.source.describe(timeline, &song.palette, |tick, sounds| {
        described(tick, sounds);
        for (index, (map, outputs)) in maps.iter().zip(&mut outputs).enumerate() {
            for ((sound, note), output) in sounds.iter().zip(&mut notes[index]).zip(&mut *outputs) {
                map.voice(sound, tick.seconds, &song.palette.spectra, note, output);
            }
            voiced(index, tick, outputs);
        }
    });
}
