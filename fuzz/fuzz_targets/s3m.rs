#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    rowlock_fuzz::run("s3m", bytes);
});
