//! Sources, and the reading that each has.

pub mod command;
pub mod history;
pub mod sensor;
