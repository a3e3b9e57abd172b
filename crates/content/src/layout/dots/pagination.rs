//! Shares rows out over as few sheets as can hold them.

use base::RequestError;
use base::frame::Area;

use super::row::{Role, Row, is_title_bar};
use super::sheet::{Sheet, usual_size};
use super::spread::Spread;
use crate::font::FontChoice;
use crate::surface::Surface;
use crate::view::{RowContent, TextStyle};

/// A title is repeated on each of its sheets only if it takes no more than this part of their height.
const LARGEST_REPEATED_TITLE: i32 = 4;

/// Columns that do not fit side by side go on several rows, and if the glass is too low, on one row each.
fn with_fitting_columns(
    content: &RowContent,
    usual: &FontChoice,
    area: Area,
    surface: &Surface,
) -> Result<Vec<RowContent>, RequestError> {
    let count = content.columns.len();
    let fits = |part: &RowContent| {
        let row = Row::new(part, usual, area, surface)?;
        let fonts = row.fonts(FontChoice::SMALLEST_READABLE, usual, area);
        let is_readable = fonts.other.size
            >= usual.at_most(FontChoice::SMALLEST_READABLE).size.min(FontChoice::SMALLEST_READABLE);
        Ok::<_, RequestError>(is_readable && row.width(&fonts) <= area.width)
    };
    if count == 0 {
        return Ok(vec![content.clone()]);
    }
    'splits: for rows in 1..=count.div_ceil(2) {
        let parts = content.columns.chunks(count.div_ceil(rows));
        let parts: Vec<RowContent> = parts
            .map(|part| RowContent {
                columns: part.into(),
                font: content.font.clone(),
                ..RowContent::default()
            })
            .collect();
        for part in &parts {
            if !fits(part)? {
                continue 'splits;
            }
        }
        return Ok(parts);
    }
    Ok(content.columns_as_rows().collect())
}

/// How many rows go on each sheet, if the first has `first` rows of dots and each other has `later`.
fn counts(heights: &[i32], first: i32, later: i32) -> Vec<usize> {
    let (mut counts, mut count, mut room) = (Vec::new(), 0, first);
    for height in heights {
        if *height > room && count > 0 {
            counts.push(std::mem::take(&mut count));
            room = later;
        }
        (count, room) = (count + 1, room - height);
    }
    counts.push(count);
    counts
}

/// Splits the rows under one title evenly, so that no sheet is left nearly empty.
fn paginate<'r, 'a>(
    section: &'r [Row<'a>],
    usual: &FontChoice,
    area: Area,
) -> Vec<Vec<&'r Row<'a>>> {
    let height_of = |row: &Row| {
        let size = if row.role() == Role::Title {
            usual_size(area)
        } else {
            FontChoice::SMALLEST_READABLE
        };
        row.height(&row.fonts(size, usual, area), area) + i32::from(row.role() != Role::Plain)
    };
    let (title, body) = section.split_at(usize::from(section[0].role() == Role::Title));
    let title_height: i32 = title.iter().map(height_of).sum();
    let heights: Vec<i32> = body.iter().map(height_of).collect();
    // The last row needs no gap below it.
    let whole = area.height + i32::from(body.last().is_none_or(|row| row.role() != Role::Plain));
    let has_room = |height: &i32| title_height + height <= whole;
    let repeats =
        LARGEST_REPEATED_TITLE * title_height <= area.height + 4 && heights.iter().all(has_room);
    let stands_alone = !title.is_empty() && !heights.first().is_none_or(has_room);
    let within = |room: i32| {
        counts(
            &heights,
            if stands_alone { room } else { room - title_height },
            if repeats { room - title_height } else { room },
        )
    };
    let fewest = within(whole).len();
    let even = (1..=whole)
        .rev()
        .map(within)
        .take_while(|counts| counts.len() == fewest && fewest > 1)
        .last();
    let mut sheets = Vec::from_iter(stands_alone.then(|| title.iter().collect()));
    let mut rest = body.iter();
    for count in even.unwrap_or_else(|| within(whole)) {
        let title = if sheets.is_empty() || repeats { title } else { &[] };
        sheets.push(title.iter().chain(rest.by_ref().take(count)).collect());
    }
    sheets
}

/// Splits rows before each title bar. The sections share no sheet, so each can be laid out by itself.
pub fn sections<'r>(
    rows: &'r [RowContent],
    surface: &Surface,
) -> impl Iterator<Item = &'r [RowContent]> {
    rows.chunk_by(|_, next| !is_title_bar(next, surface))
}

/// Lays out one of the `sections` of a `rows` widget.
pub fn sheets<'s>(
    section: &[RowContent],
    style: &TextStyle,
    area: Area,
    surface: &'s Surface,
) -> Result<Vec<Sheet<'s>>, RequestError> {
    let (usual, area) = (surface.font_choice(style.font.as_ref())?, surface.off_the_edges(area));
    let contents = section
        .iter()
        .map(|row| with_fitting_columns(row, &usual, area, surface))
        .collect::<Result<Vec<_>, _>>()?;
    let rows = contents
        .iter()
        .flatten()
        .map(|row| Row::new(row, &usual, area, surface))
        .collect::<Result<Vec<_>, _>>()?;
    let draw = |rows: Vec<&Row>| {
        let mut sheet = Sheet::new(surface, style);
        Spread::new(&rows, &usual, area).draw(&mut sheet, style.align);
        sheet
    };
    Ok(paginate(&rows, &usual, area).into_iter().map(draw).collect())
}
