use fearless_simd::Level;

use super::*;
use crate::resample::tests::Recording;

/// A reference PSG that follows the manual: every voice, one sample at a time.
struct PlainPsg {
    registers: [[u8; 4]; PSG_VOICES],
    phases: [u32; PSG_VOICES],
    latches: [u32; PSG_VOICES],
    noise: u16,
}

impl PlainPsg {
    /// The wave's value, from 0 to 63.
    fn next(&mut self, voice: usize) -> u32 {
        let [low, high, level, shape] = self.registers[voice].map(u32::from);
        self.noise = self.noise << 1 | (self.noise & 0x8016).count_ones() as u16 & 1;
        let phase =
            if level < 0x40 { 0 } else { (self.phases[voice] + 256 * high + low) % (1 << 17) };
        if std::mem::replace(&mut self.phases[voice], phase) >> 16 > phase >> 16 {
            self.latches[voice] = u32::from(self.noise >> 1 & 63);
        }
        let (fine, width) = (phase >> 10, shape & 63);
        match shape >> 6 {
            0 => 63 * u32::from(fine <= width),
            1 => (phase >> 11) ^ (63 - width),
            2 => fine.min(127 - fine) ^ (63 - width),
            _ => self.latches[voice],
        }
    }
}

#[test]
fn the_psg_matches_a_plain_model_at_every_vector_width_and_across_skips() {
    for level in [Level::new(), Level::baseline()] {
        let mut random = fastrand::Rng::with_seed(1);
        let mut plain =
            PlainPsg { registers: [[0; 4]; 16], phases: [0; 16], latches: [0; 16], noise: 1 };
        let mut psg = Psg::default();
        psg.level = level;
        let (mut recording, mut now) = (Recording::new(PSG_VOICES, 80_000), 0);
        while now < 79_000 {
            for _ in 0..8 {
                let (register, value) = (random.u8(..64), random.u8(..));
                plain.registers.as_flattened_mut()[usize::from(register)] = value;
                psg.write(register, value);
            }
            let (end, skips) = (now + random.u64(..300), random.bool());
            if skips {
                psg.skip_to(end)
            } else {
                psg.run_to(end, &mut recording)
            }
            for (sample, voice) in (now..end).flat_map(|at| (0..PSG_VOICES).map(move |v| (at, v))) {
                let registers = psg.registers(voice);
                let volume = (registers.amplitude() * 511.0).round();
                let size = ((plain.next(voice) as f32 - 32.0) * volume / 8.0).floor();
                let wanted = registers.sides().map(|on| if on && !skips { size } else { 0.0 });
                assert_eq!(
                    recording.0[voice][sample as usize], wanted,
                    "voice {voice} at {sample}"
                );
            }
            now = end;
        }
    }
}

/// Plays `end` samples at full volume, after skipping the first `skipped`.
fn play_pcm(sample: Sample, rate: u8, pitch: f64, skipped: u64, end: u64) -> Vec<[f32; 2]> {
    let (mut pcm, mut recording) = (Pcm::default(), Recording::new(PCM_OUTPUT + 1, end));
    pcm.set_volume(15);
    pcm.set_rate(rate);
    pcm.set_pitch(pitch);
    pcm.start();
    pcm.skip_to(skipped, sample);
    pcm.run_to(end, sample, &mut recording);
    recording.0.remove(PCM_OUTPUT).split_off(skipped as usize)
}

#[test]
fn pcm_holds_each_frame_and_ends_in_silence() {
    let sample = Sample { bytes: &[1, 0xff], ..Sample::default() };
    let wanted = [0.0, 256.0, 256.0, -256.0, -256.0, 0.0].map(|x| [x; 2]);
    assert_eq!(play_pcm(sample, 64, 1.0, 0, 6), wanted);
    assert_eq!(play_pcm(sample, 32, 2.0, 0, 6), wanted);
}

#[test]
fn pcm_resumes_anywhere_in_a_loop_that_is_not_whole_frames() {
    let bytes: Vec<u8> = (1..=103).collect();
    let sample = Sample { bytes: &bytes, sixteen_bit: true, stereo: true, loop_start: Some(9) };
    for pitch in [1.0, 3.7] {
        let through = play_pcm(sample, 90, pitch, 0, 600);
        for skipped in [1, 36, 37, 411] {
            assert_eq!(play_pcm(sample, 90, pitch, skipped, 600), through[skipped as usize..]);
        }
    }
}
