//! The buses, waits and keys of the SSD1306, SSD1309, SSD1305 and SH1106.

use base::MILLISECOND;
use base::frame::{ChipFeatures, GlassColors, Kind};
use base::options::{Fields, Node};

use crate::hardware::Signal::{Clock, Cs1, Data, Reset, Rs};
use crate::hardware::{
    BusKind, BusSpec, ControlBytes, Controller, ControllerSpec, Fitting, Framing, I2cFraming,
    OledChip, OledGlass, Variant, Wait, WaitRow,
};

pub const SSD1306: ControllerSpec = ControllerSpec {
    parts: &["ssd1306", "ssd1315"],
    interface: None,
    usual_size: (128, 64),
    buses: &[I2C, spi(10_000_000), SERIAL],
    waits: &[WAITS],
    adjustable_waits: &[
        Wait::Clock,
        Wait::Select,
        Wait::Write,
        Wait::PowerOn,
        Wait::ResetPulse,
        Wait::Reset,
        Wait::Supply,
    ],
    keys: &["column_offset", "seg_reverse", "com_reverse", "com_pins", "deep_dimming"],
    read: |fields, fitting| read(OledChip::Ssd1306, fields, fitting),
    features: ChipFeatures::NONE,
    colors: GlassColors::WHITE_OLED,
    symptoms: &[
        (
            "no left border, and a stripe of noise two dots wide at the right",
            "controller = \"sh1106\"; many are sold as an SSD1306",
        ),
        WRONG_OFFSET,
        WRONG_COM_PINS,
        MIRRORED,
        DARK,
    ],
};

pub const SSD1309: ControllerSpec = ControllerSpec {
    parts: &["ssd1309"],
    read: |fields, fitting| read(OledChip::Ssd1309, fields, fitting),
    symptoms: &[WRONG_OFFSET, WRONG_COM_PINS, MIRRORED, DARK],
    ..SSD1306
};

pub const SSD1305: ControllerSpec = ControllerSpec {
    parts: &["ssd1305"],
    usual_size: (128, 32),
    buses: &[I2C, spi(4_000_000), SERIAL],
    read: |fields, fitting| read(OledChip::Ssd1305, fields, fitting),
    ..SSD1309
};

pub const SH1106: ControllerSpec = ControllerSpec {
    parts: &["sh1106"],
    buses: &[I2C, spi(4_000_000), SERIAL],
    // Sino Wealth's power-on sequence gives the pump this long before the display is turned on.
    waits: &[WAITS, &[(Wait::Supply, 100 * MILLISECOND, 100 * MILLISECOND)]],
    read: |fields, fitting| read(OledChip::Sh1106, fields, fitting),
    symptoms: &[
        ("dark, or the border is two dots in from the left edge", "controller = \"ssd1306\""),
        WRONG_OFFSET,
        WRONG_COM_PINS,
        MIRRORED,
        DARK,
    ],
    ..SSD1306
};

const WRONG_OFFSET: (&str, &str) = (
    "a side border is missing, with noise or a gap at the other side",
    "column_offset: more moves it right",
);
const WRONG_COM_PINS: (&str, &str) = (
    "every other row is dark, or the halves are woven together",
    "com_pins = \"alternating\" or \"sequential\", then size",
);
const MIRRORED: (&str, &str) = ("mirrored one way", "seg_reverse = false, or com_reverse = false");
const DARK: (&str, &str) = ("dark", "pins.reset, if the module has that pin");

const I2C: BusSpec = BusSpec::new(
    "i2c",
    BusKind::I2c {
        framing: I2cFraming::ControlByte(ControlBytes { instructions: 0x00, data: 0x40 }),
        usual_address: 0x3c,
        addresses: 0x3c..=0x3d,
    },
    &[],
    &[Reset],
);

const fn spi(most_hertz: u32) -> BusSpec {
    let kind = BusKind::Spi {
        framing: Framing::RsLine,
        usual_hertz: 4_000_000,
        most_hertz,
        takes_own_select: true,
    };
    BusSpec::new("spi", kind, &[Rs], &[Cs1, Reset])
}

const SERIAL: BusSpec = BusSpec {
    // The modules print the names that these pins have on a parallel bus.
    aliases: &[("d0", "clock"), ("d1", "data")],
    ..BusSpec::new("serial", BusKind::Serial(Framing::RsLine), &[Clock, Data, Rs, Cs1], &[Reset])
};

const WAITS: &[WaitRow] = &[
    // The slowest of the four chips at 3.3 V has a clock period of 250 ns, and an RS set-up and hold
    // of 150 ns.
    (Wait::Clock, 150, 150),
    (Wait::Select, 150, 150),
    // The chips are never busy.
    (Wait::Write, 0, 0),
    // The datasheets give no figure. This lets a module's own reset circuit finish.
    (Wait::PowerOn, 20 * MILLISECOND, MILLISECOND),
    // The chips need 10 µs at most, but boards put a capacitor on the pin. Adafruit's driver takes
    // 10 ms each way.
    (Wait::ResetPulse, 10 * MILLISECOND, MILLISECOND),
    (Wait::Reset, 10 * MILLISECOND, MILLISECOND),
];

/// A size of glass, its first column when upright, and whether its rows alternate between the chip's
/// sides. u8g2, luma and Adafruit agree on all but the first column of the SSD1305's 128x64.
type KnownGlass = ((u32, u32), u32, bool);

fn known_glass(chip: OledChip) -> &'static [KnownGlass] {
    match chip {
        OledChip::Ssd1306 => &[
            ((128, 64), 0, true),
            ((128, 32), 0, false),
            ((96, 16), 0, false),
            ((72, 40), 28, true),
            ((64, 48), 32, true),
            ((64, 32), 32, true),
        ],
        OledChip::Ssd1309 => &[((128, 64), 0, true)],
        OledChip::Ssd1305 => &[((128, 32), 4, true), ((128, 64), 4, true)],
        OledChip::Sh1106 => &[((128, 64), 2, true)],
    }
}

fn read(chip: OledChip, fields: &mut Fields, fitting: &mut Fitting) -> Variant {
    let known = known_glass(chip);
    let found = known.iter().find(|glass| glass.0 == fitting.size);
    let &(size, first_column, alternates) = found.unwrap_or(&known[0]);
    if found.is_none() {
        let sizes: Vec<String> =
            known.iter().map(|((width, height), ..)| format!("{width}x{height}")).collect();
        fitting.refuse_size(fields, size, &sizes.join(" or "));
    }
    let ram_columns = match chip {
        OledChip::Ssd1306 | OledChip::Ssd1309 => 128,
        OledChip::Ssd1305 | OledChip::Sh1106 => 132,
    };
    let spare_columns = ram_columns - size.0;
    let seg_reverse = fields.get("seg_reverse", Node::flag).unwrap_or(true);
    let usual_offset = if seg_reverse { first_column } else { spare_columns - first_column };
    let com_pins = [
        ("sequential", (false, false)),
        ("alternating", (true, false)),
        ("sequential-swapped", (false, true)),
        ("alternating-swapped", (true, true)),
    ];
    let (alternates_rows, swaps_sides) =
        fields.get("com_pins", |node| node.choice(&com_pins)).unwrap_or((alternates, false));
    let glass = OledGlass {
        chip,
        column_offset: fields
            .get("column_offset", |node| node.whole(0..=spare_columns))
            .unwrap_or(usual_offset),
        seg_reverse,
        com_reverse: fields.get("com_reverse", Node::flag).unwrap_or(true),
        alternates_rows,
        swaps_sides,
        dims_deeply: fields.flag("deep_dimming"),
    };
    Variant {
        idle_high: Cs1.bit(),
        ..Variant::plain(Controller::Oled(glass), Kind::Dots { rom: None })
    }
}
