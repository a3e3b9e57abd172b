//! One file for each chip: its instructions, start-up, RAM layout and waits.
//!
//! A driver only plans. It never touches a pin, and `Painter` works out for all of them what changed.

mod driver;
mod ht1621;
mod ks0108;
pub mod led_driver;
mod line_check;
mod painter;
mod st7066u;
mod st7567;
mod st7920;
mod table;

pub use painter::Painter;
pub use table::{profile_waits, waits};
