//! How an open menu looks on a grid of cells, from one short row up.

use base::frame::Kind;

use crate::menu::{BACK, Editor, ItemKind, MenuItem, Position, Range, value_in_list};
use crate::surface::Surface;
use crate::view::{Align, Tile, TileKind};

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

    fn value_of(&self, item: &MenuItem) -> String {
        match &item.kind {
            _ if self.has_segments && item.kind.is_place() => String::new(),
            ItemKind::Checkbox { .. } if self.has_segments => item.kind.value(),
            _ => value_in_list(item),
        }
    }

    /// On two rows, a question takes the upper one. Its answers share the lower, if they all fit.
    fn question(&mut self, title: &str, items: &[Option<&MenuItem>], selected: usize) {
        self.title(title, "");
        let answers: Vec<String> = items.iter().map(|item| self.label_and_value(*item)).collect();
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

    fn label_and_value(&self, item: Option<&MenuItem>) -> String {
        let Some(item) = item else { return BACK.into() };
        format!("{} {}", item.text, self.value_of(item)).trim_end().into()
    }

    fn list(&mut self, title: &str, items: &[Option<&MenuItem>], selected: usize) {
        let top = i32::from(self.rows >= 3);
        let (room, left) = (self.rows - top, i32::from(self.rows > 1));
        let texts = |item: &Option<&MenuItem>| {
            item.map_or((BACK.into(), String::new()), |item| {
                (item.text.clone(), self.value_of(item))
            })
        };
        let fits = |(label, value): &(String, String)| {
            length(value) < 2 || left + length(label) + 1 + length(value) <= self.columns
        };
        // Each line has a label, a value, and whether it belongs to the selected item.
        let mut lines: Vec<(String, String, bool)> = Vec::new();
        for (index, line) in items.iter().map(texts).enumerate() {
            match (fits(&line), index == selected, line) {
                (true, is_selected, (label, value)) => lines.push((label, value, is_selected)),
                (_, false, (label, _)) => lines.push((label, String::new(), false)),
                (_, _, (label, value)) if room == 1 => {
                    lines.push((format!("{label} {value}"), String::new(), true))
                }
                (_, _, (label, value)) => {
                    lines.extend([(label, String::new(), true), (String::new(), value, true)])
                }
            }
        }
        let (count, own) = (lines.len() as i32, lines.iter().filter(|line| line.2).count() as i32);
        let first = (selected as i32 - (room - own) / 2).min(count - room).max(0);
        if top > 0 {
            self.title(
                title,
                &if count > room {
                    format!("{}/{}", selected + 1, items.len())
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

    fn slider(&mut self, label: &str, range: Range, ends: &[String; 2]) {
        let (row, value) = (self.value_row(), range.spell(range.value));
        let share = range.share();
        if self.rows == 1 {
            self.put(0, 0..self.columns - length(&value) - 1, TileKind::Gauge(share));
            return self.right(0, 0, &value);
        }
        self.title(label, &value);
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

    fn editor(&mut self, item: &MenuItem, editor: &Editor) {
        let (row, (mut text, position)) = (self.value_row(), editor.shown());
        if let (Some(objection), 1) = (&editor.objection, self.rows) {
            return self.put(0, 0..self.columns, TileKind::Marquee(objection.as_str().into()));
        } else if self.rows > 1 {
            self.title(editor.objection.as_ref().unwrap_or(&item.text), "");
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
        if let (ItemKind::Number(range), true) =
            (&item.kind, self.rows > row + 1 + i32::from(!self.has_dots))
        {
            self.right(self.rows - 1, 0, &range.spell_ends());
        }
    }
}

pub fn tiles(place: &Position, surface: &Surface) -> Vec<Tile> {
    let (columns, rows) = surface.text_grid();
    let mut view = View {
        tiles: Vec::new(),
        columns: columns as i32,
        rows: rows.max(1) as i32,
        inverts_rows: surface.inverts_rows(),
        has_dots: matches!(surface.kind, Kind::Dots { .. }),
        has_segments: matches!(surface.kind, Kind::Segments { .. }),
    };
    let Position { item: place, editor, rows: ref items, selected, is_question, has_had_a_key } =
        *place;
    // Seven segments have no star, and their stand-in for one looks like a 2.
    let dashed = editor.filter(|_| view.has_segments).map(|editor| editor.masked_with('-'));
    let editor = dashed.as_ref().or(editor);
    let (title, is_list) = (&place.text, place.kind == ItemKind::Submenu);
    if view.rows == 1 && !has_had_a_key && (!is_list || is_question) {
        // One row has no room for a title, so the question stands before the first answer.
        let answer = match editor {
            Some(editor) => editor.shown().0,
            None if is_list => view.label_and_value(items[selected]),
            None => place.kind.value(),
        };
        view.put(0, 0..view.columns, TileKind::Marquee(format!("{title} {answer}").into()));
        return view.tiles;
    }
    match (&place.kind, editor) {
        (_, Some(editor)) => view.editor(place, editor),
        (ItemKind::Slider { range, ends, .. }, _) => view.slider(title, *range, ends),
        _ if view.rows == 2 && is_question => view.question(title, items, selected),
        _ => view.list(title, items, selected),
    }
    view.tiles
}
