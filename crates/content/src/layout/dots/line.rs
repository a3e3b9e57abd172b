//! A row with an icon, a left text, a right text, and a text, bar or graph between them.

use std::sync::Arc;

use base::RequestError;
use base::frame::{Area, ELLIPSIS};

use super::block::{Block, Growth, Need, Setting, gap, icon_width, with_gap};
use super::graph;
use super::sheet::{Label, Sheet};
use crate::font::{FontChoice, SizedFont};
use crate::layout::mark::Figure;
use crate::layout::rows::{Memo, Strip, character_count, is_unreadable};
use crate::surface::Surface;
use crate::text::{Extent, Icon, Phrase};
use crate::value::MISSING;
use crate::view::{Align, Ink, Meter, Middle, Row, RowLine};

/// A bar or graph between two texts is at least this long.
const SHORTEST_BAR: i32 = 20;
const LOWEST_GRAPH: i32 = 12;
/// Between a title bar's ends and its texts.
pub const TITLE_INDENT: i32 = 2;

pub struct LineBlock<'a> {
    setting: &'a Setting<'a>,
    line: RowLine,
    ink: Option<Ink>,
    font: FontChoice,
    has_own_font: bool,
    is_title_bar: bool,
    icon: Phrase,
    left: Phrase,
    center: Phrase,
    right: Phrase,
}

/// The fonts of one line at one size.
struct LineFonts {
    main: Arc<SizedFont>,
    /// Of the left and the centred text, which are bold in a title.
    leading: Arc<SizedFont>,
    /// The room of the line's texts.
    room: Extent,
}

pub fn is_title_bar(row: &Row, surface: &Surface) -> bool {
    row.title && surface.inverts_rows()
}

/// Where a bar with these `stops` starts and ends, if that leaves it long enough.
fn bar_span(stops: &[i32], width: i32) -> Option<(i32, i32)> {
    let (before, afters) = stops.split_first()?;
    afters
        .iter()
        .map(|after| (*before, width - after))
        .find(|(start, end)| end - start >= SHORTEST_BAR.min(width))
}

/// Whether bars with these `stops` get a third of the width.
pub fn leaves_long_bars(stops: &[i32], width: i32) -> bool {
    3 * stops.iter().take(2).sum::<i32>() <= 2 * width
}

impl<'a> LineBlock<'a> {
    pub fn new(row: &Row, line: RowLine, setting: &'a Setting<'a>) -> Result<Self, RequestError> {
        let font = setting.font_of(row.font.as_ref())?;
        let [left, center, right] = [&line.left, line.center().unwrap_or_default(), &line.right]
            .map(|text| setting.phrase(text, &font));
        let icon = setting.icon(line.icon.as_ref())?.map(Icon::phrase).unwrap_or_default();
        let is_title_bar = is_title_bar(row, setting.surface);
        Ok(Self {
            setting,
            line,
            ink: row.ink,
            font,
            has_own_font: row.font.is_some(),
            is_title_bar,
            icon,
            left,
            center,
            right,
        })
    }

    /// The title bar of a menu.
    pub fn title_bar(left: Phrase, right: Phrase, setting: &'a Setting<'a>) -> Self {
        let (line, font) = (RowLine { marquee: true, ..RowLine::default() }, setting.font.clone());
        let (icon, center) = Default::default();
        Self {
            setting,
            line,
            ink: None,
            font,
            has_own_font: false,
            is_title_bar: true,
            icon,
            left,
            center,
            right,
        }
    }

    fn is_headline(&self) -> bool {
        !self.is_title_bar && self.line.is_headline()
    }

    fn has_one_text(&self) -> bool {
        !self.line.has_bar_or_graph()
            && [&self.left, &self.center, &self.right]
                .iter()
                .filter(|text| !text.is_empty())
                .count()
                == 1
    }

    fn measured_in(&self, main: &Arc<SizedFont>) -> LineFonts {
        let bold = self.is_title_bar.then(|| self.font.bold().at_most(main.size));
        let leading = bold.filter(|bold| bold.size == main.size).unwrap_or(main.clone());
        let texts = [
            (&self.icon, main),
            (&self.left, &leading),
            (&self.center, &leading),
            (&self.right, main),
        ];
        let extents = texts
            .into_iter()
            .filter(|(phrase, _)| !phrase.is_empty())
            .map(|(phrase, font)| phrase.extent(font));
        let room =
            extents.fold(Extent { above: main.capital_height, ..Extent::default() }, Extent::max);
        let takes_only_its_ink = self.is_headline() || (self.has_own_font && main.size >= 20);
        LineFonts {
            room: if takes_only_its_ink { room } else { room.as_row(main) },
            main: main.clone(),
            leading,
        }
    }

    fn fonts(&self, size: u32) -> LineFonts {
        let size = if self.is_title_bar { self.setting.sizes.usual } else { size };
        self.measured_in(
            &self.setting.fitting(&self.font, size, |main| self.height(&self.measured_in(main))),
        )
    }

    /// Rows of a title bar above and below its letters. Low glass has only the one above, unless an
    /// underscore would then take the place of the bar's edge.
    fn title_padding(&self) -> i32 {
        let has_underscore =
            [&self.left, &self.center, &self.right].iter().any(|phrase| phrase.text.contains('_'));
        match self.setting.area.height {
            _ if self.setting.surface.is_smooth() => {
                (self.setting.sizes.usual as i32 * 2 / 5).max(3)
            }
            56.. => self.setting.sizes.usual as i32 / 15 * 2 + 2,
            12.. => 1 + i32::from(has_underscore),
            _ => 0,
        }
    }

    fn height(&self, fonts: &LineFonts) -> i32 {
        match self.line.middle {
            _ if self.is_title_bar => fonts.room.height() + self.title_padding(),
            Middle::Graph(..) => {
                fonts.room.height().max(LOWEST_GRAPH.min(self.setting.area.height))
            }
            _ => fonts.room.height(),
        }
    }

    /// The width of the icon and the left text, with their gaps.
    fn start_width(&self, fonts: &LineFonts) -> i32 {
        icon_width(&self.icon, &fonts.main) + with_gap(&self.left, &fonts.leading)
    }

    fn width(&self, fonts: &LineFonts) -> i32 {
        let middle = if self.line.has_bar_or_graph() {
            SHORTEST_BAR + gap(&fonts.main)
        } else {
            with_gap(&self.center, &fonts.leading)
        };
        (self.start_width(fonts) + middle + with_gap(&self.right, &fonts.main) - gap(&fonts.main))
            .max(0)
    }

    /// The room before a bar, the room after it that lets it keep its length as a percentage changes, and
    /// the least room after it.
    fn own_stops(&self, fonts: &LineFonts) -> Vec<i32> {
        let figure = with_gap(&self.right, &fonts.main);
        let widest = if self.right.text.ends_with('%') {
            with_gap(&self.right.with_text("100%"), &fonts.main)
        } else {
            0
        };
        vec![self.start_width(fonts), figure.max(widest), figure]
    }

    /// Where its bar or graph starts and ends. The left text gives way to it, and it gives way to the right one.
    fn middle_span(&self, fonts: &LineFonts, shared: &[i32], width: i32) -> Option<(i32, i32)> {
        let own = self.own_stops(fonts);
        let end = width - own[2];
        let shortened = (self.right.is_empty() || end >= 3 * SHORTEST_BAR)
            .then(|| ((end - SHORTEST_BAR).max(end / 2), end));
        bar_span(shared, width).or(bar_span(&own, width)).or(shortened)
    }

    fn label<'l>(&self, phrase: &'l Phrase, font: &'l SizedFont, align: Align) -> Label<'l> {
        // The colour of a title, or of a row with a bar or a graph, is that figure's.
        let own = match align {
            Align::End if self.is_title_bar => Some(Ink::Dim),
            _ if self.is_title_bar || self.line.has_bar_or_graph() => None,
            _ => self.ink,
        };
        Label::new(phrase, font, align).inked(own.unwrap_or_default())
    }

    fn draw_figure(&self, font: &SizedFont, area: Area, baseline: i32, sheet: &mut Sheet) {
        match &self.line.middle {
            Middle::Graph(values, scale) => {
                let small = self.setting.font.at_most(font.size);
                graph::draw(sheet, values, *scale, &small, area, self.ink.unwrap_or(Ink::Accent));
            }
            Middle::Bar(meter @ Meter { share: Some(share), .. }) => {
                let height = font.capital_height.max(5).min(area.height);
                sheet.bar(
                    *share,
                    area.below((baseline - height).max(0)).top(height),
                    meter.ink(self.ink),
                );
            }
            _ => sheet.label(
                Label::new(&Phrase::default().with_text(MISSING), font, Align::Start),
                area,
                baseline,
            ),
        }
    }

    /// Draws what stands between the sides, up to `end`. Gives where the left text must end.
    fn draw_middle(
        &self,
        fonts: &LineFonts,
        stops: &[i32],
        end: i32,
        area: Area,
        sheet: &mut Sheet,
    ) -> i32 {
        let baseline = baseline(fonts, area);
        if self.line.has_bar_or_graph()
            && let Some((from, to)) = self.middle_span(fonts, stops, area.width)
        {
            self.draw_figure(&fonts.main, area.columns(from, to), baseline, sheet);
            return from - gap(&fonts.main);
        } else if self.center.is_empty() {
            return end;
        }
        let needed = self.center.extent(&fonts.leading).width;
        let first = self
            .start_width(fonts)
            .min((end - needed).max((icon_width(&self.icon, &fonts.main) + end) / 2));
        let from = ((area.width - needed) / 2).min(end - needed).max(first);
        sheet.label(
            self.label(&self.center, &fonts.leading, Align::Middle),
            area.columns(from, end.min(from + needed)),
            baseline,
        );
        from - gap(&fonts.main)
    }

    /// An icon moves with its text.
    fn draw_alone(
        &self,
        text: &Phrase,
        align: Align,
        fonts: &LineFonts,
        area: Area,
        sheet: &mut Sheet,
    ) {
        let (icon, baseline) = (icon_width(&self.icon, &fonts.main), baseline(fonts, area));
        let start =
            if icon > 0 { align.offset((area.width - self.width(fonts)).max(0)) } else { 0 };
        sheet.label(
            self.label(&self.icon, &fonts.main, Align::Start),
            area.columns(start, start + icon),
            baseline,
        );
        let label = self.label(text, &fonts.leading, if icon > 0 { Align::Start } else { align });
        sheet.label(label, area.columns(start + icon, area.width), baseline);
    }

    fn draw(&self, fonts: &LineFonts, stops: &[i32], area: Area, sheet: &mut Sheet) {
        if self.is_headline() || (self.has_one_text() && self.right.is_empty()) {
            let (text, align) = if self.left.is_empty() {
                (&self.center, Align::Middle)
            } else {
                (&self.left, self.setting.style.align)
            };
            return self.draw_alone(text, align, fonts, area, sheet);
        }
        let (main, baseline, icon) =
            (&*fonts.main, baseline(fonts, area), icon_width(&self.icon, &fonts.main));
        // A right text stays whole, but leaves room for a mark in place of a centred one.
        let leftmost =
            if self.center.is_empty() { icon } else { icon + 2 * (main.size as i32 + gap(main)) };
        let right =
            (area.width - self.right.extent(main).width).max(leftmost.min(area.width * 2 / 3));
        let mut rest = sheet.another();
        rest.label(self.label(&self.icon, main, Align::Start), area.columns(0, icon), baseline);
        rest.label(
            self.label(&self.right, main, Align::End),
            area.columns(right, area.width),
            baseline,
        );
        let end = self.draw_middle(
            fonts,
            stops,
            if self.right.is_empty() { area.width } else { right - gap(main) },
            area,
            &mut rest,
        );
        let left = area.columns(icon, end);
        if self.left_takes_turns(&fonts.leading, left.width) {
            let mut first = sheet.another();
            self.draw_alone(&self.left, Align::Start, fonts, area, &mut first);
            return sheet.alternate([first, rest]);
        }
        rest.label(
            Label {
                scrolls: self.line.marquee,
                ..self.label(&self.left, &fonts.leading, Align::Start)
            },
            left,
            baseline,
        );
        sheet.merge(rest);
    }

    fn left_takes_turns(&self, font: &SizedFont, width: i32) -> bool {
        let kept =
            || &self.left.text[..self.left.fitting_start(font, width, &ELLIPSIS.to_string())];
        self.left.extent(font).width > width
            && is_unreadable(character_count(kept()), character_count(&self.left.text))
    }

    pub fn draw_in(&self, strip: &Strip, sheet: &mut Sheet) {
        let (fonts, mut area) = (self.fonts(strip.grown_size), strip.area);
        if self.is_title_bar {
            let ink = self.ink.unwrap_or(Ink::Accent);
            if self.setting.surface.is_smooth() {
                // A rule is enough where it can have a colour of its own.
                let rule = area.foot(self.title_padding() / 3).narrowed(TITLE_INDENT, TITLE_INDENT);
                sheet.figure(Figure::Fill, rule.within(area), ink);
                area = area.top(area.height - self.title_padding() / 2);
            } else {
                sheet.highlight(area, ink);
            }
            let spare = area.height - fonts.room.height();
            area = area
                .narrowed(TITLE_INDENT, TITLE_INDENT)
                .below((spare + 1) / 2)
                .top(fonts.room.height())
                .within(area);
        }
        self.draw(&fonts, &strip.stops, area, sheet);
    }
}

fn baseline(fonts: &LineFonts, area: Area) -> i32 {
    (area.height - fonts.room.height()).max(0) / 2 + fonts.room.above
}

impl Block for LineBlock<'_> {
    fn need(&self, size: u32) -> Need {
        let fonts = self.fonts(size);
        Need { width: self.width(&fonts), height: self.height(&fonts) }
    }

    fn growth(&self) -> Growth {
        match self.line.middle {
            Middle::Graph(..) if !self.is_title_bar => Growth::Fills,
            _ if self.is_headline() => Growth::LargerType,
            _ => Growth::None,
        }
    }

    fn grown(&self, size: u32, room: Need) -> (u32, i32) {
        if !self.is_headline() {
            return (size, room.height);
        }
        let fits = |main: &Arc<SizedFont>| {
            let fonts = self.measured_in(main);
            self.height(&fonts) <= room.height && self.width(&fonts) <= room.width
        };
        let size =
            self.font.largest(size, 2 * room.height as u32, fits).map_or(size, |main| main.size);
        (size, self.need(size).height)
    }

    fn slides(&self) -> bool {
        self.line.marquee || self.has_one_text()
    }

    fn stops(&self, size: u32) -> Vec<i32> {
        if matches!(self.line.middle, Middle::Bar(_)) && !self.is_title_bar {
            self.own_stops(&self.fonts(size))
        } else {
            Vec::new()
        }
    }

    fn place(&self, strip: &Strip, sheet: &mut Sheet, _: &mut Memo) -> Result<(), RequestError> {
        self.draw_in(strip, sheet);
        Ok(())
    }
}
