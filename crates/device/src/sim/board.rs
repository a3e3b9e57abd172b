//! A kernel with nothing behind it but time. The models listen in through `port::Tapped`.

use std::sync::Arc;

use base::{Nanos, SECOND};
use parking_lot::Mutex;

use super::{PostedWrites, SimulatedModule};
use crate::hardware::{GpioApi, GpioChip, I2cPort, Line, Pwm, SpiPort};
use crate::port::{Claim, Clock, Devices, Dimmer, Error, I2cDevice, Lines, Result, Sender, Watch};

/// spidev's default buffer.
const SPI_MESSAGE_BYTES: usize = 4096;

#[derive(Clone)]
pub struct Board {
    pub clock: Arc<dyn Clock>,
    /// How long each GPIO call takes.
    pub call_cost: Nanos,
    pub i2c_hertz: u64,
    /// If set, the SPI bus runs at this speed whatever it is asked for.
    pub spi_hertz: Option<u64>,
    /// If set, writes reach the pins late, as on a Pi 5.
    pub posted: Option<Arc<PostedWrites>>,
    /// The modules on these lines, by panel name. Their faults decide which calls stall or fail.
    pub models: Vec<(String, Arc<Mutex<SimulatedModule>>)>,
}

impl Board {
    fn write(&self) -> Result<()> {
        self.call(self.call_cost).map(|()| self.posted.iter().for_each(|posted| posted.post()))
    }

    /// A call that waits for an answer from the hardware.
    fn exchange(&self, takes: Nanos, watch: Watch) -> Result<()> {
        self.posted.iter().for_each(|posted| posted.drain());
        let (takes, outcome) = self.with_faults(self.call_cost + takes);
        let start = self.clock.now();
        if outcome.is_ok() {
            watch(start..start + takes);
        }
        self.clock.wait(start, takes);
        outcome
    }

    fn call(&self, takes: Nanos) -> Result<()> {
        let (takes, outcome) = self.with_faults(takes);
        if takes > 0 {
            self.clock.wait(self.clock.now(), takes);
        }
        outcome
    }

    /// How long the next call really takes, and how it ends.
    fn with_faults(&self, takes: Nanos) -> (Nanos, Result<()>) {
        let (mut takes, mut fails) = (takes, false);
        for (_, model) in &self.models {
            let (stall, failure) = model.lock().next_call();
            (takes, fails) = (takes + stall, fails || failure);
        }
        (takes, if fails { Err(Error::gpio_call("a simulated fault")) } else { Ok(()) })
    }
}

impl Devices for Board {
    fn clock(&self) -> &Arc<dyn Clock> {
        &self.clock
    }

    fn check_free(&self, _: &GpioChip, _: GpioApi, _: &[Line]) -> Result<()> {
        Ok(())
    }

    fn claim(&self, claim: &Claim) -> Result<Box<dyn Lines>> {
        self.write()?;
        let all_pulled_up = claim.lines.iter().fold(0, |levels, _| levels << 1 | 1);
        Ok(Box::new(Wires { board: self.clone(), levels: claim.levels.unwrap_or(all_pulled_up) }))
    }

    fn spi(&self, _: &str, port: &SpiPort) -> Result<Box<dyn Sender>> {
        let hertz = self.spi_hertz.unwrap_or(port.hertz.into());
        Ok(Box::new(Spi { board: self.clone(), bit: SECOND / hertz }))
    }

    fn spi_keeps_time(&self, _: &SpiPort) -> bool {
        self.spi_hertz.is_none()
    }

    fn i2c(&self, panel: &str, _: &I2cPort) -> Result<Box<dyn I2cDevice>> {
        Ok(Box::new(I2c { board: self.clone(), panel: panel.into() }))
    }

    fn pwm(&self, _: &Pwm) -> Result<Box<dyn Dimmer>> {
        Ok(Box::new(self.clone()))
    }

    fn light(&self, _: &str) -> Result<Box<dyn Dimmer>> {
        Ok(Box::new(self.clone()))
    }
}

impl Dimmer for Board {
    fn set(&mut self, _: f64) -> Result<()> {
        self.call(self.call_cost)
    }
}

/// Lines that nothing drives keep their last level.
struct Wires {
    board: Board,
    levels: u64,
}

impl Lines for Wires {
    fn set(&mut self, levels: u64) -> Result<()> {
        self.set_direction(Some(levels))
    }

    fn get(&mut self) -> Result<u64> {
        self.board.exchange(0, &mut drop).map(|()| self.levels)
    }

    fn set_direction(&mut self, levels: Option<u64>) -> Result<()> {
        self.board.write().map(|()| self.levels = levels.unwrap_or(self.levels))
    }

    fn posts_writes(&self) -> bool {
        self.board.posted.is_some()
    }
}

struct Spi {
    board: Board,
    bit: Nanos,
}

impl Sender for Spi {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.send_watched(bytes, &*self.board.clock.clone(), &mut drop)
    }

    fn send_watched(&mut self, bytes: &[u8], _: &dyn Clock, watch: Watch) -> Result<()> {
        if bytes.len() > SPI_MESSAGE_BYTES {
            return Err(Error::failed("writing to SPI", "message too long", "send it in pieces"));
        }
        self.board.exchange((bytes.len() as u64 * 8 + 2) * self.bit, watch)
    }
}

struct I2c {
    board: Board,
    panel: String,
}

impl Sender for I2c {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.send_watched(bytes, &*self.board.clock.clone(), &mut drop)
    }

    fn send_watched(&mut self, bytes: &[u8], _: &dyn Clock, watch: Watch) -> Result<()> {
        if self
            .board
            .models
            .iter()
            .any(|(name, model)| *name == self.panel && model.lock().is_unplugged())
        {
            return Err(Error::failed("writing to I2C", "no acknowledgement", "plug it in"));
        }
        self.board.exchange((bytes.len() as u64 + 1) * self.byte_time(), watch)
    }
}

impl I2cDevice for I2c {
    fn byte_time(&self) -> Nanos {
        9 * SECOND / self.board.i2c_hertz
    }
}
