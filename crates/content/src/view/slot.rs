//! The parts of a widget that a page can fill in.

use super::{Scale, Series, Shape};

pub enum Slot<'a> {
    Text(&'a mut String),
    Number(&'a mut Option<f64>),
    List(&'a mut Series),
    /// An icon beside a text, which may be left out.
    Icon(&'a mut Option<String>),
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
            "bar" => &["value", "min", "max"],
            "sparkline" => &["values", "min", "max"],
            "icon" => &["name"],
            "text" => &["text", "icon"],
            _ => &["text"],
        }
    }

    pub const ROW_KEYS: [&'static str; 8] =
        ["icon", "left", "center", "right", "bar", "graph", "min", "max"];
    pub const COLUMN_KEYS: [&'static str; 2] = ["label", "text"];

    pub fn is_graph(self) -> bool {
        matches!(self.key, "values" | "graph")
    }

    pub fn is_end_of_scale(self) -> bool {
        matches!(self.key, "min" | "max")
    }
}

impl Shape {
    pub fn scale_of(&mut self, row: usize) -> Option<&mut Scale> {
        match self {
            Self::Bar { scale, .. } | Self::Sparkline { scale, .. } => Some(scale),
            Self::Rows { rows, .. } => Some(&mut rows.get_mut(row)?.scale),
            _ => None,
        }
    }

    /// Makes a bar or a graph show a dash.
    pub fn clear_values(&mut self, row: usize) {
        for key in ["bar", "graph"] {
            match self.slot(Place { row, column: None, key }) {
                Some(Slot::Number(value)) => *value = None,
                Some(Slot::List(series)) => *series = Series::default(),
                _ => {}
            }
        }
    }

    pub fn slot(&mut self, place: Place) -> Option<Slot<'_>> {
        if place.is_end_of_scale() {
            let Scale { min, max } = self.scale_of(place.row)?;
            return Some(Slot::Number(if place.key == "min" { min } else { max }));
        }
        Some(match self {
            Self::Text { icon, .. } if place.key == "icon" => Slot::Icon(icon),
            Self::Text { text, .. }
            | Self::Digits { text, .. }
            | Self::Qr { text, .. }
            | Self::Icon { name: text } => Slot::Text(text),
            Self::Bar { value, .. } => Slot::Number(value),
            Self::Sparkline { values, .. } => Slot::List(values),
            Self::Rows { rows, .. } => {
                let row = rows.get_mut(place.row)?;
                match place.key {
                    "icon" => Slot::Icon(&mut row.icon),
                    "left" => Slot::Text(&mut row.left),
                    "right" => Slot::Text(&mut row.right),
                    "bar" => Slot::Number(&mut row.value),
                    "center" => Slot::Text(row.center.as_mut()?),
                    "graph" | "values" => Slot::List(row.graph.as_mut()?),
                    "label" => Slot::Text(&mut row.columns.get_mut(place.column?)?.label),
                    "text" => Slot::Text(&mut row.columns.get_mut(place.column?)?.text),
                    _ => return None,
                }
            }
            _ => return None,
        })
    }
}
