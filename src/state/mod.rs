//! What outlives the process: each panel's levels and base screen, the values, the recent ones, the graphs, and the wear of e-paper.

mod graphs;
mod journal;
mod levels;
mod recent;
mod screen;
mod state_file;
#[cfg(test)]
mod tests;
mod topic_record;
mod value_ledger;
mod values;
mod wear;

pub use graphs::{GraphArchive, Moment, SavedGraphs};
pub use levels::Levels;
pub use recent::{RecentArchive, SavedLists};
pub use screen::{SavedScreen, ScreenTracker};
pub use state_file::{Change, Format, Medium, StateFile, Update};
pub use topic_record::{Lifetime, Sighting, TopicRecord};
pub use value_ledger::ValueLedger;
pub use values::SavedValues;
pub use wear::{SavedRecord, SavedWear};
