//! Reads a widget's options into a template, which gives the widget for the readings of any moment.
//!
//! A key that is read with a `Reader` takes placeholders in a page, and one that is read from `Fields`
//! takes none. A program's widget is a template in which braces mean nothing.

mod keys;
mod live;
mod reader;
mod row;
mod sent;
mod style;
mod widget;

pub use live::{Context, Live, local_problems};
pub use reader::{Purpose, Reader, SourceUse};
pub use row::{as_table, takes_an_icon};
pub use sent::{sent_widget, stored_image, widget_from_client};
pub use style::{read_image_style, read_pace};
pub use widget::WidgetKind;
