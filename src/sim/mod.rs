//! Pin-level models of the five chips, standing in for the kernel behind `port`'s traits.
//!
//! The models are written from the datasheets. They see only levels and times, and share no
//! table or constant with the drivers that they judge.

mod board;
mod capture;
mod character_rom;
mod clocked;
mod fault;
mod ht1621;
mod ks0108;
mod posted;
mod rules;
mod simulated_module;
mod st7066u;
mod st7567;
mod st7920;
mod strobe;
#[cfg(test)]
mod tests;

pub use board::Board;
pub use capture::{ChannelMap, replay};
pub use fault::Fault;
pub use posted::PostedWrites;
pub use simulated_module::{Oscillator, SimulatedModule};

use crate::base::Nanos;
use crate::frame::Glass;
use crate::port::Pins;
use rules::Busy;
pub use rules::Report;

/// What every model works in: its conditions, and where it reports.
struct Context {
    now: Nanos,
    report: Report,
    random: fastrand::Rng,
    oscillator: Oscillator,
    busy_stuck: bool,
    /// The pins come from a capture. docs/evidence.md lists the rules that this relaxes.
    is_capture: bool,
    /// What a chip answers where its datasheet promises nothing.
    junk: u8,
    /// Applied by XOR to all that is random, so that a twin can differ in every such bit.
    inversion: u8,
}

impl Context {
    /// When an instruction ends that takes `nominal` at the middle one of three clock rates.
    fn done_after(&self, nominal: Nanos, kilohertz: [u64; 3]) -> Nanos {
        self.now + nominal * kilohertz[1] / kilohertz[self.oscillator as usize]
    }

    /// Work that starts now.
    fn busy_for(&self, nominal: Nanos, kilohertz: [u64; 3]) -> Busy {
        let slowest = self.now + nominal * kilohertz[1] / kilohertz[0];
        Busy { slowest, ..Busy::until(self.done_after(nominal, kilohertz), self) }
    }

    fn noise<const N: usize>(&mut self) -> [u8; N] {
        std::array::from_fn(|_| self.random.u8(..) ^ self.inversion)
    }

    fn flip_one(&mut self, ram: &mut [u8]) {
        ram[self.random.usize(..ram.len())] ^= 1 << self.random.u8(..8);
    }
}

trait Model: Send {
    /// The pins have just changed from `before` to `now`.
    fn see(&mut self, before: Pins, now: Pins, context: &mut Context);
    /// The pins that the chip is driving, and their levels.
    fn output(&mut self, context: &mut Context) -> (u32, u32);
    fn glass(&self, now: Nanos) -> Glass;
    /// Power comes back: registers as the datasheet says, RAM at random.
    fn power_up(&mut self, context: &mut Context);
    /// Runs an instruction that noise on the wires made up.
    fn obey(&mut self, instruction: u8, context: &mut Context);
    fn flip_ram(&mut self, context: &mut Context);
    /// A state that no instruction undoes on this wiring.
    fn permanent_fault(&self) -> Option<&'static str> {
        None
    }
    /// The voltage across the glass, on a chip that makes its own.
    fn volts(&self) -> Option<f64> {
        None
    }
}
