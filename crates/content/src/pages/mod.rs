//! The page language: placeholders, conditions and sources, and the values that they have.

mod action;
mod comparison;
mod comparison_parser;
mod condition;
mod condition_parser;
mod counter;
mod derive;
#[cfg(any(test, feature = "fuzz"))]
mod exercise;
mod filter;
mod formula;
mod page;
mod page_widget;
mod pick;
mod placeholder;
mod reading;
mod recipe;
mod source;
mod source_table;
mod source_values;
mod template;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod topic;
mod value_store;

pub use crate::reading::command::Command;
pub use crate::reading::history::History;
pub use crate::reading::sensor::Sensor;
pub use crate::value::locale::Locale;
pub use action::{Action, ActionKind, BUILT_IN_MENU, KeyActions};
pub use condition::Condition;
pub use counter::Counter;
#[cfg(any(test, feature = "fuzz"))]
pub use exercise::exercise;
pub use page::{AlertRules, Page, Priority};
pub use page_widget::{Binding, ImageReader, PageWidget, read_condition};
pub use pick::clean_lines;
pub use placeholder::Names;
pub use reading::{NoValue, Outcome, Reading};
pub use recipe::Recipe;
pub use source::{Direction, DiskFigure, Input, Source, with_origins};
pub use source_table::Tables;
pub use source_values::{SourceValues, Update, UsedSources};
pub use template::Template;
pub use topic::{Publication, read_topic};
pub use value_store::{StoredValue, ValueStore, check_value};
