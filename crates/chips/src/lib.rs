//! Sound chips: register writes in, one signal per channel out. Nothing here knows a file format,
//! and nothing allocates after it is built.

#![forbid(unsafe_code)]

pub mod dsp;
pub mod paula;
pub mod resample;
pub mod saa1099;
#[doc(hidden)]
pub mod sampler;
pub mod vera;
pub mod ym2151;
