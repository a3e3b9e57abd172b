//! The HT1621's bus, waits and keys.

use base::frame::{ChipFeatures, GlassColors};
use base::options::{Diagnostics, Fields};
use base::{MICROSECOND, MILLISECOND};

use crate::hardware::Signal::{Clock, Cs1, Data, Int};
use crate::hardware::segment_map::{self, RamSize};
use crate::hardware::{
    BusKind, BusSpec, Controller, ControllerSpec, Fitting, Framing, MultiplexedGlass, Variant,
    Wait, WaitRow,
};

pub const HT1621: ControllerSpec = ControllerSpec {
    parts: &["ht1621"],
    interface: Some("Ht1621"),
    usual_size: (8, 1),
    buses: &[BusSpec {
        aliases: &[("wr", "clock")],
        ..BusSpec::new("serial", BusKind::Serial(Framing::ModeBits), &[Clock, Data, Cs1], &[Int])
    }],
    waits: &[WAITS],
    adjustable_waits: &[Wait::Clock, Wait::Select, Wait::PowerOn],
    keys: &["glass"],
    read,
    features: ChipFeatures {
        has_raw_segments: true,
        timer_hertz: &[1, 2, 4, 8, 16, 32, 64, 128],
        watchdog_milliseconds: &[4000, 2000, 1000, 500, 250, 125, 62, 31],
        ..ChipFeatures::NONE
    },
    colors: GlassColors::GREY,
    symptoms: &[
        (
            "digits out of order, or misshapen",
            "a glass table; lcdbus chip PANEL ram ADDRESS NIBBLE finds each segment",
        ),
        ("unlit segments show faintly, or some never light", "glass.bias and glass.commons"),
        ("blank", "pins.cs, pins.clock and pins.data; a 5 V module needs 4 V for a high"),
    ],
};

const WAITS: &[WaitRow] = &[
    // Holtek Rev 1.30: 150 kHz at 3 V, and a 250 ns select pulse that is typical, not a minimum.
    (Wait::Clock, 4 * MICROSECOND, 3340),
    (Wait::Select, 500, 250),
    // Holtek gives no figure. This lets a supply that came up together with the Pi's settle.
    (Wait::PowerOn, 5 * MILLISECOND, MILLISECOND),
];

fn read(fields: &mut Fields, fitting: &mut Fitting) -> Variant {
    let glass = fields.table("glass", read_glass).unwrap_or_else(gdm0103);
    let size = (glass.map.digits.len().max(1) as u32, 1);
    if fields.node("size").is_some() && fitting.size != size {
        fitting.refuse_size(fields, size, "a glass table to describe other digits");
    }
    fitting.size = size;
    let kind = glass.map.kind();
    Variant {
        idle_high: Cs1.bit() | Clock.bit(),
        ..Variant::plain(Controller::Ht1621(glass), kind)
    }
}

fn read_glass(fields: &mut Fields) -> MultiplexedGlass {
    let commons = fields.get("commons", |node| node.whole(2..=4)).unwrap_or(4) as u8;
    let bias_third =
        fields.get("bias", |node| node.choice(&[("1/3", true), ("1/2", false)])).unwrap_or(true);
    let map = segment_map::read(fields, RamSize { addresses: 32, bits: commons });
    MultiplexedGlass { map, commons, bias_third, is_gdm0103: false }
}

/// The GDM0103, from the same file that users copy to describe other glass.
fn gdm0103() -> MultiplexedGlass {
    let diagnostics = Diagnostics::default();
    let file = base::options::parse(
        "gdm0103.toml",
        include_bytes!("../../../../../config/glass/gdm0103.toml"),
        &diagnostics,
    );
    let glass = ["panel", "digits", "glass"]
        .iter()
        .fold(&file, |table, key| table.find(key).unwrap_or(table));
    MultiplexedGlass { is_gdm0103: true, ..Fields::read(glass, &diagnostics, read_glass) }
}
