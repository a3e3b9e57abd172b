//! The bus, waits and keys of the colour chips.

use base::MILLISECOND;
use base::frame::{ChipFeatures, GlassColors, Kind, Tones};
use base::options::{Fields, Node, Parsed};

use super::tuning::{self, Tuning};
use super::{MIRROR_COLUMNS, MIRROR_ROWS, SWAP_AXES, ram_size, swapped_if};
use crate::hardware::Signal::{self, Cs1, Reset, Rs};
use crate::hardware::{
    BusKind, BusSpec, Controller, ControllerSpec, Fitting, Framing, TftChip, TftGlass, Variant,
    Wait, WaitRow,
};

const fn spi(usual_hertz: u32, most_hertz: u32, needs: &'static [Signal]) -> BusSpec {
    let kind =
        BusKind::Spi { framing: Framing::RsLine, usual_hertz, most_hertz, takes_own_select: true };
    BusSpec::new("spi", kind, needs, &[Cs1, Reset])
}

// Each usual clock is the lowest of the chip's rating and the makers' choices.
pub const ST7789: ControllerSpec = ControllerSpec {
    parts: &["st7789"],
    interface: None,
    usual_size: (240, 240),
    buses: &[spi(24_000_000, 62_500_000, &[Rs])],
    waits: &[WAITS],
    adjustable_waits: &[Wait::Select, Wait::PowerOn, Wait::ResetPulse, Wait::Reset, Wait::Supply],
    keys: &[
        "column_offset",
        "row_offset",
        "madctl",
        "bgr",
        "inversion",
        "tuning",
        "spi_mode",
        "round",
    ],
    read: |fields, fitting| read(TftChip::St7789, fields, fitting),
    features: ChipFeatures::NONE,
    colors: GlassColors::FULL_COLOR,
    symptoms: &[
        ("the bar named red is blue", "bgr = true or false"),
        (
            "white where it should be black, and the bar named red is cyan",
            "inversion = true or false",
        ),
        ("a side of the border is missing, with noise at the other", "column_offset or row_offset"),
        ("dark or white, on a module with no CS pin", "spi_mode = 3"),
        ("stray dots, or colours that change", "a lower speed_hz, or shorter wires"),
    ],
};

pub const ST7735: ControllerSpec = ControllerSpec {
    parts: &["st7735"],
    usual_size: (128, 160),
    buses: &[spi(9_000_000, 15_000_000, &[Rs])],
    read: |fields, fitting| read(TftChip::St7735, fields, fitting),
    ..ST7789
};

pub const ILI9341: ControllerSpec = ControllerSpec {
    parts: &["ili9341"],
    usual_size: (320, 240),
    // It is rated for 10 MHz, and most work at far more.
    buses: &[spi(10_000_000, 40_000_000, &[Rs])],
    read: |fields, fitting| read(TftChip::Ili9341, fields, fitting),
    ..ST7789
};

pub const GC9A01: ControllerSpec = ControllerSpec {
    parts: &["gc9a01"],
    // No source confirms its software reset, so the pin is needed.
    buses: &[spi(24_000_000, 40_000_000, &[Rs, Reset])],
    read: |fields, fitting| read(TftChip::Gc9a01, fields, fitting),
    ..ST7789
};

/// The datasheets' figures, as InfiniTime's notes, Waveshare and luma give them.
const WAITS: &[WaitRow] = &[
    (Wait::Select, 100, 100),
    (Wait::Write, 0, 0),
    // No reset may come within 120 ms of waking, which an earlier run may just have done.
    (Wait::PowerOn, 120 * MILLISECOND, 120 * MILLISECOND),
    (Wait::ResetPulse, 10 * MILLISECOND, 10 * MILLISECOND),
    (Wait::Reset, 120 * MILLISECOND, 120 * MILLISECOND),
    // After waking, the supplies settle in 120 ms, and commands are taken after 5.
    (Wait::Supply, 120 * MILLISECOND, 120 * MILLISECOND),
    (Wait::Mode, 5 * MILLISECOND, 5 * MILLISECOND),
    // From waking to sleep.
    (Wait::PowerOff, 120 * MILLISECOND, 120 * MILLISECOND),
];

/// The first is the usual one. Adafruit leaves an ST7789 as a reset does.
fn tunings(chip: TftChip) -> &'static [(&'static str, Tuning)] {
    match chip {
        TftChip::St7789 => &[
            ("none", &[]),
            ("waveshare-1in3", tuning::WAVESHARE_1IN3),
            ("waveshare-1in69", tuning::WAVESHARE_1IN69),
            ("waveshare-2in0", tuning::WAVESHARE_2IN0),
            ("pimoroni", tuning::PIMORONI),
        ],
        TftChip::St7735 => &[("usual", tuning::ST7735)],
        TftChip::Ili9341 => &[("usual", tuning::ILI9341)],
        TftChip::Gc9a01 => &[("usual", tuning::GC9A01)],
    }
}

fn read_madctl(node: &Node) -> Parsed<u8> {
    let bits = node.whole(0..=0xe0).ok().filter(|bits| bits % 0x20 == 0);
    bits.map(|bits| bits as u8)
        .ok_or_else(|| node.expected("a sum of 0x20, 0x40 and 0x80; the bit 0x08 is the key bgr"))
}

fn usual_madctl(chip: TftChip, is_wider_than_ram: bool) -> u8 {
    // These two are bonded with their columns backwards.
    let upright =
        if matches!(chip, TftChip::Ili9341 | TftChip::Gc9a01) { MIRROR_COLUMNS } else { 0 };
    if is_wider_than_ram { upright ^ (SWAP_AXES | MIRROR_COLUMNS) } else { upright }
}

fn read_glass(chip: TftChip, fields: &mut Fields, fitting: &mut Fitting) -> TftGlass {
    let ram = ram_size(chip, fitting.size);
    let madctl =
        fields.get("madctl", read_madctl).unwrap_or(usual_madctl(chip, fitting.size.0 > ram.0));
    let swaps_axes = madctl & SWAP_AXES != 0;
    fitting.require_within(fields, swapped_if(swaps_axes, ram));
    let size = swapped_if(swaps_axes, fitting.size);
    let mut offset = |key, most| fields.get(key, |node| node.whole(0..=most)).unwrap_or(0);
    TftGlass {
        chip,
        offset: (offset("column_offset", ram.0 - size.0), offset("row_offset", ram.1 - size.1)),
        swaps_axes,
        mirrors: (madctl & MIRROR_COLUMNS != 0, madctl & MIRROR_ROWS != 0),
        is_bgr: fields.get("bgr", Node::flag).unwrap_or(chip != TftChip::St7789),
        needs_inversion: fields
            .get("inversion", Node::flag)
            .unwrap_or(matches!(chip, TftChip::St7789 | TftChip::Gc9a01)),
        tuning: fields
            .get("tuning", |node| node.choice(tunings(chip)))
            .unwrap_or(tunings(chip)[0].1),
    }
}

fn read(chip: TftChip, fields: &mut Fields, fitting: &mut Fitting) -> Variant {
    let glass = read_glass(chip, fields, fitting);
    let has_spi_mode_3 =
        fields.get("spi_mode", |node| node.choice(&[("0", false), ("3", true)])).unwrap_or(false);
    if has_spi_mode_3 && !fitting.wired.iter().any(|signal| [Cs1, Reset].contains(signal)) {
        fields.error(
            "spi_mode",
            "a module with no select gets into step only by a reset; add reset to pins",
        );
    }
    Variant {
        tones: Tones::Rgb,
        is_round: fields.get("round", Node::flag).unwrap_or(chip == TftChip::Gc9a01),
        has_spi_mode_3,
        idle_high: Cs1.bit(),
        ..Variant::plain(Controller::Tft(glass), Kind::Dots { rom: None })
    }
}
