//! Debouncing: a level counts once it has lasted, so a bounce is one press and a spike is none.

use base::Nanos;
use base::key::Stroke;

pub struct Contact {
    debounce: Nanos,
    is_closed: bool,
    /// Since when the line has differed from the debounced level.
    differs_since: Option<Nanos>,
}

impl Contact {
    pub fn new(is_closed: bool, debounce: Nanos) -> Self {
        Self { debounce, is_closed, differs_since: None }
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub fn due(&self) -> Option<Nanos> {
        self.differs_since.map(|since| since + self.debounce)
    }

    /// Tells the contact that its line has not moved up to the time `at`.
    pub fn settle(&mut self, at: Nanos) -> Option<Stroke> {
        self.differs_since.take_if(|since| *since + self.debounce <= at)?;
        self.is_closed = !self.is_closed;
        Some(if self.is_closed { Stroke::Down } else { Stroke::Up })
    }

    /// Takes an edge. It uses the edge's own timestamp, so that a late reader still finds every
    /// press.
    pub fn see(&mut self, is_closed: bool, at: Nanos) -> Option<Stroke> {
        let stroke = self.settle(at);
        self.note(is_closed, at);
        stroke
    }

    /// Like `see`, for a polled line. Its level between polls is unknown, so one poll alone never
    /// counts.
    pub fn sample(&mut self, is_closed: bool, at: Nanos) -> Option<Stroke> {
        self.note(is_closed, at);
        self.settle(at)
    }

    fn note(&mut self, is_closed: bool, at: Nanos) {
        self.differs_since =
            (is_closed != self.is_closed).then(|| self.differs_since.unwrap_or(at));
    }
}
