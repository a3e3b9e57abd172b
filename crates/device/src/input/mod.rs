//! Edges, input devices and polled chips into named keys.

mod contact;
mod device;
mod gpio;
mod holds;
#[cfg(test)]
mod kernel_tests;
mod listener;
mod polled;
mod quadrature;
mod source;
#[cfg(test)]
mod tests;

pub use listener::{Listener, Report};
#[cfg(test)]
pub use tests::PolledModel;
