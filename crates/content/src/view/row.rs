//! One row of the `rows` widget.

use std::sync::Arc;

use super::ink::Ink;
use super::scale::Scale;
use super::series::Series;
use super::style::Align;
use crate::font::FontName;

/// What a bar or a gauge shows.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Meter {
    /// From 0 to 1. There is none while its value is not known.
    pub share: Option<f64>,
    /// `Warning` or `Bad`, if its value has reached that level.
    pub level: Option<Ink>,
}

impl Meter {
    /// `own` is the colour that its row or widget has been given.
    pub fn ink(self, own: Option<Ink>) -> Ink {
        self.level.or(own).unwrap_or(Ink::Accent)
    }
}

/// What stands between a line's left and right texts.
#[derive(Debug, Clone, Default, PartialEq)]
pub enum Middle {
    #[default]
    Nothing,
    Text(String),
    Bar(Meter),
    Graph(Series, Scale),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct RowLine {
    pub icon: Option<String>,
    pub left: String,
    pub middle: Middle,
    pub right: String,
    /// A left text that is too long scrolls, instead of being cut.
    pub marquee: bool,
}

impl RowLine {
    pub fn of(left: &str, right: &str) -> Self {
        Self { left: left.into(), right: right.into(), ..Self::default() }
    }

    pub fn centred(text: &str) -> Self {
        Self { middle: Middle::Text(text.into()), ..Self::default() }
    }

    pub fn center(&self) -> Option<&str> {
        if let Middle::Text(text) = &self.middle { Some(text) } else { None }
    }

    pub fn has_bar_or_graph(&self) -> bool {
        matches!(self.middle, Middle::Bar(_) | Middle::Graph(..))
    }

    /// Whether a centred text has the row to itself.
    pub fn is_headline(&self) -> bool {
        self.center().is_some() && self.left.is_empty() && self.right.is_empty()
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct TableCell {
    pub icon: Option<String>,
    pub text: String,
    pub align: Align,
    pub font: Option<FontName>,
    pub ink: Option<Ink>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Column {
    pub label: String,
    pub icon: Option<String>,
    pub text: String,
    pub note: String,
    pub gauge: Option<Meter>,
    pub ink: Option<Ink>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Gauge {
    pub meter: Meter,
    pub label: String,
    pub text: String,
}

impl Gauge {
    /// What it is where there is no room for an arc.
    pub fn as_line(&self) -> RowLine {
        RowLine { middle: Middle::Bar(self.meter), ..RowLine::of(&self.label, &self.text) }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Width {
    Percent(u32),
    Dots(u32),
}

#[derive(Debug, Clone, PartialEq)]
pub struct SplitPart {
    pub width: Option<Width>,
    pub rows: Vec<Row>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum RowKind {
    Line(RowLine),
    Cells(Vec<TableCell>),
    Columns(Vec<Column>),
    Gauge(Gauge),
    /// The bytes of a picture's file.
    Image(Arc<Vec<u8>>),
    Qr(String),
    Split(Vec<SplitPart>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    pub kind: RowKind,
    pub font: Option<FontName>,
    pub ink: Option<Ink>,
    pub title: bool,
    pub invert: bool,
    pub blink: bool,
    /// It stands for one item of a list.
    pub is_repeated: bool,
}

impl RowKind {
    /// Its own texts, without those of the rows in it.
    fn texts(&self) -> Vec<&str> {
        match self {
            Self::Line(line) => vec![&line.left, line.center().unwrap_or_default(), &line.right],
            Self::Cells(cells) => cells.iter().map(|cell| cell.text.as_str()).collect(),
            Self::Columns(columns) => columns
                .iter()
                .flat_map(|column| [&*column.label, &column.text, &column.note])
                .collect(),
            Self::Gauge(gauge) => vec![&gauge.label, &gauge.text],
            Self::Qr(text) => vec![text],
            Self::Image(_) | Self::Split(_) => Vec::new(),
        }
    }

    /// Takes out all that a layout's sizes and places do not depend on.
    fn blur(&mut self) {
        let blur = |text: &mut String| *text = text.replace(|c: char| c.is_ascii_digit(), "0");
        match self {
            Self::Line(RowLine { left, middle, right, .. }) => {
                [left, right].into_iter().for_each(blur);
                match middle {
                    Middle::Nothing => {}
                    Middle::Text(text) => blur(text),
                    Middle::Bar(meter) => *meter = Meter::default(),
                    Middle::Graph(series, scale) => (*series, *scale) = Default::default(),
                }
            }
            Self::Cells(cells) => cells.iter_mut().for_each(|cell| blur(&mut cell.text)),
            Self::Columns(columns) => {
                for Column { label, text, note, gauge, .. } in columns {
                    [label, text, note].into_iter().for_each(blur);
                    *gauge = gauge.map(|_| Meter::default());
                }
            }
            Self::Gauge(Gauge { meter, label, text }) => {
                [label, text].into_iter().for_each(blur);
                *meter = Meter::default();
            }
            Self::Split(parts) => parts
                .iter_mut()
                .flat_map(|part| &mut part.rows)
                .for_each(|row| *row = row.outline()),
            Self::Image(file) => *file = Arc::default(),
            Self::Qr(_) => {}
        }
    }
}

impl From<RowKind> for Row {
    fn from(kind: RowKind) -> Self {
        Self {
            kind,
            font: None,
            ink: None,
            title: false,
            invert: false,
            blink: false,
            is_repeated: false,
        }
    }
}

impl Row {
    pub const MOST_COLUMNS: usize = 8;

    /// Another row that looks as this one does.
    pub fn with_kind(&self, kind: RowKind) -> Self {
        Self { kind, font: self.font.clone(), ..*self }
    }

    pub fn line(&self) -> Option<&RowLine> {
        if let RowKind::Line(line) = &self.kind { Some(line) } else { None }
    }

    /// Whether it has only what the plain table of a fixed font can show.
    pub fn is_plain(&self) -> bool {
        let is_plain = |line: &RowLine| {
            line.icon.is_none() && matches!(line.middle, Middle::Nothing | Middle::Bar(_))
        };
        self.font.is_none() && self.line().is_some_and(is_plain)
    }

    /// The row with a 0 for each digit, and with no value in its bars and graphs. Rows with the same
    /// outline get the same sizes and places.
    pub fn outline(&self) -> Self {
        let mut outline = Self { ink: None, invert: false, blink: false, ..self.clone() };
        outline.kind.blur();
        outline
    }

    /// Itself, and every row in it.
    pub fn with_inner(&self) -> Vec<&Self> {
        let RowKind::Split(parts) = &self.kind else { return vec![self] };
        std::iter::once(self)
            .chain(parts.iter().flat_map(|part| &part.rows).flat_map(Self::with_inner))
            .collect()
    }

    /// How many texts it has, and their bytes.
    pub fn text_size(&self) -> (usize, usize) {
        let texts = self.kind.texts();
        (texts.len(), texts.iter().map(|text| text.len()).sum())
    }

    /// The bytes that count against a screen's limit, without those of the rows in it.
    pub fn content_bytes(&self) -> usize {
        const OF_ANY_ROW: usize = 104;
        const OF_ANY_COLUMN: usize = 48;
        OF_ANY_ROW
            + self.text_size().1
            + match &self.kind {
                RowKind::Line(RowLine { middle: Middle::Graph(series, _), .. }) => {
                    series.content_bytes()
                }
                RowKind::Cells(cells) => OF_ANY_COLUMN * cells.len(),
                RowKind::Columns(columns) => OF_ANY_COLUMN * columns.len(),
                RowKind::Image(file) => file.len(),
                _ => 0,
            }
    }
}
