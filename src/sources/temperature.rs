//! The CPU's temperature, from the kernel's first thermal zone.

use std::path::{Path, PathBuf};

use super::kernel_file::{attribute, first_number};
use super::provider::{Answer, Blocking, Outcomes, Provider, single};
use crate::host::Reads;

pub const FIRST_ZONE: &str = "/sys/class/thermal/thermal_zone0";
/// The type of a Pi's zone, whose driver only reads a register. A PC's may have to wait for its firmware.
const ON_THE_CHIP: &str = "cpu-thermal";

fn celsius(zone: &Path) -> Outcomes {
    single(first_number(zone.join("temp")).map(|millidegrees| format!("{:.0}", millidegrees / 1e3)))
}

pub struct Temperature {
    zone: PathBuf,
    /// Empty until the zone has appeared.
    zone_type: String,
    on_another_thread: Box<dyn Provider>,
}

impl Temperature {
    pub fn new(zone: PathBuf, reads: &Reads) -> Self {
        let copy = zone.clone();
        let on_another_thread = Box::new(Blocking::new(reads, move || celsius(&copy)));
        Self { zone, zone_type: String::new(), on_another_thread }
    }

    fn may_wait(&mut self) -> bool {
        if self.zone_type.is_empty() {
            self.zone_type = attribute(&self.zone, "type");
        }
        !self.zone_type.is_empty() && self.zone_type != ON_THE_CHIP
    }
}

impl Provider for Temperature {
    fn read(&mut self) -> Answer<'_> {
        if self.may_wait() {
            self.on_another_thread.read()
        } else {
            Box::pin(async { celsius(&self.zone) })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sources::kernel_file::tree;

    #[tokio::test]
    async fn only_a_zone_that_is_not_a_pis_takes_another_thread() {
        for (zone_type, may_wait) in [("cpu-thermal", false), ("acpitz", true)] {
            let folder = tree(&[]);
            let mut temperature = Temperature::new(folder.path().into(), &Reads::default());
            assert!(temperature.read().await.unwrap()[0].is_err());

            std::fs::write(folder.path().join("type"), format!("{zone_type}\n")).unwrap();
            std::fs::write(folder.path().join("temp"), "48686\n").unwrap();
            assert_eq!(temperature.read().await.unwrap()[0].as_ref().unwrap().shown(), "49");
            assert_eq!(temperature.may_wait(), may_wait);
        }
    }
}
