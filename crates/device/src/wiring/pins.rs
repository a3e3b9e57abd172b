//! The `pins` table of a panel.

use base::options::{Diagnostics, Entry, Location, Node, Value};
use base::{quoted, suggest};

use super::line::read_line;
use crate::hardware::{BusSpec, GpioChip, Line, Signal};

/// The key that stands for a whole numbered group of pins, as `data` does for `d4`.
pub fn group(key: &str, bus: &BusSpec) -> String {
    match bus.own_name(key).trim_end_matches(|c: char| c.is_ascii_digit()) {
        "d" => "data".into(),
        name => name.into(),
    }
}

pub struct Pin {
    pub signal: Signal,
    /// `None` if the line was misspelt, which has been reported.
    pub line: Option<Line>,
    pub location: Location,
}

pub struct PinReader<'a> {
    pub bus: &'a BusSpec,
    pub chip: &'a GpioChip,
    pub diagnostics: &'a Diagnostics,
}

impl PinReader<'_> {
    /// `panel` is where to report a table that is missing altogether.
    pub fn read(&self, table: Option<&Node>, panel: &Location) -> Vec<Pin> {
        let mut pins: Vec<Pin> = Vec::new();
        let mut miscounted = false;
        if let Some(table) = table.filter(|table| !matches!(table.value, Value::Table(_))) {
            self.diagnostics.error(
                &table.location,
                format!("pins: {}", table.expected("a table such as { rs = 4, e = 17 }")),
            );
            return pins;
        }
        for entry in table.map_or(&[][..], Node::entries) {
            let Some(signals) = self.signals(entry, &mut miscounted) else { continue };
            for (signal, node) in signals.into_iter().zip(entry.node.items()) {
                if pins.iter().any(|pin| pin.signal == signal) {
                    let message = format!(
                        "pin {} is given twice, under two names; remove one",
                        quoted(&entry.key)
                    );
                    self.diagnostics.error(&entry.location, message);
                    break;
                }
                let line = read_line(node, self.chip).map_err(|problem| {
                    self.diagnostics.error(&node.location, format!("{}: {problem}", entry.key))
                });
                pins.push(Pin { signal, line: line.ok(), location: node.location.clone() });
            }
        }
        pins.sort_by_key(|pin| pin.signal);
        self.report_missing(&pins, table.map_or(panel, |table| &table.location), miscounted);
        pins
    }

    fn allows(&self, signal: Signal) -> bool {
        let on_bus = signal.on_data_bus() && !self.bus.widths.is_empty();
        on_bus || self.bus.needs.contains(&signal) || self.bus.may_have.contains(&signal)
    }

    /// The signals that one key stands for, in the order of its list.
    fn signals(&self, entry: &Entry, miscounted: &mut bool) -> Option<Vec<Signal>> {
        let key = self.bus.own_name(&entry.key);
        let count = entry.node.items().len();
        let mut signals = match key.as_str() {
            "data" if self.bus.widths.contains(&count) => Signal::DATA_BUS[8 - count..].to_vec(),
            "data" if !self.bus.widths.is_empty() => {
                self.report_width(&entry.node.location, count);
                *miscounted = true;
                return None;
            }
            "e" => Signal::ENABLES.to_vec(),
            "cs" => Signal::SELECTS.to_vec(),
            _ => Signal::NAMES.iter().filter(|name| name.0 == key).map(|name| name.1).collect(),
        };
        signals.retain(|signal| self.allows(*signal));
        if signals.is_empty() {
            self.report_unknown(entry);
            return None;
        }
        if count > signals.len() {
            let message = format!(
                "{} has {count} lines, but takes at most {}; remove the rest",
                entry.key,
                signals.len()
            );
            self.diagnostics.error(&entry.node.location, message);
        }
        Some(signals)
    }

    fn report_width(&self, location: &Location, count: usize) {
        let widths: Vec<String> = self.bus.widths.iter().map(usize::to_string).collect();
        let message = format!(
            "data has {count} pins, but this bus takes {}; list them lowest bit first, as in data = [{}]",
            widths.join(" or "),
            if self.bus.widths.contains(&4) {
                "22, 23, 24, 25"
            } else {
                "16, 19, 20, 21, 22, 23, 24, 25"
            },
        );
        self.diagnostics.error(location, message);
    }

    fn report_unknown(&self, entry: &Entry) {
        let signals = self.bus.needs.iter().chain(self.bus.may_have);
        let mut known: Vec<&str> = signals.map(|signal| signal.name(&[])).collect();
        known.extend((!self.bus.widths.is_empty()).then_some("data"));
        let fix = if known.is_empty() {
            "I2C takes no pins, so remove it".into()
        } else {
            suggest(&entry.key, &known)
        };
        let message =
            format!("unknown pin {} for bus \"{}\"; {fix}", quoted(&entry.key), self.bus.name);
        self.diagnostics.error(&entry.location, message);
    }

    fn report_missing(&self, pins: &[Pin], location: &Location, miscounted: bool) {
        let wired = |signal: Signal| pins.iter().any(|pin| pin.signal == signal);
        let skipped_select = Signal::SELECTS[1..]
            .windows(2)
            .find(|pair| wired(pair[1]) && !wired(pair[0]))
            .map(|pair| pair[0]);
        for signal in
            self.bus.needs.iter().copied().filter(|signal| !wired(*signal)).chain(skipped_select)
        {
            let name = signal.name(&[]);
            self.diagnostics
                .error(location, format!("pin {name} is missing; add {name} = LINE to pins"));
        }
        let width = pins.iter().filter(|pin| pin.signal.on_data_bus()).count();
        let whole = self.bus.widths.contains(&width)
            && Signal::DATA_BUS[8 - width..].iter().all(|d| wired(*d));
        if !self.bus.widths.is_empty() && !whole && !miscounted {
            self.report_width(location, width);
        }
    }
}
