//! A widget made ready for one glass, so that drawing it can no longer fail.

use super::{FrameBuilder, FrameTime, Kind, Surface, TextBlock, image, shapes};
use crate::base::{MILLISECOND, Nanos, RequestError};
use crate::frame::{Area, Bitmap, Segments};
use crate::widget::{Align, MISSING, Overflow, Scale, Shape, TextStyle, Widget};

/// Long enough for a slow crystal to get fully dark and fully clear.
const BLINK_PHASE: Nanos = 700 * MILLISECOND;
/// A bar's scale, unless it says otherwise.
const PERCENT: (f64, f64) = (0.0, 100.0);

#[derive(Debug, Clone)]
enum Body {
    Text(TextBlock),
    /// An opaque one also clears its dark dots.
    Dots {
        dots: Bitmap,
        opaque: bool,
    },
    Segments(Segments),
}

#[derive(Debug, Clone)]
pub struct Drawing {
    corner: (i32, i32),
    blink: bool,
    body: Body,
}

/// A widget reaches the right and bottom edges unless it says otherwise, or is a bar or icon.
fn area_of(widget: &Widget, surface: &Surface) -> Result<Area, RequestError> {
    let (x, y) = (widget.x as i32, widget.y as i32);
    let (room_across, room_down) = (surface.area.width - x, surface.area.height - y);
    let thickness = if matches!(surface.kind, Kind::Dots { .. }) { 8 } else { 1 };
    let (usual_width, usual_height) = match (&widget.shape, widget.width, widget.height) {
        (Shape::Bar { vertical: true, .. }, ..) => (thickness, room_down),
        (Shape::Bar { .. }, ..) => (room_across, thickness),
        (Shape::Icon { .. }, _, height) => {
            (if thickness == 1 { 1 } else { height.map_or(8, |h| h as i32) }, thickness)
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

/// A sparkline's scale runs from its lowest value to its highest, unless it says otherwise.
fn heights(values: &[f64], scale: Scale) -> Vec<f64> {
    let range =
        values.iter().fold((f64::MAX, f64::MIN), |(low, high), v| (low.min(*v), high.max(*v)));
    values.iter().map(|value| scale.fraction(*value, range)).collect()
}

fn body_of(shape: &Shape, area: Area, surface: &Surface) -> Result<Body, RequestError> {
    let line = |text: &str, align| {
        TextBlock::new(
            text,
            &TextStyle {
                align,
                valign: Align::Middle,
                overflow: Overflow::Marquee,
                ..TextStyle::default()
            },
            area,
            surface,
        )
        .map(Body::Text)
    };
    let opaque = |dots| Body::Dots { dots, opaque: true };
    let (across, down) = surface.unit_dots();
    let size = (area.width * across, area.height * down);
    let digits = |digits| Body::Segments(Segments { digits, ..Segments::default() });
    Ok(match (shape, &surface.kind) {
        (Shape::Text { text, style }, _) => Body::Text(TextBlock::new(text, style, area, surface)?),
        (Shape::Bar { value: None, .. }, _) => line(MISSING, Align::Start)?,

        (Shape::Digits { text, align }, Kind::Segments { .. }) => line(text, *align)?,
        (Shape::Bar { value: Some(value), scale, vertical }, Kind::Segments { .. }) => {
            digits(shapes::segment_bar(scale.fraction(*value, PERCENT), *vertical, area.width))
        }
        (Shape::Sparkline { values, scale, fill }, Kind::Segments { .. }) => {
            digits(shapes::segment_sparkline(&heights(values, *scale), *fill, area.width))
        }
        (Shape::Line { .. }, Kind::Segments { .. }) => {
            line(&"-".repeat(area.width as usize), Align::Start)?
        }
        (Shape::Box { fill }, Kind::Segments { .. }) => {
            digits(shapes::segment_box(*fill, area.width))
        }
        (Shape::Segments { digits, colon, ram }, Kind::Segments { .. }) => {
            if digits.len() > area.width as usize
                || ram.len() > 32
                || ram.iter().any(|nibble| *nibble > 15)
            {
                return Err(RequestError::Invalid(format!(
                    "there is room for {} digits and 32 RAM nibbles of 0 to 15; send no more",
                    area.width
                )));
            }
            Body::Segments(Segments { digits: digits.clone(), colon: *colon, ram: ram.clone() })
        }
        (Shape::Icon { .. } | Shape::Image { .. } | Shape::Qr { .. }, Kind::Segments { .. }) => {
            return Err(
                surface.cannot_show("icons, images or QR codes", "use text, digits or a bar")
            );
        }
        (Shape::Segments { .. }, _) => {
            return Err(surface.cannot_show("raw segments", "use the digits widget"));
        }

        (Shape::Qr { .. }, Kind::Cells { .. }) => {
            return Err(surface.cannot_show("a QR code", "use a graphic panel, or show the text"));
        }
        (Shape::Box { fill: false }, Kind::Cells { .. }) => {
            line(&shapes::character_box(area), Align::Start)?
        }
        (Shape::Bar { value: Some(value), scale, vertical }, kind) => opaque(shapes::bar(
            scale.fraction(*value, PERCENT),
            *vertical,
            size,
            matches!(kind, Kind::Dots { .. }),
        )),
        (Shape::Sparkline { values, scale, fill }, Kind::Dots { .. }) => {
            opaque(shapes::sparkline(&heights(values, *scale), *fill, size))
        }
        (Shape::Sparkline { values, scale, .. }, _) => {
            opaque(shapes::columns(&heights(values, *scale), size, surface))
        }
        // Text that big digits cannot hold is shown small, and never cut.
        (Shape::Digits { text, align }, _) => match shapes::big_digits(text, *align, area, surface)
        {
            Some(dots) => opaque(dots),
            None => line(text, *align)?,
        },
        (Shape::Icon { name }, _) => {
            Body::Dots { dots: shapes::icon(name, size, surface)?, opaque: false }
        }
        (Shape::Line { rising }, _) => {
            Body::Dots { dots: shapes::line(*rising, area, surface)?, opaque: false }
        }
        (Shape::Box { fill }, _) => Body::Dots { dots: shapes::frame(size, *fill), opaque: false },
        (Shape::Image { data, style }, _) => opaque(image::decode(data, style, area, surface)?),
        (Shape::Qr { text, invert }, _) => opaque(shapes::qr_code(text, *invert, size)?),
    })
}

impl Drawing {
    pub fn prepare(widget: &Widget, surface: &Surface) -> Result<Self, RequestError> {
        let area = area_of(widget, surface)?;
        Ok(Self {
            corner: (area.x, area.y),
            blink: widget.blink,
            body: body_of(&widget.shape, area, surface)?,
        })
    }

    pub fn dots(&self) -> Option<&Bitmap> {
        match &self.body {
            Body::Dots { dots, .. } => Some(dots),
            _ => None,
        }
    }

    pub fn weight(&self) -> usize {
        match &self.body {
            Body::Text(block) => block.weight(),
            _ => self.dots().map_or(0, |dots| dots.bytes().len()),
        }
    }

    /// Takes over the animation of the drawing that this replaces.
    pub fn continue_from(&mut self, old: Option<&Self>, now: Nanos) {
        if let Body::Text(block) = &mut self.body {
            block.continue_from(
                old.and_then(|old| if let Body::Text(old) = &old.body { Some(old) } else { None }),
                now,
            );
        }
    }

    pub fn draw(&self, builder: &mut FrameBuilder, frame_time: &mut FrameTime) {
        if self.blink && frame_time.beats(frame_time.shown_since, BLINK_PHASE) % 2 == 1 {
            return;
        }
        match &self.body {
            Body::Text(block) => block.draw(builder, frame_time),
            Body::Dots { dots, opaque } => {
                builder.put_dots(dots, (!opaque).then_some(dots), self.corner)
            }
            Body::Segments(segments) => builder.put_segments(segments, self.corner.0),
        }
    }
}
