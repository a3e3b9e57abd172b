//! Plain text into rows of characters: cleaning, spelling for a glass, shaping and line breaking.

mod cell;
pub mod character_set;
pub mod fourteen_segments;
mod glyphs;
pub mod grid;
mod icon;
mod phrase;
pub mod plain_text;
mod row;
pub mod segment_text;
mod spelling;
pub mod typeset;
pub mod wide_icons;

pub use cell::{Cell, check_glyph_budget, cut_into_cells};
pub use glyphs::{ClientGlyphs, Glyphs};
pub use grid::{GridRow, Lettering, grid_row, lay_out};
pub use icon::Icon;
pub use phrase::{Extent, Phrase};
pub use plain_text::transliterate;
pub use row::TextRow;
pub use typeset::{SetRow, typeset};
