//! What a scene asks of the program around it. The scene itself does no I/O.

use std::collections::HashSet;

use super::keys::Delivery;
use crate::pages::Source;

pub enum Effect {
    /// Tell a client of a key or of a menu's event.
    Deliver(Delivery),
    /// A person has changed the backlight or contrast in the built-in menu.
    SaveLevels,
    /// From now on, read only these sources for this panel.
    NeedSources(HashSet<Source>),
    /// The last frame stays until a layout job has been run.
    RunLayoutJob,
    /// A new warning, for the log.
    Warn(String),
}
