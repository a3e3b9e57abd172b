//! libFuzzer's target for the LCDproc front end. scripts/fuzz builds and runs it.
#![no_main]

thread_local! {
    static EXERCISE: lcdbus::Exercise = lcdbus::Exercise::default();
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    EXERCISE.with(|exercise| exercise.play(bytes));
});
