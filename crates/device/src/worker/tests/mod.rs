//! The real drivers and scheduler against the models, on a virtual clock.

mod boards;
mod campaign;
mod colour;
mod drawing;
mod features;
mod healing;
mod kernel;
mod neighbours;
mod paper;
mod self_lit;
mod traffic;

use std::sync::Arc;

use base::Nanos;
use base::frame::{
    Bitmap, Cells, Code, Color, Cue, Dots, Frame, Glass, Kind, Modes, Pixels, Segments, Target,
    Tones, Urgency, font, noise,
};
use fastrand::Rng;

use super::{InlineGroup, Setup, State};
use crate::hardware::{Controller, Module};
use crate::sim::{Fault, Oscillator, Report};
use crate::wiring;

const KS0108: &str =
    "controller = 'ks0108'\npins = { DATA, rs = 4, e = 17, cs = [5, 6, 12], reset = 13 }";
const ST7066U: &str =
    "controller = 'st7066u'\nsize = '20x4'\npins = { data = [22, 23, 24, 25], rs = 4, e = 17 }";
const ST7920: &str = "controller = 'st7920'\npins = { DATA, rs = 4, e = 17 }";
const ST7920_SERIAL: &str =
    "controller = 'st7920'\nbus = 'serial'\npins = { clock = 11, data = 10, cs = 8 }";
const ST7567: &str =
    "controller = 'st7567'\npins = { clock = 11, data = 10, rs = 4, cs = 8, reset = 9 }";
const ST7567_6800: &str =
    "controller = 'st7567'\nbus = '6800'\npins = { DATA, rs = 4, e = 17, cs = 8 }";
const HT1621: &str = "controller = 'ht1621'\npins = { clock = 11, data = 10, cs = 8, int = 9 }";
const TM1637: &str = "controller = 'tm1637'\npins = { clk = 23, dio = 24 }";

fn reading(keys: &str) -> String {
    format!(
        "readback = true\n{}",
        keys.replace(", e = ", ", rw = 27, e = ").replace("wr = ", "rd = 27, wr = ")
    )
}

/// Every controller on every bus, in every size, with and without each optional pin.
fn wirings() -> Vec<String> {
    let four_bit = |keys: &str| keys.replace("DATA", "data = [22, 23, 24, 25]");
    let characters = |size: &str| ST7066U.replace("'20x4'", size);
    let parallel = [
        KS0108.to_owned(),
        "controller = 'ks0108'\nsize = '128x64'\nselect = 'active-high'\npins = { DATA, rs = 4, e = 17, cs = [5, 6] }".into(),
        "controller = 'ks0108'\nselect = 'binary'\npins = { DATA, rs = 4, e = 17, cs = [5, 6] }".into(),
        ST7066U.into(),
        "controller = 'st7066u'\npins = { DATA, rs = 4, e = 17 }".into(),
        characters("'40x4'").replace("e = 17", "e = [17, 18]"),
        ST7920.into(),
        format!("{ST7920}\nsize = '144x32'"),
        "controller = 'ks0108'\nsize = '256x64'\nselect = [[0, 0], [1, 0], [1, 1], [0, 1]]\npins = { DATA, rs = 4, e = 17, cs = [5, 6] }".into(),
        "controller = 'ks0108'\nsize = '256x64'\nselect = 'active-high'\npins = { DATA, rs = 4, e = 17, cs = [5, 6, 7, 8] }".into(),
        four_bit(ST7920).replace("17", "17, reset = 13"),
        ST7567_6800.into(),
        "controller = 'st7567'\nbus = '8080'\npins = { DATA, rs = 4, wr = 17, reset = 13 }".into(),
    ];
    let sizes = [
        "'8x2'",
        "'16x1'",
        "'16x1'\nlayout = 'linear'",
        "'16x1'\ncell = '5x11'",
        "'16x2'",
        "'16x4'",
        "'20x2'",
        "'40x2'",
        "'16x4'\nrow_addresses = [0, 64, 20, 84]",
    ];
    let others = [
        "controller = 'ks0108'\nselect = [[1, 1], [0, 1], [1, 0]]\npins = { DATA, rs = 4, rw = 27, e = 17, cs = [5, 6] }",
        "controller = 'hd44780'\nsize = '20x4'\nbus = 'i2c'",
        "controller = 'hd44780'\nbus = 'i2c'\nbackpack = 'mjkdz'",
        "controller = 'hd44780'\nbus = 'i2c'\nbackpack = 'lcdproc'",
        "controller = 'hd44780'\nsize = '20x4'\nbus = 'i2c'\nbackpack = 'adafruit'",
        "controller = 'hd44780'\nbus = 'i2c'\nbackpack = { expander = 'mcp23017', rs = 8, e = 0, d4 = 9, d5 = 1, d6 = 10, d7 = 2 }",
        "board = 'adafruit-plate'",
        "board = 'grove-rgb'",
        "board = 'grove-rgb-v5'",
        "board = 'gfx-hat'",
        "board = 'pdc-6x1'",
        "controller = 'st7032'\nbooster = false",
        "controller = 'st7567s'\nbus = 'i2c'",
        "controller = 'st7567a'\nbus = 'i2c'\nsize = '128x32'",
        ST7920_SERIAL,
        "controller = 'st7920'\nbus = 'serial'\npins = { clock = 11, data = 10 }",
        "controller = 'st7920'\nbus = 'spi'\npins = { cs = 25 }",
        ST7567,
        "controller = 'st7567'\npins = { clock = 11, data = 10, rs = 4, reset = 9 }",
        "controller = 'st7567'\nbus = 'spi'\nseg_reverse = true\ncom_reverse = false\npins = { rs = 4 }",
        "controller = 'st7920'\nsize = '160x32'\nbus = 'spi'\npins = { cs = 25 }",
        "controller = 'st7920'\nsize = '192x32'\nbus = 'serial'\npins = { clock = 11, data = 10, cs = 8 }",
        "controller = 'st7920'\nsize = '256x32'\npins = { data = [22, 23, 24, 25], rs = 4, e = 17 }",
        "controller = 'st7565r'\nsize = '132x32'\nbus = 'spi'\npins = { rs = 4 }",
        "controller = 'uc1701'\npins = { clock = 11, data = 10, rs = 4, cs = 8 }",
        HT1621,
        "controller = 'ssd1306'",
        "controller = 'ssd1306'\nsize = '72x40'\nbus = 'spi'\nspeed_hz = 10000000\npins = { rs = 4 }",
        "controller = 'ssd1315'\nsize = '96x16'\nseg_reverse = false\ncom_pins = 'sequential-swapped'",
        "controller = 'ssd1309'\npins = { reset = 25 }",
        "controller = 'ssd1305'\nbus = 'serial'\npins = { d0 = 11, d1 = 10, dc = 4, cs = 8 }",
        "board = 'sh1106-128x64'",
        "board = 'waveshare-oled-hat'",
        "board = 'nokia-5110'",
        "controller = 'pcd8544'\nbus = 'serial'\npins = { clk = 11, din = 10, dc = 4, ce = 8, rst = 9 }",
        TM1637,
        "board = 'tm1637-clock'\nsize = '6x1'",
        "board = 'adafruit-7segment'",
        "board = 'adafruit-14segment'",
        "board = 'waveshare-lcd-1in44'",
        "controller = 'st7789'\nsize = '64x48'\nmadctl = 0xa0\ncolumn_offset = 52\nrow_offset = 40\npins = { rs = 25 }",
        "controller = 'st7789'\nsize = '48x32'\nspi_mode = 3\npins = { rs = 25, reset = 27 }",
        "controller = 'ili9341'\nsize = '48x32'\npins = { rs = 25, cs = 5 }",
        "controller = 'gc9a01'\nsize = '40x40'\npins = { rs = 25, reset = 27 }",
        "board = 'ssd1322-256x64'",
        "board = 'max7219-fc16'",
        "controller = 'max7219'\nsize = '16x1'\nbus = 'serial'\npins = { clock = 11, data = 10, load = 8 }",
        "controller = 'max7219'\nsize = '16x8'\nmatrix = { transpose = true, flip_rows = true }\npins = { cs = 25 }",
    ];
    let read = parallel.iter().map(|keys| reading(keys));
    parallel
        .iter()
        .cloned()
        .chain(read)
        .chain(sizes.map(characters))
        .chain(others.map(String::from))
        .collect()
}

fn size(module: &Module) -> (u32, u32) {
    if module.orientation.quarter_turns % 2 == 1 {
        (module.size.1, module.size.0)
    } else {
        module.size
    }
}

fn blank(module: &Module) -> Target {
    let (width, height) = size(module);
    let frame = match module.variant.kind {
        Kind::Cells { .. } => Frame::Cells(Cells {
            codes: vec![Code::Rom(b' '); (width * height) as usize],
            glyphs: [Some([0; 11]); 8],
        }),
        Kind::Segments { has_fourteen, .. } => {
            let (digits, inner) =
                (vec![0; width as usize], vec![0; if has_fourteen { width as usize } else { 0 }]);
            Frame::Segments(Segments { digits, inner, ..Segments::default() })
        }
        Kind::Dots { .. } if module.variant.tones != Tones::Two => {
            Frame::Pixels(Pixels::black(width, height).into())
        }
        Kind::Dots { .. } => {
            Frame::Dots(Dots { bitmap: Bitmap::new(width, height), rom_text: None })
        }
    };
    Target { frame, modes: Modes::default() }
}

/// Changes a little of a frame, or a lot.
fn scribble(frame: &mut Frame, module: &Module, random: &mut Rng) {
    let odds = [1, 3, 40][random.usize(..3)];
    let mut maybe = {
        let mut random = random.fork();
        move || random.u32(..odds) == 0
    };
    match (frame, &module.variant.controller) {
        (Frame::Dots(dots), _) => {
            let mut corner = || {
                (
                    random.i32(-20..dots.bitmap.width() as i32),
                    random.i32(-20..dots.bitmap.height() as i32),
                )
            };
            let ((x, y), (width, height)) = (corner(), corner());
            for (x, y) in
                base::frame::Area::new(x, y, width + 21, height + 21).points().filter(|_| maybe())
            {
                dots.bitmap.set(x, y, random.bool());
            }
        }
        (Frame::Pixels(pixels), _) => {
            let (width, height) = (pixels.width() as i32, pixels.height() as i32);
            let area = base::frame::Area::new(
                random.i32(-9..width),
                random.i32(-9..height),
                random.i32(10..60),
                random.i32(10..60),
            );
            // The chips have exactly these levels.
            let mut pixel = || match module.variant.tones {
                Tones::Grey => [17 * random.u8(..16); 3],
                _ => [31, 63, 31]
                    .map(|highest| ((random.u32(..=highest) * 255 + highest / 2) / highest) as u8),
            };
            Arc::make_mut(pixels).update(area, |old, _, _| if maybe() { pixel() } else { old });
        }
        (Frame::Cells(cells), Controller::St7066u(characters)) => {
            let height = characters.cell_height as usize;
            let slots = if height > 8 {
                4
            } else if module.part() == "st7032" {
                6
            } else {
                8
            };
            for glyph in cells.glyphs.iter_mut().filter(|_| maybe()) {
                *glyph =
                    Some(font::pattern_of(&(0..height).map(|_| random.u8(..)).collect::<Vec<_>>()));
            }
            for code in cells.codes.iter_mut().filter(|_| maybe()) {
                *code = if random.u8(..4) == 0 {
                    Code::Custom(random.u8(..slots))
                } else {
                    Code::Rom(random.alphanumeric() as u8)
                };
            }
        }
        (Frame::Segments(segments), _) => {
            let Kind::Segments { points, colon_after, .. } = &module.variant.kind else {
                unreachable!()
            };
            for (digit, has_point) in segments.digits.iter_mut().zip(points).filter(|_| maybe()) {
                *digit = random.u8(..) & if *has_point { 0xff } else { 0x7f };
            }
            segments
                .inner
                .iter_mut()
                .filter(|_| maybe())
                .for_each(|inner| *inner = random.u8(..0x80));
            segments.colon = random.bool() && colon_after.is_some();
        }
        _ => unreachable!(),
    }
}

/// What a frame must look like, worked out without the driver or the model.
fn expected_dots(frame: &Frame, module: &Module) -> Bitmap {
    match (frame, &module.variant.controller) {
        (Frame::Dots(dots), _) => dots.bitmap.clone(),
        (Frame::Pixels(pixels), _) => pixels.dots(),
        (Frame::Cells(cells), Controller::St7066u(characters)) => {
            let ((columns, rows), height) = (module.size, characters.cell_height as i32);
            Bitmap::from_fn(columns * 5, rows * height as u32, |x, y| {
                let pattern = match cells.codes[(y / height * columns as i32 + x / 5) as usize] {
                    Code::Rom(code) => font::pattern(code.into()),
                    Code::Custom(slot) => cells.glyphs[usize::from(slot)],
                };
                pattern.unwrap()[(y % height) as usize] << (x % 5) & 0x10 != 0
            })
        }
        (Frame::Segments(lit), _) => {
            let Kind::Segments { colon_after, extras, .. } = &module.variant.kind else {
                unreachable!()
            };
            Glass::Segments {
                lit: lit.clone(),
                all: lit.clone(),
                colon_after: colon_after.unwrap_or(0) as u32,
                extras: extras.iter().map(|(name, _)| (name.clone(), false)).collect(),
                reading: String::new(),
            }
            .dots()
        }
        _ => unreachable!(),
    }
}

/// Panels on one set of lines, and what each has been told to show.
struct Trial {
    rig: InlineGroup,
    targets: Vec<Target>,
    random: Rng,
}

impl Trial {
    fn of(modules: Vec<Arc<Module>>, setup: Setup) -> Self {
        let targets: Vec<Target> = modules.iter().map(|module| blank(module)).collect();
        Self {
            random: Rng::with_seed(setup.seed),
            rig: InlineGroup::new(modules.into_iter().zip(targets.clone()), setup),
            targets,
        }
    }

    /// One panel, started and showing a scribble.
    fn running(keys: &str, seed: u64) -> Self {
        let mut trial = Self::of(vec![wiring::testing::module(keys)], Setup::instant(1, seed));
        (0..4).for_each(|_| trial.scribble(0));
        trial.rig.settle();
        trial
    }

    /// A new process takes over the first panel, whose chip stays as it is.
    fn restart(&mut self) {
        let old = self.rig.group.workers.remove(0);
        let mailbox =
            super::Mailbox::new(old.module.clone(), self.targets[0].clone(), Cue::default());
        let mut worker =
            super::panel_worker::PanelWorker::new(mailbox, &self.rig.setup.wear, self.now());
        worker.model = old.model.clone();
        self.rig.group = super::group::Group::new(vec![worker], &self.rig.setup);
        self.rig.settle();
    }

    fn module(&self, panel: usize) -> Arc<Module> {
        self.rig.group.workers[panel].module.clone()
    }

    fn now(&self) -> Nanos {
        self.rig.setup.clock.now()
    }

    fn scribble(&mut self, panel: usize) {
        let module = self.module(panel);
        scribble(&mut self.targets[panel].frame, &module, &mut self.random);
        self.rig.mailbox(panel).show(self.targets[panel].clone(), Urgency::Prompt);
    }

    /// Changes the first panel's target, and gives the glass once it shows.
    fn show(&mut self, change: impl FnOnce(&mut Target)) -> Glass {
        change(&mut self.targets[0]);
        self.rig.mailbox(0).show(self.targets[0].clone(), Urgency::Prompt);
        self.rig.settle();
        self.glass()
    }

    fn glass(&self) -> Glass {
        self.rig.glass(0).unwrap()
    }

    fn model(&self, panel: usize) -> parking_lot::MutexGuard<'_, crate::sim::SimulatedModule> {
        self.rig.group.workers[panel].model.as_ref().unwrap().lock()
    }

    fn inject(&self, fault: Fault) {
        self.model(0).inject(fault, self.now());
    }

    fn report(&self, panel: usize) -> Report {
        self.model(panel).report().clone()
    }

    /// A backlight on I2C is lit where it should be.
    fn is_lit_right(&self, panel: usize) -> bool {
        let Modes { backlight, color, .. } = self.targets[panel].modes;
        let wanted = color.unwrap_or(Color::WHITE).0.map(|part| part > 0 && backlight > 0);
        let levels = self.model(panel).light().unwrap_or_default();
        levels.iter().zip(wanted.iter().cycle()).all(|(level, is_on)| (*level > 0) == *is_on)
    }

    fn has_right_colours(&self, panel: usize) -> bool {
        let Frame::Pixels(wanted) = &self.targets[panel].frame else { return true };
        matches!(self.rig.glass(panel), Some(Glass::Pixels { pixels, .. }) if pixels == **wanted)
    }

    fn is_right(&self, panel: usize) -> bool {
        self.is_lit_right(panel)
            && self.has_right_colours(panel)
            && self.rig.glass(panel).unwrap().dots()
                == expected_dots(&self.targets[panel].frame, &self.module(panel))
    }

    fn assert_right(&self, panel: usize) {
        let module = self.module(panel);
        assert_eq!(self.report(panel).examples, [], "{module:?}");
        assert!(self.has_right_colours(panel), "{module:?}");
        assert_eq!(
            self.rig.mailbox(panel).status().state,
            State::Ready,
            "{module:?} {:?}",
            self.rig.mailbox(panel).status()
        );
        assert_eq!(
            self.rig.glass(panel).unwrap().dots(),
            expected_dots(&self.targets[panel].frame, &module),
            "{module:?}"
        );
    }

    fn run_steps(&mut self, mut count: u32) {
        self.rig.run_until(|_| count.checked_sub(1).map(|left| count = left).is_none());
    }

    fn run_for(&mut self, span: Nanos) {
        let end = self.now() + span;
        self.rig.run_until(|rig| rig.setup.clock.now() >= end && !rig.group.is_working());
    }

    /// Runs until `count` more refreshes have ended, or would have if the panel were not started afresh.
    fn run_refreshes(&mut self, count: u64) {
        let period = Nanos::from(self.module(0).refresh_seconds) * base::SECOND;
        let (goal, latest) = (
            self.rig.mailbox(0).statistics().refreshes + count,
            self.now() + count * period + period / 2,
        );
        self.rig.run_until(|rig| {
            rig.mailbox(0).statistics().refreshes >= goal
                || (rig.setup.clock.now() > latest && !rig.group.is_working())
        });
    }
}

struct Cost {
    calls: u64,
    bytes: u64,
    polls: u64,
    /// On the virtual clock.
    time: Nanos,
}

/// For one full screen of noise.
fn cost_of_a_screen(keys: &str, setup: Setup, oscillator: Oscillator) -> Cost {
    let panel = wiring::testing::panel(keys);
    let mut trial = Trial::of(vec![panel.module.clone()], setup);
    trial.inject(Fault::Oscillator(oscillator));
    (0..2).for_each(|number| {
        drop(trial.show(|target| target.frame = noise(&panel.module.abilities(), number)))
    });
    let (before, began) = (trial.rig.mailbox(0).statistics(), trial.now());
    trial.show(|target| target.frame = noise(&panel.module.abilities(), 2));
    assert_eq!(trial.report(0).examples, [], "{keys}");
    let after = trial.rig.mailbox(0).statistics();
    Cost {
        calls: after.calls - before.calls,
        bytes: after.bytes - before.bytes,
        polls: after.polls - before.polls,
        time: trial.now() - began,
    }
}
