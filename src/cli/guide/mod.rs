//! `lcdbus test --guide`: from a blank or garbled glass to the right keys, by asking what the user sees.
//!
//! It drives the panel itself, and never reads from it. Each trial goes through the configuration's own
//! reader, so it keeps to every limit there, and the keys that are printed are those that were tried.

mod card;
mod dots;
mod multimeter;
mod question;
mod segments;
mod steps;
#[cfg(test)]
mod tests;
mod user;
mod workbench;

pub use card::counting;
pub use steps::run;
