//! What one screen holds: rows of text, dots over them, and widgets over both.

use std::collections::BTreeMap;

use crate::base::{Nanos, RequestError, limits, quoted};
use crate::frame::{Area, Bitmap};
use crate::options::{Node, Value};
use crate::render::{Drawing, FrameBuilder, FrameTime, Surface, TextBlock, check_glyph_budget};
use crate::widget::{ImageStyle, Shape, TextStyle, Widget};

/// A widget that is ready to draw, with the options that would make it again.
#[derive(Clone)]
pub struct Item {
    pub id: String,
    pub kind: String,
    pub options: Node,
    /// Roughly the bytes that it takes.
    pub weight: usize,
    drawing: Drawing,
}

impl Item {
    /// Decodes the image, if it is one, so this may take long.
    pub fn prepare(
        id: &str,
        kind: &str,
        mut options: Node,
        surface: &Surface,
    ) -> Result<Self, RequestError> {
        limits::NAME_BYTES.check(id.len())?;
        if id.is_empty() {
            return Err(RequestError::Invalid(
                "a widget needs an id; give it any short name".into(),
            ));
        }
        let widget = Widget::from_options(kind, &options)?;
        let drawing = Drawing::prepare(&widget, surface)?;
        // The dots are kept in place of a file that may be megabytes long.
        if let (Shape::Image { .. }, Some(dots)) = (widget.shape, drawing.dots()) {
            ImageStyle::KEYS.iter().for_each(|key| drop(options.take(key)));
            options.set("data", Value::Bytes(dots.to_pbm()));
        }
        let weight = options.weight().max(drawing.weight());
        Ok(Self { id: id.into(), kind: kind.into(), options, weight, drawing })
    }
}

pub enum Change {
    Text(String),
    Line(u32, String),
    /// Dots for the whole panel, in place of everything.
    Picture(Bitmap),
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

#[derive(Clone)]
pub struct Layer {
    pub dots: Bitmap,
    /// Where the dots hide the text.
    pub mask: Bitmap,
}

#[derive(Default)]
pub struct Canvas {
    /// What `body` was made from: a text, then single rows.
    pub(super) text: String,
    pub(super) lines: BTreeMap<u32, String>,
    body: Option<TextBlock>,
    pub(super) layer: Option<Layer>,
    pub(super) widgets: Vec<Item>,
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

    pub fn has_content(&self) -> bool {
        self.body.as_ref().is_some_and(|body| !body.is_blank())
            || self.layer.is_some()
            || !self.widgets.is_empty()
    }

    /// A change that is refused leaves everything as it was.
    pub fn apply(
        &mut self,
        change: Change,
        surface: &Surface,
        now: Nanos,
    ) -> Result<(), RequestError> {
        match change {
            // The same text again goes on turning its pages.
            Change::Text(text) if text == self.text && self.lines.is_empty() => {
                (self.layer, self.widgets) = (None, Vec::new())
            }
            Change::Text(text) => {
                *self = Self::with_text(&text, &TextStyle::default(), surface)?;
                self.body.iter_mut().for_each(|body| body.continue_from(None, now));
            }
            Change::Line(row, text) => self.set_line(row, text, surface, now)?,
            Change::Picture(dots) => {
                let mask = Bitmap::from_fn(dots.width(), dots.height(), |_, _| true);
                *self = Self { layer: Some(Layer { dots, mask }), ..Self::default() };
            }
            Change::Pixels { x, y, dots } => {
                let empty = || Bitmap::new(surface.dots().0, surface.dots().1);
                let mut layer =
                    self.layer.clone().unwrap_or_else(|| Layer { dots: empty(), mask: empty() });
                layer.dots.paste(&dots, x as i32, y as i32);
                layer.mask.fill(Area { x: x as i32, y: y as i32, ..dots.area() }, true);
                check_glyph_budget(&layer.dots, surface)?;
                self.layer = Some(layer);
            }
            Change::Widgets { remove, set } => self.change_widgets(&remove, set, now)?,
            Change::Clear => *self = Self::default(),
        }
        Ok(())
    }

    fn set_line(
        &mut self,
        row: u32,
        text: String,
        surface: &Surface,
        now: Nanos,
    ) -> Result<(), RequestError> {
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
        body.set_row(row as usize, &text, surface, now);
        self.lines.insert(row, text);
        if let Some(layer) = &mut self.layer {
            let height = surface.text_cell(surface.font).1 * surface.unit_dots().1;
            let strip = Area { y: row as i32 * height, height, ..layer.dots.area() };
            layer.dots.fill(strip, false);
            layer.mask.fill(strip, false);
        }
        self.layer.take_if(|layer| layer.mask.is_blank());
        Ok(())
    }

    fn change_widgets(
        &mut self,
        remove: &[String],
        set: Vec<Item>,
        now: Nanos,
    ) -> Result<(), RequestError> {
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
        let (count, weight) =
            after.fold((0, 0), |(count, weight), item| (count + 1, weight + item.weight));
        limits::WIDGETS.check(count)?;
        limits::SCREEN_BYTES.check(weight)?;
        self.widgets.retain(|item| !remove.contains(&item.id));
        for mut item in set {
            let old = self.widgets.iter_mut().find(|old| old.id == item.id);
            item.drawing.continue_from(old.as_ref().map(|old| &old.drawing), now);
            match old {
                Some(old) => *old = item,
                None => self.widgets.push(item),
            }
        }
        Ok(())
    }

    pub fn draw(&self, builder: &mut FrameBuilder, frame_time: &mut FrameTime) {
        self.body.iter().for_each(|body| body.draw(builder, frame_time));
        self.layer
            .iter()
            .for_each(|layer| builder.put_dots(&layer.dots, Some(&layer.mask), (0, 0)));
        self.widgets.iter().for_each(|item| item.drawing.draw(builder, frame_time));
    }
}
