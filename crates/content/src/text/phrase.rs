//! One line of plain text, spelt for a font and ready to be measured at any of its sizes.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use base::frame::{Bitmap, ELLIPSIS};
use unicode_segmentation::UnicodeSegmentation;

use super::plain_text;
use super::spelling::substitute;
use crate::font::scripts::{NON_JOINER, starts_at_the_right};
use crate::font::{FontChoice, Line, SizedFont};
use crate::surface::Surface;

/// No glass has room for more characters than this on one row.
const MOST_ON_A_ROW: usize = 160;
/// Stands for the width of a phrase that is longer than that.
const TOO_WIDE: i32 = 1 << 20;
const UNIFONT_HEIGHT: i32 = 16;

/// The room that a phrase needs. Rows of ink are counted from the baseline.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Extent {
    pub width: i32,
    pub above: i32,
    pub below: i32,
}

impl Extent {
    pub fn height(self) -> i32 {
        self.above + self.below
    }

    /// The room for either of two.
    pub fn max(self, other: Self) -> Self {
        Self {
            width: self.width.max(other.width),
            above: self.above.max(other.above),
            below: self.below.max(other.below),
        }
    }

    /// With room for tall and hanging letters, so that rows keep their places whatever they say.
    pub fn as_row(self, font: &SizedFont) -> Self {
        self.max(Self { width: 0, above: font.ascent, below: font.descent })
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Phrase {
    pub text: String,
    /// The user's own glyphs that it has.
    pictures: Vec<(char, Bitmap)>,
    pub is_right_to_left: bool,
}

impl Phrase {
    /// `line` has been through `plain_text`. What the font cannot draw in `height` rows is transliterated.
    pub fn new(line: &str, choice: &FontChoice, height: i32, surface: &Surface) -> Self {
        let own = surface
            .configured_glyphs
            .iter()
            .filter_map(|glyph| Some((glyph.character?, &glyph.dots)));
        let pictures =
            own.filter(|(c, _)| line.contains(*c)).map(|(c, dots)| (c, dots.clone())).collect();
        if line.is_ascii() {
            return Self { text: line.into(), pictures, is_right_to_left: false };
        }
        let font = choice.at_most(FontChoice::USUAL);
        let can_draw = |c: char| {
            c == NON_JOINER
                || surface.configured_glyph(c).is_some()
                || font.can_draw(c, height >= UNIFONT_HEIGHT)
        };
        let text =
            if line.chars().all(can_draw) { line.into() } else { substitute(line, can_draw) };
        Self { is_right_to_left: starts_at_the_right(&text), text, pictures }
    }

    /// Like `new`, for any text. Its lines are joined.
    pub fn of(text: &str, choice: &FontChoice, height: i32, surface: &Surface) -> Self {
        Self::new(&plain_text::one_line(text), choice, height, surface)
    }

    /// A phrase that is one picture and nothing else.
    pub fn of_picture(dots: Bitmap) -> Self {
        /// Any character will do for a picture that is alone in its phrase.
        const STAND_IN: char = '\u{fffc}';
        Self { text: STAND_IN.into(), pictures: vec![(STAND_IN, dots)], ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    /// Another text with the same glyphs and direction.
    pub fn with_text(&self, text: &str) -> Self {
        let pictures = self.pictures.iter().filter(|(c, _)| text.contains(*c)).cloned().collect();
        Self { text: text.into(), pictures, is_right_to_left: self.is_right_to_left }
    }

    pub fn line(&self, font: &SizedFont) -> Arc<Line> {
        font.line(&self.text, self.pictures.clone(), self.is_right_to_left)
    }

    /// It is the same whatever the digits are, so that a changing number moves nothing.
    pub fn extent(&self, font: &SizedFont) -> Extent {
        let is_long = self.text.len() > MOST_ON_A_ROW
            && self.text.graphemes(true).nth(MOST_ON_A_ROW).is_some();
        let has_digits = self.text.bytes().any(|byte| byte.is_ascii_digit());
        let sample: Cow<str> = if is_long {
            // Only the height matters, and each different character need be looked at only once for that.
            BTreeSet::from_iter(self.text.graphemes(true))
                .into_iter()
                .rev()
                .take(MOST_ON_A_ROW)
                .collect()
        } else if has_digits {
            font.with_widest_digits(&self.text).into()
        } else {
            self.text.as_str().into()
        };
        let line = font.line(&sample, self.pictures.clone(), self.is_right_to_left);
        let extent = Extent {
            width: if is_long { TOO_WIDE } else { line.width },
            above: line.above,
            below: line.below,
        };
        let (above, below) = if has_digits { font.digit_reach } else { (0, 0) };
        extent.max(Extent { width: 0, above, below })
    }

    /// The length of the longest start that fits `width` with `ending` after it.
    pub fn fitting_start(&self, font: &SizedFont, width: i32, ending: &str) -> usize {
        let clusters = self.text.grapheme_indices(true).take(MOST_ON_A_ROW);
        let ends: Vec<usize> = clusters.map(|(at, cluster)| at + cluster.len()).collect();
        let fits = |end: &usize| {
            self.with_text(&format!("{}{ending}", &self.text[..*end])).extent(font).width <= width
        };
        ends[..ends.partition_point(fits)].last().copied().unwrap_or(0)
    }

    /// As much as fits `width`, and a mark that shows that more was left out.
    pub fn cut(&self, font: &SizedFont, width: i32) -> Self {
        let mark = if font.can_draw(ELLIPSIS, false) { ELLIPSIS.to_string() } else { ">".into() };
        let kept = &self.text[..self.fitting_start(font, width, &mark)];
        self.with_text(&format!("{}{mark}", kept.trim_end()))
    }
}
