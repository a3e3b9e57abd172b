//! The outline of each figure that has smooth edges on colour and grey glass.

use base::frame::Area;
use tiny_skia::{LineCap, LineJoin, Path, PathBuilder, Stroke};

use crate::layout::{ARC_SWEEP, arc_thickness};

type Point = (f32, f32);

fn polyline(points: impl IntoIterator<Item = Point>) -> Option<Path> {
    let (mut path, mut points) = (PathBuilder::new(), points.into_iter());
    let (x, y) = points.next()?;
    path.move_to(x, y);
    // A lone point is a line of no length, which its round ends make a dot.
    path.line_to(x, y);
    points.for_each(|(x, y)| path.line_to(x, y));
    path.finish()
}

fn stroked(path: Path, width: f32) -> Option<Path> {
    path.stroke(
        &Stroke {
            width,
            line_cap: LineCap::Round,
            line_join: LineJoin::Round,
            ..Stroke::default()
        },
        1.0,
    )
}

/// The left, top, right and bottom edges, each `inset` further in.
fn edges(area: Area, inset: f32) -> [f32; 4] {
    [
        area.x as f32 + inset,
        area.y as f32 + inset,
        area.right() as f32 - inset,
        area.bottom() as f32 - inset,
    ]
}

fn rounded_within(area: Area, inset: f32, radius: f32) -> Option<Path> {
    let [left, top, right, bottom] = edges(area, inset);
    let radius = radius.min((right - left) / 2.0).min((bottom - top) / 2.0);
    let mut path = PathBuilder::new();
    path.move_to(left + radius, top);
    // Each corner, with the directions in which the outline reaches it and leaves it.
    for (x, y, (right, down)) in [
        (right, top, (1.0, 0.0)),
        (right, bottom, (0.0, 1.0)),
        (left, bottom, (-1.0, 0.0)),
        (left, top, (0.0, -1.0)),
    ] {
        path.line_to(x - right * radius, y - down * radius);
        path.quad_to(x, y, x - down * radius, y + right * radius);
    }
    path.close();
    path.finish()
}

fn corner_radius(area: Area) -> f32 {
    (area.width.min(area.height) as f32 / 4.0).min(10.0)
}

pub fn rounded(area: Area) -> Option<Path> {
    rounded_within(area, 0.0, corner_radius(area))
}

pub fn rounded_frame(area: Area) -> Option<Path> {
    let width = if area.width.min(area.height) >= 100 { 2.0 } else { 1.0 };
    stroked(rounded_within(area, width / 2.0, corner_radius(area))?, width)
}

pub fn pill(area: Area) -> Option<Path> {
    rounded_within(area, 0.0, f32::MAX)
}

pub fn diagonal(area: Area, is_rising: bool) -> Option<Path> {
    let [left, top, right, bottom] = edges(area, 0.5);
    stroked(
        polyline(if is_rising {
            [(left, bottom), (right, top)]
        } else {
            [(left, top), (right, bottom)]
        })?,
        1.0,
    )
}

pub fn arrow(area: Area) -> Option<Path> {
    let [left, top, right, bottom] = edges(area, 0.0);
    polyline([(left, top), (right, (top + bottom) / 2.0), (left, bottom)])
}

/// A gauge's arc, from its start to `share`. There is none for 0.
pub fn arc(area: Area, share: f64) -> Option<Path> {
    /// A chord of this many degrees is within a tenth of a pixel of the largest arc.
    const DEGREES_A_STEP: f64 = 4.0;
    let (half, thickness) = (area.width as f32 / 2.0, arc_thickness(area.width) as f32);
    let radius = half - thickness / 2.0;
    // The round ends are part of the sweep.
    let sweep = ARC_SWEEP - f64::from(thickness / radius).to_degrees();
    let steps = (share * sweep / DEGREES_A_STEP).ceil();
    let point = |step: u32| {
        let (sine, cosine) =
            (((share * f64::from(step) / steps - 0.5) * sweep).to_radians() as f32).sin_cos();
        (area.x as f32 + half + radius * sine, area.y as f32 + half - radius * cosine)
    };
    (share > 0.0).then(|| stroked(polyline((0..=steps as u32).map(point))?, thickness))?
}

/// The line of each run of values that has no gap, and the ground under it.
pub fn graph(area: Area, heights: &[Option<f64>]) -> Vec<(Option<Path>, Option<Path>)> {
    let width = if area.height >= 32 { 2.0 } else { 1.2 };
    let [left, top, right, bottom] = edges(area, width / 2.0);
    // A lone value is a level line.
    let heights = heights.repeat(if heights.len() == 1 { 2 } else { 1 });
    let point = |(index, height): (usize, &Option<f64>)| {
        Some((
            left + (right - left) * index as f32 / (heights.len() - 1) as f32,
            bottom - (bottom - top) * (*height)? as f32,
        ))
    };
    let points = Vec::from_iter(heights.iter().enumerate().map(point));
    let shapes = |run: &[Option<Point>]| {
        let (line, floor) = (run.iter().flatten().copied(), area.bottom() as f32);
        let feet =
            [run.last(), run.first()].into_iter().flatten().flatten().map(|(x, _)| (*x, floor));
        (polyline(line.clone()).and_then(|line| stroked(line, width)), polyline(line.chain(feet)))
    };
    points.split(Option::is_none).filter(|run| !run.is_empty()).map(shapes).collect()
}
