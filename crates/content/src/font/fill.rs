//! Fills a glyph's outline with dots, in the way of TrueType's monochrome rasteriser.
//!
//! A dot is on if its centre is inside the outline. A stroke so thin that it passes between two centres
//! would vanish, so it gets the nearest dot. TrueType calls that drop-out control.

use base::frame::{Area, Bitmap, Coverage};
use skrifa::PathSink;
use tiny_skia::PathBuilder;

use super::smooth::coverage_of;

type Point = (f32, f32);
/// Where a line through the centres of a row or column enters the outline, and where it leaves.
type Span = (f32, f32);

const LINES_A_CURVE: u32 = 12;
/// Real glyphs have a few hundred edges. A damaged font must not be able to make filling slow.
const MOST_EDGES: usize = 20_000;

/// An outline as straight edges, in dots, with y running down.
#[derive(Default)]
pub struct Outline {
    edges: Vec<(Point, Point)>,
    start: Point,
    pen: Point,
}

fn between(from: Point, to: Point, share: f32) -> Point {
    (from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share)
}

/// De Casteljau's construction of a point on a Bézier curve.
fn on_curve<const N: usize>(mut points: [Point; N], share: f32) -> Point {
    for count in (1..N).rev() {
        for index in 0..count {
            points[index] = between(points[index], points[index + 1], share);
        }
    }
    points[0]
}

impl PathSink for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.close();
        (self.start, self.pen) = ((x, -y), (x, -y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.edge_to((x, -y));
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.curve([self.pen, (x1, -y1), (x, -y)]);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.curve([self.pen, (x1, -y1), (x2, -y2), (x, -y)]);
    }

    fn close(&mut self) {
        self.edge_to(self.start);
    }
}

/// The dots whose centres lie in a span.
fn centres((from, to): Span) -> std::ops::RangeInclusive<i32> {
    (from - 0.5).ceil() as i32..=(to - 0.5).floor() as i32
}

/// Whether a stroke ends in line `index`, so that no line on one side of it has a span near.
fn is_stub(lines: &[Vec<Span>], index: usize, (from, to): Span) -> bool {
    let goes_on = |line: Option<&Vec<Span>>| {
        line.is_some_and(|spans| {
            spans.iter().any(|span| span.0 <= to + 1.0 && span.1 >= from - 1.0)
        })
    };
    !(goes_on(lines.get(index.wrapping_sub(1))) && goes_on(lines.get(index + 1)))
}

/// Takes out the middle dot wherever a thin stroke turns in steps, which would look bolder than its stems.
pub fn thin_staircases(dots: &mut Bitmap) {
    // The directions of a dot's two neighbours, if it is the corner of a stroke that is one dot thick.
    let corner = |dots: &Bitmap, x: i32, y: i32| {
        let side = |before: bool, after: bool| i32::from(after) - i32::from(before);
        let (across, down) = (
            side(dots.get(x - 1, y), dots.get(x + 1, y)),
            side(dots.get(x, y - 1), dots.get(x, y + 1)),
        );
        (dots.get(x, y) && across != 0 && down != 0 && !dots.get(x + across, y + down))
            .then_some((across, down))
    };
    for (x, y) in dots.area().points() {
        if corner(dots, x, y).is_some_and(|(across, down)| {
            corner(dots, x + across, y).and(corner(dots, x, y + down)).is_some()
        }) {
            dots.set(x, y, false);
        }
    }
}

impl Outline {
    fn edge_to(&mut self, to: Point) {
        if to != self.pen && self.edges.len() <= MOST_EDGES {
            self.edges.push((self.pen, to));
        }
        self.pen = to;
    }

    fn curve<const N: usize>(&mut self, points: [Point; N]) {
        for step in 1..LINES_A_CURVE {
            self.edge_to(on_curve(points, step as f32 / LINES_A_CURVE as f32));
        }
        self.edge_to(points[N - 1]);
    }

    /// The dots that it may light. Gives nothing if it is too intricate, or goes further than `reach`
    /// from the pen.
    pub fn bounds(&self, reach: i32) -> Option<Area> {
        let points = || self.edges.iter().map(|edge| edge.0);
        let is_near = |(x, y): Point| x.abs() <= reach as f32 && y.abs() <= reach as f32;
        if self.edges.len() > MOST_EDGES || !points().all(is_near) {
            return None;
        }
        if self.edges.is_empty() {
            return Some(Area::new(0, 0, 0, 0));
        }
        let extent = |along: fn(Point) -> f32| {
            let (low, high) = points()
                .map(along)
                .fold((f32::MAX, f32::MIN), |(low, high), at| (low.min(at), high.max(at)));
            let dots = centres((low, high));
            if dots.is_empty() {
                (((low + high) / 2.0).floor() as i32, 1)
            } else {
                (*dots.start(), dots.end() - dots.start() + 1)
            }
        };
        let ((x, width), (y, height)) = (extent(|point| point.0), extent(|point| point.1));
        Some(Area::new(x, y, width, height))
    }

    /// The spans of each row, or with `is_column` of each column, by the non-zero winding rule. They
    /// are counted from the corner of `bounds`.
    fn spans(&self, bounds: Area, is_column: bool) -> Vec<Vec<Span>> {
        let place = |(x, y): Point| {
            let (x, y) = (x - bounds.x as f32, y - bounds.y as f32);
            if is_column { (y, x) } else { (x, y) }
        };
        let count = if is_column { bounds.width } else { bounds.height };
        let mut crossings = vec![Vec::new(); count as usize];
        for (from, to) in self.edges.iter().map(|edge| (place(edge.0), place(edge.1))) {
            let (low, high) = (from.1.min(to.1), from.1.max(to.1));
            for line in ((low - 0.5).ceil() as i32).max(0)..((high - 0.5).ceil() as i32).min(count)
            {
                let at = between(from, to, (line as f32 + 0.5 - from.1) / (to.1 - from.1)).0;
                crossings[line as usize].push((at, if to.1 > from.1 { 1 } else { -1 }));
            }
        }
        let spans_of = |mut crossings: Vec<(f32, i32)>| {
            crossings.sort_by(|one, other| one.0.total_cmp(&other.0));
            let (mut spans, mut winding, mut entered) = (Vec::new(), 0, 0.0);
            for (at, turn) in crossings {
                if winding == 0 {
                    entered = at;
                }
                winding += turn;
                if winding == 0 {
                    spans.push((entered, at));
                }
            }
            spans
        };
        crossings.into_iter().map(spans_of).collect()
    }

    pub fn fill_smoothly(&self, bounds: Area) -> Option<Coverage> {
        let (mut path, mut pen) = (PathBuilder::new(), None);
        for &(from, to) in &self.edges {
            if pen.replace(to) != Some(from) {
                path.move_to(from.0, from.1);
            }
            path.line_to(to.0, to.1);
        }
        coverage_of(&path.finish()?, bounds)
    }

    /// The dots within `bounds`.
    pub fn fill(&self, bounds: Area) -> Bitmap {
        let passes = [false, true].map(|is_column| (is_column, self.spans(bounds, is_column)));
        let fill = |keeps_stubs: bool| {
            let mut dots = Bitmap::new(bounds.width as u32, bounds.height as u32);
            for (is_column, lines) in &passes {
                let length = if *is_column { bounds.height } else { bounds.width };
                for (index, spans) in lines.iter().enumerate() {
                    let point =
                        |at: i32| if *is_column { (index as i32, at) } else { (at, index as i32) };
                    for span in spans {
                        let mut lit = centres(*span);
                        let is_on = |at: &i32| dots.get(point(*at).0, point(*at).1);
                        if lit.is_empty()
                            && !is_on(lit.start())
                            && !is_on(lit.end())
                            && (keeps_stubs || !is_stub(lines, index, *span))
                        {
                            let nearest =
                                (((span.0 + span.1) / 2.0).ceil() as i32 - 1).clamp(0, length - 1);
                            lit = nearest..=nearest;
                        }
                        lit.map(point).for_each(|(x, y)| dots.set(x, y, true));
                    }
                }
            }
            dots
        };
        let dots = fill(false);
        if !dots.is_blank() {
            return dots;
        }
        // A tiny glyph, such as an accent, may be nothing but stubs, or may miss every line.
        let mut dots = fill(true);
        if dots.is_blank() {
            dots.set(0, 0, true);
        }
        dots
    }
}
