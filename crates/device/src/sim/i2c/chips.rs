//! All the I2C chips of one module, each at its address.

use super::chip::I2cChip;
use super::command_first::CommandFirst;
use super::control_byte::ControlByte;
use super::expander::{Mcp230xx, Pcf8574};
use super::leds::Leds;
use crate::hardware::{Backlight, Bus, Expander, I2cFraming, Module};
use crate::port::{I2cBridge, Pins};

pub struct I2cChips {
    /// How many bytes have changed the backlight.
    pub light_changes: u64,
    module: Module,
    chips: Vec<(u8, Box<dyn I2cChip>)>,
}

impl I2cChips {
    pub fn new(module: &Module) -> Self {
        let display: Option<Box<dyn I2cChip>> = match &module.bus {
            Bus::Backpack(wiring) if wiring.expander == Expander::Pcf8574 => {
                Some(Box::new(Pcf8574::new(wiring)))
            }
            Bus::Backpack(wiring) => Some(Box::new(Mcp230xx::new(wiring))),
            Bus::I2c(_, I2cFraming::ControlByte(_)) => Some(Box::new(ControlByte::default())),
            Bus::I2c(_, I2cFraming::CommandFirst) => Some(Box::new(CommandFirst)),
            _ => None,
        };
        let light: Option<Box<dyn I2cChip>> = match &module.backlight {
            Some(Backlight::Driver(part, _)) => Some(Box::new(Leds::new(*part))),
            _ => None,
        };
        let addresses = module.i2c_ports().map(|port| port.address);
        Self {
            light_changes: 0,
            module: module.clone(),
            chips: addresses.zip(display.into_iter().chain(light)).collect(),
        }
    }

    pub fn power_up(&mut self) {
        *self = Self::new(&self.module);
    }

    /// The level of each output of the backlight, if that is on one of these chips.
    pub fn light(&self) -> Option<Vec<u8>> {
        self.chips.iter().rev().find_map(|(_, chip)| chip.light())
    }
}

/// The side of the keys, which a simulating daemon does not listen to.
#[cfg(test)]
impl I2cChips {
    pub fn add_touch_keys(&mut self, address: u8) {
        self.chips.push((address, Box::new(super::touch::Cap1166::new())));
    }

    pub fn hold(&mut self, keys: u16) {
        self.chips.iter_mut().for_each(|chip| chip.1.hold(keys));
    }

    pub fn answer(&mut self, address: u8) -> u8 {
        self.chips.iter_mut().find(|chip| chip.0 == address).unwrap().1.answer()
    }
}

impl I2cBridge for I2cChips {
    fn receive(&mut self, address: u8, is_first: bool, byte: u8, pins: Pins) -> Vec<Pins> {
        let light = self.light();
        let chip = self.chips.iter_mut().find(|chip| chip.0 == address);
        let states = chip.map_or_else(Vec::new, |(_, chip)| chip.receive(is_first, byte, pins));
        self.light_changes += u64::from(self.light() != light);
        states
    }
}
