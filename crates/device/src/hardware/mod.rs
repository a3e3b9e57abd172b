//! Plain data about modules and their wiring: controllers, buses, signals and timings.

mod backlight;
mod bus;
pub mod catalog;
mod controller;
pub mod keypad;
mod module;
mod pwm;
mod signal;
mod timing;

pub use backlight::{Backlight, Lamp, LedDriver};
pub use bus::{Backpack, Bus, Expander, I2cPort, SpiPort};
pub use controller::{CharacterChip, Characters, Controller, DotChip, Drive, SegmentMap, Selects};
pub use module::{GpioApi, Module, wired_together};
pub use pwm::{Pwm, PwmOutput, PwmPin};
pub use signal::{Chip, Line, Signal};
pub use timing::{Profile, Timing, Wait};
