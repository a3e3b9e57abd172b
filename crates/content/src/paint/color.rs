//! Paints colour and grey glass. Only the parts whose marks have changed are painted again.

use std::sync::Arc;

use base::frame::{Area, Bitmap, Color, Pixels, Rgb, Tones};
use image::RgbaImage;
use tiny_skia::Path;

use super::dots::paint_dots;
use super::{raster, shapes};
use crate::font::{coverage_of, icon_coverage};
use crate::layout::{Bar, BarStyle, Figure, GraphStyle, Mark};
use crate::text::{ClientGlyphs, Glyphs, TextRow};
use crate::view::{Ink, Theme};

/// How strongly the empty part of a bar or an arc shows, and the ground under a graph, out of 255.
const FAINT: u8 = 70;
/// With more changes than this, it is quicker to paint all that lies between them.
const MOST_CHANGED_AREAS: usize = 12;

#[derive(Clone)]
struct Painted {
    marks: Vec<Mark>,
    theme: Theme,
    client_glyphs: ClientGlyphs,
    pixels: Arc<Pixels>,
}

#[derive(Clone, Default)]
pub struct ColorPainter {
    last: Option<Painted>,
}

fn overlap(one: Area, other: Area) -> bool {
    !one.within(other).is_empty()
}

/// Where two lists of marks may look different. No two of the areas overlap.
fn changed_areas(old: &[Mark], new: &[Mark]) -> Vec<Area> {
    let pairs = (0..old.len().max(new.len())).map(|index| [old.get(index), new.get(index)]);
    let mut areas: Vec<Area> = Vec::new();
    for mut area in pairs.filter(|[old, new]| old != new).flatten().flatten().map(Mark::visible) {
        while let Some(index) = areas
            .iter()
            .position(|other| overlap(area, *other) || areas.len() >= MOST_CHANGED_AREAS)
        {
            area = area.joined(areas.swap_remove(index));
        }
        areas.extend((!area.is_empty()).then_some(area));
    }
    // Whether a backdrop shows depends on the marks that lie anywhere under it.
    let backdrops =
        old.iter().chain(new).filter(|mark| mark.figure == Figure::Backdrop).map(Mark::visible);
    let touched = Vec::from_iter(
        backdrops.filter(|backdrop| areas.iter().any(|area| overlap(*area, *backdrop))),
    );
    match touched.is_empty() {
        true => areas,
        false => Vec::from_iter(areas.into_iter().chain(touched).reduce(Area::joined)),
    }
}

/// The nearest colour that the glass has, after a nudge that depends on the place. So a gradient has no
/// bands, and a colour that the glass has stays as it is.
fn dithered(color: Color, tones: Tones, x: i32, y: i32) -> Rgb {
    const BAYER: [[u32; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];
    fn step<const HIGHEST: u32>(level: u8, nudge: u32) -> u8 {
        (((u32::from(level) * HIGHEST + nudge) / 255 * 255 + HIGHEST / 2) / HIGHEST) as u8
    }
    let (nudge, [red, green, blue]) = (37 + 12 * BAYER[y as usize % 4][x as usize % 4], color.0);
    match tones {
        Tones::Grey => [step::<15>(color.lightness(), nudge); 3],
        _ => [step::<31>(red, nudge), step::<63>(green, nudge), step::<31>(blue, nudge)],
    }
}

/// Paints one mark.
struct Brush<'a> {
    pixels: &'a mut Pixels,
    theme: &'a Theme,
    glyphs: Glyphs<'a>,
    mark: &'a Mark,
    /// The marks that came before it.
    earlier: &'a [Mark],
    clip: Area,
}

impl Brush<'_> {
    fn ink(&self) -> Color {
        self.theme.color(self.mark.ink)
    }

    fn shape(&mut self, path: Option<Path>, color: Color, strength: u8) {
        let Some(mut coverage) = path.and_then(|path| coverage_of(&path, self.mark.area)) else {
            return;
        };
        if strength < u8::MAX {
            coverage
                .shares
                .iter_mut()
                .for_each(|share| *share = (u16::from(*share) * u16::from(strength) / 255) as u8);
        }
        self.pixels.blend(&coverage, (0, 0), self.clip, color);
    }

    fn solid(&mut self, path: Option<Path>) {
        self.shape(path, self.ink(), u8::MAX);
    }

    fn track(&mut self, path: Option<Path>) {
        let ink = if self.mark.ink == Ink::Background { Ink::Background } else { Ink::Dim };
        self.shape(path, self.theme.color(ink), FAINT);
    }

    fn stamp(&mut self, dots: &Bitmap, (left, top): (i32, i32), color: Color) {
        self.pixels
            .update(self.clip, |old, x, y| if dots.get(x - left, y - top) { color.0 } else { old });
    }

    fn bar(&mut self, Bar { share, vertical, style }: Bar) {
        let whole = self.mark.area;
        let track = if style == BarStyle::Rounded {
            whole.centred(whole.width, (whole.height * 2 / 3).max(5)).within(whole)
        } else {
            whole
        };
        let filled = if vertical {
            track.foot(raster::steps(share, track.height))
        } else {
            track.columns(0, raster::steps(share, track.width))
        };
        let outline = if style == BarStyle::Rounded { shapes::pill } else { shapes::rounded };
        self.track(outline(track));
        if !filled.is_empty() {
            self.solid(outline(filled));
        }
    }

    fn graph(&mut self, heights: &[Option<f64>], style: GraphStyle) {
        for (line, ground) in shapes::graph(self.mark.area, heights) {
            match style {
                GraphStyle::Line => {}
                GraphStyle::Shaded => self.shape(ground, self.ink(), FAINT),
                GraphStyle::Filled => self.solid(ground),
            }
            self.solid(line);
        }
    }

    fn picture(&mut self, picture: &RgbaImage) {
        let (Area { x: left, y: top, .. }, tones, width) =
            (self.mark.area, self.glyphs.surface.tones, picture.width() as i32);
        let (area, source) =
            (Area::new(left, top, width, picture.height() as i32), picture.as_raw().as_chunks().0);
        self.pixels.update(self.clip.within(area), |old, x, y| {
            match source[((y - top) * width + x - left) as usize] {
                [_, _, _, 0] => old,
                [red, green, blue, 255] => dithered(Color([red, green, blue]), tones, x, y),
                [red, green, blue, alpha] => {
                    dithered(Color(old).mixed(Color([red, green, blue]), alpha), tones, x, y)
                }
            }
        });
    }

    fn text(&mut self, row: &TextRow, hides_colon: bool) {
        let (mark, ink) = (self.mark, self.ink());
        if let TextRow::Set(row) = row {
            return row.line.draw_smoothly(
                self.pixels,
                (mark.area.x, mark.area.y + row.above),
                self.clip,
                ink,
                hides_colon,
            );
        }
        let plain = Mark { ink: Ink::Text, clip: self.clip, ..mark.clone() };
        self.stamp(&paint_dots(&[plain], None, self.glyphs).bitmap, (0, 0), ink);
    }

    fn swap_ink_and_ground(&mut self) {
        let [ground, ink] = [self.theme.background.0, self.theme.text.0];
        let swapped = |old: Rgb, at: usize| {
            (i32::from(ground[at]) + i32::from(ink[at]) - i32::from(old[at])).clamp(0, 255) as u8
        };
        self.pixels.update(self.clip, |old, _, _| [0, 1, 2].map(|at| swapped(old, at)));
    }

    fn lies_over(&self) -> impl Iterator<Item = &Mark> {
        self.earlier.iter().filter(|earlier| overlap(earlier.visible(), self.mark.visible()))
    }

    fn ground(&mut self) {
        let Some(ground) = self.mark.ground else { return };
        // A text on its highlight must not square the highlight's corners.
        let is_there = self
            .lies_over()
            .any(|under| under.figure == Figure::RoundedFill && under.ink == ground)
            && self.mark.ink == Ink::Background;
        match &self.mark.figure {
            Figure::Stencil { mask: Some(mask), .. } => {
                self.stamp(mask, (self.mark.area.x, self.mark.area.y), self.theme.color(ground))
            }
            _ if is_there => {}
            _ => self.pixels.fill(self.clip, self.theme.color(ground)),
        }
    }

    fn paint(&mut self) {
        let (area, ink) = (self.mark.area, self.ink());
        self.ground();
        match &self.mark.figure {
            Figure::Text { row, hides_colon } => self.text(row, *hides_colon),
            Figure::Backdrop if self.lies_over().next().is_some() => {}
            Figure::Fill | Figure::Backdrop => self.pixels.fill(self.clip, ink),
            Figure::DottedLine => {
                self.pixels.update(self.clip, |old, _, _| Color(old).mixed(ink, FAINT).0)
            }
            Figure::RoundedFill => self.solid(shapes::rounded(area)),
            Figure::RoundedFrame => self.solid(shapes::rounded_frame(area)),
            Figure::Line { rising } if area.width.min(area.height) > 1 => {
                self.solid(shapes::diagonal(area, *rising))
            }
            Figure::Arrow => self.solid(shapes::arrow(area)),
            Figure::Bar(bar @ Bar { style: BarStyle::Framed | BarStyle::Rounded, .. }) => {
                self.bar(*bar)
            }
            Figure::Arc(share) => {
                self.track(shapes::arc(area, 1.0));
                self.solid(shapes::arc(area, *share));
            }
            Figure::Graph { heights, style } => self.graph(heights, *style),
            Figure::Icon(character) => self.pixels.blend(
                &icon_coverage(*character, area.width),
                (area.x, area.y),
                self.clip,
                ink,
            ),
            Figure::Picture(picture) => self.picture(picture),
            Figure::Inversion | Figure::Cursor { is_block: true } => self.swap_ink_and_ground(),
            Figure::Cursor { .. } => self.pixels.fill(area.foot(2).within(self.clip), ink),
            figure => {
                self.stamp(&raster::dots(figure, area.width, area.height), (area.x, area.y), ink)
            }
        }
    }
}

impl ColorPainter {
    pub fn paint(&mut self, marks: &[Mark], theme: Theme, glyphs: Glyphs) -> Arc<Pixels> {
        let (glass, (width, height)) = (glyphs.surface.area, glyphs.surface.dots());
        let last = self.last.take().filter(|last| {
            last.theme == theme
                && last.client_glyphs == *glyphs.clients
                && last.pixels.area() == glass
        });
        let (mut pixels, areas) = match last {
            Some(last) => (last.pixels, changed_areas(&last.marks, marks)),
            None => (Pixels::black(width, height).into(), vec![glass]),
        };
        for area in areas {
            let pixels = Arc::make_mut(&mut pixels);
            pixels.fill(area, theme.background);
            for (index, mark) in
                marks.iter().enumerate().filter(|(_, mark)| overlap(mark.visible(), area))
            {
                let (earlier, clip) = (&marks[..index], mark.visible().within(area).within(glass));
                Brush { pixels, theme: &theme, glyphs, mark, earlier, clip }.paint();
            }
        }
        self.last = Some(Painted {
            marks: marks.into(),
            theme,
            client_glyphs: glyphs.clients.clone(),
            pixels: pixels.clone(),
        });
        pixels
    }
}
