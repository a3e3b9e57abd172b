//! `lcdbus boards`: the built-in boards, with their settings and wiring.

use device::hardware::{Bus, I2cPort, Line, Module, Signal};
use device::wiring::Board;
use serde_json::{Value as Json, json};

use super::output::{Outcome, print_line, table};
use crate::config::{Configuration, Panel};

const SUPPLIES: [(&str, &str, &str); 4] = [
    ("ground", "ground", "header pin 6"),
    ("three_volts", "3.3 V", "header pin 1"),
    ("five_volts", "5 V", "header pin 2"),
    ("supply", "3.3 V or 5 V, as the board says", "header pin 1 or 2"),
];

pub fn find(name: &str) -> Outcome<Board> {
    Ok(Board::named(name).map_err(|problem| format!("the board {problem}"))?)
}

fn alone(board: &Board) -> Outcome<Panel> {
    let panels =
        Configuration::parse(board.name, format!("panel.p.board = '{}'", board.name))?.panels;
    Ok(panels
        .into_iter()
        .next()
        .ok_or_else(|| format!("{} has no panel; report this", board.name))?)
}

/// The signals of a panel's SPI and I2C buses. Their lines are known only for a Pi's usual buses.
pub fn bus_lines(module: &Module) -> Vec<(&'static str, Result<Line, &str>)> {
    let mut lines = Vec::new();
    if let Bus::Spi(port, _) = &module.bus {
        let line = |offset| {
            (port.bus_number() == Some(0)).then_some(Line::Offset(offset)).ok_or(&*port.device)
        };
        let select = line(if port.device.ends_with(".0") { 8 } else { 7 });
        lines.extend([("clock", line(11)), ("data", line(10))]);
        lines.extend(module.spi_selects().then(|| (Signal::Cs1.name(&[]), select)));
    }
    if let Some(port) = module.i2c_ports().next() {
        let line = |offset| {
            (port.device == I2cPort::HEADER).then_some(Line::Offset(offset)).ok_or(&*port.device)
        };
        lines.extend([("sda", line(2)), ("scl", line(3))]);
    }
    lines
}

pub fn place_on_the_pi(line: &Line, module: &Module) -> String {
    match line.header_pin() {
        Some(pin) if module.chip.is_pi() => format!("header pin {pin} ({line})"),
        _ => line.to_string(),
    }
}

/// For each wire: its label on the board, what it carries, and where it goes on the Pi.
fn wires(board: &Board, panel: &Panel) -> Vec<Vec<String>> {
    let label =
        |signal: &str| board.wiring.iter().find(|wire| wire.0 == signal).map(|wire| wire.1.clone());
    let supplies = SUPPLIES
        .iter()
        .filter_map(|(key, what, pin)| Some(vec![label(key)?, what.to_string(), pin.to_string()]));
    let own = panel.lines.iter().map(|used| (used.name.as_str(), Ok(used.line.clone())));
    let signals = bus_lines(&panel.module).into_iter().chain(own).map(|(signal, line)| {
        let place = line.map_or_else(str::to_owned, |line| place_on_the_pi(&line, &panel.module));
        vec![label(signal).unwrap_or_default(), signal.into(), place]
    });
    supplies.chain(signals).collect()
}

/// A 74HCT541 has eight inputs on pins 2 to 9, whose outputs are on pins 18 down to 11.
fn print_buffers(panel: &Panel) -> Outcome {
    let own =
        panel.lines.iter().filter(|used| used.signal.is_some_and(|signal| !signal.is_input()));
    let signals = bus_lines(&panel.module)
        .into_iter()
        .map(|(name, _)| name)
        .chain(own.map(|used| used.name.as_str()));
    let row = |(index, signal): (usize, &str)| {
        vec![
            signal.into(),
            (index / 8 + 1).to_string(),
            format!("leg {}", 2 + index % 8),
            format!("leg {}", 18 - index % 8),
        ]
    };
    let heading = ["CARRIES", "BUFFER", "ITS INPUT, FROM THE PI", "ITS OUTPUT, TO THE BOARD"]
        .map(String::from)
        .into();
    print_line("\nOn 5 V, take these wires through a 74HCT541, which passes them only one way:\n")?;
    table(&Vec::from_iter(std::iter::once(heading).chain(signals.enumerate().map(row))))?;
    print_line(
        "\nOn each buffer, leg 20 goes to 5 V, with 100 nF to ground. Leg 10, both /OE (legs 1 and 19) and every spare input go to ground.\n\
         A 74HCT245 fits too, but its leg 1 is DIR and must go to 5 V: at ground, it puts 5 V on the Pi. A 74HC part, with no T, will not do.",
    )
}

pub fn print_wiring(board: &Board, panel: &Panel) -> Outcome {
    let mut rows = wires(board, panel);
    rows.insert(0, ["ON THE BOARD", "CARRIES", "ON THE PI"].map(String::from).into());
    if board.wiring.is_empty() {
        print_line(format_args!("{}. It plugs onto the header, and uses:\n", board.title))?;
        rows.iter_mut().for_each(|row| drop(row.remove(0)));
    } else {
        print_line(format_args!(
            "{}. Wire it with the power off, and go by its labels:\n",
            board.title
        ))?;
    }
    table(&rows)?;
    if board.is_buffered {
        print_buffers(panel)?;
    }
    board
        .revision
        .iter()
        .try_for_each(|advice| print_line(format_args!("\nCheck its revision. {advice}")))?;
    board.warnings.iter().try_for_each(|warning| print_line(format_args!("\nWarning: {warning}")))
}

fn summary(board: &Board, Panel { module, .. }: &Panel) -> [String; 5] {
    let size = format!("{}x{}", module.size.0, module.size.1);
    [
        board.name.into(),
        module.part().into(),
        size,
        module.bus_spec.name.into(),
        board.title.clone(),
    ]
}

fn to_json(board: &Board) -> Outcome<Json> {
    let panel = alone(board)?;
    let [name, controller, size, bus, title] = summary(board, &panel);
    let wire = |row: Vec<String>| json!({ "label": row[0], "signal": row[1], "pi": row[2] });
    let wiring: Json = wires(board, &panel).into_iter().map(wire).collect();
    Ok(json!({
        "name": name, "title": title, "controller": controller, "size": size, "bus": bus,
        "wiring": wiring, "revision": board.revision, "warnings": board.warnings, "settings": board.settings,
    }))
}

pub fn run(name: Option<&str>, json: bool) -> Outcome {
    match name.map(find).transpose()? {
        Some(board) if json => print_line(to_json(&board)?),
        Some(board) => {
            print_wiring(&board, &alone(&board)?)?;
            let (name, settings) = (board.name, board.settings.trim_end());
            print_line(format_args!("\nboard = \"{name}\" stands for:\n\n{settings}"))
        }
        None if json => {
            print_line(Board::all().map(|board| to_json(&board)).collect::<Outcome<Json>>()?)
        }
        None => {
            let heading =
                Ok(["BOARD", "CONTROLLER", "SIZE", "BUS", "WHAT IT IS"].map(String::from).into());
            let rows = Board::all().map(|board| Ok(summary(&board, &alone(&board)?).into()));
            table(&std::iter::once(heading).chain(rows).collect::<Outcome<Vec<_>>>()?)
        }
    }
}
