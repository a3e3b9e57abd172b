//! Version 2 of the GPIO character device, through gpiocdev.

use std::path::Path;

use gpiocdev::Request;
use gpiocdev::line::{Bias, Drive, Value, Values};
use gpiocdev::request::Config;

use super::{CONSUMER, Claim, Error, LineInfo, Lines, Result};

pub(super) fn info(chip: &Path, offset: u32) -> Option<LineInfo> {
    let info = gpiocdev::Chip::from_path(chip).and_then(|chip| chip.line_info(offset)).ok()?;
    Some(LineInfo { name: info.name, holder: info.used.then_some(info.consumer) })
}

pub struct Handle {
    request: Request,
    offsets: Vec<u32>,
    levels: u64,
    posts_writes: bool,
    open_drain: bool,
}

fn level(levels: u64, bit: usize) -> Value {
    if levels >> bit & 1 == 1 { Value::Active } else { Value::Inactive }
}

/// Always states every level, since reconfiguring re-drives each output from its configuration.
fn direction(offsets: &[u32], levels: Option<u64>, open_drain: bool) -> Config {
    let mut config = Config::default();
    for (bit, offset) in offsets.iter().enumerate() {
        match levels {
            Some(levels) if open_drain => {
                config.with_line(*offset).as_output(level(levels, bit)).with_drive(Drive::OpenDrain)
            }
            Some(levels) => config.with_line(*offset).as_output(level(levels, bit)),
            None => config.with_line(*offset).as_input(),
        };
    }
    config
}

impl Handle {
    pub fn claim(
        chip: &Path,
        offsets: Vec<u32>,
        claim: &Claim,
        posts_writes: bool,
    ) -> Result<Self> {
        let Claim { levels, open_drain, .. } = *claim;
        let mut config = direction(&offsets, levels, open_drain);
        if levels.is_none() {
            config.with_lines(&offsets).with_bias(Bias::PullUp);
        }
        let request = Request::from_config(config).on_chip(chip).with_consumer(CONSUMER).request();
        Ok(Self {
            request: request.map_err(Error::gpio_call)?,
            offsets,
            levels: levels.unwrap_or(0),
            posts_writes,
            open_drain,
        })
    }
}

impl Lines for Handle {
    /// Names only the lines that move, since the kernel spends time on each.
    fn set(&mut self, levels: u64) -> Result<()> {
        let (moved, mut values) = (self.levels ^ levels, Values::default());
        for (bit, offset) in
            self.offsets.iter().enumerate().filter(|(bit, _)| moved >> bit & 1 == 1)
        {
            values.set(*offset, level(levels, bit));
        }
        if moved != 0 {
            self.request.set_values(&values).map_err(Error::gpio_call)?;
        }
        self.levels = levels;
        Ok(())
    }

    fn get(&mut self) -> Result<u64> {
        let mut values = Values::from_offsets(&self.offsets);
        self.request.values(&mut values).map_err(Error::gpio_call)?;
        let is_high = |offset: &u32| values.get(*offset) == Some(Value::Active);
        Ok(self
            .offsets
            .iter()
            .rev()
            .fold(0, |levels, offset| levels << 1 | u64::from(is_high(offset))))
    }

    fn posts_writes(&self) -> bool {
        self.posts_writes
    }

    fn read_back(&mut self) -> Result<()> {
        let read = self.offsets.first().map(|line| self.request.value(*line));
        read.transpose().map(drop).map_err(Error::gpio_call)
    }

    fn set_direction(&mut self, levels: Option<u64>) -> Result<()> {
        self.levels = levels.unwrap_or(self.levels);
        self.request
            .reconfigure(&direction(&self.offsets, levels, self.open_drain))
            .map_err(Error::gpio_call)
    }
}
