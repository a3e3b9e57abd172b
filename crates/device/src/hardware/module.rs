//! One LCD module and its wiring: everything that the thread which drives it must know.

use base::frame::{Abilities, Kind, LightAbilities, Orientation};

use super::{
    Backlight, Bus, BusKind, BusSpec, ControllerSpec, GpioChip, I2cPort, Lamp, Line, Pwm, Signal,
    Timing, Variant,
};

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
    pub spec: &'static ControllerSpec,
    pub variant: Variant,
    /// Dots, cells or digits, before any rotation.
    pub size: (u32, u32),
    pub orientation: Orientation,
    pub bus: Bus,
    pub bus_spec: &'static BusSpec,
    pub chip: GpioChip,
    pub gpio_api: GpioApi,
    pub pins: Vec<(Signal, Line)>,
    pub readback: bool,
    pub timing: Timing,
    pub refresh_seconds: u32,
    /// How often the chip is started afresh, if its owner has said so.
    pub reset_seconds: Option<u32>,
    pub backlight: Option<Backlight>,
    pub contrast_pwm: Option<Pwm>,
}

impl Module {
    pub fn part(&self) -> &'static str {
        self.spec.parts[0]
    }

    pub fn abilities(&self) -> Abilities {
        let (width, height) = self.size;
        let is_upright =
            Orientation { invert: false, ..self.orientation } == Orientation::default();
        let kind = match &self.variant.kind {
            // A chip cannot turn or mirror its own characters.
            Kind::Dots { .. } if !is_upright => Kind::Dots { rom: None },
            Kind::Segments { points, has_fourteen, colon_after, extras } if !is_upright => {
                Kind::Segments {
                    points: vec![false; points.len()],
                    has_fourteen: *has_fourteen,
                    colon_after: colon_after.map(|after| points.len() as i32 - after),
                    extras: extras.clone(),
                }
            }
            kind => kind.clone(),
        };
        let light = |light: &Backlight| LightAbilities {
            has_colors: light.has_colors(),
            can_dim: light.can_dim(),
        };
        Abilities {
            part: self.part(),
            kind,
            size: if self.orientation.quarter_turns % 2 == 1 { (height, width) } else { self.size },
            is_negative: self.spec.colors.is_negative() != self.orientation.invert,
            tones: self.variant.tones,
            is_round: self.variant.is_round,
            paper: self.variant.paper,
            backlight: self.backlight.as_ref().map(light),
            has_contrast: self.has_contrast(),
            has_interrupt_line: self.has(Signal::Int),
            text_grid: self.variant.text_grid,
            glyphs: self.variant.glyphs,
            features: self.spec.features,
            icon_columns: width,
        }
    }

    pub fn line(&self, signal: Signal) -> Option<&Line> {
        self.pins.iter().find(|pin| pin.0 == signal).map(|pin| &pin.1)
    }

    pub fn has(&self, signal: Signal) -> bool {
        self.line(signal).is_some()
    }

    /// The GPIO lines that carry the bus: all of `pins` but the inputs.
    pub fn outputs(&self) -> impl Iterator<Item = &(Signal, Line)> {
        self.pins.iter().filter(|pin| !pin.0.is_input())
    }

    /// Whether the SPI controller's own line selects the chip.
    pub fn spi_selects(&self) -> bool {
        matches!(self.bus_spec.kind, BusKind::Spi { takes_own_select: true, .. })
            && !self.has(Signal::Cs1)
            && !self.variant.has_spi_mode_3
    }

    /// Every input of the module that the host moves, whether through GPIO, SPI or I2C.
    pub fn signals(&self) -> Vec<Signal> {
        let mut signals: Vec<Signal> = self.outputs().map(|pin| pin.0).collect();
        match &self.bus {
            Bus::Spi(..) => signals.extend([Signal::Clock, Signal::Data]),
            Bus::Backpack(backpack) => signals.extend(backpack.outputs.iter().map(|pin| pin.0)),
            // Inside the chip, each byte from I2C is a write on its 8-bit bus.
            Bus::I2c(..) => {
                signals.extend(Signal::DATA_BUS.into_iter().chain([Signal::Rs, Signal::E1]))
            }
            _ => {}
        }
        signals.extend(self.spi_selects().then_some(Signal::Cs1));
        signals.sort();
        signals
    }

    pub fn is_open_drain(&self) -> bool {
        self.bus == Bus::TwoWire
    }

    /// The signals whose lines the host reads.
    pub fn read_signals(&self) -> u32 {
        if self.is_open_drain() {
            Signal::Clock.bit() | Signal::Data.bit()
        } else if self.readback {
            0xff
        } else {
            0
        }
    }

    pub fn four_bit(&self) -> bool {
        matches!(self.bus, Bus::Backpack(_)) || (self.has(Signal::D4) && !self.has(Signal::D0))
    }

    /// The signals that are high while nothing is being sent.
    pub fn idle_levels(&self) -> u32 {
        self.variant.idle_high | Signal::Wr.bit() | Signal::Rd.bit() | Signal::Reset.bit()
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

    /// What tells one e-paper glass from another, whatever its panel is called: its BUSY line.
    pub fn paper_identity(&self) -> Option<String> {
        let chip = if self.chip.is_pi() { &GpioChip::Header } else { &self.chip };
        Some(format!("{} of {chip}", self.line(Signal::Busy)?))
    }

    pub fn has_contrast(&self) -> bool {
        self.contrast_pwm.is_some() || self.variant.usual_contrast.is_some()
    }

    /// Whether the two must take turns, and so belong to one thread.
    fn shares_wires_with(&self, other: &Self) -> bool {
        let same_spi = matches!((&self.bus, &other.bus), (Bus::Spi(a, _), Bus::Spi(b, _)) if a.shares_wires_with(b));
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
