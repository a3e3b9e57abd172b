//! Screens, widgets and pages, and which of them a panel shows now.
//!
//! Nothing here does I/O or reads a clock: the time is passed in.

mod acting;
mod action_state;
mod advancing;
mod alert;
mod canvas;
mod change;
mod check;
mod composing;
mod compositor;
mod dimming;
mod effect;
mod features;
mod item;
mod keys;
mod layer;
mod layout_job;
mod level_follower;
mod notice;
mod opening;
mod page;
mod pixel_shift;
mod preparing;
mod properties;
mod rotation;
mod routing;
mod scheduling;
mod screen;
mod settings;
mod status_page;
#[cfg(test)]
mod tests;
mod warnings;

pub use alert::RaisedAlert;
pub use canvas::{Canvas, Content, LARGEST_INLINE_LAYOUT};
pub use change::Change;
pub use check::check_panel;
pub use compositor::Compositor;
pub use effect::{Effect, Run};
pub use features::Feature;
pub use item::{Item, decoding_memory, layout_cost};
pub use keys::{ANY_KEY, Bindings, Delivery, Input, KeyAction, Trust};
pub use layer::Layer;
pub use notice::NoticeLayout;
pub use scheduling::{Arrival, ScreenId, Sharing};
pub use screen::{Light, Owner, Screen, ScreenOptions};
pub use settings::{PanelKeys, PanelSettings};
