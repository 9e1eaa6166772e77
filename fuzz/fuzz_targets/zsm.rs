#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| _ = rowlock_fuzz::run("zsm", bytes));
