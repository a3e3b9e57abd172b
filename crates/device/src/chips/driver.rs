//! What each chip's driver provides.

use base::frame::{Modes, Target};

use crate::wire::Plan;

/// A run of RAM that one address and then auto-increment can reach.
#[derive(Debug, Clone, Copy)]
pub struct RamBlock {
    pub chip: u8,
    pub length: usize,
    /// The bits of each byte that are sure to read back.
    pub mask: u8,
}

impl RamBlock {
    pub const fn bytes(chip: u8, length: usize) -> Self {
        Self { chip, length, mask: 0xff }
    }
}

/// What each stretch should hold. One that nobody can see is left out.
pub type Image = Vec<Option<Vec<u8>>>;

/// What each stretch is known to hold.
pub type Shadow = Vec<Vec<Option<u8>>>;

pub struct Layout {
    /// In the order in which they are written.
    pub blocks: Vec<RamBlock>,
    pub chips: u8,
    /// Bytes that one address covers, and that must be written together.
    pub word: usize,
    /// How many data bytes cost the same as setting an address.
    pub seek_cost: usize,
    /// The first read after setting an address gives stale data.
    pub dummy_read: bool,
}

pub trait Driver: Send {
    fn layout(&self) -> Layout;
    /// From any state to a dark glass that is ready for its RAM. Ends as `restate` does.
    fn start(&mut self, modes: &Modes, plan: &mut Plan);
    /// From any state, resynchronises the bus and sets every fixed register. A healthy glass shows no change.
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
pub fn differs<T: PartialEq>(
    before: Option<&Modes>,
    modes: &Modes,
    field: impl Fn(&Modes) -> T,
) -> bool {
    before.is_none_or(|before| field(before) != field(modes))
}
