//! The workers: the newest frame against a shadow, refresh, recovery and counters.
//!
//! One thread owns each group of panels that share lines. Others reach a panel only through its `Mailbox`.

mod group;
mod healing;
mod inline;
mod interrupt;
mod job;
mod lights;
mod mailbox;
mod pacing;
mod panel_worker;
mod paper;
mod pool;
mod setup;
#[cfg(test)]
mod tests;
mod wear;

pub use inline::{InlineGroup, preview};
pub use mailbox::{Mailbox, PaperStatus, Posted, Request, State, Status};
pub use pool::{Pool, ThreadPlan};
pub use setup::Setup;
pub use wear::{WearLedger, WearRecord};
