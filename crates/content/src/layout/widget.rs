//! Lays a widget out for one glass, or says why it cannot show there.

use base::RequestError;
use base::frame::{Area, Kind};
use base::options::fold;

use super::basic::picture_part;
use super::cells::on_cells;
use super::digits::on_digits;
use super::dots::on_dots;
use super::drawing::Drawing;
use super::part::Part;
use super::rows::{Memo, Remembered};
use crate::picture::{Decoded, decode_image};
use crate::surface::Surface;
use crate::view::{Ink, Shape, Widget};

/// A widget reaches the right and bottom edges unless it says otherwise, or is a bar or icon.
fn area_of(widget: &Widget, surface: &Surface) -> Result<Area, RequestError> {
    let (x, y) = (widget.x as i32, widget.y as i32);
    let (room_across, room_down) = (surface.area.width - x, surface.area.height - y);
    let thickness = if matches!(surface.kind, Kind::Dots { .. }) { 8 } else { 1 };
    let (usual_width, usual_height) = match (&widget.shape, widget.width, widget.height) {
        (Shape::Bar { vertical: true, .. }, ..) => (thickness, room_down),
        (Shape::Bar { .. }, ..) => (room_across, thickness),
        (Shape::Icon { name }, width, height) => {
            let own =
                surface.configured_glyphs.iter().find(|glyph| fold(&glyph.name) == fold(name));
            let (across, down) = surface.unit_dots();
            let side = if thickness > 1 { width.or(height) } else { None };
            let natural = own.map_or((1, 1), |glyph| {
                (
                    glyph.dots.width().div_ceil(across as u32),
                    glyph.dots.height().div_ceil(down as u32),
                )
            });
            let usual = |natural: u32| side.unwrap_or(natural.max(thickness as u32)) as i32;
            (usual(natural.0), usual(natural.1))
        }
        (Shape::Line { .. }, None, Some(_)) => (1, room_down),
        (Shape::Line { .. }, ..) => (room_across, 1),
        _ => (room_across, room_down),
    };
    let width = widget.width.map_or(usual_width.min(room_across), |width| width as i32);
    let height = widget.height.map_or(usual_height.min(room_down), |height| height as i32);
    if (1..=room_across).contains(&width) && (1..=room_down).contains(&height) {
        return Ok(Area::new(x, y, width, height));
    }
    let unit = match surface.kind {
        Kind::Dots { .. } => "dots",
        Kind::Cells { .. } => "cells",
        Kind::Segments { .. } => "digits",
    };
    Err(RequestError::Invalid(format!(
        "the widget at {x},{y} reaches beyond the panel's {}x{} {unit}; reduce x, y, width or height",
        surface.area.width, surface.area.height
    )))
}

impl Drawing {
    pub fn new(widget: &Widget, surface: &Surface) -> Result<Self, RequestError> {
        Self::lay_out(widget, surface, &Remembered::default())
    }

    /// This is where the kind of glass decides how a widget is laid out. `earlier` is from the widget
    /// that this one replaces on the same glass.
    pub fn lay_out(
        widget: &Widget,
        surface: &Surface,
        earlier: &Remembered,
    ) -> Result<Self, RequestError> {
        let (area, mut memo, mut image) =
            (area_of(widget, surface)?, Memo::new(earlier, widget), None);
        let parts = match (&widget.shape, &surface.kind) {
            (_, Kind::Segments { extras, .. }) => {
                on_digits(widget, area, extras, surface, &mut memo)?
            }
            (Shape::Image { data, style }, _) => {
                let decoded = image.insert(decode_image(data, style, area, surface)?);
                vec![picture_part(decoded, widget.ink.unwrap_or_default(), area, surface)]
            }
            (_, Kind::Dots { .. }) => on_dots(widget, area, surface, &mut memo)?,
            (_, Kind::Cells { .. }) => on_cells(widget, area, surface, &mut memo)?,
        };
        let parts = if widget.blink { vec![Part::blinking(parts)] } else { parts };
        Ok(Self { parts, image, problems: memo.problems, remembered: memo.kept })
    }

    /// A picture of the whole glass.
    pub fn of_image(image: Decoded, surface: &Surface) -> Self {
        Self {
            parts: vec![picture_part(&image, Ink::Text, surface.area, surface)],
            image: Some(image),
            ..Self::default()
        }
    }
}
