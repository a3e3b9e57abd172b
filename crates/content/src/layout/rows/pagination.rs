//! Shares rows out over as few sheets as can hold them.

#[derive(Clone, Copy)]
pub struct RowHeight {
    pub height: i32,
    /// What it needs below it, unless it is the last.
    pub gap: i32,
    pub starts_section: bool,
    /// Sheets are filled one after the other. Otherwise rows are shared out evenly, so that no sheet is
    /// left nearly empty.
    pub fills_sheets: bool,
}

/// The rows of one sheet, and such a count as "2/3" if its title repeats.
pub struct SheetRows {
    pub rows: Vec<usize>,
    pub count: Option<String>,
}

/// How many rows go on each sheet, if the first has the height `first` and each other has `later`.
fn counts(rows: &[RowHeight], first: i32, later: i32) -> Vec<usize> {
    let (mut counts, mut count, mut room) = (Vec::new(), 0, first);
    for row in rows {
        if row.height > room && count > 0 {
            counts.push(std::mem::take(&mut count));
            room = later;
        }
        (count, room) = (count + 1, room - row.height - row.gap);
    }
    counts.push(count);
    counts
}

/// `start` is the index of the section's first row.
fn paginate_section(start: usize, section: &[RowHeight], whole: i32) -> Vec<SheetRows> {
    let (title, body) = section.split_at(usize::from(section[0].starts_section));
    let title_height: i32 = title.iter().map(|row| row.height + row.gap).sum();
    let has_room = |row: &RowHeight| title_height + row.height <= whole;
    // A title that took half of each sheet would cost more than it tells.
    let repeats = !title.is_empty() && 9 * title_height <= 4 * whole && body.iter().all(has_room);
    let stands_alone = !title.is_empty() && !body.first().is_none_or(has_room);
    let within = |room: i32| {
        counts(
            body,
            if stands_alone { room } else { room - title_height },
            if repeats { room - title_height } else { room },
        )
    };
    let mut best = within(whole);
    if best.len() > 1 && !body.iter().any(|row| row.fills_sheets) {
        let fewest = best.len();
        best = (1..whole)
            .rev()
            .map(within)
            .take_while(|counts| counts.len() == fewest)
            .last()
            .unwrap_or(best);
    }
    let mut sheets =
        Vec::from_iter(stands_alone.then(|| SheetRows { rows: vec![start], count: None }));
    let mut rest = start + title.len()..start + section.len();
    for (index, count) in best.iter().enumerate() {
        let title = if sheets.is_empty() || repeats { start..start + title.len() } else { 0..0 };
        let rows = title.chain(rest.by_ref().take(*count)).collect();
        sheets.push(SheetRows {
            rows,
            count: (repeats && best.len() > 1).then(|| format!("{}/{}", index + 1, best.len())),
        });
    }
    sheets
}

/// Gives the sheets of each section.
pub fn paginate(rows: &[RowHeight], height: i32) -> Vec<Vec<SheetRows>> {
    let mut start = 0;
    let sections = rows.chunk_by(|_, next| !next.starts_section);
    sections
        .map(|section| {
            start += section.len();
            paginate_section(start - section.len(), section, height)
        })
        .collect()
}
