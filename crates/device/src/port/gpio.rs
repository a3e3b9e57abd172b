//! Finds a GPIO chip and its lines, and picks the kernel interface to use on it.

use std::error::Error as _;
use std::path::{Path, PathBuf};

use super::edges::Edges;
use super::{Claim, Error, LineInfo, Lines, Result, gpio_v1, gpio_v2};
use crate::hardware::keypad::Pull;
use crate::hardware::{GpioApi, GpioChip, Line};

/// A Pi 5's pins are on this chip, at the far end of a PCIe link.
const POSTING_LABEL: &str = "pinctrl-rp1";

pub struct OpenChip {
    wanted: GpioChip,
    pub path: PathBuf,
    chip: gpio_cdev::Chip,
}

fn open_path(path: &Path) -> Result<gpio_cdev::Chip> {
    gpio_cdev::Chip::new(path).map_err(|error| {
        match error.source().and_then(|cause| cause.downcast_ref()) {
            Some(cause) => Error::opening(path, cause, "set chip to a GPIO chip's label or path"),
            None => Error::failed(
                format!("opening {}", path.display()),
                error,
                "set chip to a GPIO chip's label or path",
            ),
        }
    })
}

fn is_pi_label(label: &str) -> bool {
    GpioChip::PI_LABELS.iter().any(|known| known.0 == label)
}

pub fn chip_path(wanted: &GpioChip) -> Result<PathBuf> {
    OpenChip::find(wanted).map(|chip| chip.path)
}

impl OpenChip {
    /// Chip numbers change between kernels, so the label decides.
    pub fn find(wanted: &GpioChip) -> Result<Self> {
        if let GpioChip::Path(path) = wanted {
            return Ok(Self {
                wanted: wanted.clone(),
                path: path.into(),
                chip: open_path(Path::new(path))?,
            });
        }
        let entries = std::fs::read_dir("/dev").into_iter().flatten().flatten();
        let mut paths: Vec<PathBuf> = entries
            .filter(|entry| entry.file_name().to_string_lossy().starts_with("gpiochip"))
            .map(|e| e.path())
            .collect();
        paths.sort();
        let (mut found, mut failure) = (Vec::new(), None);
        for path in paths {
            match open_path(&path) {
                Ok(chip) => match wanted {
                    GpioChip::Label(label) if !label.eq_ignore_ascii_case(chip.label()) => {
                        found.push(chip.label().into())
                    }
                    GpioChip::Header if !is_pi_label(chip.label()) => {
                        found.push(chip.label().into())
                    }
                    _ => return Ok(Self { wanted: wanted.clone(), path, chip }),
                },
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        Err(failure.unwrap_or(Error::NoChip { wanted: wanted.clone(), found }))
    }

    fn info(&mut self, offset: u32) -> Option<LineInfo> {
        gpio_v1::info(&mut self.chip, offset).or_else(|| gpio_v2::info(&self.path, offset))
    }

    fn offset(&mut self, line: &Line) -> Result<u32> {
        let count = self.chip.num_lines();
        let offset = match line {
            Line::Offset(offset) => Some(*offset),
            Line::Named(name) => {
                let by_number =
                    if is_pi_label(self.chip.label()) { Line::bcm_number(name) } else { None };
                by_number.or_else(|| {
                    (0..count).find(|offset| {
                        self.info(*offset).is_some_and(|info| info.name.eq_ignore_ascii_case(name))
                    })
                })
            }
        };
        match offset.filter(|offset| *offset < count) {
            Some(offset)
                if self.wanted == GpioChip::Header
                    && Line::Offset(offset).header_pin().is_none() =>
            {
                Err(Error::OffHeader(line.clone()))
            }
            Some(offset) => Ok(offset),
            None => Err(Error::NoLine { chip: self.wanted.clone(), line: line.clone() }),
        }
    }

    pub fn label(&self) -> &str {
        self.chip.label()
    }

    /// Who holds a line, if anyone does. Looking does not claim it.
    pub fn holder(&mut self, line: &Line) -> Result<Option<String>> {
        let offset = self.offset(line)?;
        Ok(self.info(offset).and_then(|info| info.holder))
    }

    /// The offsets of lines that exist, differ and are free.
    pub fn free_offsets(&mut self, lines: &[Line]) -> Result<Vec<u32>> {
        let mut offsets = Vec::new();
        for line in lines {
            let offset = self.offset(line)?;
            if let Some(twin) = offsets.iter().position(|known| *known == offset) {
                return Err(Error::SameLine(lines[twin].clone(), line.clone()));
            }
            if let Some(holder) = self.info(offset).and_then(|info| info.holder) {
                return Err(Error::Held { line: line.clone(), holder });
            }
            offsets.push(offset);
        }
        Ok(offsets)
    }

    fn posts_writes(&self) -> bool {
        self.chip.label() == POSTING_LABEL
    }

    /// Version 1, unless the kernel lacks it or lines will be read. Version 2 can switch their
    /// direction in place, and can read back a single line.
    pub fn version(&mut self, api: GpioApi, reads: bool) -> Result<u8> {
        let (has_v1, has_v2) =
            (gpio_v1::info(&mut self.chip, 0).is_some(), gpio_v2::info(&self.path, 0).is_some());
        match api {
            GpioApi::V1 if !has_v1 => Err(Error::NoApi(1)),
            GpioApi::V2 if !has_v2 => Err(Error::NoApi(2)),
            GpioApi::V1 => Ok(1),
            GpioApi::V2 => Ok(2),
            GpioApi::Auto => {
                Ok(if has_v2 && (reads || self.posts_writes() || !has_v1) { 2 } else { 1 })
            }
        }
    }

    pub fn watch(mut self, lines: &[Line], pull: Pull) -> Result<Edges> {
        let offsets = self.free_offsets(lines)?;
        Edges::watch(&self.path, offsets, pull)
    }

    pub fn claim(mut self, claim: &Claim) -> Result<Box<dyn Lines>> {
        let offsets = self.free_offsets(claim.lines)?;
        let version = self.version(claim.api, claim.reads)?;
        log::debug!(
            "claiming lines {offsets:?} of {} with GPIO interface v{version}",
            self.path.display()
        );
        let posted = self.posts_writes();
        Ok(match version {
            1 => Box::new(gpio_v1::Handle::claim(&mut self.chip, &offsets, claim, posted)?),
            _ => Box::new(gpio_v2::Handle::claim(&self.path, offsets, claim, posted)?),
        })
    }
}
