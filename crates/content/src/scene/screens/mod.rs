//! The screens and pages of a panel, and which of them has its turn.

mod alert;
mod canvas;
mod change;
mod item;
mod layer;
mod layout_job;
mod list;
mod page;
mod rotation;
mod scheduling;
mod screen;

pub use alert::RaisedAlert;
pub use canvas::{Canvas, Content, LARGEST_INLINE_LAYOUT};
pub use change::Change;
pub use item::{Item, decoding_memory, layout_cost};
pub use layer::Layer;
pub use list::Screens;
pub use scheduling::{Arrival, ScreenId, Sharing};
pub use screen::{Light, Owner, Screen, ScreenOptions, USUAL_DWELL};
