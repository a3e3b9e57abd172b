//! What one screen holds: rows of text, dots over them, and widgets over both.

use std::collections::BTreeMap;

use super::{Item, Layer};
use crate::base::{Nanos, RequestError, limits, quoted};
use crate::frame::{Area, Bitmap};
use crate::render::{
    Decoded, FrameBuilder, FrameTime, Surface, TextBlock, check_glyph_budget, draw_tiles,
};
use crate::widget::{TextStyle, Tile, Widget};

pub enum Change {
    Text(String),
    Line(u32, String),
    /// Dots for the whole panel, in place of everything.
    Picture(Decoded),
    Pixels {
        x: u32,
        y: u32,
        dots: Bitmap,
    },
    /// Removals first. All of it happens, or none.
    Widgets {
        remove: Vec<String>,
        set: Vec<Item>,
    },
    /// In place of all earlier ones. They lie over everything else.
    Tiles(Vec<Tile>),
    Clear,
}

impl Change {
    pub fn pixels(
        x: u32,
        y: u32,
        width: u32,
        height: u32,
        bytes: &[u8],
        surface: &Surface,
    ) -> Result<Self, RequestError> {
        surface.check_has_dots()?;
        let (across, down) = surface.dots();
        if width == 0
            || height == 0
            || x.saturating_add(width) > across
            || y.saturating_add(height) > down
        {
            return Err(RequestError::Invalid(format!(
                "a box of {width}x{height} at {x},{y} is empty or leaves the panel; keep it within {across}x{down} dots"
            )));
        }
        let dots = Bitmap::from_bytes(width, height, bytes).ok_or_else(|| {
            let needed = width.div_ceil(8) * height;
            RequestError::Invalid(format!(
                "{width}x{height} dots take {needed} bytes, not {}; pad each row to whole bytes",
                bytes.len()
            ))
        })?;
        Ok(Self::Pixels { x, y, dots })
    }
}

/// What was sent to a screen. It does not depend on the glass, so it outlives a reload or restart.
#[derive(Default)]
pub struct Content {
    /// A text, and then single rows in place of its own.
    pub text: String,
    pub lines: BTreeMap<u32, String>,
    pub layer: Option<Layer>,
    pub widgets: Vec<(String, Widget)>,
    pub tiles: Vec<Tile>,
}

#[derive(Default)]
pub struct Canvas {
    text: String,
    lines: BTreeMap<u32, String>,
    /// `text` and `lines`, laid out.
    body: Option<TextBlock>,
    layer: Option<Layer>,
    /// The layer as it was sent, if that was for another glass.
    original_layer: Option<Layer>,
    /// About the picture in the layer.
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

    /// Lays content out for any glass. What does not fit is kept but hidden, with a reason.
    pub fn from_content(content: Content, surface: &Surface) -> (Self, Vec<RequestError>) {
        let (mut canvas, mut hidden) = (Self::default(), Vec::new());
        let lines = content.lines.iter().map(|(row, text)| Change::Line(*row, text.clone()));
        for change in std::iter::once(Change::Text(content.text)).chain(lines) {
            hidden.extend(canvas.apply(change, surface).err());
        }
        (canvas.lines, canvas.tiles) = (content.lines, content.tiles);
        let fitted = content.layer.as_ref().map(|layer| layer.fitted_to(surface));
        canvas.layer = fitted.and_then(|fitted| fitted.map_err(|error| hidden.push(error)).ok());
        canvas.original_layer = content.layer.filter(|sent| Some(sent) != canvas.layer.as_ref());
        for (id, widget) in content.widgets {
            let (item, problem) = Item::fitted(id, widget, surface);
            canvas.widgets.push(item);
            hidden.extend(problem);
        }
        (canvas, hidden)
    }

    pub fn has_content(&self) -> bool {
        self.body.as_ref().is_some_and(|body| !body.is_blank())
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
            Change::Text(text) => {
                let mut new = Self::with_text(&text, &TextStyle::default(), surface)?;
                new.body.iter_mut().zip(&self.body).for_each(|(body, old)| body.continue_from(old));
                *self = new;
            }
            Change::Line(row, text) => self.set_line(row, text, surface)?,
            Change::Picture(Decoded { dots, warning }) => {
                *self = Self { layer: Some(Layer::opaque(dots)), warning, ..Self::default() }
            }
            Change::Pixels { x, y, dots } => {
                let mut layer = self.layer.clone().unwrap_or_else(|| Layer::empty(surface));
                layer.dots.paste(&dots, x as i32, y as i32);
                layer.mask.fill(Area { x: x as i32, y: y as i32, ..dots.area() }, true);
                check_glyph_budget(&layer.dots, surface)?;
                (self.layer, self.original_layer) = (Some(layer), None);
            }
            Change::Widgets { remove, set } => self.change_widgets(&remove, set)?,
            Change::Tiles(tiles) => self.tiles = tiles,
            Change::Clear => *self = Self::default(),
        }
        Ok(())
    }

    fn set_line(&mut self, row: u32, text: String, surface: &Surface) -> Result<(), RequestError> {
        limits::TEXT_BYTES.check(text.len())?;
        let rows = surface.text_grid().1;
        if row >= rows {
            return Err(RequestError::Invalid(format!(
                "there is no row {row}; rows count from 0, and the last is {}",
                rows.saturating_sub(1)
            )));
        }
        let body = match &mut self.body {
            Some(body) => body,
            None => {
                self.body.insert(TextBlock::new("", &TextStyle::default(), surface.area, surface)?)
            }
        };
        body.set_row(row as usize, &text, surface);
        self.lines.insert(row, text);
        self.original_layer = None;
        if let Some(layer) = &mut self.layer {
            let height = surface.text_cell(surface.font).1 * surface.unit_dots().1;
            let strip = Area { y: row as i32 * height, height, ..layer.dots.area() };
            layer.dots.fill(strip, false);
            layer.mask.fill(strip, false);
        }
        self.layer.take_if(|layer| layer.mask.is_blank());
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
        for mut item in set {
            match self.widgets.iter_mut().find(|old| old.id == item.id) {
                Some(old) => {
                    item.continue_from(old);
                    *old = item;
                }
                None => self.widgets.push(item),
            }
        }
        Ok(())
    }

    pub fn draw(
        &mut self,
        surface: &Surface,
        builder: &mut FrameBuilder,
        frame_time: &mut FrameTime,
    ) {
        self.body.iter_mut().for_each(|body| body.draw(builder, None, frame_time));
        self.layer
            .iter()
            .for_each(|layer| builder.put_dots(&layer.dots, Some(&layer.mask), (0, 0)));
        self.widgets.iter_mut().for_each(|item| item.draw(surface, builder, frame_time));
        draw_tiles(&self.tiles, surface, builder, frame_time);
    }

    /// Frees what only drawing needs, for a screen that is not showing.
    pub(super) fn release_layouts(&mut self) {
        self.widgets.iter_mut().for_each(Item::release_layout);
    }
}
