//! Fuzzes the expressions of `--filter-by-route-attr`.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| stonec::fuzzing::filter(input));
