//! The parts of a widget that a page can fill in.

use super::Shape;

pub enum Slot<'a> {
    Text(&'a mut String),
    Number(&'a mut Option<f64>),
    List(&'a mut Vec<f64>),
}

/// Where an option stands: in the widget itself, in one of its rows, or in a column of that.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Place {
    pub row: usize,
    pub column: Option<usize>,
    pub key: &'static str,
}

impl Place {
    /// The options of a widget of this kind that take placeholders.
    pub fn keys_of(kind: &str) -> &'static [&'static str] {
        match kind {
            "bar" => &["value"],
            "sparkline" => &["values"],
            _ => &["text"],
        }
    }

    pub const ROW_KEYS: [&'static str; 5] = ["left", "center", "right", "bar", "graph"];
    pub const COLUMN_KEYS: [&'static str; 2] = ["label", "text"];

    pub fn is_number(self) -> bool {
        matches!(self.key, "value" | "bar")
    }

    pub fn is_graph(self) -> bool {
        matches!(self.key, "values" | "graph")
    }
}

impl Shape {
    pub fn slot(&mut self, place: Place) -> Option<Slot<'_>> {
        Some(match self {
            Self::Text { text, .. } | Self::Digits { text, .. } | Self::Qr { text, .. } => {
                Slot::Text(text)
            }
            Self::Bar { value, .. } => Slot::Number(value),
            Self::Sparkline { values, .. } => Slot::List(values),
            Self::Rows { rows, .. } => {
                let row = rows.get_mut(place.row)?;
                match place.key {
                    "left" => Slot::Text(&mut row.left),
                    "right" => Slot::Text(&mut row.right),
                    "bar" => Slot::Number(&mut row.value),
                    "center" => Slot::Text(row.center.as_mut()?),
                    "graph" => Slot::List(row.graph.as_mut()?),
                    "label" => Slot::Text(&mut row.columns.get_mut(place.column?)?.label),
                    "text" => Slot::Text(&mut row.columns.get_mut(place.column?)?.text),
                    _ => return None,
                }
            }
            _ => return None,
        })
    }
}
