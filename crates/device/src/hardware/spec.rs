//! All that the rest of lcdbus knows about a controller. Each chip's folder in `chips` fills one in.

use std::fmt;
use std::ops::RangeInclusive;

use base::Nanos;
use base::frame::{ChipFeatures, GlassColors, GlyphFormat, Kind, PaperPace, Tones};
use base::options::{Fields, fold};

use super::{Controller, Framing, I2cFraming, Signal, Wait};

/// A wait, its safe figure, and the datasheet's nominal one.
pub type WaitRow = (Wait, Nanos, Nanos);

pub struct ControllerSpec {
    /// Part numbers, without their letter suffixes. The first is the name that is reported.
    pub parts: &'static [&'static str],
    /// The last part of the name of the D-Bus interface that offers its `features`.
    pub interface: Option<&'static str>,
    pub usual_size: (u32, u32),
    /// The default comes first.
    pub buses: &'static [BusSpec],
    /// A row of a later table replaces that of an earlier one.
    pub waits: &'static [&'static [WaitRow]],
    /// The waits that a panel's `waits` key may change.
    pub adjustable_waits: &'static [Wait],
    /// The keys that `read` may take from a panel's table.
    pub keys: &'static [&'static str],
    pub read: fn(&mut Fields, &mut Fitting) -> Variant,
    pub features: ChipFeatures,
    /// The colours of the controller's usual module, for snapshots.
    pub colors: GlassColors,
    /// For the test card: what a wrong setting looks like, and the key that fixes it.
    pub symptoms: &'static [(&'static str, &'static str)],
}

impl PartialEq for ControllerSpec {
    fn eq(&self, other: &Self) -> bool {
        self.parts == other.parts
    }
}

impl fmt::Debug for ControllerSpec {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.parts.fmt(f)
    }
}

/// What the keys that all controllers share say about a module.
pub struct Fitting<'a> {
    pub size: (u32, u32),
    pub bus: &'a BusKind,
    pub wired: &'a [Signal],
}

impl Fitting<'_> {
    /// For a chip that drives any glass up to `most`.
    pub fn require_within(&mut self, fields: &Fields, most: (u32, u32)) {
        const LEAST: u32 = 32;
        if !(LEAST..=most.0).contains(&self.size.0) || !(LEAST..=most.1).contains(&self.size.1) {
            self.refuse_size(fields, most, &format!("{LEAST}x{LEAST} to {}x{}", most.0, most.1));
        }
    }

    /// Reports the size, and goes on with `usual` so that the other keys can still be checked.
    pub fn refuse_size(&mut self, fields: &Fields, usual: (u32, u32), allowed: &str) {
        let (width, height) = std::mem::replace(&mut self.size, usual);
        fields.error(
            "size",
            format!("size: this controller cannot drive {width}x{height}; use {allowed}"),
        );
    }
}

/// What a controller's own keys say about a module.
#[derive(Debug, Clone, PartialEq)]
pub struct Variant {
    /// Only the driver and the model look into this.
    pub controller: Controller,
    pub kind: Kind,
    pub tones: Tones,
    pub is_round: bool,
    pub paper: Option<PaperPace>,
    /// On SPI, the clock rests high, which a module with no select needs.
    pub has_spi_mode_3: bool,
    /// The columns and rows of the chip's own characters, or (0, 0) if it has none.
    pub text_grid: (u32, u32),
    pub glyphs: Option<GlyphFormat>,
    /// The contrast to start with, on a chip that sets its own.
    pub usual_contrast: Option<u32>,
    /// The selects and clocks that are high while nothing is being sent.
    pub idle_high: u32,
    /// If several chips share one enable: the levels of cs1 to cs4 (bits 0 to 3) that choose each.
    pub chip_selects: Vec<u8>,
}

impl Variant {
    /// One chip with no characters or contrast of its own, whose lines idle low.
    pub fn plain(controller: Controller, kind: Kind) -> Self {
        Self {
            controller,
            kind,
            text_grid: (0, 0),
            glyphs: None,
            usual_contrast: None,
            idle_high: 0,
            chip_selects: Vec::new(),
            tones: Tones::Two,
            is_round: false,
            paper: None,
            has_spi_mode_3: false,
        }
    }
}

#[derive(Debug, PartialEq)]
pub enum BusKind {
    /// RS, R/W and an enable that latches as it falls.
    Motorola,
    /// Separate write and read strobes, both active low.
    Intel,
    Serial(Framing),
    /// An open-drain clock and data line, with starts, stops and acknowledgements as on I2C. There is
    /// no address, and the low bit goes first.
    TwoWire,
    Spi {
        framing: Framing,
        usual_hertz: u32,
        most_hertz: u32,
        /// The SPI controller's own select line can stand in for a `cs` pin.
        takes_own_select: bool,
    },
    Backpack,
    I2c {
        framing: I2cFraming,
        usual_address: u8,
        addresses: RangeInclusive<u8>,
    },
}

/// One of the ways in which a controller can be wired.
#[derive(Debug, PartialEq)]
pub struct BusSpec {
    pub name: &'static str,
    pub kind: BusKind,
    /// How many parallel data lines may be wired.
    pub widths: &'static [usize],
    pub needs: &'static [Signal],
    pub may_have: &'static [Signal],
    /// Names printed on modules that mean something else on this bus.
    pub aliases: &'static [(&'static str, &'static str)],
    /// These replace the controller's rows on this bus.
    pub waits: &'static [WaitRow],
    /// What `timing = "klipper"` changes. If there is nothing, that profile is refused.
    pub klipper_waits: &'static [(Wait, Nanos)],
    /// The chip counts clock edges even while it is not selected.
    pub needs_still_clock: bool,
    /// What can go wrong if `cs` is left unwired, as the first half of a warning.
    pub risk_without_select: Option<&'static str>,
}

/// Other names that modules print beside their pins.
#[rustfmt::skip]
const PRINTED: [(&str, &str); 24] = [
    ("a0", "rs"), ("dc", "rs"), ("di", "rs"), ("cd", "rs"),
    ("sid", "data"), ("sda", "data"), ("si", "data"), ("mosi", "data"),
    ("din", "data"), ("dio", "data"), ("ce", "cs"), ("load", "cs"), ("db", "data"),
    ("sclk", "clock"), ("sck", "clock"), ("clk", "clock"), ("scl", "clock"),
    ("rst", "reset"), ("res", "reset"), ("rstb", "reset"),
    ("en", "e"), ("enable", "e"), ("csb", "cs"), ("pwr", "power"),
];

impl BusSpec {
    /// lcdbus's name for a pin that may be given by the name printed beside it.
    pub fn own_name(&self, key: &str) -> String {
        let rename = |key: String, names: &[(&str, &str)]| {
            names.iter().find(|name| name.0 == key).map_or(key, |name| name.1.to_owned())
        };
        let key = rename(fold(key).replace(['/', '_'], ""), &PRINTED);
        rename(key, self.aliases).replace("db", "d")
    }

    pub const fn new(
        name: &'static str,
        kind: BusKind,
        needs: &'static [Signal],
        may_have: &'static [Signal],
    ) -> Self {
        Self {
            name,
            kind,
            widths: &[],
            needs,
            may_have,
            aliases: &[],
            waits: &[],
            klipper_waits: &[],
            needs_still_clock: false,
            risk_without_select: None,
        }
    }
}
