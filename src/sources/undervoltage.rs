//! Whether the Pi's supply has lately been too low.
//!
//! The kernel's flag covers only the last two seconds, and wakes `poll` when it changes.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use base::{Nanos, SECOND};
use content::reading::Reading;
use content::value::NoValue;
use nix::poll::{PollFd, PollFlags, poll};

use super::hwmon;
use super::provider::{Answer, Change, Provider};
use crate::host::{clock, run_blocking};

/// A dip counts for this long, so that it is still there when its page has its turn.
const REMEMBERED: Nanos = 60 * SECOND;
/// A thread cannot be stopped, so one that is no longer wanted ends after this long.
const LONGEST_WAIT_MS: u16 = 30_000;
/// The driver may be loaded after the service has started.
const LOOK_AGAIN_AFTER: Duration = Duration::from_secs(60);

#[derive(Default)]
struct Dips {
    was_low: bool,
    latest: Option<Nanos>,
}

impl Dips {
    /// `has_changed` with a flag that is clear means that a dip has ended, even one that was never seen.
    fn count_now(&mut self, is_low: bool, has_changed: bool, now: Nanos) -> bool {
        if std::mem::replace(&mut self.was_low, is_low) || is_low || has_changed {
            self.latest = Some(now);
        }
        self.latest.is_some_and(|time| now < time + REMEMBERED)
    }
}

pub struct Undervoltage {
    class: PathBuf,
    flag: Option<Arc<File>>,
    has_changed: bool,
    dips: Dips,
}

impl Undervoltage {
    pub fn new(class: PathBuf) -> Self {
        Self { class, flag: None, has_changed: false, dips: Dips::default() }
    }

    /// Reading the flag also arms the next `poll`.
    fn is_low(&mut self) -> Result<bool, NoValue> {
        let failed = |error: io::Error| {
            NoValue::Failed(format!("the voltage monitor cannot be read: {error}"))
        };
        let flag = match self.flag.take() {
            Some(flag) => flag,
            None => {
                let monitor = hwmon::find(&self.class, "rpi_volt").map_err(|lack| match lack {
                    NoValue::Absent(_) => {
                        NoValue::Absent("this machine has no rpi_volt monitor".into())
                    }
                    failure => failure,
                })?;
                File::open(monitor.join("in0_lcrit_alarm")).map_err(failed)?.into()
            }
        };
        let mut text = [0; 8];
        flag.read_at(&mut text, 0).map_err(failed)?;
        self.flag = Some(flag);
        Ok(text[0] == b'1')
    }
}

impl Provider for Undervoltage {
    fn read(&mut self) -> Answer<'_> {
        let (has_changed, now) = (std::mem::take(&mut self.has_changed), clock::now());
        let counts = self.is_low().map(|is_low| self.dips.count_now(is_low, has_changed, now));
        Box::pin(async move {
            Ok(vec![counts.map(|counts| Reading::new(u8::from(counts).to_string(), now))])
        })
    }

    fn changed(&mut self) -> Change<'_> {
        Box::pin(async {
            let Some(flag) = self.flag.clone() else {
                return tokio::time::sleep(LOOK_AGAIN_AFTER).await;
            };
            let wait =
                move || poll(&mut [PollFd::new(flag.as_fd(), PollFlags::POLLPRI)], LONGEST_WAIT_MS);
            match run_blocking(wait).await {
                Ok(Ok(events)) => self.has_changed = events > 0,
                // Reading each second misses no dip either.
                _ => tokio::time::sleep(Duration::from_secs(1)).await,
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sources::kernel_file::tree;

    #[test]
    fn a_dip_that_was_over_before_it_was_read_counts_for_a_minute() {
        let mut dips = Dips::default();
        let reads = [
            (0, false, false),
            (10, false, true),
            (69, false, false),
            (70, false, false),
            (80, true, true),
            (500, false, true),
            (559, false, false),
            (560, false, false),
        ];
        let counts = reads.map(|(second, is_low, has_changed)| {
            dips.count_now(is_low, has_changed, second * SECOND)
        });
        assert_eq!(counts, [false, true, true, false, true, true, true, false]);
    }

    #[test]
    fn a_class_that_cannot_be_listed_is_a_failure_and_not_a_machine_with_no_monitor() {
        let class = tree(&[("hwmon0/name", "cpu_thermal")]);
        let lack = |class: PathBuf| Undervoltage::new(class).is_low().unwrap_err();
        assert!(lack(class.path().into()).is_absent());
        assert!(matches!(lack(class.path().join("hwmon0/name")), NoValue::Failed(_)));
    }

    #[tokio::test]
    async fn the_flag_is_found_by_its_monitors_name_and_read_anew() {
        let class = tree(&[
            ("hwmon0/name", "cpu_thermal"),
            ("hwmon1/name", "rpi_volt"),
            ("hwmon1/in0_lcrit_alarm", "0"),
        ]);
        let mut monitor = Undervoltage::new(class.path().into());
        for (flag, expected) in [("0\n", "0"), ("1\n", "1"), ("0\n", "1")] {
            std::fs::write(class.path().join("hwmon1/in0_lcrit_alarm"), flag).unwrap();
            assert_eq!(monitor.read().await.unwrap()[0].as_ref().unwrap().value.text(), expected);
        }
    }
}
