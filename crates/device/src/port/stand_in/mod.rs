//! A stand-in for the kernel's devices, so that tests can run the real device code.
//!
//! Each part follows the file of Linux 6.12 that it names, refusals and oddities included. A stand-in
//! serves only the thread that installed it.

mod evdev;
mod gpio;
mod i2c;
mod pwm;
mod queue;
mod spi;
mod system_calls;

use std::cell::RefCell;
use std::sync::Arc;

use super::Devices;

pub use evdev::INPUT_NODE;
pub use gpio::CHIP;
pub use i2c::{Adapter, I2C_BUS};

/// The outcome of a system call.
type Answer = Result<(), nix::errno::Errno>;

pub struct StandIn {
    pub gpio: gpio::GpioDevice,
    pub i2c: i2c::I2cBus,
    pub input: evdev::InputDevice,
    pub spi: spi::SpiController,
}

thread_local! {
    static INSTALLED: RefCell<Option<StandIn>> = const { RefCell::new(None) };
}

/// A little-endian field of a call's argument.
fn field(bytes: &[u8], at: usize, size: usize) -> u64 {
    bytes[at..at + size].iter().rev().fold(0, |number, byte| number << 8 | u64::from(*byte))
}

impl StandIn {
    /// Serves this thread's calls until `remove`. `devices` is what is wired to the chip.
    pub fn install(label: &'static str, devices: Arc<dyn Devices>) {
        INSTALLED.set(Some(Self {
            i2c: i2c::I2cBus::new(devices.clone()),
            gpio: gpio::GpioDevice::new(label, devices),
            input: evdev::InputDevice::new(),
            spi: spi::SpiController::default(),
        }));
    }

    /// For a test that needs no module.
    pub fn install_unwired() {
        let board = crate::sim::Board {
            clock: Arc::new(super::VirtualClock::default()),
            call_cost: 0,
            i2c_hertz: 100_000,
            spi_hertz: None,
            posted: None,
            models: Vec::new(),
        };
        Self::install("pinctrl-bcm2711", Arc::new(board));
    }

    pub fn with<T>(act: impl FnOnce(&mut Self) -> T) -> T {
        INSTALLED.with_borrow_mut(|installed| act(installed.as_mut().unwrap()))
    }

    pub fn remove() -> Self {
        INSTALLED.take().unwrap()
    }
}
