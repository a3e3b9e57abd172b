//! Buttons and rotary encoders on GPIO lines. Nothing runs until an edge comes.

use std::os::fd::BorrowedFd;
use std::time::Duration;

use base::key::Stroke;
use base::{Nanos, key};

use super::contact::Contact;
use super::quadrature::Quadrature;
use super::source::{Input, Strokes};
use crate::hardware::GpioChip;
use crate::hardware::keypad::{Button, Encoder};
use crate::port::{Edge, Edges, OpenChip, Result};

/// Five time constants of a Pi's 50 kΩ pull and the 100 nF that some knobs have on each line.
const PULL_SETTLES: Duration = Duration::from_millis(25);

pub struct GpioButton {
    button: Button,
    edges: Edges,
    contact: Contact,
}

impl GpioButton {
    pub fn open(chip: &GpioChip, button: &Button, debounce: Nanos) -> Result<Self> {
        let edges = OpenChip::find(chip)?.watch(std::slice::from_ref(&button.line), button.pull)?;
        let contact = Contact::new(edges.is_high(0)? == button.active_high, debounce);
        Ok(Self { button: button.clone(), edges, contact })
    }
}

impl Input for GpioButton {
    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        Some(self.edges.descriptor())
    }

    fn due(&self) -> Option<Nanos> {
        self.contact.due()
    }

    fn read(&mut self, now: Nanos) -> Result<Strokes> {
        let see = |edge: Edge| self.contact.see(edge.is_high == self.button.active_high, edge.at);
        let mut strokes: Vec<Stroke> = self.edges.take()?.into_iter().filter_map(see).collect();
        strokes.extend(self.contact.settle(now));
        Ok(strokes.into_iter().map(|stroke| (self.button.key.clone(), stroke)).collect())
    }
}

pub struct Knob {
    edges: Edges,
    quadrature: Quadrature,
}

impl Knob {
    pub fn open(chip: &GpioChip, encoder: &Encoder, debounce: Nanos) -> Result<Self> {
        let mut edges = OpenChip::find(chip)?.watch(&encoder.lines, encoder.pull)?;
        std::thread::sleep(PULL_SETTLES);
        // Edges so far come from the pull resistor settling, and are not a turn of the knob.
        edges.take()?;
        let levels = [edges.is_high(0)?, edges.is_high(1)?];
        Ok(Self { edges, quadrature: Quadrature::new(encoder, levels, debounce) })
    }
}

/// Positive steps are `down`.
pub fn turns(steps: i32) -> impl Iterator<Item = (String, Stroke)> {
    let step = (if steps > 0 { key::DOWN } else { key::UP }.to_owned(), Stroke::Turn);
    std::iter::repeat_n(step, steps.unsigned_abs() as usize)
}

impl Input for Knob {
    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        Some(self.edges.descriptor())
    }

    fn due(&self) -> Option<Nanos> {
        self.quadrature.due()
    }

    fn read(&mut self, now: Nanos) -> Result<Strokes> {
        let see = |edge: Edge| turns(self.quadrature.see(edge.line, edge.is_high, edge.at));
        let mut strokes: Strokes = self.edges.take()?.into_iter().flat_map(see).collect();
        strokes.extend(turns(self.quadrature.settle(now)));
        Ok(strokes)
    }
}
