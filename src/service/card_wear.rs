//! Limits what one file writes to the SD card.

use std::time::Duration;

use tokio::time::Instant;

/// With the other files' few megabytes, the service writes under 100 MB a day.
const BYTES_A_DAY: u64 = 75_000_000;
/// What ext4 adds to each save: the rest of its block, and the blocks of ext4's own journal.
const OVERHEAD_BYTES: u64 = 20 << 10;
/// A file may be this far ahead of its allowance. That is some 150 small saves, so that only a value
/// which changes all the time is held back.
const MOST_AHEAD: Duration = Duration::from_secs(3600);

pub struct CardWear {
    /// When the allowance will have paid for all that has been written.
    paid_at: Instant,
}

impl CardWear {
    pub fn new(now: Instant) -> Self {
        Self { paid_at: now }
    }

    /// Counts a save, and gives the time that must pass before the next.
    pub fn rest_after(&mut self, bytes: usize, now: Instant) -> Duration {
        if bytes > 0 {
            let milliseconds = (bytes as u64 + OVERHEAD_BYTES) * 86_400_000 / BYTES_A_DAY;
            self.paid_at = self.paid_at.max(now) + Duration::from_millis(milliseconds);
        }
        self.paid_at.saturating_duration_since(now + MOST_AHEAD)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The bytes of a day, overhead included, and the longest rest, if a save is wanted this often.
    fn day_of(bytes: usize, period: Duration) -> (u64, Duration) {
        let start = Instant::now();
        let (mut wear, mut now) = (CardWear::new(start), start);
        let (mut total, mut longest) = (0, Duration::ZERO);
        while now < start + Duration::from_secs(86_400) {
            let rest = wear.rest_after(bytes, now);
            (total, longest) = (total + bytes as u64 + OVERHEAD_BYTES, longest.max(rest));
            now += rest.max(period);
        }
        (total, longest)
    }

    #[test]
    fn a_day_stays_within_its_bytes_and_only_constant_change_is_held_back() {
        let seconds = Duration::from_secs;
        for bytes in [100, 64 << 10, 256 << 10] {
            assert!((75_000_000..80_000_000).contains(&day_of(bytes, seconds(5)).0));
        }
        assert!(day_of(100, seconds(5)).1 < seconds(25));
        assert_eq!(day_of(1000, seconds(30)).1, Duration::ZERO);
    }
}
