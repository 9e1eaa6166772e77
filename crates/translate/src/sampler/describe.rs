//! Follows the sample mixer's notes through their samples, at the song's own tempo.

use std::collections::BTreeMap;
use std::sync::Arc;

use rowlock_chips::sampler::{Controls, Playhead, Sample};
use rowlock_engines::sampler::{Onset, SamplerScore};
use rowlock_timeline::{ChannelSet, Timeline, Voice};

use crate::model::{PlayingSample, Sound};
use crate::song::{Describer, Palette, Source, usual_rate};

/// A sample in the palette: mono, in 8 bits at full scale, and with one forward loop.
#[derive(Clone, Copy)]
struct Copied {
    index: usize,
    /// The level of the original where the copy is at full scale.
    peak: f32,
}

pub struct SamplerSource {
    pub score: Arc<SamplerScore>,
    /// The cycle's first tick, and the lanes that end the song on another sample than they have there.
    seam: Option<(usize, ChannelSet)>,
    /// The copies of each sample that is played: while its note is held, and once it is released.
    copies: Vec<[Option<Copied>; 2]>,
}

impl SamplerSource {
    pub fn new(score: Arc<SamplerScore>, timeline: &Timeline, palette: &mut Palette) -> Self {
        let samples = &score.setup().samples;
        let (mut playing, mut rates) = (vec![0; timeline.lanes()], BTreeMap::<_, Vec<f32>>::new());
        for change in (0..timeline.ticks()).flat_map(|index| score.changes(index)) {
            let sample = &mut playing[usize::from(change.lane)];
            if let Some(onset) = change.onset {
                *sample = onset.sample as usize;
                rates.entry((*sample, false)).or_default().push(change.controls.hertz);
            }
            if change.steering.releases {
                rates.entry((*sample, true)).or_default().push(change.controls.hertz);
            }
        }
        let mut copies = vec![[None; 2]; samples.len()];
        for ((number, is_released), rates) in rates {
            let Some(sample) = samples.get(number) else { continue };
            if !is_released || sample.loop_of(true) != sample.loop_of(false) {
                let hertz = usual_rate(rates).unwrap_or(sample.root_hertz());
                copies[number][usize::from(is_released)..].fill(Some(copy(
                    sample,
                    is_released,
                    hertz,
                    palette,
                )));
            }
        }
        let seam = timeline.cycle().map(|cycle| {
            let mut earlier = vec![0; timeline.lanes()];
            for change in (0..cycle).flat_map(|index| score.changes(index)) {
                let sample = &mut earlier[usize::from(change.lane)];
                *sample = change.onset.map_or(*sample, |onset| onset.sample as usize);
            }
            (cycle, (0..earlier.len()).filter(|&lane| earlier[lane] != playing[lane]).collect())
        });
        Self { score, seam, copies }
    }
}

fn copy(sample: &Sample, is_released: bool, hertz: f32, palette: &mut Palette) -> Copied {
    let repeat = sample.loop_of(is_released);
    let mut sums = vec![0; repeat.map_or(sample.frames(), |repeat| repeat.end as usize)];
    for side in sample.sides() {
        sums.iter_mut().zip(side).for_each(|(sum, &frame)| *sum += i32::from(frame));
    }
    let highest = sums.iter().map(|sum| sum.abs()).max().unwrap_or(0).max(1) as f32;
    let byte = |&sum: &i32| (sum as f32 * (127.0 / highest) + 128.5) as u8 as i8 ^ i8::MIN;
    let mut bytes: Vec<i8> = sums.iter().map(byte).collect();
    let start = repeat.map_or(bytes.len(), |repeat| repeat.start as usize);
    let way_back = repeat.map_or(0, |repeat| sample.period(repeat) - (repeat.end - repeat.start));
    for frame in (start..start + way_back as usize).rev() {
        bytes.push(bytes[frame]);
    }
    let peak = highest / sample.sides().count() as f32 / (127.0 * 256.0);
    Copied { index: palette.add_sample(&bytes[..start], &bytes[start..], hertz), peak }
}

impl Source for SamplerSource {
    fn describer<'a>(&'a self, palette: &'a Palette) -> Box<dyn Describer + 'a> {
        Box::new(SamplerDescriber { source: self, palette, notes: Vec::new() })
    }

    fn plays_samples(&self, _: usize) -> bool {
        true
    }
}

#[derive(Clone, Copy)]
struct LaneNote {
    sample: usize,
    playhead: Playhead,
    is_released: bool,
    controls: Controls,
    /// Whether it has started or moved to another copy since the last tick.
    jumped: bool,
}

struct SamplerDescriber<'a> {
    source: &'a SamplerSource,
    palette: &'a Palette,
    notes: Vec<Option<LaneNote>>,
}

impl SamplerDescriber<'_> {
    fn take_changes(&mut self, index: usize) {
        let (score, notes) = (&self.source.score, &mut self.notes);
        let samples = &score.setup().samples;
        score.stops(index).iter().for_each(|&lane| notes[usize::from(lane)] = None);
        for change in score.changes(index) {
            let note = &mut notes[usize::from(change.lane)];
            if let Some(Onset { sample, offset }) = change.onset {
                *note = samples.get(sample as usize).map(|data| LaneNote {
                    sample: sample as usize,
                    playhead: Playhead::new(data, offset),
                    is_released: false,
                    controls: change.controls,
                    jumped: true,
                });
            }
            let Some(note) = note else { continue };
            let sample = &samples[note.sample];
            change.steering.apply(&mut note.playhead, sample);
            note.jumped |=
                change.steering.releases && sample.loop_of(true) != sample.loop_of(false);
            note.is_released |= change.steering.releases;
            note.controls = change.controls;
            let differs = |(cycle, lanes): (_, ChannelSet)| {
                cycle == index && lanes.contains(change.lane.into())
            };
            note.jumped |= self.source.seam.is_some_and(differs);
        }
    }
}

impl Describer for SamplerDescriber<'_> {
    fn tick(&mut self, index: usize, seconds: f32, _: &[Voice], sounds: &mut [Sound]) {
        self.notes.resize(sounds.len(), None);
        self.take_changes(index);
        for (note, sound) in self.notes.iter_mut().zip(sounds) {
            let Some(note) = note else { continue };
            let copy = self.source.copies[note.sample][usize::from(note.is_released)];
            let Some(Copied { index, peak }) = copy else { continue };
            let (analysed, Controls { hertz, gains, .. }) =
                (&self.palette.samples[index], note.controls);
            let playing = PlayingSample {
                index,
                position: analysed.position(note.playhead.unrolled_frame().into()),
                hertz,
                gain: peak * sound.pan_to(gains.map(f32::abs)),
                starts: std::mem::take(&mut note.jumped),
            };
            analysed.describe(playing, seconds, sound);
            note.playhead.skip(f64::from(seconds * hertz));
        }
    }
}
