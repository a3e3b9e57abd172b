//! The CPU's temperature, from the kernel's first thermal zone.

use std::path::PathBuf;

use super::kernel_file::{PolledFile, attribute};
use super::provider::{Answer, Blocking, Outcomes, Provider, Quick, single};
use crate::host::Reads;

pub const FIRST_ZONE: &str = "/sys/class/thermal/thermal_zone0";
/// The type of a Pi's zone, whose driver only reads a register. A PC's may have to wait for its firmware.
const ON_THE_CHIP: &str = "cpu-thermal";
const NO_ZONE: &str = "this machine has no thermal zone; use {sensor:CHIP/temp1} instead";

fn celsius(temp: &mut PolledFile) -> Outcomes {
    single(temp.first_number().map(|millidegrees| format!("{:.0}", millidegrees / 1e3)))
}

pub struct Temperature {
    zone: PathBuf,
    reads: Reads,
    /// There is none until the zone has appeared.
    reader: Option<Box<dyn Provider>>,
}

impl Temperature {
    pub fn new(zone: PathBuf, reads: &Reads) -> Self {
        Self { zone, reads: reads.clone(), reader: None }
    }

    fn choose_reader(&self) -> Option<Box<dyn Provider>> {
        if !self.zone.exists() {
            return None;
        }
        let mut temp = PolledFile::new(self.zone.join("temp"));
        let read = move || celsius(&mut temp);
        if attribute(&self.zone, "type") == ON_THE_CHIP {
            Some(Box::new(Quick(read)))
        } else {
            Some(Box::new(Blocking::new(&self.reads, read)))
        }
    }
}

impl Provider for Temperature {
    fn read(&mut self) -> Answer<'_> {
        self.reader = self.reader.take().or_else(|| self.choose_reader());
        match &mut self.reader {
            Some(reader) => reader.read(),
            None => Box::pin(async { Err(NO_ZONE.into()) }),
        }
    }
}

#[cfg(test)]
mod tests {
    use futures_lite::future::poll_once;

    use super::*;
    use crate::sources::kernel_file::tree;

    #[tokio::test]
    async fn a_zone_is_followed_from_when_it_appears() {
        for zone_type in ["cpu-thermal", "acpitz"] {
            let folder = tree(&[]);
            let zone = folder.path().join("thermal_zone0");
            let mut temperature = Temperature::new(zone.clone(), &Reads::default());
            assert_eq!(temperature.read().await, Err(NO_ZONE.into()));

            std::fs::create_dir(&zone).unwrap();
            std::fs::write(zone.join("type"), format!("{zone_type}\n")).unwrap();
            for (millidegrees, shown) in [("48686\n", "49"), ("9100\n", "9")] {
                std::fs::write(zone.join("temp"), millidegrees).unwrap();
                assert_eq!(temperature.read().await.unwrap()[0].as_ref().unwrap().shown(), shown);
            }
        }
    }

    /// Opening a pipe waits for its writer, which here can only come from the test's own thread.
    #[tokio::test]
    async fn a_zone_that_is_not_a_pis_may_wait_without_holding_up_the_service() {
        let folder = tree(&[("type", "acpitz")]);
        let pipe = folder.path().join("temp");
        nix::unistd::mkfifo(&pipe, nix::sys::stat::Mode::S_IRWXU).unwrap();
        let mut temperature = Temperature::new(folder.path().into(), &Reads::default());
        let mut answer = temperature.read();
        assert!(poll_once(&mut answer).await.is_none());
        std::fs::File::create(pipe).unwrap();
        assert!(answer.await.unwrap()[0].is_err());
    }
}
