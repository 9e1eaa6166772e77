//! The public items of `rowlock-chips` 0.1. This file is frozen: never edit it.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::{Add, AddAssign, Mul, Range, Sub, SubAssign};
use std::sync::Arc;

use rowlock_chips::{dsp, paula, resample, saa1099, vera, ym2151};

use crate::exactly;

const _: () = {
    let _: fn(f64, f64) -> dsp::DcBlocker = dsp::DcBlocker::new;
    let _: fn(&mut dsp::DcBlocker, f64, f64) = dsp::DcBlocker::retune;
    let _: fn(&mut dsp::DcBlocker, usize, f32, f32) = dsp::DcBlocker::set;
    let _: fn(&mut dsp::DcBlocker) = dsp::DcBlocker::flush;
    let _: fn(&dsp::DcBlocker, usize, f32) -> bool = dsp::DcBlocker::is_at_rest;
    implements!(dsp::DcBlocker: Clone + Copy + Send + Sync);
};

const _: () = {
    let _ = |it: dsp::Frames| dsp::Frames(exactly::<i64>(it.0));
    const fn _whole(frames: usize) -> dsp::Frames {
        dsp::Frames::whole(frames)
    }
    let _: fn(f64) -> dsp::Frames = dsp::Frames::from_f64;
    let _: fn(dsp::Frames) -> f64 = dsp::Frames::to_f64;
    implements!(dsp::Frames: Add<Output = dsp::Frames> + AddAssign + Clone + Copy + Debug);
    implements!(dsp::Frames: Default + Eq + Mul<i64, Output = dsp::Frames> + Ord + PartialEq);
    implements!(dsp::Frames: PartialOrd + Send + Sub<Output = dsp::Frames> + SubAssign + Sync);
};

const _: () = {
    let _ = |it: dsp::Groups<'static>| dsp::Groups(exactly::<&'static [Option<u8>]>(it.0));
    fn _starting_at(this: dsp::Groups<'_>, first: usize) -> dsp::Groups<'_> {
        dsp::Groups::starting_at(this, first)
    }
    fn _leader(this: dsp::Groups<'_>, channel: usize) -> Option<usize> {
        dsp::Groups::leader(this, channel)
    }
    implements!(dsp::Groups<'static>: Clone + Copy + Send + Sync);
};

const _: () = {
    let _: fn(f64, f64, f64) -> dsp::KaiserSinc = dsp::KaiserSinc::new;
    let _: fn(&dsp::KaiserSinc, f64) -> f64 = dsp::KaiserSinc::at;
    implements!(dsp::KaiserSinc: Send + Sync);
};

const _: () = {
    let _: fn(f64, f64) -> dsp::LowPass<1> = dsp::LowPass::one_pole;
    let _: fn(f64, f64, f64) -> dsp::LowPass<2> = dsp::LowPass::two_pole;
    fn _set<const POLES: usize>(this: &mut dsp::LowPass<POLES>, lane: usize, level: f32) {
        dsp::LowPass::set(this, lane, level)
    }
    implements!(dsp::LowPass<2>: Clone + Copy + Send + Sync);
};

const _: fn(dsp::Plane) -> [f32; 256] = |same| same;

const _: () = {
    let _: fn(&mut dsp::Ramp, f32, u32) = dsp::Ramp::aim;
    let _: fn(&mut dsp::Ramp, f32, f32, u32) = dsp::Ramp::restart;
    let _: fn(&mut dsp::Ramp) = dsp::Ramp::finish;
    let _: fn(&dsp::Ramp) -> Option<f32> = dsp::Ramp::steady;
    let _: fn(&dsp::Ramp, usize) -> f32 = dsp::Ramp::ahead;
    let _: fn(&dsp::Ramp) -> usize = dsp::Ramp::remaining;
    let _: fn(&mut dsp::Ramp, usize) = dsp::Ramp::advance;
    implements!(dsp::Ramp: Clone + Copy + Debug + Default + Send + Sync);
};

const _: () = {
    let _ = |it: dsp::Run| dsp::Run {
        start: exactly::<dsp::Frames>(it.start),
        spacing: exactly::<dsp::Frames>(it.spacing),
        scale: exactly::<f32>(it.scale),
        length: exactly::<usize>(it.length),
        bytes: exactly::<[i8; 65]>(it.bytes),
    };
    implements!(dsp::Run: Send + Sync);
};

const _: () = {
    let _ = |it: dsp::Signal| dsp::Signal {
        left: exactly::<dsp::Plane>(it.left),
        right: exactly::<dsp::Plane>(it.right),
        silent: exactly::<bool>(it.silent),
    };
    let _: fn(&mut dsp::Signal, usize) = dsp::Signal::wake;
    implements!(dsp::Signal: Clone + Default + Send + Sync);
};

const _: () = {
    let _: fn(&mut dsp::StepBuffer, f32) = dsp::StepBuffer::reset;
    let _: fn(&dsp::StepBuffer) -> Option<f32> = dsp::StepBuffer::steady;
    let _: fn(&mut dsp::StepBuffer, usize) = dsp::StepBuffer::pass;
    implements!(dsp::StepBuffer: Clone + Default + Send + Sync);
};

const _: () = {
    let _: fn(f64) -> dsp::StepKernel = dsp::StepKernel::new;
    let _: fn(f64, f64, f64) -> dsp::StepKernel<true> = dsp::StepKernel::coupled;
    implements!(dsp::StepKernel<true>: Clone + Send + Sync);
};

const _: () = {
    let _ = |it: paula::Amiga| paula::Amiga {
        model: exactly::<paula::Model>(it.model),
        led: exactly::<paula::Led>(it.led),
        video: exactly::<paula::Video>(it.video),
        separation: exactly::<f32>(it.separation),
    };
    implements!(paula::Amiga: Clone + Copy + Debug + Default + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: paula::Block| paula::Block {
        address: exactly::<u32>(it.address),
        length: exactly::<u32>(it.length),
    };
    implements!(paula::Block: Clone + Copy + Debug + Default + Eq + Hash + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: paula::Led| match it {
        paula::Led::Song | paula::Led::On | paula::Led::Off => {}
    };
    implements!(paula::Led: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: paula::Model| match it {
        paula::Model::A500 | paula::Model::A1200 | paula::Model::Clean => {}
    };
    implements!(paula::Model: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: paula::Paula| {
        exactly::<Arc<[i8]>>(it.memory);
    };
    let _: fn(usize, Arc<[i8]>, f64) -> paula::Paula = paula::Paula::new;
    let _: fn(&mut paula::Paula, &paula::Amiga, f64) = paula::Paula::configure;
    fn _write(
        this: &mut paula::Paula,
        at: dsp::Frames,
        registers: impl Iterator<Item = paula::Registers>,
        led: bool,
    ) {
        paula::Paula::write(this, at, registers, led)
    }
    let _: fn(&mut paula::Paula, usize, dsp::Groups<'_>, &mut [dsp::Signal]) = paula::Paula::render;
    let _: fn(&mut paula::Paula) = paula::Paula::reset;
    let _: fn(&mut paula::Paula, usize, dsp::Frames, paula::Registers) =
        paula::Paula::recall_distant;
    let _: fn(&mut paula::Paula, dsp::Frames, dsp::Frames) = paula::Paula::recall_recent;
    let _: fn(&mut paula::Paula, bool) = paula::Paula::resume;
    implements!(paula::Paula: Clone + Send + Sync);
};

const _: () = {
    let _ = |it: paula::Registers| paula::Registers {
        period: exactly::<u16>(it.period),
        volume: exactly::<u8>(it.volume),
        pan: exactly::<u8>(it.pan),
        start: exactly::<Option<paula::Block>>(it.start),
        latch: exactly::<paula::Block>(it.latch),
    };
    implements!(paula::Registers: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: paula::Video| match it {
        paula::Video::Pal | paula::Video::Ntsc => {}
    };
    let _: fn(paula::Video) -> f64 = paula::Video::clock;
    implements!(paula::Video: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: fn(usize) -> f32 = paula::channel_peak;

const _: () = {
    let _: fn(f64, f64) -> usize = resample::Resampler::least_latency;
    let _: fn(f64, f64, f64, usize, &[usize]) -> resample::Resampler = resample::Resampler::new;
    let _: fn(resample::Resampler) -> resample::Resampler = resample::Resampler::without_groups;
    let _: fn(&resample::Resampler) -> usize = resample::Resampler::settling;
    let _: fn(&mut resample::Resampler, f64) = resample::Resampler::restart;
    let _: fn(&resample::Resampler, f64) -> u64 = resample::Resampler::sample_at;
    let _: fn(&resample::Resampler, usize) -> u64 = resample::Resampler::chunk_end;
    let _: fn(&mut resample::Resampler, usize, dsp::Groups<'_>, &mut [dsp::Signal]) =
        resample::Resampler::render;
    implements!(resample::Resampler: Clone + Send + Sync + resample::Sink);
};

struct OwnSink;

impl resample::Sink for OwnSink {
    fn take(&mut self, _: usize, _: u64, _: &[f32], _: [bool; 2]) {}
}

const _: &dyn resample::Sink = &OwnSink;

const _: fn(f64) -> u64 = resample::sample_of;

const _: () = {
    let _: fn(&mut saa1099::Charge, &saa1099::Saa1099, u64, f64) = saa1099::Charge::estimate;
    let _: fn(&mut saa1099::Charge, &saa1099::Saa1099, u32, f64) = saa1099::Charge::follow;
    implements!(saa1099::Charge: Clone + Copy + Debug + Default + Send + Sync);
};

const _: () = {
    let _: fn(u8) -> Range<usize> = saa1099::Generator::reached_by;
    let _: fn(&mut saa1099::Generator, u8, u8) = saa1099::Generator::write;
    let _: fn(&mut saa1099::Generator, u64) = saa1099::Generator::advance;
    let _: fn(saa1099::Generator, &saa1099::Generator) -> saa1099::Generator =
        saa1099::Generator::with_tone_of;
    let _: fn(&saa1099::Generator) -> Option<u8> = saa1099::Generator::external_step;
    implements!(saa1099::Generator: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _: fn(f64, f32) -> saa1099::Output = saa1099::Output::new;
    let _: fn(&mut saa1099::Output, &saa1099::Saa1099, &saa1099::Charge) = saa1099::Output::restart;
    let _: fn(&mut saa1099::Output, &saa1099::Saa1099, &saa1099::Ruler, u64, u32) =
        saa1099::Output::add;
    let _: fn(&mut saa1099::Output, usize, dsp::Groups<'_>, &mut [dsp::Signal]) =
        saa1099::Output::render;
    implements!(saa1099::Output: Clone + Send + Sync);
};

const _: () = {
    let _: fn(f64, f64) -> saa1099::Ruler = saa1099::Ruler::new;
    let _: fn(f64) -> u64 = saa1099::Ruler::clock_from;
    let _: fn(&saa1099::Ruler, f64) -> u64 = saa1099::Ruler::clock_at;
    let _: fn(&saa1099::Ruler) -> f64 = saa1099::Ruler::clocks_per_frame;
    let _: fn(&mut saa1099::Ruler, f64) = saa1099::Ruler::retune;
    let _: fn(&mut saa1099::Ruler, usize) = saa1099::Ruler::advance;
    implements!(saa1099::Ruler: Clone + Copy + Debug + Send + Sync);
};

const _: () = {
    let _ = |it: saa1099::Saa1099| saa1099::Saa1099 {
        registers: exactly::<saa1099::registers::Registers>(it.registers),
        generators: exactly::<[saa1099::Generator; 6]>(it.generators),
    };
    fn _edges(
        this: &saa1099::Saa1099,
        channel: usize,
        clocks: u32,
        report: impl FnMut(u32, [i32; 2]),
    ) {
        saa1099::Saa1099::edges(this, channel, clocks, report)
    }
    let _: fn(&saa1099::Saa1099) -> f32 = saa1099::Saa1099::edge_rate;
    let _: fn(&saa1099::Saa1099, usize) -> Option<saa1099::Sound> = saa1099::Saa1099::sound;
    let _: fn(&mut saa1099::Saa1099, u8, u8) = saa1099::Saa1099::write;
    let _: fn(&mut saa1099::Saa1099, u64) = saa1099::Saa1099::advance;
    implements!(saa1099::Saa1099: Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: saa1099::Sound| saa1099::Sound {
        source: exactly::<saa1099::Source>(it.source),
        period: exactly::<u32>(it.period),
        level: exactly::<[f32; 2]>(it.level),
        buzzes: exactly::<bool>(it.buzzes),
    };
    implements!(saa1099::Sound: Clone + Copy + Debug + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: saa1099::Source| match it {
        saa1099::Source::Tone
        | saa1099::Source::Noise
        | saa1099::Source::ToneAndNoise
        | saa1099::Source::Envelope => {}
    };
    implements!(saa1099::Source: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _: fn(saa1099::registers::EnvelopeControl) -> bool =
        saa1099::registers::EnvelopeControl::enabled;
    let _: fn(saa1099::registers::EnvelopeControl) -> bool =
        saa1099::registers::EnvelopeControl::external_clock;
    let _: fn(saa1099::registers::EnvelopeControl) -> bool =
        saa1099::registers::EnvelopeControl::repeats;
    implements!(saa1099::registers::EnvelopeControl: Clone + Copy + Debug + Default + Eq);
    implements!(saa1099::registers::EnvelopeControl: PartialEq + Send + Sync);
};

const _: () = {
    let _: fn(&saa1099::registers::Registers, u8) -> u8 = saa1099::registers::Registers::get;
    let _: fn(&mut saa1099::registers::Registers, u8, u8) = saa1099::registers::Registers::set;
    let _: fn(&saa1099::registers::Registers, &saa1099::registers::Registers) -> u32 =
        saa1099::registers::Registers::differences;
    let _: fn(&saa1099::registers::Registers, usize) -> u32 =
        saa1099::registers::Registers::tone_period;
    let _: fn(&saa1099::registers::Registers, usize) -> u8 =
        saa1099::registers::Registers::noise_mode;
    let _: fn(&saa1099::registers::Registers, usize) -> saa1099::registers::EnvelopeControl =
        saa1099::registers::Registers::envelope;
    let _: fn(&saa1099::registers::Registers) -> bool = saa1099::registers::Registers::in_sync;
    implements!(saa1099::registers::Registers: Clone + Copy + Debug + Default + Eq + PartialEq);
    implements!(saa1099::registers::Registers: Send + Sync);
};

const _: () = {
    let _: fn(&mut vera::Pcm, u8) = vera::Pcm::set_volume;
    let _: fn(&mut vera::Pcm, u8) = vera::Pcm::set_rate;
    let _: fn(&mut vera::Pcm, f64) = vera::Pcm::set_pitch;
    let _: fn(&mut vera::Pcm) = vera::Pcm::start;
    let _: fn(&vera::Pcm) -> f64 = vera::Pcm::hertz;
    let _: fn(&vera::Pcm, vera::Sample<'_>) -> f32 = vera::Pcm::amplitude;
    let _: fn(&mut vera::Pcm, u64, vera::Sample<'_>) = vera::Pcm::skip_to;
    fn _retime(
        this: &mut vera::Pcm,
        when: impl Fn(u64) -> u64,
        pitch: f64,
        sample: vera::Sample<'_>,
    ) {
        vera::Pcm::retime(this, when, pitch, sample)
    }
    let _: fn(&mut vera::Pcm, u64, vera::Sample<'_>, &mut dyn resample::Sink) = vera::Pcm::run_to;
    implements!(vera::Pcm: Clone + Default + Send + Sync);
};

const _: () = {
    let _: fn(&vera::Psg, usize) -> vera::VoiceRegisters = vera::Psg::registers;
    let _: fn(&mut vera::Psg, u8, u8) = vera::Psg::write;
    let _: fn(&mut vera::Psg, f64) = vera::Psg::set_pitch;
    let _: fn(&mut vera::Psg, u64) = vera::Psg::skip_to;
    let _: fn(&mut vera::Psg, u64, f64) = vera::Psg::retime;
    let _: fn(&mut vera::Psg, u64, &mut dyn resample::Sink) = vera::Psg::run_to;
    implements!(vera::Psg: Clone + Default + Send + Sync);
};

const _: () = {
    let _ = |it: vera::Sample<'static>| vera::Sample {
        bytes: exactly::<&'static [u8]>(it.bytes),
        sixteen_bit: exactly::<bool>(it.sixteen_bit),
        stereo: exactly::<bool>(it.stereo),
        loop_start: exactly::<Option<usize>>(it.loop_start),
    };
    implements!(vera::Sample<'static>: Clone + Copy + Default + Send + Sync);
};

const _: () = {
    let _: fn(vera::VoiceRegisters) -> f64 = vera::VoiceRegisters::hertz;
    let _: fn(vera::VoiceRegisters) -> [bool; 2] = vera::VoiceRegisters::sides;
    let _: fn(vera::VoiceRegisters) -> f32 = vera::VoiceRegisters::amplitude;
    let _: fn(vera::VoiceRegisters) -> vera::Wave = vera::VoiceRegisters::wave;
    implements!(vera::VoiceRegisters: Clone + Copy + Default + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _ = |it: vera::Wave| match it {
        vera::Wave::Pulse | vera::Wave::Saw | vera::Wave::Triangle | vera::Wave::Noise => {}
    };
    implements!(vera::Wave: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
};

const _: () = {
    let _: fn(&ym2151::Shadow, &ym2151::Shadow) -> ym2151::Lap = ym2151::Lap::between;
    let _: fn(ym2151::Lap, u64) -> ym2151::Lap = ym2151::Lap::times;
    implements!(ym2151::Lap: Clone + Copy + Default + Send + Sync);
};

const _: () = {
    let _: fn(&ym2151::Registers) -> bool = ym2151::Registers::noise_enabled;
    let _: fn(&ym2151::Registers, usize) -> [bool; 2] = ym2151::Registers::sides;
    let _: fn(&ym2151::Registers, usize) -> u8 = ym2151::Registers::feedback;
    let _: fn(&ym2151::Registers, usize) -> u8 = ym2151::Registers::algorithm;
    let _: fn(&ym2151::Registers, usize) -> u8 = ym2151::Registers::carriers;
    let _: fn(&ym2151::Registers, usize) -> i32 = ym2151::Registers::key;
    let _: fn(&ym2151::Registers, usize, usize) -> i32 = ym2151::Registers::total_level;
    let _: fn(&ym2151::Registers, usize, usize) -> u32 = ym2151::Registers::halves;
    let _: fn(&ym2151::Registers, usize, usize) -> i32 = ym2151::Registers::coarse_detune;
    let _: fn(&ym2151::Registers, usize) -> [[u8; 6]; 4] = ym2151::Registers::patch;
    implements!(ym2151::Registers: Clone + Default + Send + Sync);
};

const _: () = {
    let _: fn() -> ym2151::Shadow = ym2151::Shadow::without_phases;
    let _: fn(&ym2151::Shadow) -> &ym2151::Registers = ym2151::Shadow::registers;
    let _: fn(&mut ym2151::Shadow, u64) = ym2151::Shadow::skip_to;
    let _: fn(&mut ym2151::Shadow, u8, u8) = ym2151::Shadow::write;
    let _: fn(&ym2151::Shadow, usize) -> u8 = ym2151::Shadow::keys;
    let _: fn(&mut ym2151::Shadow, usize) -> f32 = ym2151::Shadow::amplitude;
    fn _retime(
        this: &mut ym2151::Shadow,
        when: impl Fn(u64, u64) -> u64,
        missed: ym2151::Lap,
        pitch: f64,
    ) {
        ym2151::Shadow::retime(this, when, missed, pitch)
    }
    implements!(ym2151::Shadow: Clone + Default + Send + Sync);
};

const _: () = {
    let _: fn(&mut ym2151::Ym2151, &mut ym2151::Shadow) = ym2151::Ym2151::resume;
    let _: fn(&mut ym2151::Ym2151, f64) = ym2151::Ym2151::set_pitch;
    let _: fn(&mut ym2151::Ym2151, u8, u8) = ym2151::Ym2151::write;
    let _: fn(&mut ym2151::Ym2151, u64, &mut dyn resample::Sink) = ym2151::Ym2151::run_to;
    implements!(ym2151::Ym2151: Clone + Default + Send + Sync);
};

const _: fn(i32) -> i16 = ym2151::dac;

const _: fn(saa1099::Registers) -> saa1099::registers::Registers = |same| same;

#[test]
fn constants_keep_their_values() {
    assert_eq!(exactly::<usize>(dsp::CHUNK), 256);
    exactly::<dsp::Groups<'static>>(dsp::Groups::APART);
    assert_eq!(exactly::<f64>(dsp::Ramp::SECONDS), 0.01);
    assert_eq!(exactly::<usize>(dsp::Run::LONGEST), 64);
    assert_eq!(exactly::<usize>(dsp::STEP_LATENCY), 20);
    assert_eq!(exactly::<usize>(paula::Paula::LATENCY), 20);
    assert_eq!(exactly::<f64>(paula::Paula::MEMORY_SECONDS), 0.25);
    assert_eq!(exactly::<usize>(saa1099::CHANNELS), 6);
    assert_eq!(exactly::<f64>(saa1099::Charge::SECONDS), 0.019894367886486918);
    assert_eq!(exactly::<u8>(saa1099::registers::AMPLITUDE), 0);
    assert_eq!(exactly::<u8>(saa1099::registers::CONTROL), 28);
    assert_eq!(exactly::<u8>(saa1099::registers::COUNT), 32);
    assert_eq!(exactly::<u8>(saa1099::registers::ENVELOPE), 24);
    assert_eq!(exactly::<u8>(saa1099::registers::FREQUENCY), 8);
    assert_eq!(exactly::<u8>(saa1099::registers::NOISE_BITS), 21);
    assert_eq!(exactly::<u8>(saa1099::registers::NOISE_MODES), 22);
    assert_eq!(exactly::<u8>(saa1099::registers::OCTAVES), 16);
    assert_eq!(
        exactly::<[u8; 20]>(saa1099::registers::SOUND),
        [0, 1, 2, 3, 4, 5, 8, 9, 10, 11, 12, 13, 16, 17, 18, 20, 21, 22, 24, 25]
    );
    assert_eq!(exactly::<u8>(saa1099::registers::TONE_BITS), 20);
    assert_eq!(exactly::<usize>(vera::PCM_OUTPUT), 16);
    assert_eq!(exactly::<usize>(vera::PSG_VOICES), 16);
    assert_eq!(exactly::<f64>(vera::RATE), 48828.125);
    assert_eq!(exactly::<usize>(ym2151::CHANNELS), 8);
    assert_eq!(exactly::<u32>(ym2151::CLOCKS_PER_SAMPLE), 64);
    assert_eq!(exactly::<usize>(ym2151::OPERATORS), 4);
}
