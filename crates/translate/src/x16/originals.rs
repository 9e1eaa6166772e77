//! The FM patches and PCM samples that keys play on an X16 just as the song has them.

use std::any::Any;

use rowlock_chips::ym2151::{CHANNELS, Registers};
use rowlock_engines::x16::{PCM_PEAK, PcmSample, Write, X16Score, fm_note, fm_tuning};
use rowlock_timeline::Timeline;

use super::describe::X16Source;
use crate::song::SongAnalysis;
use crate::target::{HOME_KEY, LaneTick, NoteTemplate};

/// The registers that all channels share, except the PM depth.
const SHARED: [u8; 4] =
    [Registers::NOISE, Registers::LFO_RATE, Registers::LFO_DEPTH, Registers::LFO_WAVE];

pub struct OriginalPatch {
    /// The writes that set the patch up, panned to the centre.
    pub writes: Vec<(u8, u8)>,
    /// The patch keeps its channel, because only the last channel has noise.
    pub channel: u8,
    /// The write that keys it on.
    pub keys: u8,
    /// The note that the chip must be given for [`HOME_KEY`].
    pub home: f32,
}

impl OriginalPatch {
    /// Takes a channel's patch. Its home is the note that the channel is playing.
    fn new(registers: &Registers, channel: u8, keys: u8) -> Self {
        let connection = Registers::CONNECTION + channel;
        let own = (connection..=u8::MAX).step_by(CHANNELS);
        let writes = own.chain(SHARED).map(|register| (register, registers.get(register)));
        let last = [
            (Registers::LFO_DEPTH, 0x80 | registers.pm_depth() as u8),
            (connection, registers.get(connection) | Registers::BOTH_SIDES),
        ];
        let home = fm_note(registers, channel.into());
        Self { writes: writes.chain(last).collect(), channel, keys: keys | channel, home }
    }
}

pub struct OriginalPcm {
    pub sample: PcmSample,
    /// The sample's full scale, where that of the palette's copy is 1.
    pub size: f32,
}

/// Both lists are by instrument number, from 0.
pub struct Originals {
    pub patches: Vec<Option<OriginalPatch>>,
    pub pcm: Vec<Option<OriginalPcm>>,
}

impl Originals {
    pub fn new(
        song: &SongAnalysis,
        timeline: &Timeline,
        templates: &[Option<NoteTemplate>],
    ) -> Self {
        let own = (&*song.source as &dyn Any).downcast_ref::<X16Source>();
        let pcm = |template: &Option<NoteTemplate>| {
            let (template, (index, gain)) = (template.as_ref()?, template.as_ref()?.sample?);
            let Some(own) = own else {
                let sample = &song.palette.samples[index];
                let bytes = sample.data.iter().map(|&byte| byte as u8).collect();
                let loop_start = sample.loops().then_some(sample.loop_start);
                let sample = PcmSample { bytes, loop_start, ..PcmSample::default() };
                return Some(OriginalPcm { sample, size: 1.0 });
            };
            // The X16's own sample has all its bits and both its sides.
            let number =
                own.samples.iter().position(|one| one.is_some_and(|one| one.0 == index))?;
            let LaneTick { tick, lane } = template.peak_at?;
            let size = PCM_PEAK * timeline.lane_voices(tick)[lane].level()[0] / gain;
            Some(OriginalPcm { sample: own.score.samples()[number].clone(), size })
        };
        let mut originals = Self {
            patches: templates.iter().map(|_| None).collect(),
            pcm: templates.iter().map(pcm).collect(),
        };
        if let Some(own) = own {
            originals.read_patches(&own.score, song, timeline, templates);
        }
        originals
    }

    /// Takes the patch at each template's peak, if that is on an FM channel.
    fn read_patches(
        &mut self,
        score: &X16Score,
        song: &SongAnalysis,
        timeline: &Timeline,
        templates: &[Option<NoteTemplate>],
    ) {
        let peaks = templates.iter().enumerate();
        let mut peaks: Vec<_> =
            peaks.filter_map(|(number, one)| Some((number, one.as_ref()?.peak_at?))).collect();
        peaks.sort_by_key(|(_, peak)| peak.tick);
        let (mut registers, mut last_keys, mut next) = (Registers::default(), [0; CHANNELS], 0);
        for (number, LaneTick { tick, lane }) in peaks {
            let channel = lane.checked_sub(score.first_fm_lane());
            let Some(channel) = channel.filter(|&channel| channel < CHANNELS) else { continue };
            for &write in (next..=tick).flat_map(|tick| score.writes().of_tick(tick)) {
                match write {
                    Write::Fm { register: Registers::KEYS, value }
                        if value & Registers::ALL_KEYS != 0 =>
                    {
                        last_keys[usize::from(value) % CHANNELS] = value;
                    }
                    Write::Fm { register, value } => registers.write(register, value),
                    _ => {}
                }
            }
            next = tick + 1;

            let instrument = &song.instruments[number];
            let heard = timeline.lane_voices(tick)[lane].pitch() + instrument.pitch_offset;
            let to_home = if instrument.kind.is_drum() { 0.0 } else { HOME_KEY - heard };
            let mut patch = OriginalPatch::new(&registers, channel as u8, last_keys[channel]);
            patch.home += fm_tuning(score.fm_rate()) + to_home;
            self.patches[number] = Some(patch);
        }
    }
}
