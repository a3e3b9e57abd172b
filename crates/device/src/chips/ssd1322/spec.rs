//! The SSD1322's bus and waits.

use base::MILLISECOND;
use base::frame::{ChipFeatures, GlassColors, Kind, Tones};
use base::options::Fields;

use crate::hardware::Signal::{Cs1, Reset, Rs};
use crate::hardware::{
    BusKind, BusSpec, Controller, ControllerSpec, Fitting, Framing, Variant, Wait, WaitRow,
};

const SIZE: (u32, u32) = (256, 64);

pub const SSD1322: ControllerSpec = ControllerSpec {
    parts: &["ssd1322"],
    interface: None,
    usual_size: SIZE,
    buses: &[BusSpec::new(
        "spi",
        // The usual clock is luma's.
        BusKind::Spi {
            framing: Framing::RsLine,
            usual_hertz: 8_000_000,
            most_hertz: 10_000_000,
            takes_own_select: true,
        },
        &[Rs],
        &[Cs1, Reset],
    )],
    waits: &[WAITS],
    adjustable_waits: &[Wait::Select, Wait::ResetPulse, Wait::Reset],
    keys: &[],
    read,
    features: ChipFeatures::NONE,
    colors: GlassColors::WHITE_OLED,
    symptoms: &[("dark", "the resistor on its back that chooses four-wire SPI, then pins.reset")],
};

const WAITS: &[WaitRow] = &[
    (Wait::Select, 100, 100),
    (Wait::Write, 0, 0),
    // The chip needs 2 µs. u8g2 gives 100 ms each way.
    (Wait::ResetPulse, 100 * MILLISECOND, MILLISECOND),
    (Wait::Reset, 100 * MILLISECOND, MILLISECOND),
];

fn read(fields: &mut Fields, fitting: &mut Fitting) -> Variant {
    if fitting.size != SIZE {
        fitting.refuse_size(fields, SIZE, "256x64");
    }
    Variant {
        tones: Tones::Grey,
        idle_high: Cs1.bit(),
        ..Variant::plain(Controller::Ssd1322, Kind::Dots { rom: None })
    }
}
