//! An interface's traffic, and the quality of a Wi-Fi link.

use std::path::Path;
use std::time::Duration;

use content::reading::{Counter, Direction, Outcome, Reading};
use content::value::{NoValue, Value};

use super::addresses::lan_interface;
use super::kernel_file::{name_of, numbers, text_of};
use super::provider::{Answer, Provider};
use crate::host::{clock, read_optional_file, read_optional_folder};

/// The rows of /proc/net/dev or /proc/net/wireless. An interface's name cannot hold a colon.
fn rows(table: &str) -> impl Iterator<Item = (&str, &str)> + Clone {
    table
        .lines()
        .skip(2)
        .filter_map(|line| line.split_once(':'))
        .map(|(name, row)| (name.trim(), row))
}

fn bytes_so_far(table: &str, interface: &str, direction: Direction) -> Result<f64, NoValue> {
    let column = if direction == Direction::Received { 0 } else { 8 };
    let row = rows(table).find(|(name, _)| *name == interface);
    row.and_then(|(_, row)| numbers(row).get(column).copied()).ok_or_else(|| {
        let names: Vec<&str> = rows(table).map(|(name, _)| name).collect();
        NoValue::Absent(format!("there is no such interface; use one of {}", names.join(", ")))
    })
}

pub struct Traffic {
    direction: Direction,
    interface: Option<String>,
    /// The interface that was last read, and its counter.
    counted: (String, Counter),
}

impl Traffic {
    /// Long enough for the counter to give a rate, and too short to be noticed when a page comes back.
    const SHORTEST_SAMPLE: Duration = Duration::from_millis(250);

    pub fn new(direction: Direction, interface: Option<String>) -> Self {
        Self { direction, interface, counted: Default::default() }
    }

    fn rate(&mut self) -> Outcome {
        let interface = match &self.interface {
            Some(named) => named.clone(),
            None => lan_interface()?
                .ok_or_else(|| NoValue::Absent("the network is not connected".into()))?,
        };
        let (table, now) = (text_of("/proc/net/dev").map_err(NoValue::Failed)?, clock::now());
        let bytes = bytes_so_far(&table, &interface, self.direction)?;
        if self.counted.0 != interface {
            self.counted = (interface, Counter::default());
        }
        let rate = self.counted.1.rate(bytes, now)?;
        Ok(Reading::of(Value::new(format!("{rate:.0}")).measured_in("B/s"), now))
    }
}

impl Provider for Traffic {
    fn read(&mut self) -> Answer<'_> {
        Box::pin(async { Ok(vec![self.rate()]) })
    }

    /// Starts a new sample, or the next figure would be the average of the whole pause.
    fn resume(&mut self) -> Duration {
        self.counted = Default::default();
        let _ = self.rate();
        Self::SHORTEST_SAMPLE
    }
}

fn link_quality(table: &str, interface: Option<&str>) -> Option<String> {
    /// cfg80211 gives a quality of 0 at -110 dBm, and this one from -40 dBm up.
    const BEST_QUALITY: f64 = 70.0;
    let quality = |(_, row): (&str, &str)| {
        // The first word is a status in hexadecimal. A device with no link has only zeros.
        let figures = numbers(row.trim_start().split_once(' ')?.1);
        let (quality, level) = (*figures.first()?, *figures.get(1)?);
        (quality > 0.0 || ![0.0, -256.0].contains(&level)).then_some(quality)
    };
    let quality = rows(table)
        .filter(|(name, _)| interface.is_none_or(|wanted| wanted == *name))
        .find_map(quality)?;
    Some(format!("{:.0}", (100.0 * quality / BEST_QUALITY).min(100.0)))
}

/// Why /proc/net/wireless has no link. `class` is the folder of all interfaces.
fn why_no_quality(class: &Path, interface: Option<&str>) -> NoValue {
    let entries = match read_optional_folder(class) {
        Ok(entries) => entries,
        Err(cause) => return NoValue::Failed(cause),
    };
    let is_adapter = |name: &String| {
        ["wireless", "phy80211"].iter().any(|own| class.join(name).join(own).exists())
    };
    let adapters: Vec<String> = entries
        .iter()
        .map(|entry| name_of(entry))
        .filter(|name| interface.is_none_or(|wanted| wanted == name) && is_adapter(name))
        .collect();
    let is_up = |name: &&String| {
        std::fs::read_to_string(class.join(name).join("operstate"))
            .is_ok_and(|state| state.trim() == "up")
    };
    match adapters.iter().find(is_up) {
        Some(name) => NoValue::Failed(format!(
            "{name} is up, but the kernel gives no quality for it in /proc/net/wireless; use a source with the command iw dev {name} link"
        )),
        None if adapters.is_empty() => NoValue::Absent("there is no such Wi-Fi adapter".into()),
        None => NoValue::Absent("Wi-Fi is not connected".into()),
    }
}

pub fn wifi(interface: Option<&str>) -> Result<String, NoValue> {
    link_quality(&read_optional_file("/proc/net/wireless")?, interface)
        .ok_or_else(|| why_no_quality(Path::new("/sys/class/net"), interface))
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEADINGS: &str = "Inter-|   Receive |  Transmit\n face |bytes    packets|bytes\n";

    #[test]
    fn a_long_count_may_touch_the_name() {
        let table = format!(
            "{HEADINGS}    lo:     500 5 0 0 0 0 0 0      500 5 0 0 0 0 0 0\n  eth0:98765432101 7 0 0 0 0 0 3 1234 9 0 0 0 0 0 0\n"
        );
        assert_eq!(bytes_so_far(&table, "eth0", Direction::Received), Ok(98_765_432_101.0));
        assert_eq!(bytes_so_far(&table, "eth0", Direction::Sent), Ok(1234.0));
        let absent = NoValue::Absent("there is no such interface; use one of lo, eth0".into());
        assert_eq!(bytes_so_far(&table, "eth", Direction::Sent), Err(absent));
    }

    #[test]
    fn a_row_of_zeros_is_no_link() {
        let table = format!(
            "{HEADINGS} wlan0: 0000    0     0     0        0 0 0 0 0 0\n wlan1: 00e1   58.  -52.  -256        0 0 0 3 0 0\n"
        );
        assert_eq!(link_quality(&table, None).as_deref(), Some("83"));
        assert!(link_quality(&table, Some("wlan0")).is_none() && link_quality("", None).is_none());
    }

    #[test]
    fn an_adapter_with_no_row_is_not_called_disconnected() {
        let class = tempfile::tempdir().unwrap();
        for (name, kind, state) in
            [("eth0", "queues", "up"), ("wlan0", "phy80211", "down"), ("wlan1", "phy80211", "up")]
        {
            std::fs::create_dir_all(class.path().join(name).join(kind)).unwrap();
            std::fs::write(class.path().join(name).join("operstate"), format!("{state}\n"))
                .unwrap();
        }
        let cases = [
            (None, "Failed(\"wlan1 is up"),
            (Some("wlan0"), "not connected"),
            (Some("eth0"), "no such Wi-Fi"),
        ];
        for (interface, expected) in cases {
            assert!(format!("{:?}", why_no_quality(class.path(), interface)).contains(expected));
        }
    }
}
