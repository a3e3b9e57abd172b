//! A scripted user, who looks at a simulated module that differs from its configuration.

use base::frame::{Area, Bitmap, Glass, Orientation, Pixels, Segments};
use base::options::{Diagnostics, parse};
use device::hardware::{Module, Signal};
use device::worker::{InlineGroup, Setup};

use super::card;
use super::question::Question;
use super::steps::lead;
use super::user::User;
use super::workbench::{Workbench, as_toml};
use crate::cli::output::Outcome;
use crate::config::Configuration;
use std::sync::Arc;

/// What an ST7567's glass in these tests needs, and how far off it may be.
const GOOD_VOLTS: (f64, f64) = (6.4, 0.3);

/// It knows only the glass and its multimeter, and nothing of the keys.
struct Looker {
    /// The pins that are printed on the module.
    pins: Vec<Signal>,
    has_own_voltage: bool,
    mounted: Orientation,
    /// The pins' levels before the latest line was held.
    resting: Vec<bool>,
    most_volts: f64,
    has_seen_read_write_high: bool,
    broken_rules: Vec<String>,
    /// The answer that it gets wrong, counted from the first segment.
    slip: Option<u32>,
}

fn ground(pixels: &Pixels) -> [u8; 3] {
    let ink = |ground: &[u8; 3]| {
        pixels.area().points().filter(|&(x, y)| pixels.get(x, y) != *ground).count()
    };
    [[0; 3], [255; 3]].into_iter().min_by_key(ink).unwrap()
}

fn yes(is_so: bool) -> String {
    if is_so { "y" } else { "n" }.into()
}

impl Looker {
    fn volts(&self, panels: &InlineGroup) -> Option<f64> {
        let findings = panels.model(0)?.findings();
        findings.iter().find_map(|line| line.strip_prefix("V0: ")?.strip_suffix(" V")?.parse().ok())
    }

    /// With the wrong bias, the model gives no voltage.
    fn contrast(&self, panels: &InlineGroup) -> &'static str {
        match self.volts(panels).unwrap_or(0.0) - GOOD_VOLTS.0 {
            miss if !self.has_own_voltage || miss.abs() <= GOOD_VOLTS.1 => "clear",
            ..0.0 => "faint",
            _ => "dark",
        }
    }

    fn ink(&self, panels: &InlineGroup) -> Bitmap {
        let dots = match panels.glass(0).unwrap() {
            Glass::Pixels { pixels, .. } => {
                let ground = ground(&pixels);
                Bitmap::from_fn(pixels.width(), pixels.height(), |x, y| pixels.get(x, y) != ground)
            }
            glass => glass.dots(),
        };
        if self.contrast(panels) == "clear" {
            dots.oriented(self.mounted)
        } else {
            Bitmap::new(dots.width(), dots.height())
        }
    }

    /// Which of the eight it is, and how far it is from the middle.
    fn find_f(&self, panels: &InlineGroup) -> Option<(usize, (i32, i32))> {
        let ink = self.ink(panels);
        card::orientations().into_iter().enumerate().find_map(|(index, how)| {
            let shape = card::large_f((ink.width(), ink.height())).oriented(how);
            let with_margin =
                Area::new(-1, -1, shape.width() as i32 + 2, shape.height() as i32 + 2);
            let (left, top) = ink.area().points().find(|&(left, top)| {
                with_margin.points().all(|(x, y)| ink.get(left + x, top + y) == shape.get(x, y))
            })?;
            let middle = ink.area().centred(shape.width() as i32, shape.height() as i32);
            Some((index, (left - middle.x, top - middle.y)))
        })
    }

    fn is_right(&self, panels: &InlineGroup) -> bool {
        match panels.glass(0).unwrap() {
            Glass::Cells { rows, .. } => (0..)
                .zip(&rows)
                .all(|(row, text)| *text == card::text_row(row, text.chars().count() as u32)),
            Glass::Segments { lit, .. } => {
                lit.digits == card::counting(lit.digits.len() as u32) && !lit.colon
            }
            Glass::Pixels { pixels, .. }
                if ground(&pixels) != [0; 3] || self.color_of_f(&pixels) != "red" =>
            {
                false
            }
            _ => {
                let ink = self.ink(panels);
                let (right, bottom) = (ink.width() as i32 - 1, ink.height() as i32 - 1);
                let border = ink
                    .area()
                    .points()
                    .filter(|&(x, y)| x == 0 || y == 0 || x == right || y == bottom);
                border.into_iter().all(|(x, y)| ink.get(x, y))
                    && !ink.get(1, 1)
                    && self.find_f(panels) == Some((0, (0, 0)))
            }
        }
    }

    fn color_of_f(&self, pixels: &Pixels) -> &'static str {
        let count =
            |color| pixels.area().points().filter(|&(x, y)| pixels.get(x, y) == color).count();
        if count([255, 0, 0]) > count([0, 0, 255]) { "red" } else { "blue" }
    }

    fn lit_segment(&mut self, panels: &InlineGroup) -> String {
        let Some(Glass::Segments { lit: Segments { digits, colon, .. }, extras, .. }) =
            panels.glass(0)
        else {
            unreachable!()
        };
        let of_digit = |(place, bits): (usize, &u8)| {
            (*bits != 0).then(|| {
                format!("{}{}", place + 1, &"abcdefgp"[bits.trailing_zeros() as usize..][..1])
            })
        };
        let extra = extras.into_iter().find(|extra| extra.1).map(|extra| extra.0);
        digits
            .iter()
            .enumerate()
            .find_map(of_digit)
            .or(colon.then(|| ":".into()))
            .or(extra)
            .unwrap_or("none".into())
    }

    fn levels(&self, panels: &InlineGroup) -> Vec<bool> {
        self.pins.iter().map(|pin| panels.model(0).unwrap().is_high(*pin)).collect()
    }
}

impl User for Looker {
    fn answer(&mut self, question: &Question, panels: &InlineGroup) -> Outcome<String> {
        let is_high = |signal| panels.model(0).unwrap().is_high(signal);
        self.most_volts = self.most_volts.max(self.volts(panels).unwrap_or(0.0));
        self.has_seen_read_write_high |= is_high(Signal::Rw);
        self.broken_rules.extend(
            panels
                .model(0)
                .unwrap()
                .findings()
                .into_iter()
                .filter(|line| line.contains("read") || line.contains("harm")),
        );
        let pixels = || {
            if let Some(Glass::Pixels { pixels, .. }) = panels.glass(0) {
                pixels
            } else {
                unreachable!()
            }
        };
        Ok(match question {
            Question::IsRight(_) => yes(self.is_right(panels)),
            Question::ShowsAnything => yes(!self.ink(panels).is_blank()),
            Question::IsLetterWhole => yes(self.find_f(panels).is_some()),
            Question::WhichStrip { number, strips } => {
                let ink = panels.glass(0).unwrap().dots();
                let says_it = |strip: &usize| {
                    ink.cropped(Area::new(64 * (*strip as i32 - 1), 0, 64, 64))
                        == card::numbered_strip(*number)
                };
                match (1..=*strips).filter(says_it).collect::<Vec<_>>()[..] {
                    [] => "none".into(),
                    [strip] => strip.to_string(),
                    _ => "several".into(),
                }
            }
            Question::Contrast => self.contrast(panels).into(),
            Question::WhichF => (self.find_f(panels).unwrap().0 + 1).to_string(),
            Question::MissingEdge { is_across } => {
                let (_, (across, down)) = self.find_f(panels).unwrap();
                let (shift, edges) = if *is_across {
                    (across, ["left", "neither", "right"])
                } else {
                    (down, ["top", "neither", "bottom"])
                };
                edges[(shift.signum() + 1) as usize].into()
            }
            Question::Ground => if ground(&pixels()) == [0; 3] { "black" } else { "white" }.into(),
            Question::ColorOfF => self.color_of_f(&pixels()).into(),
            Question::SwapsInk => yes(false),
            Question::AnySegment => yes(self.lit_segment(panels) != "none"),
            Question::WhichSegment => {
                let slips = self.slip == Some(0);
                self.slip = self.slip.and_then(|left| left.checked_sub(1));
                if slips { "1a".into() } else { self.lit_segment(panels) }
            }
            Question::DigitsBeforeColon => {
                let Some(Glass::Segments { colon_after, .. }) = panels.glass(0) else {
                    unreachable!()
                };
                colon_after.to_string()
            }
            Question::IsReadWriteLow => {
                self.resting = self.levels(panels);
                yes(!is_high(Signal::Rw))
            }
            Question::Follows { name, is_high: wanted, .. } => {
                let pin = self.pins.iter().find(|pin| pin.name(&self.pins) == *name).unwrap();
                yes(is_high(*pin) == *wanted)
            }
            Question::WhichPinFollows { .. } => {
                let moved = self
                    .levels(panels)
                    .into_iter()
                    .zip(&self.resting)
                    .position(|(now, before)| now != *before);
                moved.map_or("none", |index| self.pins[index].name(&self.pins)).into()
            }
        })
    }

    fn hear(&mut self, _: &str) -> Outcome {
        Ok(())
    }
}

fn module(keys: &str) -> Arc<Module> {
    Configuration::parse("t", format!("[panel.p]\n{keys}"))
        .unwrap_or_else(|errors| panic!("{errors}"))
        .panels
        .remove(0)
        .module
}

struct Led {
    outcome: Result<bool, String>,
    keys: String,
    user: Looker,
}

/// The module is as `common` and `built` say, and its configuration has `common` and `configured`.
fn guide(common: &str, configured: &str, built: &str, prepare: impl FnOnce(&mut Looker)) -> Led {
    let (text, built) = (format!("{common}\n{configured}"), module(&format!("{common}\n{built}")));
    let file = parse("t", format!("[p]\n{text}").as_bytes(), &Diagnostics::default());
    let mut user = Looker {
        pins: built.signals(),
        has_own_voltage: built.part() == "st7567",
        mounted: Orientation::default(),
        resting: Vec::new(),
        most_volts: 0.0,
        has_seen_read_write_high: false,
        broken_rules: Vec::new(),
        slip: None,
    };
    prepare(&mut user);
    let setup = Setup { built_as: Some(built), logs_states: false, ..Setup::instant(1000, 1) };
    let mut bench =
        Workbench::new(file.entries()[0].clone(), module(&text), Vec::new(), setup, &mut user);
    let (outcome, keys) =
        (lead(&mut bench).map_err(|failure| failure.message), as_toml(&bench.needed_keys()));
    Led { outcome, keys, user }
}

/// The keys that lead to a right glass.
fn keys_for(common: &str, configured: &str, built: &str) -> String {
    let Led { outcome, keys, user } = guide(common, configured, built, |_| {});
    assert_eq!((outcome, user.broken_rules), (Ok(true), Vec::new()), "{built}: {keys}");
    keys.trim_end().replace('\n', "; ")
}

const KS0108: &str = "controller = 'ks0108'";
const DATA: &str = "data = [16, 19, 20, 21, 22, 23, 24, 25], rs = 4, e = 17";

#[test]
fn a_right_configuration_needs_no_keys() {
    for board in [
        "ks0108-192x64",
        "pcf8574",
        "waveshare-lcd-1in44",
        "gdm0103",
        "waveshare-epaper-2in13-v4",
        "tm1637-clock",
    ] {
        assert_eq!(keys_for(&format!("board = '{board}'"), "", ""), "");
    }
}

#[test]
fn a_ks0108s_selects_are_found() {
    let (three, two) = (
        format!("pins = {{ {DATA}, cs = [5, 6, 12] }}"),
        format!("pins = {{ {DATA}, cs = [5, 6] }}"),
    );
    assert_eq!(
        keys_for(KS0108, &three, &format!("{three}\nselect = 'active-high'")),
        "select = \"active-high\""
    );
    assert_eq!(
        keys_for(KS0108, &three, &three.replace("5, 6, 12", "12, 6, 5")),
        "select = [[1, 1, 0], [1, 0, 1], [0, 1, 1]]"
    );
    let coded = "select = [[0, 0], [1, 0], [1, 1], [0, 1]]";
    assert_eq!(
        keys_for(&format!("{KS0108}\nsize = '256x64'\n{two}"), "select = 'binary'", coded),
        coded
    );
}

#[test]
fn an_st7567s_voltage_is_found_and_never_passes_its_ceiling() {
    let common = "board = 'st7567-128x64'";
    let keys = keys_for(common, "", "bias = '1/7'\nseg_reverse = true");
    let found = "bias = \"1/7\"; regulation_ratio = 3.5; contrast = { level = 58 }; mirror = true";
    assert_eq!(keys, found);
    assert!(keys_for(common, "", "column_offset = 4").ends_with("}; column_offset = 4"));
    let Led { outcome, user, .. } =
        guide(common, "max_volts = 5.5\nregulation_ratio = 3", "", |_| {});
    assert_eq!(outcome, Ok(false));
    assert!((5.0..=5.5).contains(&user.most_volts), "{}", user.most_volts);
}

#[test]
fn a_colour_glasss_offsets_inversion_and_order_are_found() {
    let common = "controller = 'st7735'\nsize = '80x160'\npins = { rs = 25, reset = 27 }";
    let built = "inversion = true\nbgr = false\ncolumn_offset = 26\nrow_offset = 1";
    assert_eq!(keys_for(common, "", built), built.replace('\n', "; "));
}

#[test]
fn a_glass_is_set_upright_however_it_is_mounted() {
    for mounted in card::orientations() {
        let Led { outcome, keys, .. } =
            guide("board = 'ssd1306-128x64'", "", "", |user| user.mounted = mounted);
        assert_eq!(
            (outcome, keys.is_empty()),
            (Ok(true), mounted == Orientation::default()),
            "{mounted:?}"
        );
    }
}

#[test]
fn an_oleds_rows_and_chip_and_e_papers_offset_are_found() {
    assert_eq!(
        keys_for("controller = 'ssd1306'", "", "com_pins = 'sequential'"),
        "com_pins = \"sequential\""
    );
    assert_eq!(
        keys_for("", "controller = 'ssd1306'", "controller = 'sh1106'"),
        "controller = \"sh1106\""
    );
    assert_eq!(
        keys_for("board = 'adafruit-eink-bonnet'", "", "column_offset = 8"),
        "column_offset = 8"
    );
}

#[test]
fn an_ht1621s_glass_table_is_written_even_after_a_slip() {
    let pins = "controller = 'ht1621'\npins = { clock = 23, data = 24, cs = 25 }";
    let digit = |a: u8| {
        format!(
            "{{ a = [{a}, 0], b = [{a}, 2], c = [{a}, 1], d = [{a}, 3], e = [{b}, 1], f = [{b}, 0], g = [{b}, 3] }}",
            b = a + 1
        )
    };
    let built = format!(
        "glass = {{ digits = [{}, {}, {}], colon = [[9, 2]], colon_after = 2, extras = {{ bell = [0, 1] }} }}",
        digit(8),
        digit(4),
        digit(20)
    );
    for slip in [None, Some(5)] {
        let Led { outcome, keys, .. } = guide(pins, "", &built, |user| user.slip = slip);
        assert_eq!(outcome, Ok(true), "{keys}");
        assert_eq!(module(&format!("{pins}\n{keys}")), module(&format!("{pins}\n{built}")));
    }
}

#[test]
fn the_multimeter_finds_wires_that_are_swapped_or_loose_and_read_write_stays_low() {
    let (common, pins) = (
        "controller = 'hd44780'\nsize = '16x2'",
        "pins = { data = [22, 23, 24, 25], rs = 4, rw = 27, e = 17 }",
    );
    let Led { outcome, keys, user } =
        guide(common, pins, &pins.replace("rs = 4", "rs = 17").replace("e = 17", "e = 4"), |_| {});
    assert_eq!((outcome, user.has_seen_read_write_high), (Ok(true), false));
    assert_eq!(keys, "pins = { d4 = 22, d5 = 23, d6 = 24, d7 = 25, rs = 17, rw = 27, e = 4 }\n");
    let loose = guide(common, pins, &pins.replace("e = 17", "e = 18"), |_| {}).outcome.unwrap_err();
    assert!(loose.starts_with("nothing arrives from header pin 11 (line 17) to e;"), "{loose}");
    let crossed = guide(
        common,
        pins,
        &pins.replace("rw = 27", "rw = 17").replace("e = 17", "e = 27"),
        |_| {},
    );
    assert!(crossed.outcome.unwrap_err().contains("turn the power off now"));
    assert_eq!(crossed.user.broken_rules, [""; 0]);
    assert!(
        guide(
            common,
            &format!("{pins}\nreadback = true"),
            &pins.replace("e = 17", "e = 18"),
            |_| {}
        )
        .user
        .has_seen_read_write_high
    );
}
