//! Paints graphic glass of one colour.

use base::frame::{Area, Bitmap, ChineseRom, Dots, Font, RomText, font};

use super::raster;
use crate::layout::{Figure, Mark};
use crate::text::grid::{GridRow, Lettering};
use crate::text::{ClientGlyphs, Glyphs, TextRow, character_set, wide_icons};
use crate::view::Ink;

struct Painter<'a> {
    dots: Bitmap,
    /// The characters that the controller can draw by itself.
    rom: Option<ChineseRom>,
    rom_text: Option<Box<RomText>>,
    glyphs: Glyphs<'a>,
}

fn is_on(ink: Ink) -> bool {
    ink != Ink::Background
}

impl Painter<'_> {
    fn mark(&mut self, mark: &Mark) {
        let (Area { x, y, width, height }, visible) = (mark.area, mark.visible());
        match &mark.figure {
            Figure::Text { row, hides_colon } => self.text(row, *hides_colon, mark),
            Figure::Backdrop if !self.dots.cropped(visible.within(self.dots.area())).is_blank() => {
            }
            Figure::Fill | Figure::Backdrop => self.dots.fill(visible, is_on(mark.ink)),
            Figure::Inversion | Figure::Cursor { is_block: true } => self.dots.invert(visible),
            Figure::Cursor { .. } => self.dots.fill(visible.foot(1), true),
            Figure::Stencil { dots, mask: Some(mask) } => self.dots.paste_masked(dots, mask, x, y),
            figure => {
                if let Some(ground) = mark.ground {
                    self.dots.fill(visible, is_on(ground));
                }
                self.dots.stamp(
                    &raster::dots(figure, width, height),
                    (x, y),
                    visible,
                    is_on(mark.ink),
                );
            }
        }
    }

    fn text(&mut self, row: &TextRow, hides_colon: bool, mark: &Mark) {
        match row {
            TextRow::Set(row) => {
                let baseline = (mark.area.x, mark.area.y + row.above);
                self.dots.fill(mark.visible(), !is_on(mark.ink));
                row.line.draw(&mut self.dots, baseline, mark.clip, is_on(mark.ink), hides_colon);
            }
            TextRow::Fixed(row @ GridRow { face: Lettering::Dots(font), .. }) => {
                let mut letter = Area { width: 0, ..mark.area };
                for (c, x, advance) in row.characters(mark.area.x, mark.clip, hides_colon) {
                    if advance == 0 {
                        self.accent(c, letter, *font, mark);
                    } else {
                        letter = Area { x, width: advance, ..mark.area };
                        self.character(c, letter, *font, mark);
                    }
                }
            }
            TextRow::Fixed(_) => {}
        }
    }

    fn accent(&mut self, accent: char, letter: Area, font: Font, mark: &Mark) {
        let Some(glyph) = font::glyph(font, accent) else { return };
        let left = (letter.x + letter.right() - glyph.width) / 2;
        for (x, y) in
            Area::new(left, letter.y, glyph.width, glyph.height).within(mark.clip).points()
        {
            if glyph.get(x - left, y - letter.y) {
                self.dots.set(x, y, is_on(mark.ink));
            }
        }
    }

    /// A character of a fixed font covers its whole cell.
    fn character(&mut self, c: char, cell: Area, font: Font, mark: &Mark) {
        let visible = cell.within(mark.clip);
        let may_be_in_rom = font == Font::Rom
            && visible == cell
            && self.glyphs.surface.configured_glyph(c).is_none();
        if visible.is_empty()
            || (may_be_in_rom && self.put_rom_character(c, cell.x, cell.y).is_some())
        {
            return;
        }
        let mut put = |has_ink: &dyn Fn(i32, i32) -> bool| {
            for (x, y) in visible.points() {
                self.dots.set(x, y, has_ink(x - cell.x, y - cell.y) == is_on(mark.ink));
            }
        };
        if let Some(icon) = wide_icons::dots(c, font) {
            put(&|x, y| icon.get(x, y));
        } else if let Some(glyph) = self.glyphs.in_font(c, font) {
            put(&|x, y| glyph.get(x, y));
        }
    }

    /// Has the ST7920 draw a character from its ROM. Gives nothing if it cannot do so at this
    /// position; the caller then draws it in dots.
    fn put_rom_character(&mut self, c: char, x: i32, y: i32) -> Option<()> {
        let rom = self.rom?;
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
}

pub fn paint_dots(marks: &[Mark], rom: Option<ChineseRom>, glyphs: Glyphs) -> Dots {
    let (width, height) = glyphs.surface.dots();
    let mut painter = Painter { dots: Bitmap::new(width, height), rom, rom_text: None, glyphs };
    marks.iter().for_each(|mark| painter.mark(mark));
    Dots { bitmap: painter.dots, rom_text: painter.rom_text }
}
