//! The KS0108's bus, waits and keys.

use base::frame::{ChipFeatures, GlassColors, Kind};
use base::options::{Fields, Node, Parsed, Value};
use base::{MICROSECOND, MILLISECOND};

use crate::hardware::Signal::{self, Cs1, Cs2, Cs3, Cs4, E1, Reset, Rs, Rw};
use crate::hardware::{
    BusKind, BusSpec, Controller, ControllerSpec, Fitting, Selects, Variant, Wait, WaitRow,
};

pub const KS0108: ControllerSpec = ControllerSpec {
    parts: &["ks0108", "s6b0108", "s6a0108", "hd61202", "nt7108"],
    interface: Some("Ks0108"),
    usual_size: (192, 64),
    buses: &[BusSpec {
        widths: &[8],
        ..BusSpec::new("parallel", BusKind::Motorola, &[Rs, E1, Cs1], &[Cs2, Cs3, Cs4, Rw, Reset])
    }],
    waits: &[WAITS],
    adjustable_waits: {
        use Wait::*;
        &[Setup, Pulse, Cycle, Hold, Read, Write, PowerOn, ResetPulse, Reset, PollTimeout]
    },
    keys: &["select"],
    read,
    features: ChipFeatures { start_lines: 64, ..ChipFeatures::NONE },
    colors: GlassColors::YELLOW_GREEN,
    symptoms: &[
        ("numbers out of order", "reorder the lines in pins.cs"),
        (
            "a third or half is blank, doubled, or shows the others' content",
            "select = \"active-high\" or \"binary\"",
        ),
        ("no right border, or nothing beyond 2", "size = \"128x64\", \"192x64\" or \"256x64\""),
    ],
};

const WAITS: &[WaitRow] = &[
    // Samsung KS0108B, "MPU interface". Those are bare minimums, so "safe" doubles them for long
    // wires and slow level shifters.
    (Wait::Setup, 280, 140),
    (Wait::Pulse, 900, 450),
    (Wait::Cycle, 2000, 1000),
    (Wait::Hold, 40, 20),
    (Wait::Read, 640, 320),
    // Three clocks: at Samsung's slowest, 50 kHz, and at its typical 250 kHz.
    (Wait::Write, 60 * MICROSECOND, 12 * MICROSECOND),
    // The datasheet gives no time, and modules have a slow RC reset. openGLCD waits this long.
    (Wait::PowerOn, 50 * MILLISECOND, 50 * MILLISECOND),
    // Samsung asks for 1 µs, but u8g2 found that real modules need 5 ms.
    (Wait::ResetPulse, 5 * MILLISECOND, MICROSECOND),
    (Wait::Reset, 50 * MILLISECOND, MILLISECOND),
    // Hundreds of times the longest busy time.
    (Wait::PollTimeout, 20 * MILLISECOND, 20 * MILLISECOND),
];

fn read(fields: &mut Fields, fitting: &mut Fitting) -> Variant {
    if !matches!(fitting.size, (128 | 192 | 256, 64)) {
        fitting.refuse_size(fields, (192, 64), "128x64, 192x64 or 256x64");
    }
    let chips = fitting.size.0 as usize / 64;
    let lines = Signal::SELECTS.iter().filter(|select| fitting.wired.contains(select)).count();
    let word = Node::from(Value::Text("active-low".into()));
    let selects = read_selects(fields.node("select").unwrap_or(&word), chips, lines);
    let selects = selects.unwrap_or_else(|problem| {
        if lines > 0 {
            let key = if fields.node("select").is_some() { "select" } else { "pins" };
            fields.error(key, problem);
        }
        Selects { patterns: vec![0; chips], idle: 0, line_per_chip: false }
    });
    Variant {
        idle_high: u32::from(selects.idle) << Signal::Cs1 as u32,
        chip_selects: selects.patterns.clone(),
        ..Variant::plain(Controller::Ks0108(selects), Kind::Dots { rom: None })
    }
}

fn read_selects(node: &Node, chips: usize, lines: usize) -> Parsed<Selects> {
    let all_high = (1u8 << lines) - 1;
    let coded = |patterns: Vec<u8>| {
        let idle = (0..=all_high).rev().find(|levels| !patterns.contains(levels)).unwrap_or(0);
        Selects { patterns, idle, line_per_chip: false }
    };
    if let Value::List(rows) = &node.value {
        let pattern = |row: &Node| -> Option<u8> {
            let levels = row
                .bytes()
                .ok()
                .filter(|l| l.len() == lines && l.iter().all(|level| *level < 2))?;
            Some(levels.iter().rev().fold(0, |pattern, level| pattern << 1 | level))
        };
        let distinct =
            |p: &Vec<u8>| p.len() == chips && (1..chips).all(|i| !p[..i].contains(&p[i]));
        return rows.iter().map(pattern).collect::<Option<Vec<u8>>>().filter(distinct).map(coded).ok_or_else(|| {
            format!("select needs {chips} different rows, one for each chip, of {lines} levels each, as in [[0, 1], [1, 0]]")
        });
    }
    let idle = node
        .choice(&[("active-low", Some(all_high)), ("active-high", Some(0)), ("binary", None)])
        .map_err(|problem| format!("select: {problem}"))?;
    match idle {
        Some(idle) if lines == chips => Ok(Selects {
            patterns: (0..chips).map(|chip| idle ^ 1 << chip).collect(),
            idle,
            line_per_chip: true,
        }),
        None if 1 << lines >= chips => Ok(coded((0..chips as u8).collect())),
        _ => Err(format!(
            "a panel {} dots wide has {chips} chips, but cs has {lines} lines; list one for each chip, correct size, or set select = \"binary\" for coded lines",
            chips * 64
        )),
    }
}
