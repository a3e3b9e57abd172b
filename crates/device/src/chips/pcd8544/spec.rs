//! The PCD8544's buses, waits and keys.

use base::MILLISECOND;
use base::frame::{ChipFeatures, GlassColors, Kind};
use base::options::Fields;

use crate::hardware::Signal::{Clock, Cs1, Data, Reset, Rs};
use crate::hardware::{
    BusKind, BusSpec, Controller, ControllerSpec, Fitting, Framing, NokiaGlass, Variant, Wait,
    WaitRow,
};

pub const PCD8544: ControllerSpec = ControllerSpec {
    parts: &["pcd8544"],
    interface: None,
    usual_size: (84, 48),
    // The datasheet warns of damage to a chip that is never reset, so that pin is needed.
    buses: &[
        BusSpec::new(
            "spi",
            BusKind::Spi {
                framing: Framing::RsLine,
                usual_hertz: 2_000_000,
                most_hertz: 4_000_000,
                takes_own_select: true,
            },
            &[Rs, Reset],
            &[Cs1],
        ),
        BusSpec::new(
            "serial",
            BusKind::Serial(Framing::RsLine),
            &[Clock, Data, Rs, Cs1, Reset],
            &[],
        ),
    ],
    waits: &[WAITS],
    adjustable_waits: &[Wait::Clock, Wait::Select, Wait::Write, Wait::ResetPulse, Wait::Reset],
    keys: &["bias"],
    read,
    features: ChipFeatures::NONE,
    colors: GlassColors::GREY_GREEN,
    symptoms: &[("all faint or all dark", "the contrast (lcdbus test --contrast), then bias = 3")],
};

const WAITS: &[WaitRow] = &[
    // Philips, 1999: a clock period of 250 ns, and 100 ns of hold and of gap for the select.
    (Wait::Clock, 125, 125),
    (Wait::Select, 100, 100),
    (Wait::Write, 0, 0),
    // The chip needs 100 ns. This allows for a capacitor on the pin.
    (Wait::ResetPulse, MILLISECOND, MILLISECOND),
    (Wait::Reset, MILLISECOND, MILLISECOND),
];

/// A VOP of 64, as in Linux and u8g2.
const USUAL_CONTRAST: u32 = 71;
/// As in Linux, luma and Adafruit's driver.
const USUAL_BIAS: u32 = 4;

fn read(fields: &mut Fields, fitting: &mut Fitting) -> Variant {
    if fitting.size != (84, 48) {
        fitting.refuse_size(fields, (84, 48), "84x48");
    }
    let bias = fields.get("bias", |node| node.whole(0..=7)).unwrap_or(USUAL_BIAS) as u8;
    Variant {
        usual_contrast: Some(USUAL_CONTRAST),
        idle_high: Cs1.bit(),
        ..Variant::plain(Controller::Pcd8544(NokiaGlass { bias }), Kind::Dots { rom: None })
    }
}
