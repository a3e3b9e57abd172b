//! A 4-bit bus behind a PCF8574. Even at 400 kHz a byte takes 22 µs, which outlasts every strobe time.

use super::bus::{Bus, Deadline};
use super::{Action, SharedLines, Step};
use crate::hardware::Backpack;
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
    fn write(&mut self, lines: &mut SharedLines, step: &Step, gate: Deadline) -> Result<()> {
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

    fn rest(&mut self, _: &mut SharedLines) -> Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::mpsc;

    use super::*;
    use crate::config;
    use crate::port::VirtualClock;

    impl Sender for mpsc::Sender<Vec<u8>> {
        fn send(&mut self, bytes: &[u8]) -> Result<()> {
            mpsc::Sender::send(self, bytes.into()).unwrap();
            Ok(())
        }
    }

    /// The simulator decodes with the same layout, so only literal bytes can catch a wrong one.
    #[test]
    fn each_backpack_gets_these_bytes_for_light_on_an_a_and_light_off() {
        let layouts = [
            ("common", [0x08, 0x49, 0x4d, 0x49, 0x1d, 0x19, 0x00]),
            ("mjkdz", [0x00, 0x44, 0x54, 0x44, 0x51, 0x41, 0x80]),
            ("lcdproc", [0x00, 0x14, 0x54, 0x14, 0x51, 0x11, 0x80]),
        ];
        for (layout, expected) in layouts {
            let module = config::tests::module(&format!(
                "controller = 'hd44780'\nbus = 'i2c'\nbackpack = '{layout}'"
            ));
            let crate::hardware::Bus::I2c(backpack) = &module.bus else { unreachable!() };
            let (device, sent) = mpsc::channel();
            let mut expander = Expander::new(backpack, Box::new(device));
            let mut lines = SharedLines::new(std::iter::empty(), Arc::new(VirtualClock::default()));
            for action in [Action::Light(true), Action::Data(b'A'), Action::Light(false)] {
                let step = Step { chip: 0, action, busy: 0, pollable: false };
                expander.write(&mut lines, &step, Deadline::default()).unwrap();
            }
            assert_eq!(sent.try_iter().flatten().collect::<Vec<u8>>(), expected, "{layout}");
        }
    }
}
