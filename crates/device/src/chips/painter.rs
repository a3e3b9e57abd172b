//! Plans the fewest writes from what a chip is known to hold (its shadow) to a target, and verifies them.

use std::ops::Range;
use std::sync::Arc;

use base::Nanos;
use base::frame::{Area, Color, Dots, Frame, Modes, Orientation, Pixels, Target};

use super::driver::{Driver, Image, PaperDriver, RamBlock, RamLayout, Shadow, differs};
use super::line_check::{self, LineFault};
use super::windows::{changed_windows, write_window};
use crate::hardware::{Backlight, Bus, Module, Wait};
use crate::port::{Devices, Result};
use crate::wire::{Action, Plan, SharedLines, Step, Waits, Wire};

/// The bytes that a plan read, each with its chip, in order.
pub type Reads = [(u8, u8)];

/// A refresh of pixels goes in slices of this many rows.
const ROWS_A_SLICE: u32 = 16;

pub struct Painter {
    driver: Box<dyn Driver>,
    layout: RamLayout,
    waits: Waits,
    orientation: Orientation,
    /// On a backpack, whether the backlight is wired to it. `None` on any other bus.
    lights_backpack: Option<bool>,
    has_colors: bool,
    four_bit: bool,
    /// The shadow is updated when a write is planned, before the chip has it. So after an error,
    /// call `invalidate`.
    shadow: Shadow,
    wanted: Image,
    /// The shadow of a chip that has pixels.
    pixels: Option<Arc<Pixels>>,
    height: u32,
    modes: Option<Modes>,
}

/// The runs of a RAM block to send. They cover what differs, and bridge any gap that is cheaper to
/// resend than to skip with an address.
fn runs(known: &[Option<u8>], wanted: &[u8], word: usize, seek_cost: usize) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for start in (0..wanted.len())
        .step_by(word)
        .filter(|start| (*start..start + word).any(|at| known[at] != Some(wanted[at])))
    {
        match runs.last_mut() {
            Some(run) if start - run.end <= seek_cost => run.end = start + word,
            _ => runs.push(start..start + word),
        }
    }
    runs
}

impl Painter {
    pub fn new(module: &Module) -> Self {
        let driver = super::catalog::driver(module);
        let layout = driver.layout();
        Self {
            shadow: layout.blocks.iter().map(|block| vec![None; block.length]).collect(),
            wanted: vec![None; layout.blocks.len()],
            pixels: None,
            height: module.size.1,
            driver,
            layout,
            waits: super::waits(module),
            orientation: module.orientation,
            lights_backpack: matches!(module.bus, Bus::Backpack(_))
                .then_some(matches!(module.backlight, Some(Backlight::Backpack { .. }))),
            has_colors: module.has_colors(),
            four_bit: module.four_bit(),
            modes: None,
        }
    }

    pub fn open_wire(
        &self,
        module: &Module,
        lines: &SharedLines,
        devices: &dyn Devices,
    ) -> Result<Wire> {
        Wire::open(module, &self.waits, self.layout.chips, lines, devices)
    }

    pub fn needs_resets(&self) -> bool {
        self.driver.needs_resets()
    }

    pub fn invalidate(&mut self) {
        self.shadow.iter_mut().for_each(|block| block.fill(None));
        (self.pixels, self.modes) = (None, None);
    }

    fn light(&self, modes: &Modes, plan: &mut Plan) {
        let Some(is_used) = self.lights_backpack else { return };
        let lit = |modes: &Modes| {
            let color = match modes.color {
                Some(color) if self.has_colors => color,
                _ => Color::WHITE,
            };
            let lamps = color.0.map(|level| is_used && modes.backlight > 0 && level > 0);
            lamps.into_iter().rev().fold(0, |bits, is_on| bits << 1 | u8::from(is_on))
        };
        if differs(self.modes.as_ref(), modes, lit) {
            plan.instant(Action::Light(lit(modes)));
        }
    }

    /// Ends a plan by putting the modes right.
    fn finish(&mut self, modes: &Modes, mut plan: Plan) -> Vec<Step> {
        if !plan.is_empty() || self.modes.as_ref() != Some(modes) {
            self.driver.set_modes(self.modes.as_ref(), modes, &mut plan);
            self.light(modes, &mut plan);
            self.modes = Some(modes.clone());
        }
        plan.finish()
    }

    pub fn start(&mut self, modes: &Modes) -> Vec<Step> {
        self.invalidate();
        let mut plan = Plan::new(&self.waits);
        self.light(modes, &mut plan);
        plan.timed(Action::Pause, Wait::PowerOn);
        self.driver.start(modes, &mut plan);
        plan.finish()
    }

    fn reinitialise_after(
        &mut self,
        modes: &Modes,
        first: impl FnOnce(&Self, &mut Plan),
    ) -> Vec<Step> {
        let mut plan = Plan::new(&self.waits);
        self.modes = None;
        self.light(modes, &mut plan);
        first(self, &mut plan);
        self.driver.reinitialise(modes, &mut plan);
        self.finish(modes, plan)
    }

    /// Resynchronises the bus and sets every register again. With `read_status`, the status is read first.
    pub fn reinitialise(&mut self, modes: &Modes, read_status: bool) -> Vec<Step> {
        self.reinitialise_after(modes, |painter, plan| {
            if read_status && painter.driver.status(modes).is_some() {
                plan.for_each_chip(painter.layout.chips, |plan| plan.instant(Action::Status));
            }
        })
    }

    /// Like `reinitialise`, for a chip that may be in the middle of anything, a power-up included.
    pub fn recover(&mut self, modes: &Modes) -> Vec<Step> {
        self.reinitialise_after(modes, |painter, plan| {
            plan.timed(Action::Pause, Wait::PowerOn);
            painter.driver.abandon_transfer(plan);
        })
    }

    /// Whether the status that `reinitialise` read fits `modes`.
    pub fn status_fits(&self, modes: &Modes, reads: &Reads) -> bool {
        self.driver.status(modes).is_none_or(|(mask, expected)| {
            reads.iter().all(|(_, status)| status & mask == expected)
        })
    }

    fn write(&mut self, image: &Image, plan: &mut Plan) {
        let RamLayout { blocks, chips, word, seek_cost, .. } = &self.layout;
        plan.for_each_chip(*chips, |plan| {
            let chip = plan.chip();
            for (index, wanted) in
                image.iter().enumerate().filter(|(index, _)| blocks[*index].chip == chip)
            {
                let Some(wanted) = wanted else { continue };
                for run in runs(&self.shadow[index], wanted, *word, *seek_cost) {
                    self.driver.seek(index, run.start, plan);
                    for at in run {
                        plan.data(wanted[at]);
                        self.shadow[index][at] = Some(wanted[at]);
                    }
                }
            }
        });
    }

    pub fn show(&mut self, target: &Target) -> Vec<Step> {
        let turned = match &target.frame {
            _ if self.orientation == Orientation::default() => None,
            Frame::Dots(dots) => Some(Frame::Dots(Dots {
                bitmap: dots.bitmap.oriented(self.orientation),
                rom_text: dots.rom_text.clone(),
            })),
            Frame::Segments(segments) => Some(Frame::Segments(segments.upside_down())),
            Frame::Pixels(pixels) => Some(Frame::Pixels(pixels.oriented(self.orientation).into())),
            Frame::Cells(_) => None,
        };
        let turned = turned.map(|frame| Target { frame, modes: target.modes.clone() });
        let target = turned.as_ref().unwrap_or(target);
        let (wanted, mut plan) = (self.driver.image(target), Plan::new(&self.waits));
        if let (Frame::Pixels(pixels), Some(ram)) = (&target.frame, self.driver.pixel_ram()) {
            let known = self.pixels.replace(pixels.clone());
            for window in changed_windows(known.as_deref(), pixels, ram.column_step()) {
                write_window(ram, pixels, window, &mut plan);
            }
        }
        if self.driver.may_drop_ram_before(&target.modes) {
            self.write(&wanted, &mut plan);
            self.driver.set_modes(self.modes.as_ref(), &target.modes, &mut plan);
            self.invalidate();
        }
        if let Some(detour) = self.driver.detour(&self.shadow, &wanted) {
            self.write(&detour, &mut plan);
        }
        self.write(&wanted, &mut plan);
        self.wanted = wanted;
        self.finish(&target.modes, plan)
    }

    /// A refresh goes slice by slice, so that updates can come in between. A slice has one RAM
    /// block of every chip.
    pub fn slices(&self) -> usize {
        match self.driver.pixel_ram() {
            Some(_) => self.height.div_ceil(ROWS_A_SLICE) as usize,
            None => self.layout.blocks.len() / usize::from(self.layout.chips),
        }
    }

    fn slice(&self, slice: usize) -> Range<usize> {
        let chips = usize::from(self.layout.chips);
        slice * chips..(slice + 1) * chips
    }

    /// Sends one slice again, over what should be the same bytes.
    pub fn rewrite(&mut self, slice: usize, modes: &Modes) -> Vec<Step> {
        let (mut plan, range) = (Plan::new(&self.waits), self.slice(slice));
        if let Some(ram) = self.driver.pixel_ram() {
            let rows =
                Area::new(0, slice as i32 * ROWS_A_SLICE as i32, i32::MAX, ROWS_A_SLICE as i32);
            self.pixels.iter().for_each(|pixels| {
                write_window(ram, pixels, rows.within(pixels.area()), &mut plan)
            });
            return self.finish(modes, plan);
        }
        self.shadow[range.clone()].iter_mut().for_each(|block| block.fill(None));
        let image = self
            .wanted
            .iter()
            .enumerate()
            .map(|(index, bytes)| if range.contains(&index) { bytes.clone() } else { None });
        self.write(&image.collect(), &mut plan);
        self.finish(modes, plan)
    }

    fn plan_reading(
        &mut self,
        slice: usize,
        wanted: impl Fn(&Self, usize) -> bool,
        plan: &mut Plan,
    ) {
        let first = self.slice(slice).start;
        plan.for_each_chip(self.layout.chips, |plan| {
            let index = first + usize::from(plan.chip());
            if wanted(self, index) {
                self.driver.seek(index, 0, plan);
                let count = self.layout.blocks[index].length + usize::from(self.layout.dummy_read);
                (0..count).for_each(|_| plan.pollable(Action::Read, Wait::Write));
            }
        });
    }

    fn bytes_read<'a>(&self, index: usize, reads: &'a Reads) -> impl Iterator<Item = u8> + use<'a> {
        let chip = self.layout.blocks[index].chip;
        reads
            .iter()
            .filter(move |read| read.0 == chip)
            .map(|read| read.1)
            .skip(self.layout.dummy_read.into())
    }

    pub fn verify(&mut self, slice: usize, modes: &Modes) -> Vec<Step> {
        let mut plan = Plan::new(&self.waits);
        self.plan_reading(slice, |painter, index| painter.wanted[index].is_some(), &mut plan);
        self.finish(modes, plan)
    }

    /// Compares what `verify` read with the shadow, and marks each wrong byte as unknown. Gives
    /// true if all were right.
    pub fn judge(&mut self, slice: usize, reads: &Reads) -> bool {
        let mut all_right = true;
        for index in self.slice(slice) {
            let (mask, mut read) = (self.layout.blocks[index].mask, self.bytes_read(index, reads));
            for known in &mut self.shadow[index] {
                let found = read.next();
                if found.map(|byte| byte & mask) != known.map(|byte| byte & mask) {
                    all_right &= found.is_none();
                    *known = None;
                }
            }
        }
        all_right
    }

    /// Tests the data lines with walking bits, both at the Pi's pins and through the last slice of
    /// RAM. The glass must be dark.
    pub fn check_lines(&mut self) -> Vec<Step> {
        let (mut plan, slice) = (Plan::new(&self.waits), self.slices() - 1);
        line_check::PATTERNS.iter().for_each(|pattern| plan.instant(Action::Echo(*pattern)));
        let range = self.slice(slice);
        let walked = |(index, block): (usize, &RamBlock)| {
            range.contains(&index).then(|| line_check::fill(block.length))
        };
        self.write(&self.layout.blocks.iter().enumerate().map(walked).collect(), &mut plan);
        self.plan_reading(slice, |_, _| true, &mut plan);
        self.invalidate();
        plan.finish()
    }

    pub fn judge_lines(&self, reads: &Reads) -> Option<LineFault> {
        let (echoes, from_ram) = reads.split_at(line_check::PATTERNS.len().min(reads.len()));
        let echoes: Vec<u8> = echoes.iter().map(|read| read.1).collect();
        let chips: Vec<Vec<u8>> = self
            .slice(self.slices() - 1)
            .map(|index| self.bytes_read(index, from_ram).collect())
            .collect();
        line_check::judge(&echoes, &chips, self.four_bit)
    }

    /// Plans for e-paper, after holding back for `delay`.
    pub fn on_paper(
        &self,
        delay: Nanos,
        steps: impl FnOnce(&dyn PaperDriver, &mut Plan),
    ) -> Vec<Step> {
        let mut plan = Plan::new(&self.waits);
        plan.hold_back(delay);
        if let Some(driver) = self.driver.paper() {
            steps(driver, &mut plan);
        }
        plan.finish()
    }

    pub fn stop(&mut self) -> Vec<Step> {
        let mut plan = Plan::new(&self.waits);
        self.modes.iter().for_each(|modes| self.driver.stop(modes, &mut plan));
        plan.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_is_bridged_only_when_that_is_no_dearer_than_an_address() {
        let known = [Some(0); 12];
        assert_eq!(runs(&known, &[1, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0], 1, 2), [0..4, 7..8]);
        assert_eq!(runs(&known, &[0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 1], 2, 2), [0..6, 10..12]);
        assert_eq!(runs(&known, &[0; 12], 1, 2), []);
    }

    /// How many bytes of dots an ST7920 gets while its G bit is clear, and while it is set.
    fn dots_by_g_bit(steps: &[Step], function: &mut u8) -> [usize; 2] {
        let mut counts = [0; 2];
        for step in steps {
            match step.action {
                Action::Command(byte @ 0x20..=0x3f) => *function = byte,
                Action::Data(_) if *function & 4 != 0 => {
                    counts[usize::from(*function >> 1 & 1)] += 1
                }
                _ => {}
            }
        }
        counts
    }

    #[test]
    fn an_st7920_gets_its_whole_picture_both_before_and_after_its_graphics_come_on() {
        let module = crate::wiring::testing::module("board = 'reprap-12864'");
        let (mut painter, mut function) = (Painter::new(&module), 0);
        dots_by_g_bit(&painter.start(&Modes::default()), &mut function);
        let mut show = |number, power| {
            let frame = base::frame::noise(&module.abilities(), number);
            let target = Target { frame, modes: Modes { power, ..Modes::default() } };
            dots_by_g_bit(&painter.show(&target), &mut function)
        };
        assert_eq!(show(0, true), [1024, 1024]);
        assert_eq!(show(0, false), [0, 0]);
        assert_eq!(show(0, true), [0, 1024]);
        assert_eq!(show(0, true), [0, 0]);
    }
}
