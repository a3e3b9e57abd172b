//! The kernel: GPIO lines, spidev, i2c-dev, PWM and the clock, each behind a trait.

mod access;
mod clock;
mod edges;
mod error;
mod gpio;
mod gpio_v1;
mod gpio_v2;
mod i2c;
pub mod input_device;
mod kernel;
mod light;
pub mod pinmux;
pub mod pwm;
mod spi;
#[cfg(test)]
pub mod stand_in;
pub mod sysfs;
mod tap;
mod trace;

pub use access::Account;
pub use clock::{Clock, RealClock, VirtualClock};
pub use edges::{Edge, Edges};
pub use error::{Error, Result};
pub use gpio::{OpenChip, chip_path};
pub use i2c::{I2C_FIX, I2c};
pub use kernel::Kernel;
pub use light::Light;
pub use pinmux::Pinmux;
pub use spi::SPI_FIX;
pub use tap::{DataLines, I2cBridge, Pins, Probe, Tapped};
pub use trace::Recorder;

use std::ops::Range;
use std::sync::Arc;

use base::Nanos;

use crate::hardware::{GpioApi, GpioChip, I2cPort, Line, Module, Pwm, SpiPort};

/// What other programs see as the holder of our lines.
pub const CONSUMER: &str = "lcdbusd";

/// A line as the kernel describes it.
struct LineInfo {
    name: String,
    holder: Option<String>,
}

/// A request for lines of one chip. Bit n of any levels belongs to `lines[n]`.
pub struct Claim<'a> {
    pub chip: &'a GpioChip,
    pub api: GpioApi,
    pub lines: &'a [Line],
    /// The levels to drive from the start. Without them, the lines are inputs with a pull-up.
    pub levels: Option<u64>,
    /// The panel reads, so an interface that switches direction without releasing the lines is better.
    pub reads: bool,
    /// The lines are only ever pulled low. A high level lets go of one, and a read gives what it carries.
    pub open_drain: bool,
}

impl<'a> Claim<'a> {
    /// One line that the module drives.
    pub fn input(line: &'a Line, module: &'a Module) -> Self {
        let (chip, api, lines) = (&module.chip, module.gpio_api, std::slice::from_ref(line));
        Self { chip, api, lines, levels: None, reads: true, open_drain: false }
    }
}

/// Claimed lines. They change one after another within a call, in no promised order.
pub trait Lines: Send {
    fn set(&mut self, levels: u64) -> Result<()>;
    fn get(&mut self) -> Result<u64>;
    /// Makes the lines outputs at these levels, or inputs.
    fn set_direction(&mut self, levels: Option<u64>) -> Result<()>;
    /// Whether a call may return before its pins have moved, as on a Pi 5.
    fn posts_writes(&self) -> bool;
    /// Makes the cheapest possible read. A read returns only once every earlier write is on the
    /// pins.
    fn read_back(&mut self) -> Result<()> {
        self.get().map(drop)
    }
}

/// An SPI or I2C device. `send` returns once the last bit is out.
pub trait Sender: Send {
    fn send(&mut self, bytes: &[u8]) -> Result<()>;

    /// Like `send`, and tells `watch` when the message is on the wire. The kernel does not say, so
    /// the call is timed with `clock`. A simulated bus knows beforehand, and lets its models work
    /// during the transfer, as real chips do.
    fn send_watched(&mut self, bytes: &[u8], clock: &dyn Clock, watch: Watch) -> Result<()> {
        let start = clock.now();
        self.send(bytes)?;
        watch(start..clock.now());
        Ok(())
    }
}

/// Takes the times at which a message starts and ends.
pub type Watch<'a> = &'a mut dyn FnMut(Range<Nanos>);

/// i2c-dev's own limit.
const LONGEST_I2C_MESSAGE: usize = 8192;

pub trait I2cDevice: Sender {
    /// The least time that one byte takes on this bus.
    fn byte_time(&self) -> Nanos;
    /// The most bytes that the bus's adapter takes in one message.
    fn longest_message(&self) -> usize {
        LONGEST_I2C_MESSAGE
    }
}

/// An I2C chip that has keys. A display's controller is never one.
pub trait Registers: Sender {
    /// Names the register and reads it in one transfer, so that no other can come between.
    fn read(&mut self, register: u8) -> Result<u8>;
}

/// Something with a level from 0 to 1.
pub trait Dimmer: Send {
    fn set(&mut self, fraction: f64) -> Result<()>;
}

pub trait Devices: Send + Sync {
    fn clock(&self) -> &Arc<dyn Clock>;
    /// Fails, without moving anything, if one of the lines cannot be had.
    fn check_free(&self, chip: &GpioChip, api: GpioApi, lines: &[Line]) -> Result<()>;
    fn claim(&self, claim: &Claim) -> Result<Box<dyn Lines>>;
    /// `panel` tells apart two panels on one device.
    fn spi(&self, panel: &str, port: &SpiPort) -> Result<Box<dyn Sender>>;
    /// Whether this bus is known never to run faster than it is asked to.
    fn spi_keeps_time(&self, port: &SpiPort) -> bool;
    fn i2c(&self, panel: &str, port: &I2cPort) -> Result<Box<dyn I2cDevice>>;
    fn pwm(&self, pwm: &Pwm) -> Result<Box<dyn Dimmer>>;
    fn light(&self, name: &str) -> Result<Box<dyn Dimmer>>;
    /// Completes a panel's trace, where one is being written.
    fn flush_trace(&self, _panel: &str) {}
}
