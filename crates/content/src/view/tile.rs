//! Tiles are placed on a grid of character cells, which every kind of glass has. Menus and
//! LCDproc's widgets are made of them.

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
    /// The text moves left for ever, and starts again after a gap of half its area.
    Round,
    /// The text wraps, and its rows slide up and down.
    Rows,
}

#[derive(Debug, Clone, PartialEq)]
pub enum TileKind {
    /// One row, cut at the edge. It covers its own characters, spaces too.
    Text(Arc<str>, Align),
    /// One row that slides at the panel's own pace.
    Marquee(Arc<str>),
    /// A text that moves if it does not fit. Without a speed it stands still.
    Scroller(Arc<str>, Motion, Option<Speed>),
    /// A marquee between two solid bands.
    Title(Arc<str>),
    Icon {
        symbol: char,
        blinks: bool,
    },
    /// A bar that is `dots` long, from the left or the bottom. It covers only the cells that it
    /// reaches.
    Bar {
        dots: i32,
        vertical: bool,
    },
    /// A bar that fills this share of its whole area, from 0 to 1.
    Gauge(f64),
    /// A digit or colon that fills its area.
    Big(char),
    /// Swaps dots that are on and off, where the glass has dots.
    Highlight,
    Cursor {
        is_block: bool,
    },
    /// A group of tiles, placed from the window's corner and clipped to it. If it has more `rows`
    /// than its area, it rolls through them.
    Window {
        tiles: Vec<Tile>,
        rows: i32,
        speed: Option<Speed>,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub struct Tile {
    /// The tile's place, in cells. What lies beyond the glass is not drawn.
    pub area: Area,
    pub kind: TileKind,
}

impl Tile {
    pub fn on_row(row: i32, columns: std::ops::Range<i32>, kind: TileKind) -> Self {
        Self { area: Area::new(columns.start, row, columns.end - columns.start, 1), kind }
    }
}
