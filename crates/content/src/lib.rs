//! Works out what a glass should show. Nothing here does I/O or reads a clock: the time is an argument.
#![forbid(unsafe_code)]

pub mod expr;
pub mod font;
pub mod menu;
pub mod pages;
#[cfg(test)]
#[path = "../../../tests/support/property.rs"]
mod property;
pub mod reading;
pub mod render;
pub mod scene;
#[cfg(test)]
mod testing;
pub mod value;
pub mod widget;
