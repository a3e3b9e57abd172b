use super::{Bitmap, Segments};

/// What someone looking at a panel sees.
#[derive(Debug, Clone, PartialEq)]
pub enum Glass {
    Dots(Bitmap),
    /// `dots` has no gaps between the cells.
    Cells {
        dots: Bitmap,
        rows: Vec<String>,
    },
    /// `all` is the glass with every segment lit.
    Segments {
        lit: Segments,
        all: Segments,
        colon_after: u32,
        reading: String,
    },
}

impl Glass {
    /// Tall enough for segments two dots thick.
    const DIGIT_DOTS: i32 = 20;

    pub fn dots(&self) -> Bitmap {
        match self {
            Self::Dots(dots) | Self::Cells { dots, .. } => dots.clone(),
            Self::Segments { lit, colon_after, .. } => lit.draw(*colon_after, Self::DIGIT_DOTS),
        }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Dots(dots) => dots.art(),
            Self::Cells { rows, .. } => rows.iter().map(|row| format!("{row}\n")).collect(),
            Self::Segments { reading, .. } => format!("{reading}\n"),
        }
    }
}
