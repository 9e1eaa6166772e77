//! The methods of release 0.1 that take `fearless_simd` types, which the client program in
//! `rowlock-player`'s tests cannot name. Like that program, this file is frozen: never edit it.

#![allow(deprecated)]

use fearless_simd::{Simd, f32x4};
use rowlock_chips::dsp;

fn _dc_blocker_run<S: Simd>(this: &mut dsp::DcBlocker, input: f32x4<S>) -> f32x4<S> {
    dsp::DcBlocker::run(this, input)
}

fn _low_pass_run<const POLES: usize, S: Simd>(
    this: &mut dsp::LowPass<POLES>,
    input: f32x4<S>,
) -> f32x4<S> {
    dsp::LowPass::run(this, input)
}

fn _step_buffer_add<S: Simd, const COUPLED: bool>(
    this: &mut dsp::StepBuffer,
    simd: S,
    kernel: &dsp::StepKernel<COUPLED>,
    at: dsp::Frames,
    delta: f32,
) {
    dsp::StepBuffer::add(this, simd, kernel, at, delta)
}

fn _step_buffer_add_run<S: Simd>(
    this: &mut dsp::StepBuffer,
    simd: S,
    kernel: &dsp::StepKernel,
    run: &dsp::Run,
) {
    dsp::StepBuffer::add_run(this, simd, kernel, run)
}

fn _step_buffer_drain<S: Simd>(
    this: &mut dsp::StepBuffer,
    simd: S,
    kernel: &dsp::StepKernel,
    out: &mut [f32],
) {
    dsp::StepBuffer::drain(this, simd, kernel, out)
}

fn _step_buffer_drain_onto<S: Simd>(
    this: &mut dsp::StepBuffer,
    simd: S,
    kernel: &dsp::StepKernel<true>,
    out: &mut [f32],
) {
    dsp::StepBuffer::drain_onto(this, simd, kernel, out)
}

fn _map_frames<S: Simd>(
    simd: S,
    planes: [&mut dsp::Plane; 4],
    frames: usize,
    filter: impl FnMut(usize, f32x4<S>) -> f32x4<S>,
) {
    dsp::map_frames(simd, planes, frames, filter)
}
