//! What outlives the process: each panel's levels and base screen, the values, and the graphs.

mod history_file;
mod journal;
mod levels;
mod screen_file;
mod state_file;
#[cfg(test)]
mod tests;
mod values_file;

pub use history_file::HistoryFile;
pub use levels::{Levels, LevelsFile};
pub use screen_file::ScreenFile;
pub use values_file::ValuesFile;
