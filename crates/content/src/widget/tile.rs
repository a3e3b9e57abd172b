//! Things on a grid of character cells, which every kind of glass has. Menus are made of them.

use std::sync::Arc;

use base::Nanos;
use base::frame::Area;

use super::Align;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Speed {
    pub every: Nanos,
    pub steps: u32,
}

/// How a text moves when it does not fit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Motion {
    ToAndFro,
    /// Leftwards for ever, with a gap of half its area.
    Round,
    /// It wraps, and its rows slide to and fro.
    Rows,
}

#[derive(Debug, Clone, PartialEq)]
pub enum TileKind {
    /// One row, cut at the edge. It covers its own characters, spaces too.
    Text(Arc<str>, Align),
    /// One row that slides at the panel's own pace.
    Marquee(Arc<str>),
    /// Without a speed it stands still.
    Scroller(Arc<str>, Motion, Option<Speed>),
    /// A marquee between two solid bands.
    Title(Arc<str>),
    Icon {
        symbol: char,
        blinks: bool,
    },
    /// So many dots from the left or bottom. It covers only the cells that it reaches.
    Bar {
        dots: i32,
        vertical: bool,
    },
    /// A share of the whole area, from 0 to 1.
    Gauge(f64),
    /// A digit or colon that fills its area.
    Big(char),
    /// Swaps dots that are on and off, where the glass has dots.
    Highlight,
    Cursor {
        is_block: bool,
    },
    /// Tiles that count from its corner and stay within it. It rolls through more rows than it shows.
    Window {
        tiles: Vec<Tile>,
        rows: i32,
        speed: Option<Speed>,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub struct Tile {
    /// In cells. What lies beyond the glass is not drawn.
    pub area: Area,
    pub kind: TileKind,
}

impl Tile {
    pub fn on_row(row: i32, columns: std::ops::Range<i32>, kind: TileKind) -> Self {
        Self { area: Area::new(columns.start, row, columns.end - columns.start, 1), kind }
    }
}
