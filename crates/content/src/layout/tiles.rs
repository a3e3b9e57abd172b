//! Draws tiles on any glass. Only what shows is laid out, so a long text costs no more than a short one.

use base::frame::{Area, Bitmap, ELLIPSIS, Kind, Symbol};
use base::{MILLISECOND, Nanos};

use super::mark::{Bar, BarStyle, Figure, Mark};
use super::marquee::{Marquee, USUAL_REST};
use super::motion::marquee_step;
use super::text_block::COLON_PHASE;
use super::{FrameTime, big_digits};
use crate::surface::Surface;
use crate::text::{GridRow, TextRow, grid_row, plain_text};
use crate::view::{Align, Ink, Motion, Pace, Speed, Tile, TileKind};

/// The cursor blinks at the rate of an ST7066U's own.
const CURSOR_PHASE: Nanos = 400 * MILLISECOND;

struct Pen<'a> {
    surface: &'a Surface,
    marks: &'a mut Vec<Mark>,
    frame_time: &'a mut FrameTime,
    /// While this is set, texts are not drawn. Each only marks here the cells that it would cover.
    covered: Option<Bitmap>,
}

fn part(text: &str, from: i32, count: i32) -> String {
    text.chars().skip(from.max(0) as usize).take(count.max(0) as usize).collect()
}

impl Pen<'_> {
    fn has_segments(&self) -> bool {
        matches!(self.surface.kind, Kind::Segments { .. })
    }

    fn in_units(&self, cells: Area) -> Area {
        Self::scaled(cells, self.surface.text_cell(self.surface.font))
    }

    fn scaled(cells: Area, (across, down): (i32, i32)) -> Area {
        Area::new(cells.x * across, cells.y * down, cells.width * across, cells.height * down)
    }

    fn steps(&mut self, speed: Option<Speed>) -> u64 {
        let since = self.frame_time.shown_since;
        speed.map_or(0, |speed| self.frame_time.beats(since, speed.every) * u64::from(speed.steps))
    }

    /// Lays out one row. Trailing spaces are kept, since they cover what is under them.
    fn row(&self, text: &str, area: Area, align: Align) -> Option<GridRow> {
        let mut line = plain_text::one_line(text);
        line.push_str(&text[text.trim_end_matches(' ').len()..]);
        grid_row(line, align, self.in_units(Area { height: 1, ..area }), self.surface)
    }

    fn put_row(&mut self, row: GridRow, corner: (i32, i32), clip: Area) {
        self.marks.push(Mark::text(TextRow::Fixed(row).into(), corner, clip, Ink::Text, false));
    }

    fn text(&mut self, text: &str, align: Align, area: Area, clip: Area) {
        let area = Area { height: 1, ..area };
        // Accents take no cell of their own, so a row can have more characters than the glass has
        // columns.
        let most = 3 * self.surface.text_grid().0 as i32;
        let Some(row) =
            self.row(&part(text, 0, most), Area { width: area.width.min(most), ..area }, align)
        else {
            return;
        };
        let units = self.in_units(area);
        let x = units.x + align.offset((units.width - row.width).max(0));
        let (clip, cell) = (area.within(clip), self.surface.text_cell(self.surface.font));
        match &mut self.covered {
            None => self.put_row(row, (x, units.y), Self::scaled(clip, cell)),
            Some(covered) if row.face.cell() == cell && x == units.x => {
                covered.fill(Area { width: row.width / cell.0, ..area }.within(clip), true)
            }
            Some(_) => {}
        }
    }

    /// By how many cells a text is too long for `area`. Only the text's end is laid out to find
    /// this.
    fn excess(&self, text: &str, area: Area) -> i32 {
        let hidden = (text.chars().count() as i32 - area.width).max(0);
        let cell = self.surface.text_cell(self.surface.font).0;
        let end = self.row(&part(text, hidden, area.width), area, Align::Start);
        hidden + end.map_or(0, |row| (row.width / cell - area.width).max(0))
    }

    fn slide(&mut self, text: &str, speed: Option<Speed>, rest: u64, area: Area, clip: Area) {
        let from = match self.excess(text, area) {
            0 => 0,
            _ if self.surface.is_still() => {
                let cut = format!("{}{ELLIPSIS}", part(text, 0, area.width - 1));
                return self.text(&cut, Align::Start, area, clip);
            }
            excess => {
                Marquee::ToAndFro { distance: excess as u64, rest }.position(self.steps(speed))
            }
        };
        self.text(&part(text, from, area.width), Align::Start, area, clip);
    }

    fn marquee(&mut self, text: &str, area: Area, clip: Area) {
        let speed = Speed { every: marquee_step(Pace::default(), self.surface.pace), steps: 1 };
        self.slide(text, Some(speed), USUAL_REST, area, clip);
    }

    fn scroller(
        &mut self,
        text: &str,
        motion: Motion,
        speed: Option<Speed>,
        area: Area,
        clip: Area,
    ) {
        let length = text.chars().count() as i32;
        match motion {
            Motion::Round if self.excess(text, area) > 0 && !self.surface.is_still() => {
                let round = length + area.width / 2;
                let from = Marquee::Endless { distance: round as u64 }.position(self.steps(speed));
                let gap = " ".repeat((round - from.max(length)) as usize);
                let shown = part(text, from, area.width) + &gap + &part(text, 0, area.width);
                self.text(&shown, Align::Start, area, clip);
            }
            Motion::Rows => {
                let hidden = (length + area.width - 1) / area.width - area.height;
                let marquee = Marquee::ToAndFro { distance: hidden.max(0) as u64, rest: 1 };
                let first = if hidden > 0 { marquee.position(self.steps(speed)) } else { 0 };
                let seen = area.within(clip);
                for y in seen.y..seen.y + seen.height {
                    let line = part(text, (first + y - area.y) * area.width, area.width);
                    if self.surface.is_still() && hidden > 0 && y + 1 == area.bottom() {
                        self.slide(&format!("{line}{ELLIPSIS}"), None, 1, Area { y, ..area }, clip);
                    } else {
                        self.text(&line, Align::Start, Area { y, ..area }, clip);
                    }
                }
            }
            _ => self.slide(text, speed, 1, area, clip),
        }
    }

    fn figure(&mut self, figure: Figure, area: Area, clip: Area) {
        self.marks.push(Mark {
            clip: self.in_units(clip),
            ..Mark::opaque(figure, self.in_units(area), Ink::Text)
        });
    }

    fn title(&mut self, text: &str, area: Area, clip: Area) {
        const BAND: i32 = 2;
        let room = area.width - 2 * (BAND + 1);
        if self.has_segments() || room < 2 * BAND {
            return self.marquee(text, area, clip);
        }
        let width = (text.chars().count() as i32).min(room);
        self.figure(Figure::Band, area.within(clip), clip);
        self.text(
            &" ".repeat(width as usize + 2),
            Align::Start,
            Area { x: area.x + BAND, ..area },
            clip,
        );
        self.marquee(text, Area { x: area.x + BAND + 1, width, ..area }, clip);
    }

    /// Draws a bar that is `length` dots long. It covers only the cells that it reaches.
    fn bar_of_length(&mut self, length: i32, vertical: bool, area: Area, clip: Area) {
        let (across, down) = self.surface.cell_dots();
        let (cell, room) = if vertical { (down, area.height) } else { (across, area.width) };
        let length = length.clamp(0, room * cell);
        let cells = (length + cell - 1) / cell;
        let reach = if vertical {
            Area { y: area.y + area.height - cells, height: cells, ..area }
        } else {
            Area { width: cells, ..area }
        };
        let seen = reach.within(clip);
        if seen.width == 0 || seen.height == 0 {
            return;
        }
        let (cells_cut_off, cells_seen) = if vertical {
            (area.y + area.height - seen.y - seen.height, seen.height)
        } else {
            (seen.x - area.x, seen.width)
        };
        let fraction = f64::from(length - cells_cut_off * cell) / f64::from(cells_seen * cell);
        self.figure(
            Figure::Bar(Bar { share: fraction.min(1.0), vertical, style: BarStyle::Inset }),
            seen,
            clip,
        );
    }

    fn icon(&mut self, symbol: char, area: Area, clip: Area) {
        if self.has_segments() {
            return self.text(
                Symbol::of(symbol).map_or("?", |symbol| symbol.stand_in),
                Align::Start,
                area,
                clip,
            );
        }
        // The row is made directly, since spelling would turn some symbols into several letters.
        let Some(blank) = self.row(" ", area, Align::Start) else { return };
        let units = self.in_units(area.within(clip));
        self.put_row(GridRow::new(symbol.into(), blank.face), (units.x, units.y), units);
    }

    fn cursor(&mut self, is_block: bool, area: Area) {
        if !self.has_segments() {
            self.marks.push(Mark::new(Figure::Cursor { is_block }, self.in_units(area), Ink::Text));
        } else if self.frame_time.is_blinked_off(CURSOR_PHASE) {
            self.text("_", Align::Start, area, area);
        }
    }

    /// On a graphic panel, cells touch, so a gauge keeps a dot clear of its neighbours.
    fn gauge(&mut self, share: f64, area: Area, clip: Area) {
        let (units, clearance) = (self.in_units(area), i32::from(self.surface.is_graphic()));
        let bar = Figure::Bar(Bar { share, vertical: false, style: BarStyle::Framed });
        let inner = units.below(clearance).top(units.height - 2 * clearance);
        self.marks.push(Mark { clip: self.in_units(clip), ..Mark::opaque(bar, inner, Ink::Text) });
    }

    /// Leaves out the texts that later ones cover whole.
    fn uncovered<'t>(
        &mut self,
        tiles: &'t [Tile],
        (left, top): (i32, i32),
        clip: Area,
    ) -> Vec<&'t Tile> {
        let (columns, rows) = self.surface.text_grid();
        // Finding covered texts lays each out once more, which pays only if there are many. On
        // segments a space covers nothing, so no text is surely covered.
        if tiles.len() <= 8 * rows.max(1) as usize || self.has_segments() {
            return tiles.iter().collect();
        }
        self.covered = Some(Bitmap::new(columns, rows));
        let mut kept = Vec::new();
        for tile in tiles.iter().rev() {
            let height = match tile.kind {
                TileKind::Scroller(_, Motion::Rows, _) => tile.area.height,
                TileKind::Scroller(..) | TileKind::Text(..) | TileKind::Marquee(_) => 1,
                _ => {
                    kept.push(tile);
                    continue;
                }
            };
            let seen = Area::new(tile.area.x + left, tile.area.y + top, tile.area.width, height)
                .within(clip);
            if self
                .covered
                .as_ref()
                .is_some_and(|covered| !seen.points().all(|(x, y)| covered.get(x, y)))
            {
                self.draw(std::slice::from_ref(tile), (left, top), clip);
                kept.push(tile);
            }
        }
        self.covered = None;
        kept.reverse();
        kept
    }

    fn draw(&mut self, tiles: &[Tile], (left, top): (i32, i32), clip: Area) {
        for Tile { area, kind } in self.uncovered(tiles, (left, top), clip) {
            let area = Area { x: area.x + left, y: area.y + top, ..*area };
            let seen = area.within(clip);
            match kind {
                _ if seen.width == 0 || seen.height == 0 => {}
                TileKind::Text(text, align) => self.text(text, *align, area, clip),
                TileKind::Marquee(text) => self.marquee(text, area, clip),
                TileKind::Scroller(text, motion, speed) => {
                    self.scroller(text, *motion, *speed, area, clip)
                }
                TileKind::Title(text) => self.title(text, area, clip),
                TileKind::Icon { blinks: true, .. }
                    if self.frame_time.is_blinked_off(COLON_PHASE) => {}
                TileKind::Icon { symbol, .. } => self.icon(*symbol, area, clip),
                TileKind::Bar { dots, vertical } => {
                    self.bar_of_length(*dots, *vertical, area, clip)
                }
                TileKind::Gauge(share) => self.gauge(*share, area, clip),
                TileKind::Big(c) if area.height == 1 => {
                    self.text(&c.to_string(), Align::Middle, area, clip)
                }
                TileKind::Big(c) => {
                    let dots = big_digits::single(
                        *c,
                        Self::scaled(area, self.surface.cell_dots()),
                        self.surface,
                    );
                    self.figure(Figure::stencil(dots), area, clip);
                }
                TileKind::Highlight => {
                    self.marks.push(Mark::new(Figure::Inversion, self.in_units(seen), Ink::Text))
                }
                TileKind::Cursor { is_block } => self.cursor(*is_block, seen),
                TileKind::Window { tiles, rows, speed } => {
                    let hidden = (rows - area.height).max(0) as u64;
                    let marquee = Marquee::Endless { distance: hidden + 1 };
                    let rolled = if hidden > 0 { marquee.position(self.steps(*speed)) } else { 0 };
                    self.draw(tiles, (area.x, area.y - rolled), seen);
                }
            }
        }
    }
}

pub fn draw_tiles(
    tiles: &[Tile],
    surface: &Surface,
    marks: &mut Vec<Mark>,
    frame_time: &mut FrameTime,
) {
    let ((columns, rows), first) = (surface.text_grid(), marks.len());
    Pen { surface, marks, frame_time, covered: None }.draw(
        tiles,
        (0, 0),
        Area::new(0, 0, columns as i32, rows as i32),
    );
    let corner = surface.clear_of_corners(surface.area);
    for area in marks[first..].iter_mut().flat_map(|mark| [&mut mark.area, &mut mark.clip]) {
        (area.x, area.y) = (area.x + corner.x, area.y + corner.y);
    }
}
