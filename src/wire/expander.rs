//! A 4-bit bus behind a PCF8574. Even at 400 kHz a byte takes 22 µs, which outlasts every strobe time.

use super::{Action, Bundle, Bus, Gate, Step};
use crate::config::Backpack;
use crate::port::{Result, Sender};

pub struct Expander {
    device: Box<dyn Sender>,
    backpack: Backpack,
    lit: bool,
    /// The level of RS, once the outputs are known.
    rs: Option<bool>,
}

impl Expander {
    pub fn new(backpack: &Backpack, device: Box<dyn Sender>) -> Self {
        Self { device, backpack: backpack.clone(), lit: false, rs: None }
    }

    /// The output byte that puts the top half of `byte` on D4 to D7. R/W is always low.
    fn outputs(&self, rs: bool, enable: bool, byte: u8) -> u8 {
        let data = |bit: u8| byte >> bit & 1 == 1;
        let levels = [
            rs,
            false,
            enable,
            data(4),
            data(5),
            data(6),
            data(7),
            self.lit != self.backpack.light_active_low,
        ];
        levels
            .iter()
            .zip(self.backpack.outputs)
            .fold(0, |all, (high, output)| all | u8::from(*high) << output)
    }
}

impl Bus for Expander {
    fn write(&mut self, lines: &mut Bundle, step: &Step, gate: Gate) -> Result<()> {
        let (byte, rs) = step.action.payload();
        let parts = match step.action {
            Action::Light(lit) => {
                (self.lit, self.rs) = (lit, None);
                0
            }
            Action::Resync(_) => 1,
            _ => 2,
        };
        let mut message = Vec::with_capacity(5);
        if self.rs.replace(rs) != Some(rs) {
            message.push(self.outputs(rs, false, byte));
        }
        for part in [byte, byte << 4].into_iter().take(parts) {
            message.extend([self.outputs(rs, true, part), self.outputs(rs, false, part)]);
        }
        gate.pass(lines.clock());
        lines.calls += 1;
        self.device.send(&message)
    }

    fn rest(&mut self, _: &mut Bundle) -> Result<()> {
        Ok(())
    }
}
