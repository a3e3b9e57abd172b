//! Writes a module's pins to a VCD file.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use base::Nanos;
use vcd::{IdCode, TimescaleUnit};

use super::{DataLines, Pins, Probe};
use crate::hardware::{Module, Signal};

pub struct Recorder {
    path: PathBuf,
    /// Absent once writing has failed.
    file: Option<File>,
    signals: Vec<(Signal, IdCode)>,
    /// Kept in memory until the panel rests, so that the file never ends inside an update.
    pending: Vec<(Nanos, u32)>,
    latest: Option<u32>,
    written: Option<u32>,
}

impl Recorder {
    pub fn create(folder: &Path, module: &Module) -> io::Result<Self> {
        std::fs::create_dir_all(folder)?;
        let path = folder.join(format!("{}.vcd", module.name));
        let mut vcd = vcd::Writer::new(Vec::new());
        vcd.timescale(1, TimescaleUnit::NS)?;
        vcd.add_module("panel")?;
        let wired = module.signals();
        let signals = wired
            .iter()
            .map(|signal| Ok((*signal, vcd.add_wire(1, signal.name(&wired))?)))
            .collect::<io::Result<_>>()?;
        vcd.upscope()?;
        vcd.enddefinitions()?;
        let mut file = File::create(&path)?;
        file.write_all(vcd.writer())?;
        Ok(Self {
            path,
            file: Some(file),
            signals,
            pending: Vec::new(),
            latest: None,
            written: None,
        })
    }

    fn record(&mut self, at: Nanos, levels: u32) {
        if self.file.is_some() && self.latest.replace(levels) != Some(levels) {
            self.pending.push((at, levels));
        }
    }

    fn write_pending(&mut self) -> io::Result<()> {
        let mut vcd = vcd::Writer::new(Vec::new());
        for (at, levels) in std::mem::take(&mut self.pending) {
            let changed = self.written.replace(levels).map_or(u32::MAX, |before| before ^ levels);
            vcd.timestamp(at)?;
            for (signal, code) in
                self.signals.iter().filter(|(signal, _)| changed & signal.bit() != 0)
            {
                vcd.change_scalar(*code, levels & signal.bit() != 0)?;
            }
        }
        self.file.as_mut().map_or(Ok(()), |file| file.write_all(vcd.writer()))
    }
}

impl Probe for Recorder {
    fn see(&mut self, at: Nanos, pins: Pins) {
        // Released data lines stay as they were last read.
        let kept = if pins.data_lines == DataLines::Released { 0xff } else { 0 };
        self.record(at, pins.levels & !kept | self.latest.unwrap_or(0) & kept);
    }

    fn sampled(&mut self, at: Nanos, pins: Pins) {
        if pins.data_lines == DataLines::Released {
            self.record(at, pins.levels & !Signal::Int.bit());
        }
    }

    fn flush(&mut self) {
        if let Err(error) = self.write_pending() {
            log::warn!(
                "the trace {} ends here: {error}; free some space and restart",
                self.path.display()
            );
            self.file = None;
        }
    }
}
