//! What a layout remembers for the next one of the same widget. Each result is kept with all that it
//! was made from, so none can be out of date.

use std::sync::Arc;

use base::RequestError;
use base::frame::Area;

use super::plan::{SheetPlan, Strip};
use crate::layout::part::Part;
use crate::picture::{Decoded, decode_image};
use crate::surface::Surface;
use crate::view::{ImageStyle, Row, TextStyle, Widget};

#[derive(Debug, Clone)]
pub struct PlacedRow {
    pub strip: Strip,
    pub row: Row,
    pub parts: Vec<Part>,
    pub problems: Vec<String>,
}

/// The layout of one list of rows.
#[derive(Debug)]
pub struct LaidOutRows {
    pub area: Area,
    pub style: TextStyle,
    pub outlines: Vec<Row>,
    pub plan: Arc<[SheetPlan]>,
    /// Sheet by sheet.
    pub placed: Vec<Vec<Arc<PlacedRow>>>,
}

#[derive(Debug, Clone)]
struct ScaledPicture {
    file: Arc<Vec<u8>>,
    area: Area,
    style: ImageStyle,
    decoded: Result<Decoded, RequestError>,
}

#[derive(Debug, Clone, Default)]
pub struct Remembered {
    rows: Vec<Arc<LaidOutRows>>,
    pictures: Vec<ScaledPicture>,
}

impl Remembered {
    /// The pictures take little memory, and long to make again.
    pub fn forget_rows(&mut self) {
        self.rows = Vec::new();
    }
}

/// One layout that is under way.
pub struct Memo<'a> {
    earlier: &'a Remembered,
    pub kept: Remembered,
    /// Why a dash shows in place of a row.
    pub problems: Vec<String>,
}

impl<'a> Memo<'a> {
    pub fn new(earlier: &'a Remembered, widget: &Widget) -> Self {
        let files = if earlier.pictures.is_empty() { Vec::new() } else { widget.pictures() };
        let is_in_use = |known: &&ScaledPicture| files.iter().any(|(file, _)| **file == known.file);
        let pictures = earlier.pictures.iter().filter(is_in_use).cloned().collect();
        Self { earlier, kept: Remembered { rows: Vec::new(), pictures }, problems: Vec::new() }
    }

    pub fn earlier_rows(&self, area: Area, style: &TextStyle) -> Option<&'a LaidOutRows> {
        self.earlier
            .rows
            .iter()
            .find(|rows| rows.area == area && rows.style == *style)
            .map(|rows| &**rows)
    }

    pub fn keep_rows(&mut self, rows: LaidOutRows) {
        self.kept.rows.push(rows.into());
    }

    /// A row's picture. If it cannot be decoded, this notes why and gives nothing.
    pub fn picture(
        &mut self,
        file: &Arc<Vec<u8>>,
        invert: bool,
        area: Area,
        surface: &Surface,
    ) -> Option<Decoded> {
        /// Of one file. It seldom has more than one, unless the rows round it come and go.
        const MOST_SIZES: usize = 4;
        let (area, style) =
            (Area { x: 0, y: 0, ..area }, ImageStyle { invert, ..ImageStyle::OF_A_ROW });
        let pictures = &mut self.kept.pictures;
        let known = pictures
            .iter()
            .find(|known| (&known.file, known.area, known.style) == (file, area, style));
        let decoded = known.map(|known| known.decoded.clone()).unwrap_or_else(|| {
            if pictures.iter().filter(|known| known.file == *file).count() == MOST_SIZES {
                pictures.retain(|known| known.file != *file);
            }
            let decoded = decode_image(file, &style, area, surface);
            pictures.push(ScaledPicture {
                file: file.clone(),
                area,
                style,
                decoded: decoded.clone(),
            });
            decoded
        });
        decoded.map_err(|error| self.problems.push(error.to_string())).ok()
    }
}
