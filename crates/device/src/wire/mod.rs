//! Strobes and their timing: a controller's steps onto 6800, 8080, serial, SPI or I2C.

mod batch;
mod bus;
mod busy_line;
mod command_first;
mod control_byte;
mod dispatch;
mod expander;
mod pacer;
mod parallel;
mod plan;
mod serial;
mod shared_lines;
mod two_wire;

pub use dispatch::Wire;
pub use plan::{Action, Plan, Step, Waits};
pub use shared_lines::SharedLines;
