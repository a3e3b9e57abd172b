//! The facts about a glass that drawing needs. Its *unit* is a dot, a cell or a digit, by the kind
//! of glass.

use std::sync::Arc;

use base::frame::{Abilities, Area, Bitmap, CELL_WIDTH, Font, Kind, PaperPace, Tones, font};
use base::{Nanos, RequestError};

use super::glyph::ConfiguredGlyph;
use crate::font::{FontChoice, FontName, Fonts};
use crate::view::{Overflow, Pace, Row, TextStyle, Theme};

/// Shaping a text takes about this many times as long as laying it out in a fixed font.
pub const COST_OF_SHAPING: usize = 16;

/// What a `font` option comes to on one glass.
pub enum TextFont {
    /// Each character takes a cell.
    Fixed(Font),
    /// The text is shaped, and its size may be chosen to fit.
    Named(FontChoice),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Surface {
    pub kind: Kind,
    /// The whole glass as it is mounted, in its own unit.
    pub area: Area,
    /// The fixed font that gives the glass its columns and rows.
    pub font: Font,
    /// The panel's `font` key.
    panel_font: Option<FontName>,
    pub fonts: Fonts,
    pub pace: Pace,
    /// A dot that is on is lighter than one that is off.
    pub is_negative: bool,
    pub tones: Tones,
    pub is_round: bool,
    paper: Option<PaperPace>,
    pub theme: Theme,
    /// Custom glyphs that a character panel can show at once.
    glyph_slots: usize,
    pub configured_glyphs: Arc<[ConfiguredGlyph]>,
}

impl Surface {
    pub fn new(
        glass: &Abilities,
        panel_font: Option<FontName>,
        fonts: Fonts,
        pace: Pace,
        configured_glyphs: Arc<[ConfiguredGlyph]>,
    ) -> Self {
        let is_low = (glass.size.1 as i32) < font::cell(Font::Normal).1;
        let usual_font = if is_low && matches!(glass.kind, Kind::Dots { .. }) {
            Font::Small
        } else if glass.tones == Tones::Rgb && glass.size.0.min(glass.size.1) >= 135 {
            // The dots of such a glass are a fifth as wide as those of a graphic LCD.
            Font::Huge
        } else {
            Font::Normal
        };
        Self {
            kind: glass.kind.clone(),
            area: Area::new(0, 0, glass.size.0 as i32, glass.size.1 as i32),
            font: if let Some(FontName::Fixed(font)) = panel_font { font } else { usual_font },
            panel_font,
            fonts,
            pace,
            is_negative: glass.is_negative,
            tones: glass.tones,
            is_round: glass.is_round,
            paper: glass.paper,
            theme: Theme::default(),
            glyph_slots: glass.glyphs.map_or(0, |format| format.slots as usize),
            configured_glyphs,
        }
    }

    /// The dots that the configuration gives to a character.
    pub fn configured_glyph(&self, c: char) -> Option<&Bitmap> {
        self.configured_glyphs
            .iter()
            .find(|glyph| glyph.character == Some(c))
            .map(|glyph| &glyph.dots)
    }

    pub fn kind_name(&self) -> &'static str {
        match self.kind {
            Kind::Dots { .. } => "graphic",
            Kind::Cells { .. } => "character",
            Kind::Segments { .. } => "segment",
        }
    }

    /// Whether this is graphic glass with room for only one row of text, such as an LED matrix.
    fn is_strip(&self) -> bool {
        let two_rows = 2 * font::cell(Font::Normal).1;
        self.is_graphic() && self.area.height < two_rows
    }

    /// Whether a title or a selected item stands out as dark on light. On a strip it is the only row,
    /// and would be hard to read.
    pub fn inverts_rows(&self) -> bool {
        self.is_graphic() && !self.is_strip()
    }

    /// What becomes of a text that is too long. A strip slides it, since wrapping would cut its words
    /// into pages of a few letters.
    pub fn overflow(&self, wanted: Overflow) -> Overflow {
        if wanted == Overflow::Wrap && self.is_strip() { Overflow::Marquee } else { wanted }
    }

    /// Dots in one unit.
    pub fn unit_dots(&self) -> (i32, i32) {
        match self.kind {
            Kind::Cells { cell_height, .. } => (CELL_WIDTH as i32, cell_height),
            _ => (1, 1),
        }
    }

    pub fn dots(&self) -> (u32, u32) {
        let (across, down) = self.unit_dots();
        ((self.area.width * across) as u32, (self.area.height * down) as u32)
    }

    /// Units that one character takes.
    pub fn text_cell(&self, font: Font) -> (i32, i32) {
        if matches!(self.kind, Kind::Dots { .. }) { font::cell(font) } else { (1, 1) }
    }

    /// Dots in one character cell. A digit of segments counts as a character panel's cell does.
    pub fn cell_dots(&self) -> (i32, i32) {
        match self.kind {
            Kind::Dots { .. } => font::cell(self.font),
            Kind::Cells { .. } => self.unit_dots(),
            Kind::Segments { .. } => (CELL_WIDTH as i32, 8),
        }
    }

    /// Columns and rows of text.
    pub fn text_grid(&self) -> (u32, u32) {
        let (width, height) = self.text_cell(self.font);
        let area = self.clear_of_corners(self.area);
        ((area.width / width) as u32, (area.height / height) as u32)
    }

    pub fn glyph_slots(&self) -> usize {
        self.glyph_slots
    }

    pub fn is_graphic(&self) -> bool {
        matches!(self.kind, Kind::Dots { .. })
    }

    /// Whether it changes too seldom for anything to slide, blink or animate.
    pub fn is_still(&self) -> bool {
        self.paper.is_some()
    }

    /// What takes turns on the glass must stay this long, or it might never be seen.
    pub fn shortest_stay(&self) -> Nanos {
        self.paper.map_or(0, PaperPace::period)
    }

    /// Whether it has greys or colours, and so smooth edges.
    pub fn is_smooth(&self) -> bool {
        self.tones != Tones::Two
    }

    /// If `area` is all of a round glass, the square within that.
    pub fn clear_of_corners(&self, area: Area) -> Area {
        let side = self.area.width.min(self.area.height) * 707 / 1000;
        if self.is_round && area == self.area { area.centred(side, side) } else { area }
    }

    /// The font of something whose `font` option is `own`. Other glass than dots ignores a font, but a
    /// wrong name is an error there too.
    pub fn text_font(&self, own: Option<&FontName>) -> Result<TextFont, RequestError> {
        match own.or(self.panel_font.as_ref()) {
            None | Some(FontName::Grid) => Ok(TextFont::Fixed(self.font)),
            Some(FontName::Fixed(Font::Rom)) if self.kind == (Kind::Dots { rom: None }) => Err(RequestError::Unsupported(
                "the font \"rom\" needs an ST7920 that is neither rotated nor mirrored; use \"8x16\"".into(),
            )),
            Some(FontName::Fixed(font)) => Ok(TextFont::Fixed(*font)),
            Some(FontName::Named(..)) => {
                let choice = self.font_choice(own)?;
                Ok(if self.is_graphic() { TextFont::Named(choice) } else { TextFont::Fixed(self.font) })
            }
        }
    }

    /// The font for a layout that chooses its own sizes. Where no font is named, those are the fixed fonts.
    pub fn font_choice(&self, own: Option<&FontName>) -> Result<FontChoice, RequestError> {
        let Some(name) = own.or(self.panel_font.as_ref()) else {
            return Ok(FontChoice::fixed_family());
        };
        self.fonts
            .find(name, self.font)
            .map_err(|problem| RequestError::Invalid(format!("the font {problem}")))
    }

    /// How long a text takes to lay out, as a number of bytes in a fixed font that would take as long.
    pub fn text_cost(&self, bytes: usize, own: Option<&FontName>) -> usize {
        if self.has_named_font(own) && self.is_graphic() { COST_OF_SHAPING * bytes } else { bytes }
    }

    fn has_named_font(&self, own: Option<&FontName>) -> bool {
        matches!(own.or(self.panel_font.as_ref()), Some(FontName::Named(..)))
    }

    /// Whether rows are sized and spread over the glass. Otherwise they are a table of fixed cells.
    pub fn designs_rows(&self, rows: &[Row], style: &TextStyle) -> bool {
        self.is_graphic()
            && (self.has_named_font(style.font.as_ref()) || !rows.iter().all(Row::is_plain))
    }

    /// `area`, less a margin wherever it meets the edge of the glass.
    pub fn off_the_edges(&self, area: Area) -> Area {
        let Area { width, height, .. } = self.area;
        let (side, top) = (if width >= 48 { 2 } else { 0 }, i32::from(height >= 24));
        let margin = if self.is_smooth() { width.min(height) / 30 } else { 0 };
        let (side, top) = (side.max(margin), top.max(margin * 2 / 3));
        let inner = self.clear_of_corners(area).within(Area::new(
            side,
            top,
            width - 2 * side,
            height - 2 * top,
        ));
        if inner.is_empty() { area } else { inner }
    }

    pub fn has_digits(&self) -> bool {
        matches!(self.kind, Kind::Segments { .. })
    }

    pub fn check_has_dots(&self) -> Result<(), RequestError> {
        match self.kind {
            Kind::Segments { .. } => {
                Err(self.cannot_show("images or dots", "use text, or raw segments"))
            }
            _ => Ok(()),
        }
    }

    pub fn cannot_show(&self, what: &str, instead: &str) -> RequestError {
        RequestError::Unsupported(format!(
            "a {} panel cannot show {what}; {instead}",
            self.kind_name()
        ))
    }
}
