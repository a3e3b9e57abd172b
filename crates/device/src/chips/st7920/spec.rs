//! The ST7920's buses, waits and keys.

use base::frame::{ChineseRom, ChipFeatures, GlassColors, GlyphFormat, Kind};
use base::options::Fields;
use base::{MICROSECOND, MILLISECOND, Nanos};

use crate::hardware::Signal::{Clock, Cs1, Data, E1, Reset, Rs, Rw};
use crate::hardware::{
    BusKind, BusSpec, Controller, ControllerSpec, Fitting, Framing, Variant, Wait, WaitRow,
};

pub const ST7920: ControllerSpec = ControllerSpec {
    parts: &["st7920"],
    interface: Some("St7920"),
    usual_size: (128, 64),
    buses: &[PARALLEL, SERIAL, SPI],
    waits: &[WAITS],
    adjustable_waits: {
        use Wait::*;
        &[
            Setup,
            Pulse,
            Cycle,
            Hold,
            Read,
            Clock,
            Select,
            Write,
            Switch,
            Clear,
            Home,
            PowerOn,
            ResetPulse,
            Reset,
            Mode,
            PollTimeout,
        ]
    },
    keys: &["rom"],
    read,
    features: ChipFeatures {
        start_lines: 64,
        has_cursor: true,
        has_user_glyphs: true,
        has_rom_text: true,
        has_row_reverse: true,
        ..ChipFeatures::NONE
    },
    colors: GlassColors::YELLOW_GREEN,
    symptoms: &[
        ("blank", "match bus to the board's PSB jumper"),
        ("whole text rows inverted", "cut the module's power once"),
    ],
};

const PARALLEL: BusSpec = BusSpec {
    widths: &[4, 8],
    ..BusSpec::new("parallel", BusKind::Motorola, &[Rs, E1], &[Rw, Reset])
};

const SERIAL: BusSpec = BusSpec {
    aliases: &[("rs", "cs"), ("rw", "data"), ("e", "clock")],
    klipper_waits: &KLIPPER,
    needs_still_clock: true,
    ..BusSpec::new("serial", BusKind::Serial(Framing::SyncByte), &[Clock, Data], &[Cs1, Reset])
};

const SPI: BusSpec = BusSpec {
    name: "spi",
    kind: BusKind::Spi {
        framing: Framing::SyncByte,
        usual_hertz: 1_000_000,
        // The shortest clock period is 600 ns, at 2.7 V.
        most_hertz: 1_600_000,
        // The chip's select is active high.
        takes_own_select: false,
    },
    needs: &[],
    ..SERIAL
};

const WAITS: &[WaitRow] = &[
    // Sitronix V4.0, "AC characteristics" at 2.7 V.
    (Wait::Setup, 60, 60),
    (Wait::Pulse, 320, 320),
    (Wait::Cycle, 1800, 1800),
    (Wait::Hold, 20, 20),
    (Wait::Read, 320, 320),
    (Wait::Clock, 300, 300),
    (Wait::Select, 60, 60),
    // 72 µs is for 540 kHz. The slowest oscillator, 470 kHz, needs 83.
    (Wait::Write, 85 * MICROSECOND, 72 * MICROSECOND),
    (Wait::Switch, 0, 0),
    // Sitronix waits 10 ms after a clear at start-up. The module's sheet gives 4.6 ms for both.
    (Wait::Clear, 10 * MILLISECOND, 4600 * MICROSECOND),
    (Wait::Home, 5 * MILLISECOND, 4600 * MICROSECOND),
    // Sitronix V4.0, "Initialization" and "XRESET timing".
    (Wait::PowerOn, 50 * MILLISECOND, 40 * MILLISECOND),
    (Wait::ResetPulse, 100 * MICROSECOND, 10 * MICROSECOND),
    (Wait::Reset, 50 * MILLISECOND, 40 * MILLISECOND),
    (Wait::Mode, 120 * MICROSECOND, 100 * MICROSECOND),
    // Several times the longest clear that any source gives.
    (Wait::PollTimeout, 50 * MILLISECOND, 50 * MILLISECOND),
];

/// Klipper's spacing on the serial bus. It is field practice, and outside the datasheet.
const KLIPPER: [(Wait, Nanos); 2] =
    [(Wait::Write, 20 * MICROSECOND), (Wait::Switch, 45 * MICROSECOND)];

fn read(fields: &mut Fields, fitting: &mut Fitting) -> Variant {
    let allowed = matches!(fitting.size, (128, 64) | (144 | 160 | 192 | 256, 32));
    if !allowed {
        fitting.refuse_size(fields, (128, 64), "128x64, 144x32, 160x32, 192x32 or 256x32");
    }
    use ChineseRom::{Big5, Gb2312};
    let roms = [("gb2312", Gb2312), ("big5", Big5), ("0B", Gb2312), ("0A", Big5)];
    let rom = fields.get("rom", |node| node.choice(&roms)).unwrap_or(Gb2312);
    Variant {
        text_grid: (fitting.size.0 / 8, fitting.size.1 / 16),
        glyphs: Some(GlyphFormat { slots: 4, width: 16, height: 16 }),
        ..Variant::plain(Controller::St7920(rom), Kind::Dots { rom: Some(rom) })
    }
}
