//! Fuzzes the parsing, translation and matching of patterns.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| stonec::fuzzing::pattern(input));
