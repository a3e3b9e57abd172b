//! libFuzzer's target for font files. scripts/fuzz builds and runs it.
#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    content::font::exercise(file);
});
