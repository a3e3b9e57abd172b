//! LCDproc's widgets, and the tiles that each stands for.

use std::sync::Arc;

use base::frame::Area;
use base::{Nanos, SECOND, limits, quoted};
use content::view::{Align, Motion, Speed, Tile, TileKind};

use super::words::{Result, coordinate, integer, invalid, one_of, usage};

/// The protocol's unit of time.
pub const TICK: Nanos = SECOND / 8;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    String,
    Title,
    Bar { vertical: bool },
    Progress,
    Icon,
    Number,
    Scroller,
    Frame,
}

/// Each with its name, and the words that `widget_set` takes for it.
#[rustfmt::skip]
const KINDS: [(&str, (Kind, &str)); 9] = [
    ("string", (Kind::String, "X Y TEXT")),
    ("title", (Kind::Title, "TEXT")),
    ("hbar", (Kind::Bar { vertical: false }, "X Y LENGTH")),
    ("vbar", (Kind::Bar { vertical: true }, "X Y LENGTH")),
    ("pbar", (Kind::Progress, "X Y WIDTH PROMILLE [LEFT [RIGHT]]")),
    ("icon", (Kind::Icon, "X Y NAME")),
    ("num", (Kind::Number, "X DIGIT")),
    ("scroller", (Kind::Scroller, "LEFT TOP RIGHT BOTTOM h|m|v SPEED TEXT")),
    ("frame", (Kind::Frame, "LEFT TOP RIGHT BOTTOM WIDTH HEIGHT h|v SPEED")),
];

#[rustfmt::skip]
const ICONS: [(&str, &str); 22] = [
    ("BLOCK_FILLED", "█"), ("HEART_OPEN", "♡"), ("HEART_FILLED", "♥"), ("ELLIPSIS", "…"),
    ("ARROW_UP", "↑"), ("ARROW_DOWN", "↓"), ("ARROW_LEFT", "←"), ("ARROW_RIGHT", "→"),
    ("CHECKBOX_OFF", "☐"), ("CHECKBOX_ON", "☒"), ("CHECKBOX_GRAY", "▣"),
    ("SELECTOR_AT_LEFT", "▶"), ("SELECTOR_AT_RIGHT", "◀"),
    ("STOP", "⏹"), ("PAUSE", "⏸"), ("PLAY", "▶"), ("PLAYR", "◀"), ("FF", "▶▶"), ("FR", "◀◀"),
    ("NEXT", "⏭"), ("PREV", "⏮"), ("REC", "●"),
];

struct Widget {
    id: String,
    kind: Kind,
    form: &'static str,
    frame: Option<String>,
    /// A size of 0 stands for that of the frame or glass.
    tiles: Vec<Tile>,
    bytes: usize,
}

pub fn speed(ticks: i32) -> Option<Speed> {
    (ticks != 0)
        .then(|| Speed { every: ticks.max(1) as Nanos * TICK, steps: (-ticks).max(1) as u32 })
}

/// LCDd looks only at a direction's first letter, so clients send words such as `horizontal`.
fn first_letter(direction: &str) -> &str {
    direction.get(..1).unwrap_or(direction)
}

/// Reads an area from two corners, which are both inside it. A column or row of 0 hides the widget.
fn area_of(corners: [&str; 4]) -> Result<Option<Area>> {
    let [left, top, right, bottom] = corners.map(coordinate);
    let (left, top) = (left?, top?);
    let area = Area::new(left - 1, top - 1, right? - left + 1, bottom? - top + 1);
    Ok((left.min(top).min(area.width).min(area.height) > 0).then_some(area))
}

fn progress(row: Area, width: i32, promille: i32, labels: &[&str]) -> Vec<Tile> {
    let [left, right] =
        if labels.is_empty() { ["[", "]"] } else { [labels[0], labels.get(1).unwrap_or(&"")] };
    let [before, after] = [left, right].map(|label| label.chars().count() as i32);
    let (start, end) = (row.x + before, row.x + width - after);
    let label = |text: &str| TileKind::Text(text.into(), Align::Start);
    let share = f64::from(promille.clamp(0, 1000)) / 1000.0;
    let parts = [
        (row.x..start, label(left)),
        (start..end, TileKind::Gauge(share)),
        (end.max(start)..row.x + width, label(right)),
    ];
    parts
        .into_iter()
        .filter(|part| !part.0.is_empty())
        .map(|(columns, kind)| Tile::on_row(row.y, columns, kind))
        .collect()
}

impl Widget {
    fn tiles_for(&self, words: &[&str]) -> Result<Vec<Tile>> {
        let from = |x, y| Ok(area_of([x, y, x, y])?.map(|cell| Area { width: 0, ..cell }));
        let (area, kind) = match (self.kind, words) {
            (Kind::String, &[x, y, text]) => {
                (from(x, y)?, TileKind::Text(text.into(), Align::Start))
            }
            (Kind::Title, &[text]) => (from("1", "1")?, TileKind::Title(text.into())),
            (Kind::Bar { vertical }, &[x, y, length]) => {
                let column = area_of([x, "1", x, y]);
                (
                    if vertical { column? } else { from(x, y)? },
                    TileKind::Bar { dots: integer(length), vertical },
                )
            }
            (Kind::Progress, &[x, y, width, promille, ref labels @ ..]) if labels.len() <= 2 => {
                let width = coordinate(width)?;
                return Ok(from(x, y)?
                    .map_or(Vec::new(), |row| progress(row, width, integer(promille), labels)));
            }
            (Kind::Icon, &[x, y, name]) => {
                let (cell, symbols) =
                    (area_of([x, y, x, y])?, one_of(&name.to_uppercase(), &ICONS)?);
                let tile = |cell: Area, (offset, symbol)| Tile {
                    area: Area { x: cell.x + offset, ..cell },
                    kind: TileKind::Icon { symbol, blinks: false },
                };
                return Ok((0..)
                    .zip(symbols.chars())
                    .filter_map(|symbol| Some(tile(cell?, symbol)))
                    .collect());
            }
            (Kind::Number, &[x, digit]) => {
                let (column, shown) =
                    (from(x, "1")?, "0123456789:".chars().nth(coordinate(digit)? as usize));
                let area = column.zip(shown).map(|(column, c)| Area {
                    width: if c == ':' { 1 } else { 3 },
                    height: 0,
                    ..column
                });
                (area, TileKind::Big(shown.unwrap_or(' ')))
            }
            (Kind::Scroller, &[left, top, right, bottom, direction, ticks, text]) => {
                let motion = one_of(
                    first_letter(direction),
                    &[("h", Motion::ToAndFro), ("m", Motion::Round), ("v", Motion::Rows)],
                )?;
                (
                    area_of([left, top, right, bottom])?,
                    TileKind::Scroller(Arc::from(text), motion, speed(integer(ticks))),
                )
            }
            (Kind::Frame, &[left, top, right, bottom, width, height, direction, ticks]) => {
                let (rolls, rows) = (
                    one_of(first_letter(direction), &[("h", false), ("v", true)])?,
                    coordinate(width).and(coordinate(height))?,
                );
                let speed = if rolls { speed(integer(ticks)) } else { None };
                (
                    area_of([left, top, right, bottom])?,
                    TileKind::Window { tiles: Vec::new(), rows, speed },
                )
            }
            _ => return usage(&format!("widget_set SCREEN ID {}", self.form)),
        };
        Ok(Vec::from_iter(area.map(|area| Tile { area, kind })))
    }
}

/// One screen's widgets, in the order of their creation.
#[derive(Default)]
pub struct Widgets(Vec<Widget>);

impl Widgets {
    fn index_of(&self, id: &str) -> Result<usize> {
        let index = self.0.iter().position(|widget| widget.id == id);
        index
            .map_or_else(|| invalid(format!("there is no widget {}; add it first", quoted(id))), Ok)
    }

    /// Adds a widget. If the id is taken, the widget that has it stays as it is.
    pub fn add(&mut self, id: &str, kind: &str, frame: Option<&str>) -> Result {
        let (kind, form) = one_of(kind, &KINDS)?;
        if let Some(frame) = frame
            && self.0[self.index_of(frame)?].kind != Kind::Frame
        {
            return invalid(format!("widget {} is not a frame; name one that is", quoted(frame)));
        } else if self.index_of(id).is_err() {
            limits::NAME_BYTES.check(id.len())?;
            limits::WIDGETS.check(self.0.len() + 1)?;
            self.0.push(Widget {
                id: id.into(),
                kind,
                form,
                frame: frame.map(String::from),
                tiles: Vec::new(),
                bytes: 0,
            });
        }
        Ok(())
    }

    pub fn set(&mut self, id: &str, words: &[&str]) -> Result {
        let (index, bytes) = (self.index_of(id)?, words.iter().map(|word| word.len()).sum());
        let others: usize =
            self.0.iter().filter(|widget| widget.id != id).map(|widget| widget.bytes).sum();
        limits::SCREEN_BYTES.check(others + bytes)?;
        (self.0[index].tiles, self.0[index].bytes) = (self.0[index].tiles_for(words)?, bytes);
        Ok(())
    }

    /// Removes a widget. Removing a frame also removes what is in it.
    pub fn remove(&mut self, id: &str) -> Result {
        let mut gone = vec![self.0.remove(self.index_of(id)?).id];
        self.0.retain(|widget| {
            let goes = widget.frame.as_ref().is_some_and(|frame| gone.contains(frame));
            gone.extend(goes.then(|| widget.id.clone()));
            !goes
        });
        Ok(())
    }

    /// The tiles of the widgets in `frame`, or on the screen itself, for an area of this size.
    pub fn tiles(&self, frame: Option<&str>, (columns, rows): (i32, i32)) -> Vec<Tile> {
        let mut tiles = Vec::new();
        for widget in self.0.iter().filter(|widget| widget.frame.as_deref() == frame) {
            for Tile { mut area, mut kind } in widget.tiles.iter().cloned() {
                area.width = if area.width == 0 { columns - area.x } else { area.width };
                area.height = if area.height == 0 { rows } else { area.height };
                if let TileKind::Window { tiles, .. } = &mut kind {
                    *tiles = self.tiles(Some(&widget.id), (area.width, area.height));
                }
                tiles.push(Tile { area, kind });
            }
        }
        tiles
    }
}
