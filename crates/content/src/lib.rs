//! Works out what a glass should show. Nothing here does I/O or reads a clock: the time is an argument.
#![forbid(unsafe_code)]

pub mod expr;
pub mod font;
pub mod layout;
pub mod menu;
pub mod page;
pub mod paint;
pub mod picture;
#[cfg(test)]
#[path = "../../../tests/support/property.rs"]
mod property;
pub mod reading;
pub mod scene;
pub mod surface;
#[cfg(test)]
mod testing;
pub mod text;
pub mod value;
pub mod view;
