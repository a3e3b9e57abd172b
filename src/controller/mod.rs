//! One file for each chip: its instructions, start-up, RAM layout and waits.
//!
//! A driver only plans. It never touches a pin, and `Painter` works out for all of them what changed.

mod ht1621;
mod ks0108;
mod line_check;
mod painter;
mod st7066u;
mod st7567;
mod st7920;

pub use painter::Painter;

use crate::base::Nanos;
use crate::config::{Controller, Module, Profile, Wait};
use crate::frame::{Modes, Target};
use crate::wire::{Framing, Plan, Waits};

/// A run of RAM that one address and then auto-increment can reach.
#[derive(Debug, Clone, Copy)]
struct RamBlock {
    chip: u8,
    length: usize,
    /// The bits of each byte that are sure to read back.
    mask: u8,
}

impl RamBlock {
    const fn bytes(chip: u8, length: usize) -> Self {
        Self { chip, length, mask: 0xff }
    }
}

/// What each stretch should hold. One that nobody can see is left out.
type Image = Vec<Option<Vec<u8>>>;

/// What each stretch is known to hold.
type Shadow = Vec<Vec<Option<u8>>>;

struct Layout {
    /// In the order in which they are written.
    blocks: Vec<RamBlock>,
    chips: u8,
    /// Bytes that one address covers, and that must be written together.
    word: usize,
    /// How many data bytes cost the same as setting an address.
    seek_cost: usize,
    /// The first read after setting an address gives stale data.
    dummy_read: bool,
    framing: Framing,
}

trait Driver: Send {
    fn layout(&self) -> Layout;
    /// From any state to a dark glass that is ready for its RAM. Ends as `restate` does.
    fn start(&mut self, modes: &Modes, plan: &mut Plan);
    /// From any state, gets back in step and sets every fixed register, unseen on a healthy glass.
    fn restate(&mut self, modes: &Modes, plan: &mut Plan);
    /// What must come before `restate` when a transfer was cut off halfway.
    fn abandon_transfer(&self, _plan: &mut Plan) {}
    fn image(&self, target: &Target) -> Image;
    fn seek(&mut self, block: usize, offset: usize, plan: &mut Plan);
    /// Ends every plan that does anything. `before` is absent after `restate`: then all modes are sent.
    fn set_modes(&mut self, before: Option<&Modes>, modes: &Modes, plan: &mut Plan);
    /// The status bits to check, and what they should be.
    fn status(&self, _modes: &Modes) -> Option<(u8, u8)> {
        None
    }
    /// What to write on the way to `wanted`, where going straight there would show something wrong.
    fn detour(&self, _shadow: &Shadow, _wanted: &Image) -> Option<Image> {
        None
    }
    /// Readies the chip for losing its supply.
    fn stop(&mut self, _modes: &Modes, _plan: &mut Plan) {}
}

/// Whether `field` must be sent: it has changed, or nothing is known.
fn differs<T: PartialEq>(
    before: Option<&Modes>,
    modes: &Modes,
    field: impl Fn(&Modes) -> T,
) -> bool {
    before.is_none_or(|before| field(before) != field(modes))
}

/// A wait, its safe figure, and the datasheet's nominal one.
type WaitRow = (Wait, Nanos, Nanos);

fn driver(module: &Module) -> (Box<dyn Driver>, &'static [WaitRow]) {
    match &module.controller {
        Controller::Ks0108(selects) => {
            (Box::new(ks0108::Ks0108::new(selects, module)), ks0108::WAITS)
        }
        Controller::St7066u(characters) => {
            (Box::new(st7066u::St7066u::new(characters, module)), st7066u::WAITS)
        }
        Controller::St7920(_) => (Box::new(st7920::St7920::new(module)), st7920::WAITS),
        Controller::St7567(drive) => (Box::new(st7567::St7567::new(drive, module)), st7567::WAITS),
        Controller::Ht1621(map) => (Box::new(ht1621::Ht1621::new(map.as_ref())), ht1621::WAITS),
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
    driver(module).1.iter().map(figure).collect()
}

pub fn waits(module: &Module) -> Waits {
    profile_waits(module, module.timing.profile)
        .into_iter()
        .chain(module.timing.overrides.iter().copied())
        .collect()
}
