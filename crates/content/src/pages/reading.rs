//! What a source says at one moment, or why it says nothing.

use base::number::{Quantity, quantity};
use base::{Nanos, make_sendable};

#[derive(Debug, Clone, PartialEq)]
pub struct Reading {
    text: String,
    /// What names and formats make of `text`.
    shown: Option<String>,
    /// The amount and unit, if `text` is a number.
    quantity: Option<(f64, String)>,
    pub read_at: Nanos,
    /// How long before that its writer last wrote it.
    pub age: Nanos,
}

impl Reading {
    pub fn new(text: impl Into<String>, read_at: Nanos) -> Self {
        let mut text = text.into();
        make_sendable(&mut text);
        let quantity = quantity(&text).map(|Quantity { amount, unit }| (amount, unit.into()));
        Self { text, shown: None, quantity, read_at, age: 0 }
    }

    /// Another text from the same read.
    pub fn with_text(&self, text: impl Into<String>) -> Self {
        Self { age: self.age, ..Self::new(text, self.read_at) }
    }

    /// Gives its number a unit that its text does not state.
    pub fn measured_in(self, unit: &str) -> Self {
        Self { quantity: self.quantity.map(|(amount, _)| (amount, unit.into())), ..self }
    }

    /// When it will be `span` old.
    pub fn expires_at(&self, span: Nanos) -> Nanos {
        (self.read_at + span).saturating_sub(self.age)
    }

    pub fn shown_as(self, shown: String) -> Self {
        Self { shown: (shown != self.text).then_some(shown), ..self }
    }

    /// The value itself, which conditions, bars and graphs work with.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text for the glass.
    pub fn shown(&self) -> &str {
        self.shown.as_deref().unwrap_or(&self.text)
    }

    pub fn quantity(&self) -> Option<Quantity<'_>> {
        self.quantity.as_ref().map(|(amount, unit)| Quantity { amount: *amount, unit })
    }

    /// A finite number, whatever its unit.
    pub fn number(&self) -> Option<f64> {
        self.quantity().map(|quantity| quantity.amount).filter(|amount| amount.is_finite())
    }

    pub fn says_the_same(&self, other: &Self) -> bool {
        self.text == other.text && self.shown == other.shown
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum NoValue {
    /// A read is under way, and there is no recent reading to show meanwhile.
    Pending,
    /// The source that it is worked out from has no value.
    NoOrigin,
    /// The input is sound, but does not hold the value. A source's `missing` says that this is expected.
    Absent(String),
    Failed(String),
}

impl From<String> for NoValue {
    fn from(cause: String) -> Self {
        Self::Failed(cause)
    }
}

impl NoValue {
    /// Says where the cause was met, such as in which file.
    pub fn within(self, place: impl std::fmt::Display) -> Self {
        match self {
            Self::Absent(cause) => Self::Absent(format!("{place}: {cause}")),
            Self::Failed(cause) => Self::Failed(format!("{place}: {cause}")),
            Self::Pending | Self::NoOrigin => self,
        }
    }
}

pub type Outcome = Result<Reading, NoValue>;
