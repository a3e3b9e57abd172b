//! Debouncing: a level counts once it has lasted, so a bounce is one press and a spike is none.

use base::Nanos;
use base::key::Stroke;

pub struct Contact {
    debounce: Nanos,
    is_closed: bool,
    /// Since when the line has said otherwise.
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

    /// The line has not moved up to this time.
    pub fn settle(&mut self, at: Nanos) -> Option<Stroke> {
        self.differs_since.take_if(|since| *since + self.debounce <= at)?;
        self.is_closed = !self.is_closed;
        Some(if self.is_closed { Stroke::Down } else { Stroke::Up })
    }

    /// It goes by the edge's own time, so that a late reader still finds every press.
    pub fn see(&mut self, is_closed: bool, at: Nanos) -> Option<Stroke> {
        let stroke = self.settle(at);
        self.note(is_closed, at);
        stroke
    }

    /// Like `see`, for a line that is unknown between two looks. So one look is never enough.
    pub fn sample(&mut self, is_closed: bool, at: Nanos) -> Option<Stroke> {
        self.note(is_closed, at);
        self.settle(at)
    }

    fn note(&mut self, is_closed: bool, at: Nanos) {
        self.differs_since =
            (is_closed != self.is_closed).then(|| self.differs_since.unwrap_or(at));
    }
}
