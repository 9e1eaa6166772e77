//! Searches the song for the note that shows each instrument best: its longest and loudest.

use rowlock_timeline::{Timeline, Voice};

use crate::model::{Kind, Sound};
use crate::song::{SongAnalysis, Tick};
use crate::target::{LaneTick, NoteTemplate, TemplateStep};

/// The most of a note that is kept.
const MAX_SECONDS: f32 = 3.0;
const MAX_STEPS: usize = 1024;

/// One of the song's notes, from when it is first heard.
#[derive(Clone, Default)]
struct Candidate {
    steps: Vec<TemplateStep>,
    energy: f32,
    key: usize,
    /// The note's loudest sound, and where that is.
    peak: Sound,
    peak_at: LaneTick,
}

impl Candidate {
    fn add(&mut self, sound: &Sound, voice: Voice, peak_at: LaneTick, seconds: f32) {
        let (level, age) = (sound.level(), self.steps.last().map_or(0.0, |step| step.end));
        let has_begun = level > 0.0 || !self.steps.is_empty();
        if !has_begun || age >= MAX_SECONDS || self.steps.len() == MAX_STEPS {
            return;
        }
        if self.steps.is_empty() {
            self.key = key_of(voice);
        }
        if level > self.peak.level() {
            (self.peak, self.peak_at) = (*sound, peak_at);
        }
        self.energy += level * level * seconds;
        self.steps.push(TemplateStep { end: age + seconds, sound: *sound });
    }
}

/// The voice at the start of each of the song's notes.
pub fn onsets(timeline: &Timeline) -> impl Iterator<Item = Voice> {
    let voices = (0..timeline.ticks()).flat_map(|index| timeline.lane_voices(index));
    voices.copied().filter(|voice| voice.onset)
}

fn key_of(voice: Voice) -> usize {
    ((voice.pitch() + 0.5) as u8).min(127).into()
}

pub struct TemplateFinder<'a> {
    timeline: &'a Timeline,
    song: &'a SongAnalysis,
    /// For each instrument number: how often it plays each key, and its best note so far.
    counts: Vec<[u32; 128]>,
    best: Vec<Candidate>,
    /// Each lane's present note.
    notes: Vec<Candidate>,
}

impl<'a> TemplateFinder<'a> {
    pub fn new(timeline: &'a Timeline, song: &'a SongAnalysis) -> Self {
        let mut counts = vec![[0; 128]; song.instruments.len()];
        onsets(timeline)
            .for_each(|voice| counts[usize::from(voice.instrument)][key_of(voice)] += 1);
        let [best, notes] =
            [counts.len(), timeline.lanes()].map(|count| vec![Candidate::default(); count]);
        Self { timeline, song, counts, best, notes }
    }

    /// Takes each tick in turn.
    pub fn add(&mut self, Tick { index: tick, seconds, .. }: Tick, sounds: &[Sound]) {
        for (lane, (sound, &voice)) in
            sounds.iter().zip(self.timeline.lane_voices(tick)).enumerate()
        {
            let note = &self.notes[lane];
            if !note.steps.is_empty() && (sound.onset || sound.instrument != note.peak.instrument) {
                self.close(lane);
            }
            self.notes[lane].add(sound, voice, LaneTick { tick, lane }, seconds);
        }
    }

    fn close(&mut self, lane: usize) {
        let note = &mut self.notes[lane];
        let number = usize::from(note.peak.instrument);
        let (best, counts) = (&mut self.best[number], &self.counts[number]);
        // A drum is taken at its usual pitch.
        let is_drum = self.song.instruments[number].kind.is_drum();
        let merit = |note: &Candidate| (if is_drum { counts[note.key] } else { 0 }, note.energy);
        if note.energy > 0.0 && (best.steps.is_empty() || merit(note) > merit(best)) {
            std::mem::swap(note, best);
        }
        note.steps.clear();
        (note.energy, note.peak) = (0.0, Sound::default());
    }

    /// The templates by instrument number, from 0. Only a sample bank has some that the song never
    /// plays.
    pub fn finish(mut self) -> Vec<Option<NoteTemplate>> {
        (0..self.notes.len()).for_each(|lane| self.close(lane));
        (0..=u8::MAX)
            .zip(self.best)
            .map(|(number, note)| template(self.song, number, note))
            .collect()
    }
}

fn template(song: &SongAnalysis, number: u8, note: Candidate) -> Option<NoteTemplate> {
    let (Candidate { mut steps, peak, peak_at, energy, .. }, palette) = (note, &song.palette);
    let index = usize::from(number);
    let kind = Some(song.instruments[index].kind).filter(|&kind| kind != Kind::Silent)?;
    let playing = peak.sample.filter(|_| song.source.plays_samples(peak_at.lane));
    let mut template = match (song.source.sample_bank(), playing) {
        (Some(bank), _) => {
            // In the centre, a module's lane gives half of its level to each side.
            let played = playing.map(|playing| playing.gain * (peak.pan[0] + peak.pan[1]));
            let gain = played.unwrap_or(bank.peak) / 2.0;
            NoteTemplate::of_sample(song.profiles[index].sample?, gain, kind.is_drum(), palette)
        }
        (None, Some(playing)) => {
            NoteTemplate::of_sample(playing.index, playing.gain, kind.is_drum(), palette)
        }
        (None, None) => {
            steps.truncate(steps.iter().rposition(|step| step.sound.level() > 0.0)? + 1);
            NoteTemplate::of_note(steps, kind.is_drum(), palette)
        }
    };
    template.set_instrument(number);
    template.peak_at = (energy > 0.0).then_some(peak_at);
    Some(template)
}
