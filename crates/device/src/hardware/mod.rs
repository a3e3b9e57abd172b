//! Plain data about modules and their wiring: controllers, buses, signals and timings.

mod backlight;
mod bus;
mod controller;
pub mod keypad;
mod module;
mod pwm;
pub mod segment_map;
mod signal;
mod spec;
mod timing;

pub use backlight::{Backlight, Lamp, LedDriver};
pub use bus::{Backpack, Bus, ControlBytes, Expander, Framing, I2cFraming, I2cPort, SpiPort};
pub use controller::{
    CharacterChip, Characters, Controller, DotChip, Drive, LedChain, LedDigits, MatrixWiring,
    MultiplexedGlass, NokiaGlass, OledChip, OledGlass, PaperChip, PaperGlass, Selects, TftChip,
    TftGlass, UsualDigits,
};
pub use module::{GpioApi, Module, wired_together};
pub use pwm::{Pwm, PwmOutput, PwmPin};
pub use signal::{GpioChip, Line, Signal};
pub use spec::{BusKind, BusSpec, ControllerSpec, Fitting, Variant, WaitRow};
pub use timing::{Profile, Timing, Wait};
