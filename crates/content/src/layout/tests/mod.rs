//! Text and widgets as they come out on the models' glass.

mod any_view;
mod designed;
mod images;
mod scripts;
mod widgets;
mod writing;

use std::io::Cursor;

use ::image::{DynamicImage, GrayAlphaImage, GrayImage, ImageFormat, Luma, LumaA};
use base::frame::{Bitmap, CharacterRom, Code, Frame, Glass, Modes, Target, font};
use base::options::{Diagnostics, Node, Value, read_options};
use base::{MILLISECOND, Nanos, RequestError, SECOND};

use super::*;
use crate::page::{read_image_style, sent_widget};
use crate::paint::{CellPainter, Painter};
use crate::picture::{decode_image, memory_to_decode};
use crate::surface::Surface;
use crate::testing::TestPanel;
use crate::text::{ClientGlyphs, character_set, plain_text, segment_text};
use crate::view::ImageStyle;

const GRAPHIC: &str = "controller = 'st7920'\npins = { DATA, rs = 1, e = 2 }";
const SEGMENTS: &str = "controller = 'ht1621'\npins = { clock = 1, data = 2, cs = 3 }";

fn characters(size: &str) -> String {
    format!("controller = 'st7066u'\npins = {{ DATA, rs = 1, e = 2 }}\nsize = '{size}'")
}

fn options(toml: &str) -> Node {
    base::options::parse("options", toml.replace("; ", "\n").as_bytes(), &Diagnostics::default())
}

fn marks_at(drawing: &mut Drawing, now: Nanos) -> (Vec<Mark>, Option<Nanos>) {
    let (mut marks, mut frame_time) = (Vec::new(), FrameTime { now, ..FrameTime::default() });
    drawing.draw(&mut marks, &mut frame_time);
    (marks, frame_time.next_change)
}

fn glyphs_needed(mut drawing: Drawing, surface: &Surface) -> usize {
    let base::frame::Kind::Cells { rom, cell_height } = surface.kind else {
        panic!("not characters")
    };
    let glyphs = crate::text::Glyphs { clients: &ClientGlyphs::default(), surface };
    let cells = CellPainter::paint(&marks_at(&mut drawing, 0).0, rom, cell_height, glyphs).cells;
    std::collections::HashSet::<_>::from_iter(cells.iter().filter_map(|cell| cell.custom())).len()
}

struct Easel {
    panel: TestPanel,
    surface: Surface,
    painter: Painter,
}

impl Easel {
    fn new(keys: &str) -> Self {
        let panel = TestPanel::new(keys);
        Self { surface: panel.settings.surface.clone(), panel, painter: Painter::default() }
    }

    fn frame(
        &mut self,
        kind: &str,
        options: &Node,
        now: Nanos,
    ) -> Result<(Frame, Option<Nanos>), RequestError> {
        let mut drawing = Drawing::new(&sent_widget(kind, options.clone())?, &self.surface)?;
        drawing.run_from_the_start();
        let (marks, next_change) = marks_at(&mut drawing, now);
        Ok((
            self.painter
                .paint(&marks, self.surface.theme, &self.surface, &ClientGlyphs::default())
                .0,
            next_change,
        ))
    }

    fn glass(&mut self, kind: &str, options: &Node, now: Nanos) -> Glass {
        let frame = self.frame(kind, options, now).unwrap().0;
        self.panel.glass(&Target { frame, modes: Modes::default() })
    }

    fn widget(&mut self, kind: &str, toml: &str) -> Glass {
        self.glass(kind, &options(toml), 0)
    }

    /// The rows, trimmed and joined by `|`.
    fn reads_at(&mut self, text: &str, more: &str, now: Nanos) -> String {
        let mut options = options(more);
        options.set("text", Value::Text(text.into()));
        self.glass("text", &options, now)
            .text()
            .lines()
            .map(str::trim_end)
            .collect::<Vec<_>>()
            .join("|")
            .trim_end_matches('|')
            .into()
    }

    fn reads(&mut self, text: &str) -> String {
        self.reads_at(text, "", 0)
    }
}
