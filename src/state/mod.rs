//! What outlives the process: each panel's levels and base screen.

mod journal;
mod levels;
mod screen_file;
mod state_file;
#[cfg(test)]
mod tests;

pub use levels::{Levels, LevelsFile};
pub use screen_file::ScreenFile;
