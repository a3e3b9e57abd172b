//! Mistakes and warnings, each tied to where it stands in a file.

use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;

use crate::base::printable;

/// A position in a file. Options that came over D-Bus have none.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub file: Option<Arc<str>>,
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (&self.file, self.line) {
            (None, _) => Ok(()),
            (Some(file), 0) => write!(f, "{file}"),
            (Some(file), line) => write!(f, "{file}:{line}:{}", self.column),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Note {
    pub place: Place,
    pub message: String,
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let separator = if self.place.file.is_some() { ": " } else { "" };
        f.write_str(&printable(&format!("{}{separator}{}", self.place, self.message)))
    }
}

/// Everything wrong with a configuration, in file order.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{}", .0.iter().map(Note::to_string).collect::<Vec<_>>().join("\n"))]
pub struct Mistakes(pub Vec<Note>);

/// Collects what the readers find, so that one run reports all of it.
#[derive(Default)]
pub struct Notes {
    mistakes: RefCell<Vec<Note>>,
    warnings: RefCell<Vec<Note>>,
    unparsed_lines: RefCell<Vec<Place>>,
}

impl Notes {
    /// More would not be read, and a reply that carries them must fit the bus.
    const MOST: usize = 200;

    pub fn mistake(&self, place: &Place, message: impl Into<String>) {
        let mut mistakes = self.mistakes.borrow_mut();
        let same_line = |other: &Place| other.file == place.file && other.line == place.line;
        if mistakes.len() < Self::MOST && !self.unparsed_lines.borrow().iter().any(same_line) {
            mistakes.push(Note { place: place.clone(), message: message.into() });
        }
    }

    /// A syntax error. Whatever else is found on its line would only be an echo of it.
    pub fn unparsed(&self, place: &Place, message: String) {
        if !self.is_full() {
            self.mistake(place, message);
            self.unparsed_lines.borrow_mut().push(place.clone());
        }
    }

    pub fn warning(&self, place: &Place, message: impl Into<String>) {
        let (mut warnings, message) = (self.warnings.borrow_mut(), message.into());
        if warnings.len() < Self::MOST && warnings.iter().all(|known| known.message != message) {
            warnings.push(Note { place: place.clone(), message });
        }
    }

    pub fn count(&self) -> usize {
        self.mistakes.borrow().len()
    }

    pub fn is_full(&self) -> bool {
        self.count() >= Self::MOST
    }

    /// The warnings, if there was no mistake.
    pub fn conclude(self) -> Result<Vec<Note>, Mistakes> {
        let mut mistakes = self.mistakes.into_inner();
        mistakes.sort_by(|a, b| a.place.cmp(&b.place));
        if mistakes.is_empty() { Ok(self.warnings.into_inner()) } else { Err(Mistakes(mistakes)) }
    }
}
