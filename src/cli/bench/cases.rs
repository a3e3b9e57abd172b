//! Which panels the benchmark measures: the built-in ones, or those of an owner's file.

use std::path::Path;

use base::{MICROSECOND, Nanos};
use device::hardware::wired_together;

use crate::cli::output::{Outcome, print_error};
use crate::config::{Configuration, Panel};

pub struct Case {
    pub panel: Panel,
    /// The least time that a frame can take: its number of steps times the chip's safe wait.
    pub floor: Option<Nanos>,
    /// Panels on the same lines. They must be driven too, or their floating strobes would pick up the frames.
    pub neighbours: Vec<Panel>,
}

const DATA: &str = "data = [16, 19, 20, 21, 22, 23, 24, 25]";

/// The built-in panel on which latency is measured too: its name, and its keys.
pub const CHARACTERS: (&str, &str) = (
    "st7066u-20x4",
    "controller = 'st7066u'\nsize = '20x4'\npins = { data = [22, 23, 24, 25], rs = 4, e = 17 }",
);

pub fn config_of((name, keys): (&str, &str)) -> String {
    format!("[panel.{name}]\n{keys}")
}

pub fn built_in() -> Outcome<Vec<Case>> {
    let parallel = |controller: &str, pins: &str| {
        format!("controller = '{controller}'\npins = {{ {DATA}, rs = 4, e = 17{pins} }}")
    };
    let serial = |controller: &str, pins: &str| {
        let pins = format!("pins = {{ clock = 11, data = 10, cs = 8{pins} }}");
        format!("controller = '{controller}'\nbus = 'serial'\n{pins}")
    };
    let floor = |steps: u64, wait_us: u64| Some(steps * wait_us * MICROSECOND);
    let reading = |keys: String| keys + "\nreadback = true";
    let table = [
        ("ks0108", floor(528, 60), parallel("ks0108", ", cs = [5, 6, 12]")),
        ("st7920-8bit", floor(1088, 85), parallel("st7920", "")),
        ("st7920-serial", floor(1088, 85), serial("st7920", "")),
        ("st7567-serial", None, serial("st7567", ", rs = 4")),
        ("st7567-6800", None, parallel("st7567", ", cs = 8") + "\nbus = '6800'"),
        (CHARACTERS.0, floor(81, 80), CHARACTERS.1.into()),
        ("ht1621", floor(154, 4), serial("ht1621", "")),
        ("ks0108-readback", None, reading(parallel("ks0108", ", cs = [5, 6, 12], rw = 27"))),
        ("st7920-readback", None, reading(parallel("st7920", ", rw = 27"))),
        (
            "st7920-spi",
            floor(1088, 85),
            "controller = 'st7920'\nbus = 'spi'\npins = { cs = 25 }".into(),
        ),
        ("pcf8574-20x4", None, "board = 'pcf8574'\nsize = '20x4'".into()),
    ];
    let boards = [
        "pcf8574",
        "adafruit-backpack",
        "adafruit-plate",
        "grove-lcd",
        "waveshare-rgb1602",
        "aqm1602",
        "gfx-hat",
        "pdc-6x1",
    ];
    let board = |name: &str| format!("board = '{name}'");
    let boards = boards.map(|name| (name, None, board(name)));
    // These chips are never busy, so the floor is the time that the bus takes for the picture's bytes.
    let (i2c_byte_us, spi_byte_us_at_1_mhz) = (90, 8);
    // A TM1637's byte is nine clocks of 105 µs, and its data line rises about three times, in 100 µs
    // each. Its frame is four digits and three commands, each of which takes 300 µs to start and stop.
    let tm1637_frame_us = 7 * (9 * 105 + 3 * 100) + 3 * 300;
    let paced_by_the_bus = [
        ("ssd1306-128x64", floor(1024, i2c_byte_us)),
        ("sh1106-128x64", floor(1024, i2c_byte_us)),
        ("waveshare-oled-hat", floor(1024, spi_byte_us_at_1_mhz / 4)),
        // A byte takes 200 ns at 40 MHz.
        ("waveshare-lcd-1in3", floor(2 * 240 * 240 / 5, 1)),
        ("ssd1322-256x64", floor(8192, spi_byte_us_at_1_mhz / 8)),
        ("nokia-5110", floor(504, spi_byte_us_at_1_mhz / 2)),
        ("max7219-fc16", floor(64, spi_byte_us_at_1_mhz)),
        ("adafruit-14segment", floor(10, i2c_byte_us)),
        ("tm1637-clock", floor(1, tm1637_frame_us)),
    ]
    .map(|(name, floor)| (name, floor, board(name)));
    let mut cases = Vec::new();
    for (name, floor, keys) in table.into_iter().chain(boards).chain(paced_by_the_bus) {
        let panels = Configuration::parse("built-in", config_of((name, &keys)))?.panels;
        cases.extend(panels.into_iter().map(|panel| Case { panel, floor, neighbours: Vec::new() }));
    }
    Ok(cases)
}

pub fn of_file(file: &Path) -> Outcome<Vec<Case>> {
    let mut panels = Configuration::load(file)?.panels;
    for paper in panels.extract_if(.., |panel| panel.module.variant.paper.is_some()) {
        print_error(format_args!(
            "panel {} is left out, since a benchmark would wear e-paper",
            paper.module.name
        ));
    }
    let sets = wired_together(&panels, |panel| &panel.module);
    let case = |panel: &Panel| {
        let is_self = |other: &Panel| other.module.name == panel.module.name;
        let set = sets.iter().filter(|set| set.iter().any(is_self)).flatten();
        let neighbours = set.filter(|other| !is_self(other)).cloned().collect();
        Case { panel: panel.clone(), floor: None, neighbours }
    };
    Ok(panels.iter().map(case).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panels_neighbours_include_those_reached_through_another() {
        let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("config/all-five.toml");
        // The HT1621 shares lines only with the ST7567, whose rs goes to the other three.
        let cases = of_file(&file).unwrap();
        let digits = cases.iter().find(|case| case.panel.module.name == "digits").unwrap();
        let mut names: Vec<&str> =
            digits.neighbours.iter().map(|panel| panel.module.name.as_str()).collect();
        names.sort_unstable();
        assert_eq!(names, ["blue", "square", "text", "wide"]);
    }
}
