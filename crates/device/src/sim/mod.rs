//! Pin-level models of the chips, standing in for the kernel behind `port`'s traits.
//!
//! The models are written from the datasheets. They see only levels and times, and share no
//! table or constant with the drivers that they judge.

mod board;
mod busy;
mod capture;
mod character_rom;
mod clocked;
mod context;
mod digits;
mod fault;
mod ht1621;
mod ht16k33;
mod i2c;
mod ks0108;
mod max7219;
mod model;
mod oled;
mod paper_health;
mod pcd8544;
mod posted;
mod rules;
mod simulated_module;
mod ssd1322;
mod ssd168x;
mod st7066u;
mod st7567;
mod st7920;
mod strobe;
#[cfg(test)]
pub mod tests;
mod tft;
mod tm1637;
mod window;
mod write_only;

pub use board::Board;
pub use capture::{ChannelMap, Replayed, replay};
pub use digits::as_mounted;
pub use fault::Fault;
pub use i2c::I2cChips;
pub use posted::PostedWrites;
pub use simulated_module::SimulatedModule;
#[cfg(test)]
pub use {context::Oscillator, rules::Report};
