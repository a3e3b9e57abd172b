//! The parts that every kind of glass has, of which the widgets and the rows of a table are made.

use base::frame::Area;
use base::{MILLISECOND, Nanos, RequestError};

use super::animation::Animation;
use super::mark::{Bar, BarStyle, Figure, GraphStyle, Mark};
use super::motion::SHORTEST_FRAME;
use super::part::Part;
use super::text_block::{COLON_PHASE, TextBlock};
use crate::picture::Decoded;
use crate::surface::Surface;
use crate::text::Icon;
use crate::value::MISSING;
use crate::view::{Align, Ink, Overflow, Scale, Series, TextStyle};

/// One line in the middle of its area's height. It slides if it is too long.
pub fn line_style(align: Align, ink: Ink) -> TextStyle {
    TextStyle {
        align,
        valign: Align::Middle,
        overflow: Overflow::Marquee,
        ink,
        ..TextStyle::default()
    }
}

pub fn text_part(
    text: &str,
    style: &TextStyle,
    area: Area,
    surface: &Surface,
) -> Result<Part, RequestError> {
    TextBlock::new(text, style, area, surface).map(Part::from)
}

/// A dash stands for a bar that has no value.
pub fn bar_part(
    share: Option<f64>,
    vertical: bool,
    ink: Ink,
    area: Area,
    surface: &Surface,
) -> Result<Part, RequestError> {
    let Some(share) = share else {
        return text_part(MISSING, &line_style(Align::Start, ink), area, surface);
    };
    Ok(Mark::opaque(Figure::Bar(Bar { share, vertical, style: BarStyle::Framed }), area, ink)
        .into())
}

pub fn graph_part(values: &Series, scale: Scale, fill: bool, ink: Ink, area: Area) -> Part {
    let style = if fill { GraphStyle::Filled } else { GraphStyle::Line };
    Mark::opaque(
        Figure::Graph { heights: scale.heights(values, area.width).into(), style },
        area,
        ink,
    )
    .into()
}

pub fn picture_part(image: &Decoded, ink: Ink, area: Area, surface: &Surface) -> Part {
    /// A character panel's crystals take this long to turn, and each frame redefines its custom glyphs.
    const SHORTEST_FRAME_OF_CELLS: Nanos = 200 * MILLISECOND;
    if !image.is_animated() {
        return Mark::opaque(Figure::of_frame(&image.frames[0]), area, ink).into();
    }
    let shortest = if surface.is_graphic() { SHORTEST_FRAME } else { SHORTEST_FRAME_OF_CELLS };
    Part::Animation(Animation::new(image.frames.clone(), area, ink, shortest))
}

/// Big digits, from a function that gives them with their colons or without. Gives nothing if that does.
pub fn clock_part(blinks_colon: bool, mark: impl Fn(bool) -> Option<Mark>) -> Option<Part> {
    let with = Part::Still(mark(false)?);
    if !blinks_colon {
        return Some(with);
    }
    Some(Part::Blink { phase: COLON_PHASE, parts: [vec![with], vec![mark(true)?.into()]] })
}

/// A large icon, from the top left corner of `area`.
pub fn icon_mark(
    icon: Icon,
    area: Area,
    ink: Ink,
    surface: &Surface,
) -> Result<Mark, RequestError> {
    let (across, down) = surface.unit_dots();
    let size = (area.width * across, area.height * down);
    Ok(match icon.outline(size) {
        Some((character, side)) => {
            Mark::new(Figure::Icon(character), Area { width: side, height: side, ..area }, ink)
        }
        None => Mark::new(Figure::stencil(icon.enlarged(size, surface)?), area, ink),
    })
}
