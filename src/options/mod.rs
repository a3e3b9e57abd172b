//! The loose tree of values that TOML files and D-Bus options both become, and its readers.

mod diagnostics;
mod fields;
mod node;

pub use diagnostics::{ConfigErrors, Diagnostic, Diagnostics, Location};
pub use fields::{Fields, read_options};
pub use node::{Entry, Node, Parsed, Value, choose, fold, name_of};
