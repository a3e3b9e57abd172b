//! The dots of each figure, for glass of one colour.

use std::sync::Arc;

use base::frame::{Area, Bitmap};

use crate::font::icon_dots;
use crate::layout::{ARC_SWEEP, Bar, BarStyle, Figure, GraphStyle, arc_thickness};

/// Rounds a share to a number of `steps`. Only 0 gives none of them, and only 1 gives all.
pub fn steps(share: f64, steps: i32) -> i32 {
    let rounded = (share * f64::from(steps)).round() as i32;
    rounded.min(steps - i32::from(share < 1.0)).max(i32::from(share > 0.0))
}

fn frame(dots: &mut Bitmap, area: Area) {
    dots.fill(area, true);
    dots.fill(area.inset(1), false);
}

/// A small figure keeps its corners.
fn round_corners(dots: &mut Bitmap) {
    let Area { width, height, .. } = dots.area();
    if width.min(height) >= 5 {
        for (x, y) in [(0, 0), (width - 1, 0), (0, height - 1), (width - 1, height - 1)] {
            dots.set(x, y, false);
        }
    }
}

fn bar(dots: &mut Bitmap, Bar { share, vertical, style }: Bar) {
    let whole = dots.area();
    let track = match style {
        BarStyle::Bare => whole,
        BarStyle::Inset if vertical => whole.narrowed(0, 1),
        BarStyle::Inset => whole.below(1).top(whole.height - 2),
        BarStyle::Framed | BarStyle::Rounded => {
            whole.inset(((whole.width.min(whole.height) - 1) / 2).min(2))
        }
    };
    if track.x > 0 {
        frame(dots, whole);
    }
    let filled = if vertical {
        track.foot(steps(share, track.height))
    } else {
        track.columns(0, steps(share, track.width))
    };
    dots.fill(filled, true);
    if style == BarStyle::Rounded {
        round_corners(dots);
    }
}

/// The part that is not filled has only its edges.
fn arc(dots: &mut Bitmap, share: f64) {
    let radius = f64::from(dots.width()) / 2.0;
    let inner = radius - f64::from(arc_thickness(dots.width() as i32));
    let length = (radius * ARC_SWEEP.to_radians()) as i32;
    let filled = f64::from(steps(share, length)) / f64::from(length);
    let position = |x: i32, y: i32| {
        let (right, down) = (f64::from(x) + 0.5 - radius, f64::from(y) + 0.5 - radius);
        let is_on_ring = (inner * inner..=radius * radius).contains(&(right * right + down * down));
        is_on_ring
            .then(|| right.atan2(-down).to_degrees() / ARC_SWEEP + 0.5)
            .filter(|along| (0.0..1.0).contains(along))
    };
    for (x, y) in dots.area().points() {
        let Some(along) = position(x, y) else { continue };
        let is_edge = || {
            [(1, 0), (-1, 0), (0, 1), (0, -1)]
                .iter()
                .any(|(right, down)| position(x + right, y + down).is_none())
        };
        dots.set(x, y, along < filled || is_edge());
    }
}

/// Spreads the values over the width, with no line across a gap.
fn graph(dots: &mut Bitmap, heights: &[Option<f64>], style: GraphStyle) {
    let Area { width, height, .. } = dots.area();
    // A lone value is a level line.
    let heights = heights.repeat(if heights.len() == 1 { 2 } else { 1 });
    let point = |(index, share): (i32, &Option<f64>)| {
        let x = index * (width - 1) / (heights.len() as i32 - 1).max(1);
        Some((x, ((1.0 - (*share)?) * f64::from(height - 1)).round() as i32))
    };
    let points: Vec<Option<(i32, i32)>> = (0..).zip(&heights).map(point).collect();
    for (from, to) in points.iter().zip(points.iter().skip(1).chain([&None])) {
        if let Some(from) = *from {
            dots.join(from, to.unwrap_or(from));
        }
    }
    if style == GraphStyle::Line {
        return;
    }
    for x in 0..width {
        let Some(top) = (0..height).find(|y| dots.get(x, *y)) else { continue };
        if style == GraphStyle::Filled {
            dots.fill(Area::new(x, top, 1, height - top), true);
        } else {
            // A clear dot under the line keeps it apart from the shading.
            let below = (top..height).find(|y| !dots.get(x, *y)).unwrap_or(height);
            (below + 1 + (x + below + 1) % 2..height).step_by(2).for_each(|y| dots.set(x, y, true));
        }
    }
}

/// The figures that each painter draws in its own way are blank here.
pub fn dots(figure: &Figure, width: i32, height: i32) -> Arc<Bitmap> {
    let mut dots = Bitmap::new(width.max(0) as u32, height.max(0) as u32);
    let whole = dots.area();
    match figure {
        Figure::Stencil { dots, .. } => return dots.clone(),
        Figure::Icon(character) => return icon_dots(*character, width),
        Figure::Fill | Figure::RoundedFill => dots.fill(whole, true),
        Figure::Frame | Figure::RoundedFrame => frame(&mut dots, whole),
        Figure::Line { rising: true } => dots.join((0, height - 1), (width - 1, 0)),
        Figure::Line { rising: false } => dots.join((0, 0), (width - 1, height - 1)),
        Figure::DottedLine => whole.points().step_by(2).for_each(|(x, y)| dots.set(x, y, true)),
        Figure::Arrow => {
            (0..width).for_each(|x| dots.fill(Area::new(x, x, 1, height - 2 * x), true))
        }
        Figure::Band => dots.fill(whole.below(height / 4).top(height - 2 * (height / 4) - 1), true),
        Figure::Bar(own) => bar(&mut dots, *own),
        Figure::Arc(share) => arc(&mut dots, *share),
        Figure::Graph { heights, style } => graph(&mut dots, heights, *style),
        _ => {}
    }
    if matches!(figure, Figure::RoundedFill | Figure::RoundedFrame) {
        round_corners(&mut dots);
    }
    dots.into()
}
