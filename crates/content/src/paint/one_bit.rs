//! The frame being drawn, for each kind of glass.

use std::ops::Range;

use base::RequestError;
use base::frame::{
    Area, Bitmap, Cursor, Dots, Font, Frame, Kind, Pattern, RomText, Segments, font,
};

use super::glyph_slots::{Cell, GlyphSlots};
use crate::layout::{Piece, Pieces};
use crate::surface::Surface;
use crate::text::{
    ClientGlyphs, Glyphs, GridRow, Lettering, SetRow, character_set, cut_into_cells,
    fourteen_segments, segment_text, wide_icons,
};

/// Refuses dots that a character panel could not show exactly.
pub fn check_glyph_budget(dots: &Bitmap, surface: &Surface) -> Result<(), RequestError> {
    let Kind::Cells { rom, cell_height } = surface.kind else { return Ok(()) };
    let cells = cut_into_cells(dots, surface)
        .map(|(_, _, pattern)| Cell::of_pattern(pattern, rom, cell_height));
    let mut needed: Vec<Pattern> = cells.filter_map(|cell| cell.custom()).collect();
    needed.sort_unstable();
    needed.dedup();
    let slots = surface.glyph_slots();
    if needed.len() <= slots {
        return Ok(());
    }
    Err(RequestError::OverLimit(format!(
        "the picture needs {} different 5x{cell_height} cells, and this panel has {slots} custom glyphs; make it smaller, such as 20x{}",
        needed.len(),
        slots as i32 / 4 * cell_height
    )))
}

pub struct FrameBuilder<'a> {
    /// The character panel's hardware cursor, if something that was drawn asks for it.
    pub cursor: Option<Cursor>,
    surface: &'a Surface,
    glyphs: Glyphs<'a>,
    dots: Bitmap,
    rom_text: Option<Box<RomText>>,
    cells: Vec<Cell>,
    segments: Segments,
}

impl<'a> FrameBuilder<'a> {
    pub fn new(surface: &'a Surface, glyphs: &'a ClientGlyphs) -> Self {
        let (width, height) = (surface.area.width as usize, surface.area.height as usize);
        let mut builder = Self {
            cursor: None,
            surface,
            glyphs: Glyphs { clients: glyphs, surface },
            dots: Bitmap::new(0, 0),
            rom_text: None,
            cells: Vec::new(),
            segments: Segments::default(),
        };
        match surface.kind {
            Kind::Dots { .. } => builder.dots = Bitmap::new(width as u32, height as u32),
            Kind::Cells { .. } => builder.cells = vec![Cell::BLANK; width * height],
            Kind::Segments { has_fourteen, .. } => {
                builder.segments.digits = vec![0; width];
                builder.segments.inner = vec![0; if has_fourteen { width } else { 0 }];
            }
        }
        builder
    }

    fn put_cell(&mut self, x: i32, y: i32, cell: Cell) {
        if self.surface.area.contains(x, y) {
            self.cells[(y * self.surface.area.width + x) as usize] = cell;
        }
    }

    pub fn is_clear(&self, area: Area) -> bool {
        self.dots.cropped(area.within(self.dots.area())).is_blank()
    }

    pub fn fill_dots(&mut self, area: Area) {
        self.dots.fill(area, true);
    }

    pub fn invert_dots(&mut self, area: Area) {
        self.dots.invert(area);
    }

    /// Draws dots at a position in the glass's own unit. Dots outside `mask` leave what is under
    /// them.
    pub fn put_dots(&mut self, dots: &Bitmap, mask: Option<&Bitmap>, (left, top): (i32, i32)) {
        if let Kind::Cells { rom, cell_height } = self.surface.kind {
            let mut covers = mask.map(|mask| cut_into_cells(mask, self.surface));
            for (column, row, pattern) in cut_into_cells(dots, self.surface) {
                if covers.as_mut().and_then(Iterator::next).is_none_or(|cover| cover.2 != [0; 11]) {
                    self.put_cell(
                        left + column,
                        top + row,
                        Cell::of_pattern(pattern, rom, cell_height),
                    );
                }
            }
            return;
        }
        match mask {
            Some(mask) => self.dots.paste_masked(dots, mask, left, top),
            None => self.dots.paste(dots, left, top),
        }
    }

    pub fn put_pieces(&mut self, pieces: &Pieces) {
        let Kind::Cells { rom, cell_height } = self.surface.kind else { return };
        for ((x, y), piece) in pieces {
            let cell = match piece {
                Piece::Character(c) => Cell::of_character(*c, rom),
                Piece::Dots(rows) => Cell::of_pattern(font::pattern_of(rows), rom, cell_height),
            };
            self.put_cell(*x, *y, cell);
        }
    }

    pub fn put_segments(&mut self, segments: &Segments, left: i32) {
        self.segments
            .digits
            .iter_mut()
            .skip(left as usize)
            .zip(&segments.digits)
            .for_each(|(old, new)| *old = *new);
        // Fourteen segments draw the middle bar of seven in two halves.
        for (inner, digit) in
            self.segments.inner.iter_mut().skip(left as usize).zip(&segments.digits)
        {
            *inner = u8::from(digit & Segments::MIDDLE_BAR != 0);
        }
        self.segments.colon |= segments.colon;
        let ram = &mut self.segments.ram;
        ram.resize(ram.len().max(segments.ram.len()), 0);
        ram.iter_mut().zip(&segments.ram).for_each(|(old, new)| *old |= new);
    }

    /// Draws a row of text. It covers only the cells of its own characters.
    pub fn put_row(
        &mut self,
        row: &GridRow,
        (mut x, y): (i32, i32),
        clip: Area,
        invert: bool,
        hides_colon: bool,
    ) {
        let ink = row.text.len() - row.text.trim_start().len()..row.text.trim_end().len();
        let mut base = x;
        for (at, c) in row.text.char_indices() {
            let advance = row.face.advance(c);
            let is_blinking =
                hides_colon && c == ':' && row.text[..at].ends_with(|c: char| c.is_ascii_digit());
            if x > clip.x + clip.width {
                break;
            } else if let (0, Lettering::Dots(font)) = (advance, row.face) {
                self.put_mark(c, base..x, y, font, clip, invert);
            } else if row.face == Lettering::Segments && (is_blinking || !ink.contains(&at)) {
                // On segments, leading and trailing spaces only position the text, and cover
                // nothing.
            } else if x + advance > clip.x {
                self.put_character(
                    if is_blinking { ' ' } else { c },
                    (x, y),
                    row.face,
                    clip,
                    invert,
                );
            }
            (base, x) = (if advance > 0 { x } else { base }, x + advance);
        }
    }

    /// Like `put_row`, for a row in a named font.
    pub fn put_set_row(
        &mut self,
        row: &SetRow,
        (x, y): (i32, i32),
        clip: Area,
        invert: bool,
        hides_colon: bool,
    ) {
        self.dots.fill(Area::new(x, y, row.line.width, row.height).within(clip), invert);
        row.line.draw(&mut self.dots, (x, y + row.above), clip, !invert, hides_colon);
    }

    fn put_mark(
        &mut self,
        mark: char,
        base: Range<i32>,
        top: i32,
        font: Font,
        clip: Area,
        invert: bool,
    ) {
        let Some(glyph) = font::glyph(font, mark) else { return };
        let left = (base.start + base.end - glyph.width) / 2;
        for (x, y) in Area::new(left, top, glyph.width, glyph.height).points() {
            if glyph.get(x - left, y - top) && clip.contains(x, y) {
                self.dots.set(x, y, !invert);
            }
        }
    }

    fn put_character(
        &mut self,
        c: char,
        (x, y): (i32, i32),
        face: Lettering,
        clip: Area,
        invert: bool,
    ) {
        match (face, &self.surface.kind) {
            (Lettering::Dots(font), _) => {
                let whole = clip.contains(x, y)
                    && clip.contains(x + face.advance(c) - 1, y + face.cell().1 - 1);
                if !(font == Font::Rom
                    && whole
                    && self.surface.configured_glyph(c).is_none()
                    && self.put_rom_character(c, x, y).is_some())
                {
                    self.put_glyph(c, (x, y), font, clip, invert);
                }
            }
            (_, Kind::Cells { rom, cell_height }) if clip.contains(x, y) => {
                self.put_cell(x, y, self.glyphs.in_cell(c, *rom, *cell_height));
            }
            (Lettering::Segments, _) => {
                let x = if segment_text::is_mark(c) { x - 1 } else { x };
                let digit = if clip.contains(x, y) {
                    self.segments.digits.get_mut(x as usize)
                } else {
                    None
                };
                match (c, digit) {
                    (':', _) => self.segments.colon = true,
                    ('.', Some(digit)) => *digit |= Segments::POINT,
                    (_, Some(digit)) => match self.segments.inner.get_mut(x as usize) {
                        Some(inner) => (*digit, *inner) = fourteen_segments::shape(c),
                        None => *digit = segment_text::shape(c),
                    },
                    (_, None) => {}
                }
            }
            _ => {}
        }
    }

    fn put_glyph(
        &mut self,
        c: char,
        (left, top): (i32, i32),
        font: Font,
        clip: Area,
        invert: bool,
    ) {
        if let Some(icon) = wide_icons::dots(c, font) {
            for (x, y) in (Area { x: left, y: top, ..icon.area() }).within(clip).points() {
                self.dots.set(x, y, icon.get(x - left, y - top) != invert);
            }
            return;
        }
        let Some(glyph) = self.glyphs.in_font(c, font) else { return };
        let cell = Area::new(left, top, Lettering::Dots(font).advance(c), glyph.height);
        for (x, y) in cell.points().filter(|(x, y)| clip.contains(*x, *y)) {
            self.dots.set(x, y, glyph.get(x - left, y - top) != invert);
        }
    }

    /// Has the ST7920 draw a character from its ROM. Gives nothing if it cannot do so at this
    /// position; the caller then draws it in dots.
    fn put_rom_character(&mut self, c: char, x: i32, y: i32) -> Option<()> {
        let Kind::Dots { rom: Some(rom) } = self.surface.kind else { return None };
        let width = Lettering::Dots(Font::Rom).advance(c);
        let (row, column) =
            (x % width == 0 && y % 16 == 0).then_some((y as usize / 16, x as usize / 8))?;
        let text = self.rom_text.get_or_insert_default();
        let code = match (ClientGlyphs::slot(c), width) {
            (Some(slot), _) => {
                *text.glyphs.get_mut(slot)? = self.glyphs.clients.of(c)?.try_into().ok()?;
                vec![0, 2 * slot as u8]
            }
            (None, 16) => character_set::full_width_code(rom, c)?.into(),
            (None, _) => vec![c.is_ascii().then_some(c as u8)?],
        };
        let word = text.rows.get_mut(row)?.get_mut(column & !1..(column & !1) + 2)?;
        // Blank a full-width character that is here, since the chip cannot show half of one.
        if !(b' '..=b'~').contains(&word[0]) {
            word.fill(b' ');
        }
        word[column & 1..][..code.len()].copy_from_slice(&code);
        Some(())
    }

    #[cfg(test)]
    pub fn glyphs_needed(&self) -> usize {
        self.cells.iter().filter_map(Cell::custom).collect::<std::collections::HashSet<_>>().len()
    }

    pub fn into_frame(self, glyph_slots: &mut GlyphSlots) -> Frame {
        match self.surface.kind {
            Kind::Dots { .. } => Frame::Dots(Dots { bitmap: self.dots, rom_text: self.rom_text }),
            Kind::Cells { .. } => {
                Frame::Cells(glyph_slots.allot(&self.cells, self.surface.glyph_slots()))
            }
            Kind::Segments { .. } => Frame::Segments(self.segments),
        }
    }
}
