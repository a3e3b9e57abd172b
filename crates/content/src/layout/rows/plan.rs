//! Where each row goes. That depends only on the rows' outlines, so it stays as their numbers change.

use base::frame::Area;

/// The place of one row on a sheet.
#[derive(Debug, Clone, PartialEq)]
pub struct Strip {
    /// Which of the rows it is for.
    pub row: usize,
    pub area: Area,
    /// Its area with its share of the gaps round it, which an inverted row fills.
    pub outer: Area,
    /// The size of plain type, and of the row's own if that has grown.
    pub size: u32,
    pub grown_size: u32,
    /// The widths that it shares with its neighbours, so that their cells or bars line up.
    pub stops: Vec<i32>,
    /// A rule at the top of `outer` parts it from the row above.
    pub has_rule: bool,
}

impl Strip {
    pub fn new(row: usize, area: Area) -> Self {
        Self { row, area, outer: area, size: 0, grown_size: 0, stops: Vec::new(), has_rule: false }
    }
}

#[derive(Debug)]
pub struct SheetPlan {
    pub strips: Vec<Strip>,
    /// Such as "2/3", if its title repeats.
    pub count: Option<String>,
}

/// The greatest of each width, among lists of widths.
pub fn widest(lists: impl IntoIterator<Item = Vec<i32>>) -> Vec<i32> {
    let wider = |one: Vec<i32>, other: Vec<i32>| {
        one.iter().zip(other).map(|(one, other)| other.max(*one)).collect()
    };
    lists.into_iter().reduce(wider).unwrap_or_default()
}
