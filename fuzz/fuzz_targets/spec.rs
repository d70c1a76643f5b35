//! Fuzzes the compiler, the lints and the backends.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| stonec::fuzzing::spec(input));
