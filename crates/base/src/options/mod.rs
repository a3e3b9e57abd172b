//! The loose tree of values that TOML files and D-Bus options both become, and its readers.

mod diagnostics;
mod fields;
mod named_tables;
mod node;
mod toml_file;

pub use diagnostics::{ConfigErrors, Diagnostic, Diagnostics, Location};
pub use fields::{Fields, read_options};
pub use named_tables::collect_named;
pub use node::{Entry, Node, Parsed, Value, choose, fold, name_of};
pub use toml_file::parse;
