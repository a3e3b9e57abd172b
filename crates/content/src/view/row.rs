//! One row of the `rows` widget.

use super::{Scale, Series};
use crate::font::FontName;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Column {
    pub label: String,
    pub text: String,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct RowContent {
    pub icon: Option<String>,
    pub left: String,
    pub center: Option<String>,
    pub right: String,
    pub has_bar: bool,
    pub value: Option<f64>,
    pub graph: Option<Series>,
    /// Of the bar or the graph.
    pub scale: Scale,
    /// A row that has columns has nothing else.
    pub columns: Vec<Column>,
    pub font: Option<FontName>,
    pub title: bool,
    /// A left text that is too long scrolls, instead of being cut.
    pub marquee: bool,
}

impl RowContent {
    pub const MOST_COLUMNS: usize = 8;

    /// Whether it has only what the plain table of a fixed font can show.
    pub fn is_plain(&self) -> bool {
        self.icon.is_none()
            && self.center.is_none()
            && self.graph.is_none()
            && self.columns.is_empty()
            && self.font.is_none()
    }

    pub fn text_bytes(&self) -> usize {
        let of_columns: usize =
            self.columns.iter().map(|column| column.label.len() + column.text.len()).sum();
        let optional: usize =
            [&self.icon, &self.center].into_iter().flatten().map(String::len).sum();
        self.left.len() + self.right.len() + optional + of_columns
    }

    fn letters(&self) -> impl Iterator<Item = char> {
        let of_columns = self.columns.iter().flat_map(|column| [&column.label, &column.text]);
        let texts = [&self.left, &self.right].into_iter().chain(&self.center).chain(of_columns);
        texts.flat_map(|text| text.chars()).filter(|c| c.is_alphabetic())
    }

    /// Whether it is `old` but for its bar, its graph and the numbers in its texts.
    pub fn is_renumbered(&self, old: &Self) -> bool {
        (self.title, &self.icon, &self.font) == (old.title, &old.icon, &old.font)
            && self.columns.len() == old.columns.len()
            && self.letters().eq(old.letters())
    }

    /// The bytes that count against a screen's limit.
    pub fn content_bytes(&self) -> usize {
        const OF_ANY_ROW: usize = 104;
        let graph = self.graph.as_ref().map_or(0, Series::content_bytes);
        OF_ANY_ROW + self.text_bytes() + graph + size_of_val(&self.columns[..])
    }

    /// Its columns as one row each, for a glass that has no room for them side by side.
    pub fn columns_as_rows(&self) -> impl Iterator<Item = Self> {
        self.columns.iter().map(|Column { label, text }| Self {
            left: label.clone(),
            right: text.clone(),
            ..Self::default()
        })
    }
}
