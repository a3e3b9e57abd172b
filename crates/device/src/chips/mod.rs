//! One folder for each chip: its driver, with the instructions, start-up and RAM layout, and its spec.
//!
//! A driver only plans. It never touches a pin, and `Painter` works out for all of them what changed.

pub mod catalog;
mod driver;
mod ht1621;
mod ht16k33;
mod ks0108;
mod led_digits;
pub mod led_driver;
mod line_check;
mod max7219;
mod oled;
mod painter;
mod pcd8544;
mod ssd1322;
mod ssd168x;
mod st7066u;
mod st7567;
mod st7920;
mod tft;
mod tm1637;
mod waits;
mod windows;

pub use oled::identify::identify as identify_oled;
pub use painter::Painter;
pub use waits::{profile_waits, waits};
