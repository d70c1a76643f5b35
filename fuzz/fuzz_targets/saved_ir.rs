//! Fuzzes the loading of a saved IR.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| stonec::fuzzing::saved_ir(input));
