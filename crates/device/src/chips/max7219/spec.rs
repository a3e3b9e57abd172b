//! The MAX7219's buses, waits and keys.

use base::MILLISECOND;
use base::frame::{ChipFeatures, GlassColors, Kind};
use base::options::Fields;

use crate::hardware::Signal::{Clock, Cs1, Data};
use crate::hardware::{
    BusKind, BusSpec, Controller, ControllerSpec, Fitting, Framing, LedChain, MatrixWiring,
    Variant, Wait, WaitRow,
};

pub const MAX7219: ControllerSpec = ControllerSpec {
    parts: &["max7219"],
    interface: None,
    usual_size: (8, 1),
    buses: &[
        BusSpec::new(
            "spi",
            // The chip takes 10 MHz, but a chain is long and often has a level shifter in front.
            BusKind::Spi {
                framing: Framing::Latched,
                usual_hertz: 1_000_000,
                most_hertz: 10_000_000,
                takes_own_select: true,
            },
            &[],
            &[Cs1],
        ),
        BusSpec::new("serial", BusKind::Serial(Framing::Latched), &[Clock, Data, Cs1], &[]),
    ],
    waits: &[WAITS],
    // A wait between words would let another panel take the lines in the middle of a message.
    adjustable_waits: &[Wait::Clock, Wait::Select, Wait::PowerOn],
    keys: &["matrix"],
    read,
    features: ChipFeatures::NONE,
    colors: GlassColors::RED_LED,
    symptoms: &[
        ("the picture repeats, or part of the chain is dark", "size"),
        (
            "each 8x8 block is turned or mirrored by itself",
            "matrix = { transpose = true }, flip_rows or flip_columns",
        ),
        (
            "blocks that go dark or light up fully now and then",
            "a level shifter and a stronger supply, then speed_hz",
        ),
    ],
};

const WAITS: &[WaitRow] = &[
    // Maxim gives 50 ns for each. The safe figures match the usual speed on SPI.
    (Wait::Clock, 500, 50),
    (Wait::Select, 500, 50),
    // Maxim gives no figure. This lets a supply that came up together with the Pi's settle.
    (Wait::PowerOn, 5 * MILLISECOND, MILLISECOND),
];

fn read_matrix(fields: &mut Fields) -> MatrixWiring {
    MatrixWiring {
        registers_are_columns: fields.flag("transpose"),
        reverses_registers: fields.flag("flip_rows"),
        reverses_bits: fields.flag("flip_columns"),
    }
}

fn read(fields: &mut Fields, fitting: &mut Fitting) -> Variant {
    if !matches!(fitting.size, (8..=32, 1) | (8..=256, 8)) || !fitting.size.0.is_multiple_of(8) {
        fitting.refuse_size(
            fields,
            (8, 8),
            "8x1 to 32x1 for digits, or 8x8 to 256x8 for dots, in steps of 8",
        );
    }
    let (width, has_dots) = (fitting.size.0 as usize, fitting.size.1 == 8);
    let wiring = fields.table("matrix", read_matrix);
    if wiring.is_some() && !has_dots {
        fields.error("matrix", "matrix is for dots; set a size such as \"32x8\", or remove it");
    }
    let kind = if has_dots {
        Kind::Dots { rom: None }
    } else {
        Kind::Segments {
            points: vec![true; width],
            has_fourteen: false,
            colon_after: None,
            extras: Vec::new(),
        }
    };
    let chain = LedChain { chips: width / 8, matrix: has_dots.then(|| wiring.unwrap_or_default()) };
    Variant { idle_high: Cs1.bit(), ..Variant::plain(Controller::Max7219(chain), kind) }
}
