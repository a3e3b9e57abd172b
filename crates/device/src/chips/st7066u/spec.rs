//! The buses, waits and keys of the ST7066U, AiP31068 and ST7032.

use base::frame::{CharacterRom, ChipFeatures, GlassColors, GlyphFormat, Kind};
use base::options::{Fields, Node, Parsed};
use base::{MICROSECOND, MILLISECOND};

use crate::hardware::Signal::{self, E1, E2, Rs, Rw};
use crate::hardware::{
    BusKind, BusSpec, CharacterChip, Characters, ControlBytes, Controller, ControllerSpec, Fitting,
    I2cFraming, Variant, Wait, WaitRow,
};

pub const ST7066U: ControllerSpec = ControllerSpec {
    parts: &["st7066u", "hd44780", "st7066", "ks0066", "splc780"],
    interface: Some("St7066u"),
    usual_size: (8, 2),
    buses: &[
        BusSpec {
            widths: &[4, 8],
            ..BusSpec::new("parallel", BusKind::Motorola, &[Rs, E1], &[E2, Rw])
        },
        BusSpec::new("i2c", BusKind::Backpack, &[], &[]),
    ],
    waits: &[WAITS],
    adjustable_waits: {
        use Wait::*;
        &[
            Setup,
            Pulse,
            Cycle,
            Hold,
            Read,
            Write,
            Clear,
            Home,
            PowerOn,
            Resync,
            Mode,
            FirstPoll,
            AfterPoll,
            PollTimeout,
        ]
    },
    keys: &["rom", "cell", "layout", "row_addresses", "booster"],
    read: |fields, fitting| read(CharacterChip::St7066u, fields, fitting),
    features: ChipFeatures {
        shift_cells: 80,
        has_cursor: true,
        has_user_glyphs: true,
        ..ChipFeatures::NONE
    },
    colors: GlassColors::YELLOW_GREEN,
    symptoms: &[],
};

pub const AIP31068: ControllerSpec = ControllerSpec {
    parts: &["aip31068"],
    usual_size: (16, 2),
    buses: &[I2C],
    waits: &[WAITS, AIP31068_WAITS],
    adjustable_waits: {
        use Wait::*;
        &[Write, Clear, Home, PowerOn, Resync, Mode]
    },
    read: |fields, fitting| read(CharacterChip::Aip31068, fields, fitting),
    ..ST7066U
};

pub const ST7032: ControllerSpec = ControllerSpec {
    parts: &["st7032"],
    usual_size: (16, 2),
    buses: &[I2C],
    waits: &[WAITS, ST7032_WAITS],
    adjustable_waits: {
        use Wait::*;
        &[Write, Clear, Home, PowerOn, Resync, Mode, Supply]
    },
    read: |fields, fitting| read(CharacterChip::St7032 { booster: true }, fields, fitting),
    ..ST7066U
};

const I2C: BusSpec = BusSpec::new(
    "i2c",
    BusKind::I2c {
        framing: I2cFraming::ControlByte(ControlBytes { instructions: 0x00, data: 0x40 }),
        usual_address: 0x3e,
        addresses: 0x3c..=0x3f,
    },
    &[],
    &[],
);

const WAITS: &[WaitRow] = &[
    // The longest of Hitachi's figures at 2.7 V and the ST7066U module's at 5 V.
    (Wait::Setup, 60, 60),
    (Wait::Pulse, 500, 500),
    (Wait::Cycle, 1200, 1200),
    (Wait::Hold, 20, 20),
    (Wait::Read, 400, 400),
    // The module's table is for 270 kHz. Hitachi allows 190 kHz, where these take 61 µs and 2.2 ms.
    (Wait::Write, 80 * MICROSECOND, 43 * MICROSECOND),
    (Wait::Clear, 3 * MILLISECOND, 1530 * MICROSECOND),
    (Wait::Home, 3 * MILLISECOND, 1530 * MICROSECOND),
    // Hitachi, "Initializing by instruction".
    (Wait::PowerOn, 50 * MILLISECOND, 40 * MILLISECOND),
    (Wait::Resync, 4100 * MICROSECOND, 4100 * MICROSECOND),
    (Wait::Mode, 100 * MICROSECOND, 100 * MICROSECOND),
    // Sitronix's condition for reading the flag. Modules sold as HD44780 mostly carry its chip.
    (Wait::FirstPoll, 80 * MICROSECOND, 80 * MICROSECOND),
    // Hitachi's t_ADD, one and a half clocks at 190 kHz.
    (Wait::AfterPoll, 8 * MICROSECOND, 8 * MICROSECOND),
    // Five times a clear on the slowest chips known.
    (Wait::PollTimeout, 20 * MILLISECOND, 20 * MILLISECOND),
];

/// The drivers of the modules' makers wait longer than `WAITS` here.
const AIP31068_WAITS: &[WaitRow] = &[
    (Wait::Resync, 5 * MILLISECOND, 5 * MILLISECOND),
    (Wait::Mode, 5 * MILLISECOND, 5 * MILLISECOND),
    (Wait::Clear, 3 * MILLISECOND, 2 * MILLISECOND),
];

/// The drivers of the modules' makers wait this long for the glass's supply.
const ST7032_WAITS: &[WaitRow] = &[(Wait::Supply, 200 * MILLISECOND, 200 * MILLISECOND)];

fn read(chip: CharacterChip, fields: &mut Fields, fitting: &mut Fitting) -> Variant {
    if !matches!(fitting.size, (1..=40, 1 | 2 | 4)) {
        fitting.refuse_size(fields, (8, 2), "up to 40 columns and 1, 2 or 4 rows, as in 16x2");
    }
    let (columns, rows) = fitting.size;
    let two_chips = columns * rows > 80;
    if two_chips && !fitting.wired.contains(&Signal::E2) {
        fields.error("size", format!("a {columns}x{rows} panel has two chips; use the parallel bus with both enables, as in e = [17, 27]"));
    } else if !two_chips && fitting.wired.contains(&Signal::E2) {
        fields.error("pins", "only a 40x4 panel has two enables; give e one line, or correct size");
    }
    use CharacterRom::{A00, A02, B0, Cyrillic};
    let roms =
        [("A00", A00), ("A02", A02), ("0B", B0), ("cyrillic", Cyrillic), ("0A", A00), ("0R", A02)];
    let cell_height = fields
        .get("cell", |node| node.choice(&[("5x8", 8), ("5x11", 11), ("5x10", 11)]))
        .unwrap_or(8);
    let layout = fields.get("layout", |node| node.choice(&[("split", true), ("linear", false)]));
    let split = layout.unwrap_or(fitting.size == (16, 1) && cell_height == 8);
    if layout.is_some() && (rows != 1 || (split && columns % 2 == 1)) {
        fields.error(
            "layout",
            "layout is for one-row panels, and \"split\" needs an even width; remove it",
        );
    }
    if cell_height == 11 && (rows != 1 || split) {
        fields.error("cell", "the chip has 5x11 cells only in one-line mode; use a one-row panel with layout = \"linear\", or remove cell");
    }
    let (pieces, length) = if split { (2, columns / 2) } else { (rows, columns) };
    let row_addresses =
        fields.get("row_addresses", |node| read_row_addresses(node, pieces, length, two_chips));
    let (chip, rom, usual_contrast) = match chip {
        CharacterChip::St7032 { booster } => {
            if cell_height == 11 {
                fields.error("cell", "an ST7032 has only 5x8 cells; remove cell");
            }
            let booster = fields.get("booster", Node::flag).unwrap_or(booster);
            // Half way is step 32 of 63, which suits 3.3 V.
            (CharacterChip::St7032 { booster }, CharacterRom::St7032, Some(50))
        }
        CharacterChip::St7066u | CharacterChip::Aip31068 => {
            (chip, fields.get("rom", |node| node.choice(&roms)).unwrap_or(A00), None)
        }
    };
    let characters = Characters { chip, rom, cell_height, split, row_addresses };
    let kind = Kind::Cells { rom, cell_height: cell_height as i32 };
    Variant {
        text_grid: fitting.size,
        glyphs: Some(GlyphFormat {
            slots: glyph_slots(&characters),
            width: 5,
            height: cell_height,
        }),
        usual_contrast,
        ..Variant::plain(Controller::St7066u(characters), kind)
    }
}

fn glyph_slots(characters: &Characters) -> u32 {
    if characters.cell_height > 8 {
        4
    } else if characters.rom == CharacterRom::St7032 {
        // A module's maker chooses how much glyph RAM it has, and may leave it only six.
        6
    } else {
        8
    }
}

fn read_row_addresses(node: &Node, count: u32, length: u32, two_chips: bool) -> Parsed<Vec<u8>> {
    let addresses = node.bytes()?;
    if addresses.len() != count as usize {
        return Err(format!(
            "this panel needs {count} addresses; give one for each row, as in [0x00, 0x40]"
        ));
    }
    for (index, start) in addresses.iter().map(|address| u32::from(*address)).enumerate() {
        let in_ram = if count == 1 {
            start + length <= 80
        } else {
            start < 0x80 && (start & 0x3f) + length <= 40
        };
        let same_chip = if two_chips { index / 2 * 2 } else { 0 };
        if !in_ram
            || addresses[same_chip..index]
                .iter()
                .any(|other| u32::from(*other).abs_diff(start) < length)
        {
            return Err(format!(
                "a row at {start:#04x} overlaps another or leaves the RAM; keep rows apart, within 0x00-0x27 and 0x40-0x67"
            ));
        }
    }
    Ok(addresses)
}
