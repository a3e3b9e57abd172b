//! Plays a VCD capture into a model.

mod header;
mod i2c;
mod player;
mod sampling;

pub use header::ChannelMap;
pub use player::{Replayed, replay};
