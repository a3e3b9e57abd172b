//! What each chip's driver provides.

use base::frame::{Area, Bitmap, Modes, Rgb, Target};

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

/// What each RAM block should hold. A block that cannot be seen on the glass is `None`.
pub type Image = Vec<Option<Vec<u8>>>;

/// What each byte of each RAM block is known to hold.
pub type Shadow = Vec<Vec<Option<u8>>>;

pub struct RamLayout {
    /// The chip's RAM, in the order in which it is written.
    pub blocks: Vec<RamBlock>,
    pub chips: u8,
    /// Bytes that one address covers, and that must be written together.
    pub word: usize,
    /// How many data bytes cost the same as setting an address.
    pub seek_cost: usize,
    /// The first read after setting an address gives stale data.
    pub dummy_read: bool,
}

/// RAM that holds colours or greys, and is written a rectangle at a time.
pub trait PixelRam {
    /// A window starts and ends on a multiple of this many columns.
    fn column_step(&self) -> i32;

    /// The data that follow fill `area`, row by row.
    fn open_window(&self, area: Area, plan: &mut Plan);

    fn encode(&self, row: &[Rgb], bytes: &mut Vec<u8>);
}

/// A glass that keeps its picture, and is redrawn whole. Each plan leaves its chip asleep.
pub trait PaperDriver {
    /// With the `old` picture, only the dots that differ are driven. Without it, the update is full.
    fn update(&self, old: Option<&Bitmap>, new: &Bitmap, plan: &mut Plan);

    /// Sees that the chip answers.
    fn probe(&self, plan: &mut Plan);

    /// For a chip whose BUSY cannot be trusted.
    fn force_sleep(&self, plan: &mut Plan);
}

/// A chip has `paper`, or `pixel_ram`, or else `layout`, `image` and `seek`.
pub trait Driver: Send {
    fn paper(&self) -> Option<&dyn PaperDriver> {
        None
    }

    fn pixel_ram(&self) -> Option<&dyn PixelRam> {
        None
    }

    fn layout(&self) -> RamLayout {
        RamLayout { blocks: Vec::new(), chips: 1, word: 1, seek_cost: 0, dummy_read: false }
    }
    /// Brings the chip from any state to a dark glass that is ready for its RAM. The chip ends up
    /// as after `reinitialise`.
    fn start(&mut self, modes: &Modes, plan: &mut Plan);
    /// Resynchronises the bus and sets every fixed register, from any state. A healthy glass shows
    /// no change.
    fn reinitialise(&mut self, modes: &Modes, plan: &mut Plan);
    /// What must come before `reinitialise` when a transfer was cut off halfway.
    fn abandon_transfer(&self, _plan: &mut Plan) {}
    fn image(&self, _target: &Target) -> Image {
        Image::new()
    }
    fn seek(&mut self, _block: usize, _offset: usize, _plan: &mut Plan) {}
    /// Sends the modes that have changed. It ends every plan that does anything. After
    /// `reinitialise`, `before` is `None` and all modes are sent.
    fn set_modes(&mut self, before: Option<&Modes>, modes: &Modes, plan: &mut Plan);
    /// The status bits to check, and what they should be.
    fn status(&self, _modes: &Modes) -> Option<(u8, u8)> {
        None
    }
    /// RAM contents to write before `wanted`, if going straight there would show something wrong
    /// for a moment.
    fn detour(&self, _shadow: &Shadow, _wanted: &Image) -> Option<Image> {
        None
    }
    /// Whether RAM that is written before `modes` take effect may be lost, and so must be sent twice.
    fn may_drop_ram_before(&self, _modes: &Modes) -> bool {
        false
    }
    /// Whether noise can leave the chip in a state that `start` undoes, and `reinitialise` cannot.
    fn needs_resets(&self) -> bool {
        false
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
