//! What each kind of row provides, so that it can be sized and placed among the others.

use std::sync::Arc;

use base::RequestError;
use base::frame::Area;

use super::sheet::Sheet;
use crate::font::{FontChoice, FontName, SizedFont};
use crate::layout::rows::{Memo, Strip};
use crate::surface::Surface;
use crate::text::{Icon, Phrase};
use crate::view::TextStyle;

/// The sizes of type in an area. They depend on nothing else, so that all screens of a glass match.
#[derive(Clone, Copy)]
pub struct TypeSizes {
    /// Rather than go below this, a layout turns sheets or cuts texts.
    pub smallest: u32,
    /// Of titles and labels.
    pub usual: u32,
    /// Plain rows grow no further. Larger ones would look like headlines.
    pub largest: u32,
}

impl TypeSizes {
    pub fn of(area: Area) -> Self {
        let (smallest, usual, largest) = match (area.width, area.height) {
            (220.., 200..) => (18, 22, 32),
            (200.., 110..) => (13, 17, 26),
            (160.., 160..) => (13, 17, 26),
            (120.., 96..) => (FontChoice::SMALLEST_READABLE, 14, 20),
            (100.., 56..) => (FontChoice::SMALLEST_READABLE, FontChoice::USUAL, 20),
            _ => (FontChoice::SMALLEST_READABLE, FontChoice::SMALLEST_READABLE, 20),
        };
        Self { smallest, usual, largest }
    }
}

/// Where rows are laid out, and in what type.
#[derive(Clone)]
pub struct Setting<'a> {
    pub surface: &'a Surface,
    pub style: &'a TextStyle,
    /// The font of rows that name none.
    pub font: FontChoice,
    pub sizes: TypeSizes,
    /// Where texts and figures go.
    pub area: Area,
    /// That with its margin, into which an inverted row reaches.
    pub outer: Area,
}

impl<'a> Setting<'a> {
    pub fn new(
        style: &'a TextStyle,
        outer: Area,
        surface: &'a Surface,
    ) -> Result<Self, RequestError> {
        let area = surface.off_the_edges(outer);
        Ok(Self {
            surface,
            style,
            font: surface.font_choice(style.font.as_ref())?,
            sizes: TypeSizes::of(area),
            area,
            outer,
        })
    }

    pub fn font_of(&self, own: Option<&FontName>) -> Result<FontChoice, RequestError> {
        own.map_or(Ok(self.font.clone()), |own| self.surface.font_choice(Some(own)))
    }

    pub fn phrase(&self, text: &str, font: &FontChoice) -> Phrase {
        Phrase::of(text, font, self.area.height, self.surface)
    }

    pub fn icon(&self, name: Option<&String>) -> Result<Option<Icon<'a>>, RequestError> {
        let icon = name.map(|name| Icon::named(name, self.surface)).transpose()?;
        icon.map(|icon| icon.check_fits((self.area.width, self.area.height))).transpose()?;
        Ok(icon)
    }

    /// `font` at `size`, or smaller if `height` would then be more than the area has.
    pub fn fitting(
        &self,
        font: &FontChoice,
        size: u32,
        height: impl Fn(&Arc<SizedFont>) -> i32,
    ) -> Arc<SizedFont> {
        font.shrunk(size, |font| height(font) <= self.area.height)
    }
}

/// Between two things on a row.
pub fn gap(font: &SizedFont) -> i32 {
    (font.digit_width * 2 / 3).max(2)
}

/// A text's width with the gap that parts it from its neighbour.
pub fn with_gap(phrase: &Phrase, font: &SizedFont) -> i32 {
    if phrase.is_empty() { 0 } else { phrase.extent(font).width + gap(font) }
}

/// The width of an icon before a text, with the gap between them.
pub fn icon_width(icon: &Phrase, font: &SizedFont) -> i32 {
    if icon.is_empty() { 0 } else { with_gap(icon, font) - gap(font) / 2 }
}

/// The room in which nothing of a row is cut.
#[derive(Clone, Copy)]
pub struct Need {
    pub width: i32,
    pub height: i32,
}

/// What a row does with the height that is left over. Those that come first here get theirs first,
/// since they may not be able to use it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Growth {
    None,
    LargerType,
    UpToItsWidth,
    Fills,
}

pub trait Block {
    fn need(&self, size: u32) -> Need;

    fn growth(&self) -> Growth {
        Growth::None
    }

    /// The size of its own type and its height, if it may take `room`.
    fn grown(&self, size: u32, room: Need) -> (u32, i32) {
        (size, room.height)
    }

    /// Whether a text that is too long slides, and so loses nothing.
    fn slides(&self) -> bool {
        false
    }

    /// The widths that it lines up with its neighbours.
    fn stops(&self, _size: u32) -> Vec<i32> {
        Vec::new()
    }

    fn place(&self, strip: &Strip, sheet: &mut Sheet, memo: &mut Memo) -> Result<(), RequestError>;
}
