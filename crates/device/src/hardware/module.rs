//! One LCD module and its wiring: everything that the thread which drives it must know.

use base::frame::{Abilities, CharacterRom, GlyphFormat, Kind, LightAbilities, Orientation};

use super::{Backlight, Bus, Chip, Controller, I2cPort, Lamp, Line, Pwm, Signal, Timing};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum GpioApi {
    #[default]
    Auto,
    V1,
    V2,
}

impl GpioApi {
    pub const NAMES: [(&'static str, Self); 3] =
        [("auto", Self::Auto), ("v1", Self::V1), ("v2", Self::V2)];
}

#[derive(Debug, Clone, PartialEq)]
pub struct Module {
    pub name: String,
    pub part: &'static str,
    pub controller: Controller,
    /// Dots, cells or digits, before any rotation.
    pub size: (u32, u32),
    pub orientation: Orientation,
    pub bus: Bus,
    pub bus_name: &'static str,
    pub chip: Chip,
    pub gpio_api: GpioApi,
    pub pins: Vec<(Signal, Line)>,
    pub readback: bool,
    pub timing: Timing,
    pub refresh_seconds: u32,
    pub backlight: Option<Backlight>,
    pub contrast_pwm: Option<Pwm>,
}

impl Module {
    pub fn abilities(&self) -> Abilities {
        let (width, height) = self.size;
        let (kind, text_grid, glyphs) = match &self.controller {
            Controller::Ks0108(_) | Controller::St7567(_) => {
                (Kind::Dots { rom: None }, (0, 0), None)
            }
            Controller::St7920(rom) => {
                let is_upright =
                    Orientation { invert: false, ..self.orientation } == Orientation::default();
                let glyphs = GlyphFormat { slots: 4, width: 16, height: 16 };
                (
                    Kind::Dots { rom: is_upright.then_some(*rom) },
                    (width / 8, height / 16),
                    Some(glyphs),
                )
            }
            Controller::St7066u(characters) => {
                let slots = match (characters.cell_height, characters.rom) {
                    (9.., _) => 4,
                    // A module's maker chooses how much glyph RAM it has, and may leave it only six.
                    (_, CharacterRom::St7032) => 6,
                    _ => 8,
                };
                let kind =
                    Kind::Cells { rom: characters.rom, cell_height: characters.cell_height as i32 };
                (
                    kind,
                    self.size,
                    Some(GlyphFormat { slots, width: 5, height: characters.cell_height }),
                )
            }
            Controller::Ht1621(map) => {
                let kind = Kind::Segments {
                    points: map.digits.iter().map(|digit| digit[7].is_some()).collect(),
                    colon_after: (!map.colon.is_empty()).then_some(map.colon_after as i32),
                    extras: map.extras.clone(),
                };
                (kind, (0, 0), None)
            }
        };
        let light = |light: &Backlight| LightAbilities {
            has_colors: light.has_colors(),
            can_dim: light.can_dim(),
        };
        Abilities {
            part: self.part,
            kind,
            size: if self.orientation.quarter_turns % 2 == 1 { (height, width) } else { self.size },
            backlight: self.backlight.as_ref().map(light),
            has_contrast: self.has_contrast(),
            has_interrupt_line: self.has(Signal::Int),
            text_grid,
            glyphs,
            icon_columns: width,
        }
    }

    pub fn line(&self, signal: Signal) -> Option<&Line> {
        self.pins.iter().find(|pin| pin.0 == signal).map(|pin| &pin.1)
    }

    pub fn has(&self, signal: Signal) -> bool {
        self.line(signal).is_some()
    }

    /// The GPIO lines that carry the bus: all of `pins` but the one input.
    pub fn outputs(&self) -> impl Iterator<Item = &(Signal, Line)> {
        self.pins.iter().filter(|pin| pin.0 != Signal::Int)
    }

    /// An ST7567 on SPI without a `cs` pin is selected by the SPI controller's own line.
    pub fn spi_selects(&self) -> bool {
        matches!((&self.bus, &self.controller), (Bus::Spi(_), Controller::St7567(_)))
            && !self.has(Signal::Cs1)
    }

    /// Every input of the module that the host moves, whether through GPIO, SPI or I2C.
    pub fn signals(&self) -> Vec<Signal> {
        let mut signals: Vec<Signal> = self.outputs().map(|pin| pin.0).collect();
        match &self.bus {
            Bus::Spi(_) => signals.extend([Signal::Clock, Signal::Data]),
            Bus::Backpack(backpack) => signals.extend(backpack.outputs.iter().map(|pin| pin.0)),
            // Inside the chip, each byte from I2C is a write on its 8-bit bus.
            Bus::I2c(_) => {
                signals.extend(Signal::DATA_BUS.into_iter().chain([Signal::Rs, Signal::E1]))
            }
            _ => {}
        }
        signals.extend(self.spi_selects().then_some(Signal::Cs1));
        signals.sort();
        signals
    }

    pub fn four_bit(&self) -> bool {
        matches!(self.bus, Bus::Backpack(_)) || (self.has(Signal::D4) && !self.has(Signal::D0))
    }

    /// The signals that are high while nothing is being sent.
    pub fn idle_levels(&self) -> u32 {
        let own = match &self.controller {
            Controller::Ks0108(selects) => u32::from(selects.idle) << Signal::Cs1 as u32,
            Controller::St7066u(_) | Controller::St7920(_) => 0,
            Controller::St7567(_) => Signal::Cs1.bit(),
            Controller::Ht1621(_) => Signal::Cs1.bit() | Signal::Clock.bit(),
        };
        own | Signal::Wr.bit() | Signal::Rd.bit() | Signal::Reset.bit()
    }

    /// The backlight's outputs on the Pi itself.
    pub fn lamps(&self) -> &[Lamp] {
        if let Some(Backlight::Lamps(lamps)) = &self.backlight { lamps } else { &[] }
    }

    pub fn has_colors(&self) -> bool {
        self.backlight.as_ref().is_some_and(Backlight::has_colors)
    }

    /// Each PWM output, and what it is for.
    pub fn pwm_outputs(&self) -> impl Iterator<Item = (&'static str, &Pwm)> {
        let backlight = self
            .lamps()
            .iter()
            .filter_map(|lamp| if let Lamp::Pwm(pwm) = lamp { Some(pwm) } else { None });
        let contrast = self.contrast_pwm.iter().map(|pwm| ("contrast", pwm));
        backlight.map(|pwm| ("backlight", pwm)).chain(contrast)
    }

    pub fn i2c_ports(&self) -> impl Iterator<Item = &I2cPort> {
        let light =
            if let Some(Backlight::Driver(_, port)) = &self.backlight { Some(port) } else { None };
        self.bus.i2c_port().into_iter().chain(light)
    }

    pub fn has_contrast(&self) -> bool {
        self.contrast_pwm.is_some() || self.controller.usual_contrast().is_some()
    }

    /// Whether the two must take turns, and so belong to one thread.
    fn shares_wires_with(&self, other: &Self) -> bool {
        let same_spi =
            matches!((&self.bus, &other.bus), (Bus::Spi(a), Bus::Spi(b)) if a.shares_wires_with(b));
        let same_line =
            self.pins.iter().any(|own| other.pins.iter().any(|theirs| own.1 == theirs.1));
        same_spi || (same_line && self.chip.is_same(&other.chip))
    }
}

/// Splits panels into sets that have no wire in common.
pub fn wired_together<T: Clone>(panels: &[T], module: impl Fn(&T) -> &Module) -> Vec<Vec<T>> {
    let mut sets: Vec<Vec<T>> = Vec::new();
    for panel in panels {
        let touches = |set: &mut Vec<T>| {
            set.iter().any(|other| module(other).shares_wires_with(module(panel)))
        };
        let joined = sets.extract_if(.., touches).flatten().chain([panel.clone()]).collect();
        sets.push(joined);
    }
    sets
}
