//! A font at one size, together with the fonts that it falls back to.

use std::sync::{Arc, OnceLock};

use base::frame::Bitmap;
use unicode_bidi::{Level, ParagraphBidiInfo};
use unicode_script::{Script, UnicodeScript};
use unicode_segmentation::UnicodeSegmentation;

use super::built_in;
use super::cache::Cache;
use super::face::Face;
use super::line::Line;
use super::scripts::NON_JOINER;

/// Layout measures the same labels and words again and again. Longer lines are not kept.
const LONGEST_KEPT_LINE: usize = 48;

/// Makes the face of `sans` at a size.
pub type Fallback = fn(u32) -> Arc<dyn Face>;

pub struct SizedFont {
    pub size: u32,
    /// In rows above the baseline: of a capital, and of a tall letter such as d.
    pub capital_height: i32,
    pub ascent: i32,
    /// In rows below the baseline, of a letter such as g.
    pub descent: i32,
    pub digit_width: i32,
    /// How far any digit reaches above the baseline, and below it.
    pub digit_reach: (i32, i32),
    widest_digit: char,
    face: Arc<dyn Face>,
    icons: Arc<dyn Face>,
    unifont: Arc<dyn Face>,
    make_fallback: Option<Fallback>,
    /// It is made only once a character needs it.
    fallback: OnceLock<Arc<dyn Face>>,
    lines: Cache<String, Arc<Line>>,
}

/// A part of a text that has one face and one script.
type Run<'a> = (&'a Arc<dyn Face>, Option<Script>, std::ops::Range<usize>);

fn script_of(cluster: &str) -> Option<Script> {
    let first = cluster.chars().next()?;
    if first.is_ascii() {
        return first.is_ascii_alphabetic().then_some(Script::Latin);
    }
    let script = first.script();
    (!matches!(script, Script::Common | Script::Inherited | Script::Unknown)).then_some(script)
}

impl SizedFont {
    pub(super) fn new(face: Arc<dyn Face>, size: u32, make_fallback: Option<Fallback>) -> Self {
        let mut font = Self {
            size,
            capital_height: size as i32 * 3 / 4,
            ascent: 0,
            descent: 0,
            digit_width: 0,
            digit_reach: (0, 0),
            widest_digit: '0',
            face,
            icons: built_in::icons(0),
            unifont: built_in::unifont(size),
            make_fallback,
            fallback: OnceLock::new(),
            lines: Cache::new(48),
        };
        font.capital_height = font.set("H", None, false).above.max(1);
        font.icons = built_in::icons(font.capital_height);
        let letters = font.set("Hdgp", None, false);
        (font.ascent, font.descent) = (letters.above.max(1), letters.below);
        let digits = font.set("0123456789", None, false);
        font.digit_reach = (digits.above, digits.below);
        let width = |digit: char| font.set(&digit.to_string(), None, false).width.max(1);
        let widths = ('0'..='9').rev().map(|digit| (width(digit), digit));
        (font.digit_width, font.widest_digit) =
            widths.max_by_key(|(width, _)| *width).unwrap_or((1, '0'));
        font
    }

    /// The height of a row of ordinary letters.
    pub fn height(&self) -> i32 {
        self.ascent + self.descent
    }

    /// The first face that has all of a cluster, leaving Unifont out.
    fn own_face(&self, cluster: &str) -> Option<&Arc<dyn Face>> {
        let has = |face: &&Arc<dyn Face>| cluster.chars().all(|c| c == NON_JOINER || face.has(c));
        [&self.icons, &self.face].into_iter().find(has).or_else(|| {
            // A bitmap font's size may count its whole cell, so the capitals are matched instead.
            let size = (self.capital_height * 11 / 8).max(1) as u32;
            let make = self.make_fallback?;
            Some(self.fallback.get_or_init(|| make(size))).filter(has)
        })
    }

    /// `with_unifont` is for an area that has room for Unifont's 16 rows.
    pub fn can_draw(&self, c: char, with_unifont: bool) -> bool {
        self.own_face(c.encode_utf8(&mut [0; 4])).is_some() || (with_unifont && self.unifont.has(c))
    }

    /// Splits text of one direction wherever its face or its script changes, and adds it to `line`.
    fn push_runs(
        &self,
        line: &mut Line,
        text: &str,
        pictures: Option<&Arc<dyn Face>>,
        is_right_to_left: bool,
    ) {
        let mut runs: Vec<Run> = Vec::new();
        for (at, cluster) in text.grapheme_indices(true) {
            let picture = pictures.filter(|face| cluster.chars().all(|c| face.has(c)));
            let face = picture.or_else(|| self.own_face(cluster)).unwrap_or(&self.unifont);
            let script = script_of(cluster);
            match runs.last_mut() {
                Some((own, known, range))
                    if Arc::ptr_eq(own, face)
                        && known.zip(script).is_none_or(|(one, other)| one == other) =>
                {
                    *known = known.or(script);
                    range.end = at + cluster.len();
                }
                _ => runs.push((face, script, at..at + cluster.len())),
            }
        }
        if is_right_to_left {
            runs.reverse();
        }
        for (face, _, range) in runs {
            line.push(face, &text[range], is_right_to_left);
        }
    }

    fn set(&self, text: &str, pictures: Option<&Arc<dyn Face>>, is_right_to_left: bool) -> Line {
        let mut line = Line::default();
        if text.is_empty() || (text.is_ascii() && !is_right_to_left) {
            self.push_runs(&mut line, text, pictures, false);
            return line;
        }
        let info = ParagraphBidiInfo::new(
            text,
            Some(if is_right_to_left { Level::rtl() } else { Level::ltr() }),
        );
        let (levels, runs) = info.visual_runs(0..text.len());
        for run in runs {
            self.push_runs(&mut line, &text[run.clone()], pictures, levels[run.start].is_rtl());
        }
        line
    }

    /// `pictures` are a user's own glyphs, each with its character. `is_right_to_left` is the direction
    /// of the paragraph that `text` is a part of.
    pub fn line(
        &self,
        text: &str,
        pictures: Vec<(char, Bitmap)>,
        is_right_to_left: bool,
    ) -> Arc<Line> {
        if !pictures.is_empty() {
            let pictures = built_in::pictures(pictures, self.capital_height);
            Arc::new(self.set(text, Some(&pictures), is_right_to_left))
        } else if text.len() > LONGEST_KEPT_LINE || is_right_to_left {
            Arc::new(self.set(text, None, is_right_to_left))
        } else {
            self.lines.get_or_make(text, || Arc::new(self.set(text, None, false)))
        }
    }

    /// The text with the widest digit in place of each of its own. A layout that is measured with this
    /// stays as it is while a number changes.
    pub fn with_widest_digits(&self, text: &str) -> String {
        text.chars().map(|c| if c.is_ascii_digit() { self.widest_digit } else { c }).collect()
    }
}
