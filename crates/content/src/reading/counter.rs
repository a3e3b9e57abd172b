//! Turns the readings of a counter into a change per second.

use base::{MILLISECOND, Nanos, SECOND};

use crate::value::NoValue;

/// Two readings that are closer together than this differ mostly by the jitter of their timing.
const SHORTEST_INTERVAL: Nanos = 200 * MILLISECOND;

#[derive(Clone, Copy)]
struct Count {
    amount: f64,
    at: Nanos,
}

#[derive(Default)]
pub struct Counter {
    last: Option<Count>,
    /// The count before the latest one, if the latest was lower.
    before_fall: Option<Count>,
    rate: Option<Result<f64, NoValue>>,
}

impl Counter {
    /// A counter that falls has restarted or wrapped, and has no rate until its next reading. If that
    /// reading is back above the old count, the fall was a bad reading, and is ignored.
    pub fn rate(&mut self, amount: f64, at: Nanos) -> Result<f64, NoValue> {
        let too_soon = self.last.is_some_and(|last| at < last.at + SHORTEST_INTERVAL);
        if !too_soon {
            let before_fall = self.before_fall.take();
            let last = self.last.replace(Count { amount, at });
            self.rate = match before_fall.filter(|old| old.amount <= amount).or(last) {
                Some(old) if old.amount <= amount => {
                    // A sensor that is away may say 0 many times before its count comes back.
                    self.before_fall =
                        before_fall.filter(|high| amount == old.amount && amount < high.amount);
                    Some(Ok((amount - old.amount) * SECOND as f64 / (at - old.at) as f64))
                }
                Some(old) => {
                    self.before_fall = before_fall.or(Some(old));
                    let cause = "it keeps falling; rate is for a counter, which only rises";
                    before_fall.map(|_| Err(NoValue::Failed(cause.into())))
                }
                None => None,
            };
        }
        self.rate.clone().unwrap_or(Err(NoValue::WAITING))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The rates of counts that are read two seconds apart.
    fn rates(counts: &[f64]) -> String {
        let mut counter = Counter::default();
        let show = |(index, count): (u64, &f64)| match counter.rate(*count, 2 * index * SECOND) {
            Ok(rate) => rate.to_string(),
            Err(NoValue::Waiting(_)) => "-".into(),
            Err(_) => "warning".into(),
        };
        (0..).zip(counts).map(show).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn no_restart_wrap_or_bad_reading_gives_a_wild_rate() {
        assert_eq!(rates(&[100.0, 120.0, 120.0]), "- 10 0");
        assert_eq!(rates(&[4294967276.0, 4294967294.0, 18.0, 38.0]), "- 9 - 10");
        assert_eq!(rates(&[1e9, 1e9 + 20.0, 0.0, 1e9 + 60.0, 1e9 + 80.0]), "- 10 - 10 10");
        assert_eq!(rates(&[1e9, 0.0, 0.0, 0.0, 1e9 + 80.0]), "- - 0 0 10");
        assert_eq!(rates(&[50.0, 40.0, 30.0, 20.0]), "- - warning warning");
    }

    #[test]
    fn a_reading_that_comes_at_once_changes_nothing() {
        let mut counter = Counter::default();
        let readings = [(0.0, 0), (10.0, 1000), (15.0, 1001), (20.0, 2000)];
        let rates = readings.map(|(count, at)| counter.rate(count, at * MILLISECOND).ok());
        assert_eq!(rates, [None, Some(10.0), Some(10.0), Some(10.0)]);
    }
}
