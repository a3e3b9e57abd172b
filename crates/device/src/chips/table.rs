//! Each controller's driver and waits.

use base::Nanos;

use super::driver::{Driver, WaitRow};
use super::{ht1621, ks0108, st7066u, st7567, st7920};
use crate::hardware::{Bus, Controller, Module, Profile, Wait};
use crate::wire::Waits;

pub fn driver(module: &Module) -> (Box<dyn Driver>, &'static [WaitRow]) {
    match &module.controller {
        Controller::Ks0108(selects) => {
            (Box::new(ks0108::Ks0108::new(selects, module)), ks0108::WAITS)
        }
        Controller::St7066u(characters) => {
            (Box::new(st7066u::St7066u::new(characters, module)), st7066u::WAITS)
        }
        Controller::St7920(_) => (Box::new(st7920::St7920::new(module)), st7920::WAITS),
        Controller::St7567(drive) => (Box::new(st7567::St7567::new(drive, module)), st7567::WAITS),
        Controller::Ht1621(map) => (Box::new(ht1621::Ht1621::new(map)), ht1621::WAITS),
    }
}

/// A controller's waits under one profile, before any override.
pub fn profile_waits(module: &Module, profile: Profile) -> Vec<(Wait, Nanos)> {
    let figure = |(wait, safe, nominal): &WaitRow| match profile {
        Profile::Safe => (*wait, *safe),
        Profile::Datasheet => (*wait, *nominal),
        Profile::Klipper => {
            st7920::KLIPPER.into_iter().find(|row| row.0 == *wait).unwrap_or((*wait, *safe))
        }
    };
    let own: &[WaitRow] = match (&module.controller, &module.bus) {
        (Controller::St7066u(characters), _) => st7066u::own_waits(characters.chip),
        (Controller::St7567(_), Bus::I2c(_)) => st7567::I2C_WAITS,
        _ => &[],
    };
    let shared = driver(module).1.iter().filter(|row| own.iter().all(|other| other.0 != row.0));
    shared.chain(own).map(figure).collect()
}

pub fn waits(module: &Module) -> Waits {
    profile_waits(module, module.timing.profile)
        .into_iter()
        .chain(module.timing.overrides.iter().copied())
        .collect()
}
