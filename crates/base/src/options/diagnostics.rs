//! Errors and warnings, each with its place in a file.

use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;

use crate::printable;

/// A position in a file. Options that came over D-Bus have none.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location {
    pub file: Option<Arc<str>>,
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (&self.file, self.line) {
            (None, _) => Ok(()),
            (Some(file), 0) => write!(f, "{file}"),
            (Some(file), line) => write!(f, "{file}:{line}:{}", self.column),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Diagnostic {
    pub location: Location,
    pub message: String,
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let separator = if self.location.file.is_some() { ": " } else { "" };
        f.write_str(&printable(&format!("{}{separator}{}", self.location, self.message)))
    }
}

/// Everything wrong with a configuration, in file order.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{}", .0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))]
pub struct ConfigErrors(pub Vec<Diagnostic>);

/// Collects what the readers find, so that one run reports all of it.
#[derive(Default)]
pub struct Diagnostics {
    errors: RefCell<Vec<Diagnostic>>,
    warnings: RefCell<Vec<Diagnostic>>,
    unparsed_lines: RefCell<Vec<Location>>,
}

impl Diagnostics {
    /// Nobody would read more diagnostics than this, and a reply that carries them must fit on
    /// D-Bus.
    const MOST: usize = 200;

    pub fn error(&self, location: &Location, message: impl Into<String>) {
        let mut errors = self.errors.borrow_mut();
        let same_line =
            |other: &Location| other.file == location.file && other.line == location.line;
        if errors.len() < Self::MOST && !self.unparsed_lines.borrow().iter().any(same_line) {
            errors.push(Diagnostic { location: location.clone(), message: message.into() });
        }
    }

    /// Reports a syntax error. Other errors on its line are dropped, since they only follow from
    /// it.
    pub fn unparsed(&self, location: &Location, message: String) {
        if !self.is_full() {
            self.error(location, message);
            self.unparsed_lines.borrow_mut().push(location.clone());
        }
    }

    pub fn warning(&self, location: &Location, message: impl Into<String>) {
        let (mut warnings, message) = (self.warnings.borrow_mut(), message.into());
        if warnings.len() < Self::MOST && warnings.iter().all(|known| known.message != message) {
            warnings.push(Diagnostic { location: location.clone(), message });
        }
    }

    pub fn count(&self) -> usize {
        self.errors.borrow().len()
    }

    pub fn is_full(&self) -> bool {
        self.count() >= Self::MOST
    }

    /// The warnings, if there was no error.
    pub fn finish(self) -> Result<Vec<Diagnostic>, ConfigErrors> {
        let mut errors = self.errors.into_inner();
        errors.sort_by(|a, b| a.location.cmp(&b.location));
        if errors.is_empty() { Ok(self.warnings.into_inner()) } else { Err(ConfigErrors(errors)) }
    }
}
