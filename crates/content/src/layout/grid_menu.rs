//! How an open menu looks on a grid of cells, from one short row up.

use base::frame::Kind;

use crate::surface::Surface;
use crate::view::{
    Align, EditedText, MenuBody, MenuEntry, MenuList, MenuView, Slider, Tile, TileKind,
};

struct View {
    tiles: Vec<Tile>,
    columns: i32,
    rows: i32,
    has_dots: bool,
    inverts_rows: bool,
    has_segments: bool,
}

fn length(text: &str) -> i32 {
    text.chars().count() as i32
}

impl View {
    fn put(&mut self, row: i32, columns: std::ops::Range<i32>, kind: TileKind) {
        self.tiles.push(Tile::on_row(row, columns, kind));
    }

    /// Puts a text at the right edge. It slides if it does not fit after the column `from`.
    fn right(&mut self, row: i32, from: i32, text: &str) {
        self.put(
            row,
            (self.columns - length(text)).max(from)..self.columns,
            TileKind::Marquee(text.into()),
        );
    }

    /// Puts a title on the first row, with `note` at its right end.
    fn title(&mut self, text: &str, note: &str) {
        let end = self.columns - length(note) - i32::from(!note.is_empty());
        let has_bands = length(text) + 6 <= end;
        self.put(
            0,
            0..end,
            if has_bands { TileKind::Title(text.into()) } else { TileKind::Marquee(text.into()) },
        );
        self.right(0, 0, note);
    }

    fn value_of<'e>(&self, entry: &'e MenuEntry) -> &'e str {
        if self.has_segments { &entry.value_in_letters } else { &entry.value }
    }

    /// On two rows, a question takes the upper one. Its answers share the lower, if they all fit.
    fn question(&mut self, title: &str, entries: &[MenuEntry], selected: usize) {
        self.title(title, "");
        let answers: Vec<String> =
            entries.iter().map(|entry| self.label_and_value(entry)).collect();
        let all_fit = answers.iter().map(|answer| 1 + length(answer)).sum::<i32>() <= self.columns;
        let shown = if all_fit { 0..answers.len() } else { selected..selected + 1 };
        let mut left = 0;
        for index in shown {
            let end = (left + 1 + length(&answers[index])).min(self.columns);
            self.put(1, left + 1..end, TileKind::Marquee(answers[index].as_str().into()));
            if index == selected {
                self.mark(1, left..end);
            }
            left = end;
        }
        let place = format!("{}/{}", selected + 1, answers.len());
        if !all_fit && left + length(&place) < self.columns {
            self.right(1, left, &place);
        }
    }

    /// Marks the selected answer. The first of `columns` must be empty, to leave room for the
    /// marker.
    fn mark(&mut self, row: i32, columns: std::ops::Range<i32>) {
        if self.inverts_rows {
            self.put(row, columns, TileKind::Highlight);
        } else {
            self.put(row, columns, TileKind::Text(">".into(), Align::Start));
        }
    }

    fn label_and_value(&self, entry: &MenuEntry) -> String {
        format!("{} {}", entry.label, self.value_of(entry)).trim_end().into()
    }

    /// The lines of a list that has `room` rows, from the column `left`. Each has a label, a value, and
    /// whether it belongs to the selected entry.
    fn lines(
        &self,
        entries: &[MenuEntry],
        selected: usize,
        room: i32,
        left: i32,
    ) -> Vec<(String, String, bool)> {
        let mut lines = Vec::new();
        for (index, entry) in entries.iter().enumerate() {
            let (label, value) = (entry.label.clone(), self.value_of(entry).to_owned());
            let fits =
                length(&value) < 2 || left + length(&label) + 1 + length(&value) <= self.columns;
            match (fits, index == selected) {
                (true, is_selected) => lines.push((label, value, is_selected)),
                (false, false) => lines.push((label, String::new(), false)),
                _ if room == 1 => lines.push((format!("{label} {value}"), String::new(), true)),
                _ => lines.extend([(label, String::new(), true), (String::new(), value, true)]),
            }
        }
        lines
    }

    fn list(&mut self, title: &str, entries: &[MenuEntry], selected: usize) {
        let top = i32::from(self.rows >= 3);
        let (room, left) = (self.rows - top, i32::from(self.rows > 1));
        let lines = self.lines(entries, selected, room, left);
        let (count, own) = (lines.len() as i32, lines.iter().filter(|line| line.2).count() as i32);
        let first = (selected as i32 - (room - own) / 2).min(count - room).max(0);
        if top > 0 {
            self.title(
                title,
                &if count > room {
                    format!("{}/{}", selected + 1, entries.len())
                } else {
                    String::new()
                },
            );
        }
        for (row, (label, value, is_selected)) in
            (top..self.rows).zip(lines.into_iter().skip(first as usize))
        {
            let end = self.columns - length(&value);
            self.put(
                row,
                left..end,
                if is_selected {
                    TileKind::Marquee(label.into())
                } else {
                    TileKind::Text(label.into(), Align::Start)
                },
            );
            self.right(row, left, &value);
            if is_selected && self.inverts_rows {
                self.put(row, 0..self.columns, TileKind::Highlight);
            } else if row - top + first == selected as i32 {
                self.put(row, 0..left, TileKind::Text(">".into(), Align::Start));
            }
        }
    }

    /// The row for an editor's value, which leaves room for a title above and hints below.
    fn value_row(&self) -> i32 {
        ((self.rows - 1) / 2).max(1).min(self.rows - 1)
    }

    fn slider(&mut self, label: &str, Slider { value, share, ends, .. }: &Slider) {
        let (row, share) = (self.value_row(), *share);
        if self.rows == 1 {
            self.put(0, 0..self.columns - length(value) - 1, TileKind::Gauge(share));
            return self.right(0, 0, value);
        }
        self.title(label, value);
        let has_ends_below = self.rows > row + 1;
        let has_ends = has_ends_below || length(&ends.concat()) <= self.columns / 2;
        let [low, high] =
            ends.each_ref().map(|end| if has_ends && !has_ends_below { length(end) } else { 0 });
        self.put(row, low..self.columns - high, TileKind::Gauge(share));
        if has_ends {
            for (end, align) in ends.iter().zip([Align::Start, Align::End]) {
                self.put(
                    row + i32::from(has_ends_below),
                    0..self.columns,
                    TileKind::Text(end.as_str().into(), align),
                );
            }
        }
    }

    /// Seven segments have no star, and their stand-in for one looks like a 2.
    fn masked(&self, edited: &EditedText) -> String {
        match edited.mask {
            Some(mask) if self.has_segments => edited.text.replace(mask, "-"),
            _ => edited.text.clone(),
        }
    }

    fn editor(&mut self, title: &str, edited: &EditedText) {
        let (row, mut text, position) = (self.value_row(), self.masked(edited), edited.position);
        if let (Some(objection), 1) = (&edited.objection, self.rows) {
            return self.put(0, 0..self.columns, TileKind::Marquee(objection.as_str().into()));
        } else if self.rows > 1 {
            self.title(edited.objection.as_deref().unwrap_or(title), "");
        }
        if self.has_segments {
            // On segments a point takes no digit of its own, which would put the cursor in the
            // wrong place.
            text = text.replace(['.', ':', ','], "-");
        }
        let width = length(&text).max(position as i32 + 1);
        let hidden = (position as i32 + 2 - self.columns).min(width - self.columns).max(0);
        let left = i32::from(width + 2 <= self.columns);
        let shown: String = text.chars().skip(hidden as usize).collect();
        self.put(row, left..self.columns, TileKind::Text(shown.into(), Align::Start));
        let cursor = left + position as i32 - hidden;
        self.put(row, cursor..cursor + 1, TileKind::Cursor { is_block: self.has_dots });
        if !self.has_dots {
            self.put(row + 1, cursor..cursor + 1, TileKind::Text("^".into(), Align::Start));
        }
        if let Some(hint) = &edited.hint
            && self.rows > row + 1 + i32::from(!self.has_dots)
        {
            self.right(self.rows - 1, 0, hint);
        }
    }
}

pub fn tiles(MenuView { title, body, is_untouched }: &MenuView, surface: &Surface) -> Vec<Tile> {
    let (columns, rows) = surface.text_grid();
    let mut view = View {
        tiles: Vec::new(),
        columns: columns as i32,
        rows: rows.max(1) as i32,
        inverts_rows: surface.inverts_rows(),
        has_dots: matches!(surface.kind, Kind::Dots { .. }),
        has_segments: matches!(surface.kind, Kind::Segments { .. }),
    };
    let is_plain_list = matches!(body, MenuBody::List(MenuList { is_question: false, .. }));
    if view.rows == 1 && *is_untouched && !is_plain_list {
        // One row has no room for a title, so the question stands before the first answer.
        let answer = match body {
            MenuBody::Editor(edited) => view.masked(edited),
            MenuBody::List(list) => view.label_and_value(&list.entries[list.selected]),
            MenuBody::Slider(slider) => slider.value.clone(),
        };
        view.put(0, 0..view.columns, TileKind::Marquee(format!("{title} {answer}").into()));
        return view.tiles;
    }
    match body {
        MenuBody::Editor(edited) => view.editor(title, edited),
        MenuBody::Slider(slider) => view.slider(title, slider),
        MenuBody::List(list) if view.rows == 2 && list.is_question => {
            view.question(title, &list.entries, list.selected)
        }
        MenuBody::List(list) => view.list(title, &list.entries, list.selected),
    }
    view.tiles
}
