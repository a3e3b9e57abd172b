//! Runs property tests from a fixed seed, so that every run tries the same inputs.

use std::cell::RefCell;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// If `check` panics, the test fails with the smallest input that still makes it do so.
#[track_caller]
pub fn for_all<S: Strategy>(cases: u32, inputs: S, check: impl FnMut(S::Value)) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Config::default()
    };
    let check = RefCell::new(check);
    let outcome = TestRunner::new(config).run(&inputs, |input| {
        check.borrow_mut()(input);
        Ok(())
    });
    assert_eq!(outcome.map_err(|error| error.to_string()), Ok(()));
}
