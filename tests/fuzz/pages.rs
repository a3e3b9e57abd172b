//! libFuzzer's target for the page language. scripts/fuzz builds and runs it.
#![no_main]

// The first line is the condition, and the rest is the value of its placeholders.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let (condition, value) = text.split_once('\n').unwrap_or((&text, ""));
    content::page::exercise(condition, value);
});
