//! Panels, client sessions, budgets, reloads and supervised tasks. It knows no protocol.
//!
//! A front end opens a `Session` for each client, makes each request in a `Permit` of that session,
//! and reads `Events`. All of this runs on one thread, so code between two awaits is never interrupted.

mod actions;
mod budget;
mod card_wear;
mod drawing;
mod events;
mod feed_task;
mod graphs;
mod health;
mod heap;
mod keypads;
mod levels;
mod lifecycle;
mod origins;
mod panel;
mod panels;
mod presenter;
mod problems;
mod recent;
mod requests;
mod sampler;
mod saver;
mod session;
mod shared;
mod snapshots;
mod supervisor;
mod values;
mod wear;

pub use events::{Event, Events};
pub use health::Health;
pub use lifecycle::{Service, Settings};
pub use panel::{LCDPROC_PART, MQTT_PART, PanelHandle, PanelInfo, ScreenInfo};
pub use problems::Problems;
pub use session::{Permit, Session};
pub use supervisor::Task;

type Result<T, E = base::RequestError> = std::result::Result<T, E>;
