//! Sources, and the reading that each has: its value, its age and its state.

mod command;
mod counter;
mod entry;
mod history;
mod local_scope;
mod outcome;
mod rate;
mod readings;
mod rewrite;
mod sensor;
mod source;
#[cfg(test)]
mod testing;
mod value_store;

pub use command::{Command, Fetch};
pub use counter::Counter;
pub use entry::Trouble;
pub use history::History;
pub use local_scope::{LocalScope, item_locals};
pub use outcome::{Outcome, Reading};
pub use readings::{Readings, Update, UsedSources};
pub use sensor::Sensor;
pub use source::{
    Definition, Direction, DiskFigure, Input, Local, Recent, Selection, Source, with_origins,
    without_locals,
};
pub use value_store::{StoredValue, ValueStore, check_value};
