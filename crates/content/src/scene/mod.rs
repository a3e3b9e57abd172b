//! What a panel shows now, in four parts: its screens, the overlays that cover them, its input and its
//! light. A `Compositor` holds them together.

mod check;
mod compositor;
mod cue;
mod effect;
mod features;
mod input;
mod light;
mod output;
mod overlays;
mod pixel_shift;
mod screens;
mod settings;
mod status_page;
#[cfg(test)]
mod tests;
mod warnings;

pub use check::check_panel;
pub use compositor::Compositor;
pub use effect::{ActionOutcome, Effect, Run};
pub use features::Feature;
pub use input::{ANY_KEY, Bindings, Delivery, Input, KeyAction, Trust};
pub use overlays::NoticeLayout;
pub use screens::{
    Arrival, Canvas, Change, Content, Item, LARGEST_INLINE_LAYOUT, Layer, Light, Owner,
    RaisedAlert, Screen, ScreenId, ScreenOptions, Sharing, decoding_memory, layout_cost,
};
pub use settings::{PanelKeys, PanelSettings};
