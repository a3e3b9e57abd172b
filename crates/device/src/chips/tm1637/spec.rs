//! The TM1637's bus, waits and keys.

use base::frame::{ChipFeatures, GlassColors};
use base::options::Fields;
use base::{MICROSECOND, MILLISECOND};

use crate::chips::led_digits;
use crate::hardware::Signal::{Clock, Data};
use crate::hardware::{
    BusKind, BusSpec, Controller, ControllerSpec, Fitting, UsualDigits, Variant, Wait, WaitRow,
};

pub const RAM_BYTES: u8 = 6;

pub const TM1637: ControllerSpec = ControllerSpec {
    parts: &["tm1637"],
    interface: None,
    usual_size: (4, 1),
    buses: &[BusSpec::new("serial", BusKind::TwoWire, &[Clock, Data], &[])],
    waits: &[WAITS],
    adjustable_waits: &[Wait::Clock, Wait::Hold, Wait::PowerOn],
    keys: &["glass"],
    read,
    features: ChipFeatures::NONE,
    colors: GlassColors::RED_LED,
    symptoms: &[
        ("points in place of a colon, or the other way round", "glass = \"points\" or \"clock\""),
        ("digits out of order", "size = \"6x1\", then a glass table"),
        ("wrong segments now and then", "waits = { clock = \"200us\" }"),
    ],
};

const WAITS: &[WaitRow] = &[
    // The chip takes 500 kHz, but the usual modules have 10 nF and 10 kΩ on each line. AceSegment and
    // avishorp's driver found that those need 100 µs to rise.
    (Wait::Clock, 100 * MICROSECOND, MICROSECOND),
    // A Pi's pin empties 10 nF in about a microsecond.
    (Wait::Hold, 5 * MICROSECOND, MICROSECOND),
    // Titan gives no figure. This lets a supply that came up together with the Pi's settle.
    (Wait::PowerOn, 5 * MILLISECOND, MILLISECOND),
];

fn read(fields: &mut Fields, fitting: &mut Fitting) -> Variant {
    let known = [
        ("clock", UsualDigits::Clock),
        ("points", UsualDigits::FourWithPoints),
        ("points", UsualDigits::SixWithPoints),
    ];
    let digits = led_digits::read(fields, fitting, &known, RAM_BYTES);
    let kind = digits.map.kind();
    Variant {
        idle_high: Clock.bit() | Data.bit(),
        ..Variant::plain(Controller::Tm1637(digits), kind)
    }
}
