//! The tables of pages, sources and actions, and their templates.

mod action;
mod action_table;
mod computed;
mod computed_reader;
mod destinations;
mod each;
#[cfg(any(test, feature = "fuzz"))]
mod exercise;
mod page_table;
mod page_widget;
mod placeholder;
mod source_table;
mod tables;
mod template;
#[cfg(test)]
mod tests;
mod topic;

pub use action::{Action, ActionKind, KeyActions, Publication};
pub use computed::Computed;
pub use destinations::BUILT_IN_MENU;
pub use each::{Each, ITEM_LOCALS, Repeats};
#[cfg(any(test, feature = "fuzz"))]
pub use exercise::exercise;
pub use page_table::{AlertRules, Page, Priority};
pub use page_widget::ImageReader;
pub use page_widget::PageWidget;
pub use page_widget::read_condition;
pub use placeholder::{Condition, NameScope, Names, Template};
pub use tables::Tables;
pub use template::{
    Context, as_table, local_problems, read_image_style, read_pace, sent_widget, stored_image,
    widget_from_client,
};
pub use topic::read_topic;
