//! The level and the colour of the backlight.

mod backlight;
mod dimming;
mod level_follower;

pub use backlight::{Backlight, shown_color};
