//! Paints a character panel.

use base::frame::{Area, Bitmap, CELL_WIDTH, CharacterRom, Cursor, Pattern, font};

use super::raster;
use crate::layout::{Bar, BarStyle, Figure, Mark, Piece};
use crate::text::{Cell, Glyphs, TextRow, cut_into_cells};

pub struct CellPainter<'a> {
    /// Row by row.
    pub cells: Vec<Cell>,
    /// The controller's own cursor, if a mark asks for it.
    pub cursor: Option<Cursor>,
    rom: CharacterRom,
    cell_height: i32,
    glyphs: Glyphs<'a>,
}

impl<'a> CellPainter<'a> {
    pub fn paint(marks: &[Mark], rom: CharacterRom, cell_height: i32, glyphs: Glyphs<'a>) -> Self {
        let cells = vec![Cell::BLANK; glyphs.surface.area.points().count()];
        let mut painter = Self { cells, cursor: None, rom, cell_height, glyphs };
        marks.iter().for_each(|mark| painter.mark(mark));
        painter
    }

    fn put(&mut self, x: i32, y: i32, cell: Cell, clip: Area) {
        let glass = self.glyphs.surface.area;
        if glass.within(clip).contains(x, y) {
            self.cells[(y * glass.width + x) as usize] = cell;
        }
    }

    fn of_pattern(&self, pattern: Pattern) -> Cell {
        Cell::of_pattern(pattern, self.rom, self.cell_height)
    }

    /// A graph has one column of cells for each value. A cell has only as many heights as there are
    /// custom glyphs.
    fn columns(&self, heights: &[Option<f64>], area: Area) -> Bitmap {
        let (width, levels) = (CELL_WIDTH as i32, self.glyphs.surface.glyph_slots() as i32);
        let mut dots =
            Bitmap::new((area.width * width) as u32, (area.height * self.cell_height) as u32);
        for (x, height) in (0..area.width).rev().zip(heights.iter().rev()) {
            let Some(height) = height else { continue };
            let tall =
                raster::steps(*height, area.height * levels).max(1) * self.cell_height / levels;
            dots.fill(dots.area().columns(x * width, (x + 1) * width).foot(tall), true);
        }
        dots
    }

    /// Covers the cells in which `mask` has a dot, or all if there is no mask.
    fn put_dots(&mut self, dots: &Bitmap, mask: Option<&Bitmap>, mark: &Mark) {
        let surface = self.glyphs.surface;
        let mut covers = mask.map(|mask| cut_into_cells(mask, surface));
        for (column, row, pattern) in cut_into_cells(dots, surface) {
            if covers
                .as_mut()
                .and_then(Iterator::next)
                .is_none_or(|cover| cover.2 != Pattern::default())
            {
                self.put(
                    mark.area.x + column,
                    mark.area.y + row,
                    self.of_pattern(pattern),
                    mark.clip,
                );
            }
        }
    }

    fn figure(&mut self, mark: &Mark) {
        let (width, height) =
            (mark.area.width * CELL_WIDTH as i32, mark.area.height * self.cell_height);
        let dots = match &mark.figure {
            Figure::Graph { heights, .. } => self.columns(heights, mark.area).into(),
            // A frame or a margin would take more custom glyphs than there are.
            Figure::Bar(bar) => {
                raster::dots(&Figure::Bar(Bar { style: BarStyle::Bare, ..*bar }), width, height)
            }
            Figure::Band => raster::dots(&Figure::Fill, width, height),
            figure => raster::dots(figure, width, height),
        };
        self.put_dots(&dots, mark.ground.is_none().then_some(&dots), mark);
    }

    fn mark(&mut self, mark: &Mark) {
        let Area { x: left, y: top, .. } = mark.area;
        match &mark.figure {
            Figure::Text { row, hides_colon } => {
                let TextRow::Fixed(row) = &**row else { return };
                for (c, x, advance) in row.characters(left, mark.clip, *hides_colon) {
                    if advance > 0 && mark.clip.contains(x, top) {
                        self.put(
                            x,
                            top,
                            self.glyphs.in_cell(c, self.rom, self.cell_height),
                            mark.clip,
                        );
                    }
                }
            }
            Figure::Pieces(pieces) => {
                for ((x, y), piece) in pieces.iter() {
                    let cell = match piece {
                        Piece::Character(c) => Cell::of_character(*c, self.rom),
                        Piece::Dots(rows) => self.of_pattern(font::pattern_of(rows)),
                    };
                    self.put(*x, *y, cell, mark.clip);
                }
            }
            Figure::Cursor { is_block } => {
                self.cursor = Some(Cursor {
                    row: top as u32,
                    column: left as u32,
                    underline: true,
                    blink: *is_block,
                });
            }
            Figure::Stencil { dots, mask: Some(mask) } => self.put_dots(dots, Some(mask), mark),
            _ => self.figure(mark),
        }
    }
}
