//! A row of a text block, in either kind of font.

use base::frame::Font;

use super::grid::{GridRow, Lettering};
use super::typeset::SetRow;

#[derive(Debug, Clone, PartialEq)]
pub enum TextRow {
    Fixed(GridRow),
    Set(SetRow),
}

impl TextRow {
    pub fn text(&self) -> &str {
        match self {
            Self::Fixed(row) => &row.text,
            Self::Set(row) => &row.phrase.text,
        }
    }

    pub fn width(&self) -> i32 {
        match self {
            Self::Fixed(row) => row.width,
            Self::Set(row) => row.line.width,
        }
    }

    pub fn height(&self) -> i32 {
        match self {
            Self::Fixed(row) => row.face.cell().1,
            Self::Set(row) => row.height,
        }
    }

    /// The width of a usual character.
    pub fn step(&self) -> i32 {
        match self {
            Self::Fixed(row) => row.face.cell().0,
            Self::Set(row) => row.step,
        }
    }

    pub fn is_right_to_left(&self) -> bool {
        match self {
            Self::Fixed(row) => row.is_right_to_left,
            Self::Set(row) => row.phrase.is_right_to_left,
        }
    }

    /// Whether it can start only at a whole character's place.
    pub fn keeps_to_cells(&self) -> bool {
        matches!(
            self,
            Self::Fixed(GridRow {
                face: Lettering::Cells | Lettering::Segments | Lettering::Dots(Font::Rom),
                ..
            })
        )
    }

    /// The memory that it takes.
    pub fn weight(&self) -> usize {
        let shaped = if let Self::Set(row) = self { row.line.weight() } else { 0 };
        size_of::<Self>() + self.text().len() + shaped
    }
}
