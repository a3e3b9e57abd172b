//! The buses, waits and keys of the ST7567, ST7565R and UC1701.

use base::MILLISECOND;
use base::frame::{ChipFeatures, GlassColors, Kind};
use base::options::{Fields, Node};

use crate::hardware::Signal::{Clock, Cs1, Data, E1, Rd, Reset, Rs, Rw, Wr};
use crate::hardware::{
    BusKind, BusSpec, ControlBytes, Controller, ControllerSpec, DotChip, Drive, Fitting, Framing,
    I2cFraming, Variant, Wait, WaitRow,
};

pub const ST7567: ControllerSpec = ControllerSpec {
    parts: &["st7567"],
    interface: Some("St7567"),
    usual_size: (128, 64),
    buses: &[SERIAL, SPI, MOTOROLA, INTEL, I2C],
    waits: &[WAITS],
    adjustable_waits: {
        use Wait::*;
        &[
            Setup, Pulse, Cycle, Hold, Read, Clock, Select, Write, PowerOn, ResetPulse, Reset,
            Supply, PowerOff,
        ]
    },
    keys: &[
        "bias",
        "regulation_ratio",
        "booster",
        "max_volts",
        "volume",
        "column_offset",
        "seg_reverse",
        "com_reverse",
        "icon_row",
    ],
    read: |fields, fitting| read(DotChip::St7567, fields, fitting),
    features: ChipFeatures {
        start_lines: 64,
        has_inverse: true,
        has_all_on: true,
        has_icons: true,
        ..ChipFeatures::NONE
    },
    colors: GlassColors::WHITE_ON_BLUE,
    symptoms: &[
        ("a side border is missing, with noise at the other side", "column_offset = 4 (or 0 to 4)"),
        ("mirrored left to right", "seg_reverse = true"),
        ("mirrored top to bottom", "com_reverse = false"),
        (
            "all faint or all dark",
            "the contrast (lcdbus test --contrast), then regulation_ratio, bias and max_volts",
        ),
    ],
};

pub const ST7565R: ControllerSpec = ControllerSpec {
    parts: &["st7565r", "st7565"],
    buses: &[SERIAL, SPI],
    read: |fields, fitting| read(DotChip::St7565r, fields, fitting),
    colors: GlassColors::YELLOW_GREEN,
    ..ST7567
};

pub const UC1701: ControllerSpec = ControllerSpec {
    parts: &["uc1701"],
    buses: &[SERIAL, SPI],
    read: |fields, fitting| read(DotChip::Uc1701, fields, fitting),
    colors: GlassColors::YELLOW_GREEN,
    ..ST7567
};

const SERIAL: BusSpec = BusSpec {
    risk_without_select: Some("one stray clock garbles an ST7567 until it is reset"),
    ..BusSpec::new("serial", BusKind::Serial(Framing::RsLine), &[Clock, Data, Rs], &[Cs1, Reset])
};

const SPI: BusSpec = BusSpec::new(
    "spi",
    BusKind::Spi {
        framing: Framing::RsLine,
        usual_hertz: 4_000_000,
        // The shortest clock period is 100 ns, at 2.8 V.
        most_hertz: 10_000_000,
        takes_own_select: true,
    },
    &[Rs],
    &[Cs1, Reset],
);

const MOTOROLA: BusSpec = BusSpec {
    widths: &[8],
    ..BusSpec::new("6800", BusKind::Motorola, &[Rs, E1], &[Rw, Cs1, Reset])
};

const INTEL: BusSpec =
    BusSpec { widths: &[8], ..BusSpec::new("8080", BusKind::Intel, &[Rs, Wr], &[Rd, Cs1, Reset]) };

const I2C: BusSpec = BusSpec {
    waits: I2C_WAITS,
    ..BusSpec::new(
        "i2c",
        BusKind::I2c {
            framing: I2cFraming::ControlByte(ControlBytes { instructions: 0x00, data: 0x40 }),
            usual_address: 0x3f,
            addresses: 0x3c..=0x3f,
        },
        &[],
        &[],
    )
};

const WAITS: &[WaitRow] = &[
    // The module runs at 3.0 V, so these are its datasheet's figures for 2.8 V.
    (Wait::Setup, 30, 30),
    (Wait::Pulse, 220, 220),
    (Wait::Cycle, 440, 440),
    (Wait::Hold, 20, 20),
    (Wait::Read, 140, 140),
    (Wait::Clock, 50, 50),
    (Wait::Select, 60, 60),
    // The chip is never busy.
    (Wait::Write, 0, 0),
    // Sitronix V1.0a, "Power on" and "Power off" flows.
    (Wait::PowerOn, 5 * MILLISECOND, MILLISECOND),
    (Wait::PowerOff, 250 * MILLISECOND, 250 * MILLISECOND),
    // The chip needs 5 µs each way, but boards put a capacitor on the pin. Their drivers hold it
    // for 1 ms or more, and Pimoroni's for 10 ms. Sitronix wants the supplies on within 5 ms after.
    (Wait::ResetPulse, 10 * MILLISECOND, MILLISECOND),
    (Wait::Reset, MILLISECOND, MILLISECOND),
    // Sitronix turns the three supplies on together. Some boards' drivers pause after each.
    (Wait::Supply, 0, 0),
];

/// The I2C modules have no reset pin. Their makers' drivers wait this long after a soft reset.
const I2C_WAITS: &[WaitRow] = &[(Wait::Reset, 10 * MILLISECOND, 10 * MILLISECOND)];

fn read(chip: DotChip, fields: &mut Fields, fitting: &mut Fitting) -> Variant {
    if !matches!(fitting.size, (8..=132, 32 | 64)) {
        fitting.refuse_size(fields, (128, 64), "32 or 64 rows and up to 132 columns, as in 128x64");
    }
    let spare_columns = 132 - fitting.size.0;
    let seg_reverse = fields.flag("seg_reverse");
    let ratio = |node: &Node| {
        let step = node.number().map(|ratio| (ratio - 3.0) * 2.0).unwrap_or(-1.0);
        (0..8)
            .find(|known| f64::from(*known) == step)
            .ok_or_else(|| node.expected("3.0 to 6.5, in steps of 0.5"))
    };
    let drive = Drive {
        chip,
        usual_volume: fields.get("volume", |node| Ok(node.whole(0..=63)? as u8)),
        bias_seventh: fields
            .get("bias", |node| node.choice(&[("1/9", false), ("1/7", true)]))
            .unwrap_or(false),
        ratio_step: fields.get("regulation_ratio", ratio).unwrap_or(4),
        booster_five: fields.get("booster", |node| node.whole(4..=5)).map_or(
            chip == DotChip::St7567 && !matches!(fitting.bus, BusKind::I2c { .. }),
            |times| times == 5,
        ),
        max_volts: fields
            .get("max_volts", |node| {
                node.number()
                    .ok()
                    .filter(|v| (4.0..=13.65).contains(v))
                    .ok_or_else(|| node.expected("4 to 13.65 volts"))
            })
            .unwrap_or(10.0),
        column_offset: fields
            .get("column_offset", |node| node.whole(0..=spare_columns))
            .unwrap_or(if seg_reverse { spare_columns } else { 0 }),
        seg_reverse,
        com_reverse: fields.get("com_reverse", Node::flag).unwrap_or(true),
        icon_row: fields.flag("icon_row"),
    };
    if drive.volts(0) > drive.max_volts {
        let message = format!(
            "this ratio gives {:.2} V at the lowest contrast, over the ceiling of {} V; lower regulation_ratio or raise max_volts",
            drive.volts(0),
            drive.max_volts
        );
        fields.error("max_volts", message);
    } else if let Some(volts) = drive
        .usual_volume
        .map(|volume| drive.volts(volume))
        .filter(|volts| *volts > drive.max_volts)
    {
        let message = format!(
            "volume gives {volts:.2} V, so the panel starts at the ceiling of {} V; lower volume or raise max_volts",
            drive.max_volts
        );
        fields.diagnostics.warning(fields.location("volume"), message);
    }
    Variant {
        usual_contrast: Some(drive.usual_contrast()),
        idle_high: Cs1.bit(),
        ..Variant::plain(Controller::St7567(drive), Kind::Dots { rom: None })
    }
}
