//! A note of one instrument, which can be played at any key.

use crate::model::{PlayingSample, Sound, pitch_of};
use crate::song::Palette;

/// The key that a template is kept at. A drum has its usual pitch there.
pub const HOME_KEY: f32 = 60.0;
/// A sample's loudness is measured over this long, so that a low drum does not flutter.
const WINDOW_SECONDS: f32 = 0.02;
/// A level that stands for this long, and for a third of its note, is the note's sustain.
const PLATEAU_SECONDS: f32 = 0.12;
/// A note that ends above this share of its peak was cut short.
const CUT_LEVEL: f32 = 0.25;
/// A drum no longer than this plays to its end, however briefly its key is held.
const HIT_SECONDS: f32 = 1.0;

#[derive(Clone, Copy)]
pub struct TemplateStep {
    /// The seconds from the start of the note to the end of the step.
    pub end: f32,
    pub sound: Sound,
}

/// One of the song's lanes during one tick.
#[derive(Clone, Copy, Default)]
pub struct LaneTick {
    pub tick: usize,
    pub lane: usize,
}

pub struct NoteTemplate {
    /// The steps at [`HOME_KEY`], panned to the centre. If the note sustains, the last step never
    /// ends.
    steps: Vec<TemplateStep>,
    pub is_drum: bool,
    pub loudest: Sound,
    /// Whether it plays on when its key is let go.
    pub rings: bool,
    /// The palette's sample and its gain, if the note is that sample by itself.
    pub sample: Option<(usize, f32)>,
    /// Where in the song the note is loudest, if the song plays it.
    pub peak_at: Option<LaneTick>,
}

impl NoteTemplate {
    /// A template of a sample by itself. `gain` is the output level of a full-scale byte.
    pub fn of_sample(index: usize, gain: f32, is_drum: bool, palette: &Palette) -> Self {
        let playing = PlayingSample { index, position: 0, hertz: 0.0, gain, starts: true };
        let sound = Sound { sample: Some(playing), ..Sound::default() };
        let mut template =
            Self::new(vec![TemplateStep { end: f32::INFINITY, sound }], is_drum, palette);
        let sample = &palette.samples[index];
        template.sample = Some((index, gain));
        let is_short = sample.data.len() as f32 <= HIT_SECONDS * sample.hertz;
        template.rings = is_drum && is_short && !sample.loops();
        template
    }

    /// A note as the song plays it, which starts and ends audibly.
    pub fn of_note(mut steps: Vec<TemplateStep>, is_drum: bool, palette: &Palette) -> Self {
        if let Some(held) = sustain(&steps).filter(|_| !is_drum) {
            steps.truncate(held + 1);
            steps[held].end = f32::INFINITY;
        }
        Self::new(steps, is_drum, palette)
    }

    fn new(mut steps: Vec<TemplateStep>, is_drum: bool, palette: &Palette) -> Self {
        for TemplateStep { sound, .. } in &mut steps {
            sound.pan = [1.0; 2];
            // Slides and arpeggios belong to the song. A drum's fall is its own.
            let shift = if is_drum { 0.0 } else { HOME_KEY - sound.tones[0].pitch };
            sound.tones.iter_mut().for_each(|tone| tone.pitch += shift);
            if let Some(playing) = &mut sound.sample {
                let sample = &palette.samples[playing.index];
                let own = sample.frequency.filter(|_| !is_drum);
                let own = own.map_or(HOME_KEY, |frequency| pitch_of(frequency * sample.hertz));
                playing.hertz = sample.hertz * ratio(HOME_KEY - own);
            }
        }
        steps.shrink_to_fit();
        let rings = is_drum && steps.last().is_some_and(|last| last.end <= HIT_SECONDS);
        let mut template =
            Self { steps, is_drum, loudest: Sound::default(), rings, sample: None, peak_at: None };
        let loudest = template.sounds(palette).max_by(|a, b| a.level().total_cmp(&b.level()));
        template.loudest = loudest.unwrap_or_default();
        template
    }

    /// Sets the instrument of all of the template's sounds.
    pub fn set_instrument(&mut self, instrument: u8) {
        let sounds = self.steps.iter_mut().map(|step| &mut step.sound);
        sounds.chain([&mut self.loudest]).for_each(|sound| sound.instrument = instrument);
    }

    /// Enough of the note's sounds to include its peak and every wave that it passes through.
    pub fn sounds(&self, palette: &Palette) -> impl Iterator<Item = Sound> {
        let samples = self.steps.iter().filter_map(|step| Some((step.sound, step.sound.sample?)));
        let sample = samples.max_by(|a, b| a.1.gain.total_cmp(&b.1.gain));
        let through_sample = sample.into_iter().flat_map(move |(sound, playing)| {
            let length = palette.samples[playing.index].data.len();
            (0..length).step_by((length / 512).max(64)).flat_map(move |position| {
                let playing = PlayingSample { position, ..playing };
                [WINDOW_SECONDS, 1.0].map(|seconds| sampled(&sound, playing, seconds, palette))
            })
        });
        let steps = self.steps.iter().map(|step| step.sound);
        steps.filter(|sound| sound.sample.is_none()).chain(through_sample)
    }

    /// The note's sound `age` seconds in, after `played` frames of any sample, or `None` once it
    /// has run out.
    pub fn sound(&self, key: f32, age: f32, played: f64, palette: &Palette) -> Option<Sound> {
        let mut sound = self.steps.get(self.steps.partition_point(|step| step.end <= age))?.sound;
        let shift = key - HOME_KEY;
        sound.onset = age == 0.0;
        let Some(playing) = sound.sample else {
            sound.tones.iter_mut().for_each(|tone| tone.pitch += shift);
            sound.noise.hertz *= if self.is_drum { ratio(shift) } else { 1.0 };
            return Some(sound);
        };
        let sample = &palette.samples[playing.index];
        let (position, hertz) = (sample.position(played), playing.hertz * ratio(shift));
        let playing = PlayingSample { position, hertz, starts: sound.onset, ..playing };
        (position < sample.data.len()).then(|| sampled(&sound, playing, WINDOW_SECONDS, palette))
    }
}

fn sampled(like: &Sound, playing: PlayingSample, seconds: f32, palette: &Palette) -> Sound {
    let Sound { instrument, onset, pan, .. } = *like;
    let mut sound = Sound { instrument, onset, pan, ..Sound::default() };
    palette.samples[playing.index].describe(playing, seconds, &mut sound);
    sound
}

fn ratio(semitones: f32) -> f32 {
    (semitones / 12.0).exp2()
}

/// The step that a held key stays on, unless the note dies away by itself.
fn sustain(steps: &[TemplateStep]) -> Option<usize> {
    let (level, last) = (|step: &TemplateStep| step.sound.level(), steps.last()?);
    let peak = steps.iter().map(level).fold(0.0, f32::max);
    if level(last) >= CUT_LEVEL * peak {
        return Some(steps.len() - 1);
    }
    let (mut start, mut count) = (0.0, 0);
    steps.chunk_by(|a, b| (level(a) - level(b)).abs() < 1e-3 * peak).find_map(|run| {
        let end = run[run.len() - 1].end;
        let seconds = end - std::mem::replace(&mut start, end);
        count += run.len();
        let stands = seconds >= PLATEAU_SECONDS.max(last.end / 3.0);
        (stands && level(&run[0]) > 0.1 * peak).then_some(count - 1)
    })
}
