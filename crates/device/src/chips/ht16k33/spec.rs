//! The HT16K33's bus, waits and keys.

use base::MILLISECOND;
use base::frame::{ChipFeatures, GlassColors};
use base::options::Fields;

use crate::chips::led_digits;
use crate::hardware::{
    BusKind, BusSpec, Controller, ControllerSpec, Fitting, I2cFraming, UsualDigits, Variant, Wait,
};

pub const RAM_BYTES: u8 = 16;

pub const HT16K33: ControllerSpec = ControllerSpec {
    parts: &["ht16k33"],
    interface: None,
    usual_size: (4, 1),
    buses: &[BusSpec::new(
        "i2c",
        BusKind::I2c {
            framing: I2cFraming::CommandFirst,
            usual_address: 0x70,
            addresses: 0x70..=0x77,
        },
        &[],
        &[],
    )],
    // Holtek asks for a millisecond without transfers after power-on.
    waits: &[&[(Wait::PowerOn, 5 * MILLISECOND, MILLISECOND)]],
    adjustable_waits: &[Wait::PowerOn],
    keys: &["glass"],
    read,
    features: ChipFeatures::NONE,
    colors: GlassColors::RED_LED,
    symptoms: &[(
        "a digit is missing, or the digits are misshapen",
        "glass = \"7-segment\" or \"14-segment\", then a glass table",
    )],
};

fn read(fields: &mut Fields, fitting: &mut Fitting) -> Variant {
    let known = [
        ("7-segment", UsualDigits::SevenSegmentBackpack),
        ("14-segment", UsualDigits::FourteenSegmentBackpack),
    ];
    let digits = led_digits::read(fields, fitting, &known, RAM_BYTES);
    let kind = digits.map.kind();
    Variant::plain(Controller::Ht16k33(digits), kind)
}
