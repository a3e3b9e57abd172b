//! A 4-bit bus behind an I2C expander. Even at 400 kHz a byte takes 22 µs, which outlasts every strobe time.

use super::batch::Batch;
use super::bus::{Bus, Deadline};
use super::{Action, SharedLines, Step};
use crate::hardware::{self, Backpack, Signal};
use crate::port::{I2cDevice, Result};

// An MCP23008's registers. An MCP23017 has each for both ports, at twice the number.
const DIRECTION: u8 = 0x00;
const POLARITY: u8 = 0x01;
const CONFIGURATION: u8 = 0x05;
const PULL_UPS: u8 = 0x06;
const PORT: u8 = 0x09;
/// The register number then stays, or on an MCP23017 alternates between the two ports.
const BYTE_MODE: u8 = 0x20;
/// Undoes an MCP23017's other numbering of its registers. In the usual one it is harmless.
const USUAL_NUMBERING: [u8; 2] = [CONFIGURATION, 0x00];

pub struct Expander {
    batch: Batch,
    backpack: Backpack,
    /// A bit for each output of the backlight.
    lit: u8,
    /// The expander's pins, once they are known.
    levels: Option<u16>,
}

fn register(backpack: &Backpack, number: u8) -> Option<u8> {
    let has_registers = backpack.expander != hardware::Expander::Pcf8574;
    has_registers.then(|| number * backpack.expander.ports() as u8)
}

impl Expander {
    pub fn new(backpack: &Backpack, device: Box<dyn I2cDevice>) -> Self {
        // Byte mode is set again before every message. After a dip in its supply, the expander
        // would otherwise spread the message over all its registers, and might drive a pin against
        // a button.
        let byte_mode = register(backpack, CONFIGURATION).map(|number| vec![number, BYTE_MODE]);
        let batch = Batch::on_i2c(device, byte_mode.unwrap_or_default());
        Self { batch, backpack: backpack.clone(), lit: 0, levels: None }
    }

    /// The levels that put the top half of `byte` on D4 to D7. R/W is always low.
    fn levels_for(&self, rs: bool, enable: bool, byte: u8) -> u16 {
        let Backpack { outputs, light, light_active_low, .. } = &self.backpack;
        let high = u32::from(byte)
            | u32::from(rs) << Signal::Rs as u32
            | u32::from(enable) << Signal::E1 as u32;
        let bus = outputs.iter().map(|(signal, pin)| (high & signal.bit() != 0, pin));
        let light = (0..)
            .zip(light)
            .map(|(bit, pin)| ((self.lit >> bit & 1 == 1) != *light_active_low, pin));
        bus.chain(light).fold(0, |levels, (is_high, pin)| levels | u16::from(is_high) << pin)
    }

    fn port_bytes(&self, levels: u16) -> impl Iterator<Item = u8> + use<> {
        levels.to_le_bytes().into_iter().take(self.backpack.expander.ports())
    }

    fn set(&mut self, lines: &mut SharedLines, number: u8, levels: u16) -> Result<()> {
        let message = register(&self.backpack, number).into_iter().chain(self.port_bytes(levels));
        self.batch.send(lines, &message.collect::<Vec<u8>>())
    }

    /// The levels come before the directions, so that no output starts at a wrong one.
    fn set_up(&mut self, lines: &mut SharedLines) -> Result<()> {
        let Backpack { expander, outputs, light, .. } = &self.backpack;
        let pins = outputs.iter().map(|output| &output.1).chain(light);
        let (expander, inputs) =
            (*expander, pins.fold(u16::MAX, |inputs, pin| inputs & !(1 << pin)));
        if expander == hardware::Expander::Mcp23017 {
            self.batch.send(lines, &USUAL_NUMBERING)?;
        }
        let idle = self.levels_for(false, false, 0);
        self.set(lines, PORT, idle)?;
        self.levels = Some(idle);
        if expander != hardware::Expander::Pcf8574 {
            for (number, levels) in [(DIRECTION, inputs), (POLARITY, 0), (PULL_UPS, inputs)] {
                self.set(lines, number, levels)?;
            }
        }
        Ok(())
    }
}

impl Bus for Expander {
    fn write(&mut self, lines: &mut SharedLines, step: &Step, gate: Deadline) -> Result<()> {
        if let Action::Light(lit) = step.action {
            self.lit = lit;
            gate.pass(lines.clock());
            return self.set_up(lines);
        }
        let (byte, rs) = step.action.payload();
        let rs_pin = self.levels_for(true, false, 0) ^ self.levels_for(false, false, 0);
        let rs_moves = self.levels.is_none_or(|levels| (levels & rs_pin != 0) != rs);
        // A step is four states of the pins, after those that wait for the chip or move RS.
        let most_bytes = self.batch.bytes_until_ready() + 5 * self.backpack.expander.ports();
        self.batch.make_room(lines, most_bytes)?;
        // E rises with the last of the bytes that the chip needs to finish.
        let waiting = self.batch.bytes_until_ready().div_ceil(self.backpack.expander.ports());
        let lead_in = waiting.saturating_sub(1).max(rs_moves.into());
        let mut states = vec![self.levels_for(rs, false, byte); lead_in];
        let halves = if matches!(step.action, Action::Resync(_)) { 1 } else { 2 };
        for half in [byte, byte << 4].into_iter().take(halves) {
            states.extend([true, false].map(|enable| self.levels_for(rs, enable, half)));
        }
        self.levels = states.last().copied();
        if self.batch.header().is_none() {
            self.batch.open(lines, register(&self.backpack, PORT).as_slice(), gate);
        }
        let bytes: Vec<u8> =
            states.into_iter().flat_map(|levels| self.port_bytes(levels)).collect();
        self.batch.push(lines, &bytes, step.busy)
    }

    fn rest(&mut self, lines: &mut SharedLines) -> Result<()> {
        self.batch.flush(lines)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, mpsc};

    use base::Nanos;

    use super::*;
    use crate::port::{Sender, VirtualClock};
    use crate::wiring;

    impl Sender for mpsc::Sender<Vec<u8>> {
        fn send(&mut self, bytes: &[u8]) -> Result<()> {
            mpsc::Sender::send(self, bytes.into()).unwrap();
            Ok(())
        }
    }

    impl I2cDevice for mpsc::Sender<Vec<u8>> {
        fn byte_time(&self) -> Nanos {
            90_000
        }
    }

    /// The simulator decodes with the same layout, so only literal bytes can catch a wrong one.
    #[test]
    fn each_backpack_gets_these_levels_for_light_on_an_a_and_light_off() {
        let layouts = [
            ("common", [0x08, 0x49, 0x4d, 0x49, 0x1d, 0x19, 0x00]),
            ("lcm1602", [0x00, 0x41, 0x45, 0x41, 0x15, 0x11, 0x08]),
            ("mjkdz", [0x00, 0x44, 0x54, 0x44, 0x51, 0x41, 0x80]),
            ("lcdproc", [0x00, 0x14, 0x54, 0x14, 0x51, 0x11, 0x80]),
            ("adafruit", [0x80, 0xa2, 0xa6, 0xa2, 0x8e, 0x8a, 0x00]),
            ("wide-hk", [0x40, 0x54, 0xd4, 0x54, 0xd1, 0x51, 0x00]),
            ("jeelabs", [0x80, 0x94, 0xd4, 0x94, 0xd1, 0x91, 0x00]),
            ("elecfreaks", [0x02, 0x8a, 0xca, 0x8a, 0xe2, 0xa2, 0x00]),
            ("mlt-blue", [0x01, 0x43, 0x4b, 0x43, 0x1b, 0x13, 0x00]),
        ];
        for (layout, expected) in layouts {
            let module = wiring::testing::module(&format!(
                "controller = 'hd44780'\nbus = 'i2c'\nbackpack = '{layout}'"
            ));
            let hardware::Bus::Backpack(backpack) = &module.bus else { unreachable!() };
            let (device, sent) = mpsc::channel();
            let mut expander = Expander::new(backpack, Box::new(device));
            let mut lines = SharedLines::new(std::iter::empty(), Arc::new(VirtualClock::default()));
            for action in [Action::Light(1), Action::Data(b'A'), Action::Light(0)] {
                let step = Step { chip: 0, action, busy: 0, pollable: false, block: None };
                expander.write(&mut lines, &step, Deadline::default()).unwrap();
            }
            let header =
                if backpack.expander == hardware::Expander::Pcf8574 { &[][..] } else { &[0x09] };
            let to_port =
                sent.try_iter().filter_map(|message| Some(message.strip_prefix(header)?.to_vec()));
            assert_eq!(to_port.flatten().collect::<Vec<u8>>(), expected, "{layout}");
        }
    }
}
