//! The wait between attempts at something that keeps failing.

use std::time::Duration;

/// Doubles after each failure, from `first` up to `longest`.
#[derive(Debug, Clone)]
pub struct Backoff {
    first: Duration,
    longest: Duration,
    failures: u32,
}

impl Backoff {
    pub const fn new(first: Duration, longest: Duration) -> Self {
        Self { first, longest, failures: 0 }
    }

    /// Counts a failure, and gives the time to wait before the next attempt.
    pub fn fail(&mut self) -> Duration {
        let wait = self.first.saturating_mul(2u32.saturating_pow(self.failures));
        self.failures = self.failures.saturating_add(1);
        wait.min(self.longest)
    }

    /// Like `fail`, for something that should keep running. A run that lasted longer than the
    /// longest wait was a success, so the waits start again.
    pub fn fail_after(&mut self, lasted: Duration) -> Duration {
        if lasted > self.longest {
            self.reset();
        }
        self.fail()
    }

    pub fn reset(&mut self) {
        self.failures = 0;
    }

    pub fn is_failing(&self) -> bool {
        self.failures > 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wait_doubles_to_its_limit_and_only_a_long_run_starts_it_again() {
        let seconds = Duration::from_secs;
        let mut backoff = Backoff::new(seconds(1), seconds(30));
        let waits: Vec<u64> = (0..100).map(|_| backoff.fail().as_secs()).collect();
        assert_eq!(waits[..6], [1, 2, 4, 8, 16, 30]);
        assert_eq!(waits[99], 30);
        assert_eq!(backoff.fail_after(seconds(30)), seconds(30));
        assert_eq!(backoff.fail_after(seconds(31)), seconds(1));
    }
}
