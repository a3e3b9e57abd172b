//! The tables of pages, sources and actions, and what their placeholders name.

mod action;
#[cfg(any(test, feature = "fuzz"))]
mod exercise;
mod page;
mod page_widget;
mod placeholder;
mod source_table;
mod tables;
#[cfg(test)]
mod tests;
mod topic;

pub use action::{Action, ActionKind, BUILT_IN_MENU, KeyActions};
#[cfg(any(test, feature = "fuzz"))]
pub use exercise::exercise;
pub use page::{AlertRules, Page, Priority};
pub use page_widget::{Binding, ImageReader, PageWidget, read_condition};
pub use placeholder::{Condition, Names, Template};
pub use tables::Tables;
pub use topic::{Publication, read_topic};
