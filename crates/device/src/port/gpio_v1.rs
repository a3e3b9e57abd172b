//! Version 1 of the GPIO character device, through gpio-cdev.

use gpio_cdev::{LineRequestFlags, MultiLineHandle};

use super::{CONSUMER, Claim, Error, LineInfo, Lines, Result};

pub(super) fn info(chip: &mut gpio_cdev::Chip, offset: u32) -> Option<LineInfo> {
    let info = chip.get_line(offset).and_then(|line| line.info()).ok()?;
    // `is_used` is also true of a free line that was left as an output.
    let holder = info.is_kernel().then(|| info.consumer().unwrap_or_default().into());
    Some(LineInfo { name: info.name().unwrap_or_default().into(), holder })
}

pub struct Handle {
    lines: gpio_cdev::Lines,
    /// `None` after a failure to switch the lines' direction.
    handle: Option<MultiLineHandle>,
    posts_writes: bool,
    open_drain: bool,
}

fn spread(levels: u64) -> [u8; 64] {
    std::array::from_fn(|bit| (levels >> bit & 1) as u8)
}

impl Handle {
    pub fn claim(
        chip: &mut gpio_cdev::Chip,
        offsets: &[u32],
        claim: &Claim,
        posts_writes: bool,
    ) -> Result<Self> {
        let mut claimed = Self {
            lines: chip.get_lines(offsets).map_err(Error::gpio_call)?,
            handle: None,
            posts_writes,
            open_drain: claim.open_drain,
        };
        claimed.set_direction(claim.levels)?;
        Ok(claimed)
    }

    fn handle(&self) -> Result<&MultiLineHandle> {
        self.handle
            .as_ref()
            .ok_or_else(|| Error::gpio_call("the lines were lost while turning them round"))
    }
}

impl Lines for Handle {
    fn set(&mut self, levels: u64) -> Result<()> {
        self.handle()?.set_values(&spread(levels)[..self.lines.len()]).map_err(Error::gpio_call)
    }

    fn get(&mut self) -> Result<u64> {
        let values = self.handle()?.get_values().map_err(Error::gpio_call)?;
        Ok(values.iter().rev().fold(0, |levels, value| levels << 1 | u64::from(*value != 0)))
    }

    fn posts_writes(&self) -> bool {
        self.posts_writes
    }

    /// This version cannot change a direction in place, so the lines are released first.
    fn set_direction(&mut self, levels: Option<u64>) -> Result<()> {
        self.handle = None;
        let direction = match levels {
            Some(_) if self.open_drain => LineRequestFlags::OUTPUT | LineRequestFlags::OPEN_DRAIN,
            Some(_) => LineRequestFlags::OUTPUT,
            None => LineRequestFlags::INPUT,
        };
        let values = spread(levels.unwrap_or(0));
        self.handle = Some(
            self.lines
                .request(direction, &values[..self.lines.len()], CONSUMER)
                .map_err(Error::gpio_call)?,
        );
        Ok(())
    }
}
