//! What one screen holds: rows of text, dots over them, and widgets over both.

use std::collections::BTreeMap;
use std::sync::Arc;

use base::frame::Area;
use base::{Nanos, RequestError, limits, quoted};

use super::change::{Change, check_row, lay_out_text};
use super::item::{PendingItem, WHOLE_SCREEN, decoding_memory, layout_cost};
use super::{Item, Layer};
use crate::font::FontName;
use crate::layout::{Drawing, FrameTime, Mark, ScreenLine, TextBlock, draw_tiles};
use crate::surface::Surface;
use crate::text::check_glyph_budget;
use crate::view::{TextStyle, Tile, Widget};

/// A layout that costs more than this many bytes of text is done off the service's thread. This much takes a millisecond on a
/// PC.
pub const LARGEST_INLINE_LAYOUT: usize = 4096;

/// What was sent to a screen. It does not depend on the glass, so it outlives a reload or restart.
#[derive(Default)]
pub struct Content {
    /// The last whole text, and then the single rows that have replaced parts of it since.
    pub text: String,
    pub lines: BTreeMap<u32, String>,
    pub layer: Option<Layer>,
    pub widgets: Vec<(String, Arc<Widget>)>,
    pub tiles: Vec<Tile>,
}

/// The parts of a canvas whose layout is pending. They can be laid out on any thread.
pub(super) struct Pending {
    body: Option<(String, BTreeMap<u32, String>)>,
    widgets: Vec<PendingItem>,
}

pub(super) struct Layouts {
    of: Pending,
    body: Option<TextBlock>,
    drawings: Vec<Option<Drawing>>,
}

/// Lays out a screen's text and replaced rows. Rows that the glass does not have are left out.
fn lay_out_body(text: &str, lines: &BTreeMap<u32, String>, surface: &Surface) -> Option<TextBlock> {
    if lines.is_empty() {
        return lay_out_text(text, surface).ok();
    }
    let on_the_grid = TextStyle { font: Some(FontName::Grid), ..TextStyle::default() };
    let mut body = TextBlock::new(text, &on_the_grid, surface.area, surface).ok()?;
    for (row, line) in lines.range(..surface.text_grid().1) {
        body.set_row(*row as usize, ScreenLine::new(line, surface), surface);
    }
    Some(body)
}

impl Pending {
    /// The most memory that one of its pictures takes. One that is damaged is reported when it is decoded.
    pub fn decoding_memory(&self) -> u64 {
        self.widgets.iter().filter_map(|item| decoding_memory(&item.widget).ok()).max().unwrap_or(0)
    }

    /// With `refusal`, no picture may be decoded.
    pub fn lay_out(self, surface: &Surface, refusal: Option<&RequestError>) -> Layouts {
        Layouts {
            body: self.body.as_ref().and_then(|(text, lines)| lay_out_body(text, lines, surface)),
            drawings: self.widgets.iter().map(|item| item.lay_out(surface, refusal)).collect(),
            of: self,
        }
    }
}

#[derive(Default)]
pub struct Canvas {
    text: String,
    lines: BTreeMap<u32, String>,
    /// `text` and `lines`, laid out.
    body: Option<TextBlock>,
    /// `body` has not been laid out yet. That is done when the screen next shows.
    is_body_pending: bool,
    layer: Option<Layer>,
    /// The layer as it was sent, if that was for another glass.
    original_layer: Option<Layer>,
    /// A warning about the picture in the layer.
    warning: Option<&'static str>,
    widgets: Vec<Item>,
    tiles: Vec<Tile>,
}

impl Canvas {
    pub fn with_text(
        text: &str,
        style: &TextStyle,
        surface: &Surface,
    ) -> Result<Self, RequestError> {
        let body = Some(TextBlock::new(text, style, surface.area, surface)?);
        Ok(Self { text: text.into(), body, ..Self::default() })
    }

    pub fn content(&self) -> Content {
        Content {
            text: self.text.clone(),
            lines: self.lines.clone(),
            tiles: self.tiles.clone(),
            layer: self.original_layer.as_ref().or(self.layer.as_ref()).cloned(),
            widgets: self
                .widgets
                .iter()
                .map(|item| (item.id.clone(), item.widget.clone()))
                .collect(),
        }
    }

    /// Lays content out for any glass. What does not fit is kept but hidden, with a reason. Beyond
    /// `LARGEST_INLINE_LAYOUT`, layouts are left pending.
    pub fn from_content(content: Content, surface: &Surface) -> (Self, Vec<RequestError>) {
        let mut hidden: Vec<_> =
            content.lines.keys().filter_map(|row| check_row(*row, surface).err()).collect();
        let mut canvas = Self {
            text: content.text,
            lines: content.lines,
            tiles: content.tiles,
            ..Self::default()
        };
        let mut cost = canvas.body_cost(surface);
        canvas.lay_out_body_if_quick(surface);
        let fitted = content.layer.as_ref().map(|layer| layer.fitted_to(surface));
        canvas.layer = fitted.and_then(|fitted| fitted.map_err(|error| hidden.push(error)).ok());
        canvas.original_layer = content.layer.filter(|sent| Some(sent) != canvas.layer.as_ref());
        for (id, widget) in content.widgets {
            cost += layout_cost(&widget, surface);
            let (item, problem) = if cost > LARGEST_INLINE_LAYOUT {
                (Item::pending(&id, widget), None)
            } else {
                Item::fitted(&id, widget, surface)
            };
            canvas.widgets.push(item);
            hidden.extend(problem);
        }
        (canvas, hidden)
    }

    fn body_cost(&self, surface: &Surface) -> usize {
        surface.text_cost(self.text.len(), None)
            + self.lines.values().map(String::len).sum::<usize>()
    }

    fn lay_out_body_if_quick(&mut self, surface: &Surface) {
        self.is_body_pending = self.body_cost(surface) > LARGEST_INLINE_LAYOUT;
        self.body = if self.is_body_pending {
            None
        } else {
            lay_out_body(&self.text, &self.lines, surface)
        };
    }

    /// What the pending layouts will cost, counted as `layout_cost` does.
    pub(super) fn pending_cost(&self, surface: &Surface) -> usize {
        let body = if self.is_body_pending { self.body_cost(surface) } else { 0 };
        body + self
            .widgets
            .iter()
            .filter(|item| item.is_pending())
            .map(|item| layout_cost(&item.widget, surface))
            .sum::<usize>()
    }

    pub(super) fn pending(&self) -> Pending {
        Pending {
            body: self.is_body_pending.then(|| (self.text.clone(), self.lines.clone())),
            widgets: self.widgets.iter().filter_map(Item::to_pending).collect(),
        }
    }

    /// Takes the layouts that a job has made. Those of parts that have changed meanwhile are
    /// dropped.
    pub(super) fn install(&mut self, Layouts { of, body, drawings }: Layouts) {
        if self.is_body_pending
            && of.body.is_some_and(|(text, lines)| text == self.text && lines == self.lines)
        {
            (self.body, self.is_body_pending) = (body, false);
        }
        for (PendingItem { widget, .. }, drawing) in of.widgets.iter().zip(drawings) {
            if let Some(item) =
                self.widgets.iter_mut().find(|item| Arc::ptr_eq(&item.widget, widget))
            {
                item.install(drawing);
            }
        }
    }

    pub fn has_content(&self) -> bool {
        self.is_body_pending
            || self.body.as_ref().is_some_and(|body| !body.is_blank())
            || self.layer.is_some()
            || !self.widgets.is_empty()
            || !self.tiles.is_empty()
    }

    /// How long it takes to show all of it once.
    pub fn round(&self) -> Nanos {
        self.widgets
            .iter()
            .map(Item::round)
            .fold(self.body.as_ref().map_or(0, TextBlock::round), Nanos::max)
    }

    pub fn warnings(&self) -> impl Iterator<Item = &'static str> {
        self.warning.into_iter().chain(self.widgets.iter().filter_map(Item::warning))
    }

    /// A change that is refused leaves everything as it was.
    pub fn apply(&mut self, change: Change, surface: &Surface) -> Result<(), RequestError> {
        match change {
            Change::Text(_) | Change::Line(..) => self.apply(change.laid_out(surface)?, surface)?,
            Change::LaidOutText(text, mut body) => {
                if let Some(old) = &self.body {
                    body.continue_from(old);
                }
                *self = Self { text, body: Some(body), ..Self::default() };
            }
            Change::LaidOutLine(row, text, line) => self.set_line(row, text, line, surface)?,
            Change::Picture(image) => {
                let (layer, warning) = (Some(Layer::of_picture(&image, surface)), image.warning);
                // An animation lies over its first frame, which stays when something else is drawn.
                let widgets =
                    Vec::from_iter(image.is_animated().then(|| Item::animation(image, surface)));
                *self = Self { layer, warning, widgets, ..Self::default() }
            }
            Change::Pixels { x, y, dots } => {
                let mut layer = self.layer.clone().unwrap_or_else(|| Layer::empty(surface));
                layer.paste_dots(&dots, x as i32, y as i32);
                check_glyph_budget(&layer.dots, surface)?;
                (self.layer, self.original_layer) = (Some(layer), None);
                self.stop_animation();
            }
            Change::ColorPixels { x, y, colors } => {
                self.layer
                    .get_or_insert_with(|| Layer::empty(surface))
                    .paste_colors(colors, x as i32, y as i32);
                self.original_layer = None;
                self.stop_animation();
            }
            Change::Widgets { remove, set } => self.change_widgets(&remove, set)?,
            Change::Tiles(tiles) => self.tiles = tiles,
            Change::Clear => *self = Self::default(),
        }
        Ok(())
    }

    fn drawings(&mut self) -> impl Iterator<Item = &mut Drawing> {
        self.widgets.iter_mut().filter_map(Item::drawing_mut)
    }

    /// Turns to the next sheet of rows, or the previous. Gives false if there is none.
    pub(super) fn turn(&mut self, is_forward: bool, frame_time: &FrameTime) -> bool {
        self.drawings()
            .map(|drawing| drawing.turn(is_forward, frame_time))
            .filter(|has_turned| *has_turned)
            .count()
            > 0
    }

    /// Why a dash shows in place of a widget or a row.
    pub(super) fn problems(&self) -> impl Iterator<Item = &String> {
        self.widgets.iter().flat_map(Item::problems)
    }

    /// Replaces the widgets by those of a page, each with its id. One that has not changed keeps its layout.
    pub(super) fn show_page(&mut self, widgets: impl Iterator<Item = (String, Widget)>) {
        let mut old = std::mem::take(&mut self.widgets);
        for (id, widget) in widgets {
            let earlier = old.iter().position(|item| item.id == id).map(|index| old.remove(index));
            self.widgets.push(match earlier {
                Some(earlier) if *earlier.widget == widget => earlier,
                earlier => {
                    let mut item = Item::of_a_page(&id, widget);
                    earlier.into_iter().for_each(|earlier| item.continue_from(earlier));
                    item
                }
            });
        }
    }

    fn item_mut(&mut self, id: &str) -> Option<&mut Item> {
        self.widgets.iter_mut().find(|item| item.id == id)
    }

    fn stop_animation(&mut self) {
        self.widgets.retain(|item| item.id != WHOLE_SCREEN);
    }

    fn set_line(
        &mut self,
        row: u32,
        text: String,
        line: ScreenLine,
        surface: &Surface,
    ) -> Result<(), RequestError> {
        check_row(row, surface)?;
        self.stop_animation();
        self.lines.insert(row, text);
        match &mut self.body {
            _ if self.is_body_pending => {}
            Some(body) if body.is_on_the_grid() => body.set_row(row as usize, line, surface),
            _ => self.lay_out_body_if_quick(surface),
        }
        self.original_layer = None;
        if let Some(layer) = &mut self.layer {
            let height = surface.text_cell(surface.font).1 * surface.unit_dots().1;
            let y = surface.clear_of_corners(surface.area).y + row as i32 * height;
            layer.erase(Area { y, height, ..layer.dots.area() });
        }
        self.layer.take_if(|layer| layer.is_blank());
        Ok(())
    }

    fn change_widgets(&mut self, remove: &[String], set: Vec<Item>) -> Result<(), RequestError> {
        if let Some(unknown) =
            remove.iter().find(|id| self.widgets.iter().all(|item| item.id != **id))
        {
            return Err(RequestError::Invalid(format!(
                "this screen has no widget {}; use the id that it was set with",
                quoted(unknown)
            )));
        }
        let is_set = |id: &str, among: &[Item]| among.iter().any(|item| item.id == id);
        let kept = self
            .widgets
            .iter()
            .filter(|item| !remove.contains(&item.id) && !is_set(&item.id, &set));
        let added =
            set.iter().enumerate().filter(|(index, item)| !is_set(&item.id, &set[index + 1..]));
        let after = kept.chain(added.map(|(_, item)| item));
        let (count, weight) = after.fold((0, 0), |(count, weight), item| {
            (count + 1, weight + item.widget.content_bytes())
        });
        limits::WIDGETS.check(count)?;
        limits::SCREEN_BYTES.check(weight)?;
        self.widgets.retain(|item| !remove.contains(&item.id));
        for item in set {
            match self.item_mut(&item.id) {
                Some(place) => {
                    let old = std::mem::replace(place, item);
                    place.continue_from(old);
                }
                None => self.widgets.push(item),
            }
        }
        Ok(())
    }

    pub fn draw(&mut self, surface: &Surface, marks: &mut Vec<Mark>, frame_time: &mut FrameTime) {
        self.body.iter_mut().for_each(|body| body.draw(marks, None, frame_time));
        marks.extend(self.layer.iter().flat_map(|layer| layer.marks(surface)));
        self.drawings().for_each(|drawing| drawing.draw(marks, frame_time));
        draw_tiles(&self.tiles, surface, marks, frame_time);
    }

    /// Frees what only drawing needs, for a screen that is not showing.
    pub(super) fn release_layouts(&mut self) {
        self.widgets.iter_mut().for_each(Item::release_layout);
    }
}
