//! The workers: the newest frame against a shadow, refresh, recovery and counters.
//!
//! One thread owns each group of panels that share lines. Others reach a panel only through its `Link`.

mod group;
mod healing;
mod interrupt;
mod lights;
mod link;
mod pool;
mod rig;
#[cfg(test)]
mod tests;
mod unit;

pub use link::{Errand, Link, State};
pub use pool::Pool;
pub use rig::{Rig, Setup, preview};
