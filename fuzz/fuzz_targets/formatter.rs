//! Fuzzes the formatter.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| stonec::fuzzing::formatter(input));
