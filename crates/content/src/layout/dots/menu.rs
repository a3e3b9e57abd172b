//! How an open menu looks on graphic glass: a title bar over a list, answers, a slider or an editor.

use super::block::Block;
use std::sync::Arc;

use base::frame::{Area, ELLIPSIS};

use super::block::Setting;
use super::line::{LineBlock, TITLE_INDENT};
use super::sheet::{Label, Sheet};
use crate::font::{FontChoice, SizedFont};
use crate::layout::mark::Figure;
use crate::layout::part::Part;
use crate::layout::rows::Strip;
use crate::surface::Surface;
use crate::text::Phrase;
use crate::view::{
    Align, EditedText, Ink, MenuBody, MenuEntry, MenuList, MenuView, Slider, TextStyle,
};

/// A menu is laid out for every frame, so a longer text is cut. Nobody would wait for it to slide by.
const LONGEST_TEXT: usize = 300;
/// Between a highlight's edge and its text.
const PADDING: i32 = 3;
/// How much wider the cursor makes its character.
const CURSOR: i32 = 3;
const SCROLL_BAR: i32 = 3;
/// Of a value or an answer that has the glass nearly to itself.
const LARGEST_ANSWER: u32 = 16;
const LARGEST_EDITED: u32 = 24;

struct View<'s> {
    sheet: Sheet<'s>,
    setting: &'s Setting<'s>,
    choice: &'s FontChoice,
    /// The whole glass, less its margin.
    area: Area,
}

impl View<'_> {
    fn phrase(&self, text: &str) -> Phrase {
        let kept = text
            .char_indices()
            .nth(LONGEST_TEXT)
            .map(|(end, _)| format!("{}{ELLIPSIS}", &text[..end]));
        Phrase::of(
            kept.as_deref().unwrap_or(text),
            self.choice,
            self.area.height / 2,
            self.sheet.surface,
        )
    }

    fn usual_font(&self) -> Arc<SizedFont> {
        self.choice.at_most(self.setting.sizes.usual)
    }

    /// The largest font up to `most` for which `fits` holds, or else the usual one.
    fn largest(
        &self,
        choice: &FontChoice,
        most: u32,
        fits: impl Fn(&Arc<SizedFont>) -> bool,
    ) -> Arc<SizedFont> {
        choice
            .largest(FontChoice::SMALLEST_READABLE, most, fits)
            .unwrap_or_else(|| self.choice.at_most(FontChoice::SMALLEST_READABLE))
    }

    /// Draws it at the top, and gives what is left under it.
    fn title_bar(&mut self, title: &str, note: &str) -> Area {
        let block = LineBlock::title_bar(self.phrase(title), self.phrase(note), self.setting);
        let bar = self.area.top(block.need(0).height);
        block.draw_in(&Strip::new(0, bar.within(self.area)), &mut self.sheet);
        self.area.below(bar.height + 1)
    }

    /// Also tells whether the title fits without sliding.
    fn title_height(&self, title: &str) -> (i32, bool) {
        let need =
            LineBlock::title_bar(self.phrase(title), Phrase::default(), self.setting).need(0);
        (need.height, need.width <= self.area.width - 2 * TITLE_INDENT)
    }

    /// The mark of a submenu, at the right of `area`.
    fn arrow(&mut self, area: Area, font: &SizedFont) -> i32 {
        let width = (font.capital_height + 2) / 3;
        let place = Area::new(
            area.right() - width,
            area.y + (area.height - 1) / 2 - (width - 1),
            width,
            2 * width - 1,
        );
        self.sheet.figure(Figure::Arrow, place, Ink::Dim);
        width
    }

    fn entry(&mut self, entry: &MenuEntry, is_selected: bool, font: &SizedFont, row: Area) {
        let (area, label) = (row.narrowed(2, 2), self.phrase(&entry.label));
        let taken = if entry.is_submenu {
            self.arrow(area, font)
        } else {
            let value = self.phrase(&entry.value);
            let room = (area.width - label.extent(font).width - PADDING).max(area.width / 2);
            let width = value.extent(font).width.min(room);
            let value = Label { scrolls: is_selected, ..Label::new(&value, font, Align::End) };
            self.sheet.centred_label(value, area.narrowed(area.width - width, 0));
            width
        };
        let label = Label { scrolls: is_selected, ..Label::new(&label, font, Align::Start) };
        self.sheet
            .centred_label(label, area.narrowed(0, if taken > 0 { taken + PADDING } else { 0 }));
    }

    /// Draws it at the right of `body`, and gives what is left of that.
    fn scroll_bar(&mut self, first: i32, room: i32, count: i32, body: Area) -> Area {
        let track = body.narrowed(body.width - SCROLL_BAR, 0);
        let length = (track.height * room / count).max(SCROLL_BAR);
        self.sheet.figure(Figure::DottedLine, track.narrowed(1, 1), Ink::Dim);
        let thumb = track.below((track.height - length) * first / (count - room)).top(length);
        self.sheet.figure(Figure::Fill, thumb, Ink::Dim);
        body.narrowed(0, SCROLL_BAR + 1)
    }

    fn list(&mut self, title: &str, MenuList { entries, selected, .. }: &MenuList) {
        let (count, selected) = (entries.len() as i32, *selected as i32);
        let (height, mut font) =
            (self.area.height - self.title_height(title).0 - 1, self.usual_font());
        let foreign = entries.iter().filter(|entry| !entry.label.is_ascii());
        let tallest = foreign.map(|entry| self.phrase(&entry.label).extent(&font).height()).max();
        let room = (height / (font.height() + 1).max(tallest.unwrap_or(0))).max(1);
        if room == 1 {
            font = self.largest(self.choice, 13, |font| font.height() + 2 <= height);
        }
        let position =
            if count > room { format!("{}/{count}", selected + 1) } else { String::new() };
        let mut body = self.title_bar(title, &position);
        let first = (selected - (room - 1) / 2).min(count - room).max(0);
        if count > room && room > 1 {
            body = self.scroll_bar(first, room, count, body);
        }
        let pitch = (body.height / room.min(count)).min(font.height() + 6).max(body.height / room);
        for (slot, index) in (0..room).zip(first..count) {
            let row = Area { y: body.y + slot * pitch, height: pitch, ..body };
            if index == selected && room > 1 {
                self.sheet.highlight(row, Ink::Accent);
            }
            self.entry(&entries[index as usize], index == selected, &font, row);
        }
    }

    /// Shows the answers side by side, as buttons. Gives nothing if they do not fit.
    fn question(
        &mut self,
        title: &str,
        MenuList { entries, selected, .. }: &MenuList,
    ) -> Option<()> {
        const MOST_ANSWERS: usize = 4;
        if entries.len() > MOST_ANSWERS || !entries.iter().all(|entry| entry.is_button) {
            return None;
        }
        let answers: Vec<Phrase> = entries.iter().map(|entry| self.phrase(&entry.label)).collect();
        let (count, (title_height, title_fits)) = (answers.len() as i32, self.title_height(title));
        // A question that is too long for the title bar wraps above its answers, where there is room.
        let usual = self.setting.sizes.usual;
        let wraps = !title_fits && self.area.height >= 4 * title_height;
        let highest = if wraps {
            title_height + 3
        } else {
            (self.area.height - title_height - 1).min(26.max(2 * usual as i32))
        };
        let width = (self.area.width + PADDING) / count - PADDING;
        let fits = |font: &Arc<SizedFont>| {
            let mut rooms = answers.iter().map(|answer| answer.extent(font).as_row(font));
            rooms.all(|room| room.width + 2 * PADDING <= width && room.height() + 4 <= highest)
        };
        let font =
            self.choice.largest(FontChoice::SMALLEST_READABLE, LARGEST_ANSWER.max(usual), fits)?;
        let strip = if wraps {
            let question = self.phrase(title).text;
            self.sheet.paragraph(
                &question,
                self.choice,
                self.area.top(self.area.height - highest - 3),
            );
            self.area.foot(highest)
        } else {
            let body = self.title_bar(title, "");
            Area { y: body.y + (body.height - highest + 1) / 2, height: highest, ..body }
                .within(body)
        };
        let left = (strip.width + PADDING - count * (width + PADDING)) / 2;
        for (index, answer) in (0..).zip(&answers) {
            let button = Area { x: strip.x + left + index * (width + PADDING), width, ..strip };
            if index as usize == *selected {
                self.sheet.highlight(button, Ink::Accent);
            } else {
                self.sheet.figure(Figure::RoundedFrame, button, Ink::Dim);
            }
            self.sheet.centred_label(Label::new(answer, &font, Align::Middle), button.inset(2));
        }
        Some(())
    }

    fn slider(&mut self, title: &str, Slider { value, share, ends, limits }: &Slider) {
        let small = self.usual_font();
        let is_low = self.area.height < 3 * self.title_height(title).0 + 6;
        let body = self.title_bar(title, if is_low { value } else { "" }).narrowed(2, 2);
        let bar_height = (small.height() + 1).min(body.height);
        let mut bar = if is_low {
            Area { y: body.y + (body.height - bar_height + 1) / 2, height: bar_height, ..body }
        } else {
            body.top(body.height - 1).foot(bar_height)
        };
        let [low, high] = ends.each_ref().map(|end| self.phrase(end));
        let [before, after] = [&low, &high].map(|end| end.extent(&small).width.min(body.width / 4));
        self.sheet
            .centred_label(Label::new(&low, &small, Align::Start), Area { width: before, ..bar });
        self.sheet.centred_label(
            Label::new(&high, &small, Align::End),
            bar.narrowed(bar.width - after, 0),
        );
        bar = bar.narrowed(before + PADDING * before.signum(), after + PADDING * after.signum());
        self.sheet.bar(*share, bar, Ink::Accent);
        if !is_low {
            // The size suits the longest value, so that it stays as the knob turns.
            let place = body.top(body.height - bar_height - 1);
            let limits = limits.each_ref().map(|limit| self.phrase(limit));
            let fits = |font: &Arc<SizedFont>| {
                limits
                    .iter()
                    .map(|limit| limit.extent(font))
                    .all(|room| room.width <= place.width && room.height() <= place.height * 3 / 4)
            };
            let (font, value) = (
                self.largest(&self.choice.bold(), 2 * place.height as u32, fits),
                self.phrase(value),
            );
            self.sheet.centred_label(Label::new(&value, &font, Align::Middle), place);
        }
    }

    fn editor(
        &mut self,
        title: &str,
        EditedText { text, position, hint, objection, .. }: &EditedText,
    ) {
        let mut body = self.title_bar(objection.as_deref().unwrap_or(title), "");
        let small = self.usual_font();
        if let Some(hint) = hint
            && body.height >= 3 * small.height()
        {
            let hint = self.phrase(hint);
            self.sheet.centred_label(
                Label::new(&hint, &small, Align::Middle),
                body.foot(small.height() + 1),
            );
            body.height -= small.height() + 1;
        }
        self.characters(text, *position, body);
    }

    /// Gives each character of `text` a cell, and highlights the one at `position`.
    fn characters(&mut self, text: &str, position: usize, body: Area) {
        let mut cells: Vec<Phrase> = text.chars().map(|c| self.phrase(&c.to_string())).collect();
        cells.resize(cells.len().max(position + 1), Phrase::default());
        // A cell is at least as wide as a digit, so that little moves as a character is changed.
        let width_of = |cell: &Phrase, font: &SizedFont| {
            let least = if matches!(cell.text.as_str(), "." | ":") { 0 } else { font.digit_width };
            cell.extent(font).width.max(least) + 1
        };
        let fits = |font: &Arc<SizedFont>| {
            font.height() + 2 <= body.height
                && cells.iter().map(|cell| width_of(cell, font)).sum::<i32>() + CURSOR <= body.width
        };
        let font = self.largest(self.choice, LARGEST_EDITED.max(self.setting.sizes.largest), fits);
        let mark = self.phrase(&ELLIPSIS.to_string());
        let widths: Vec<i32> = cells.iter().map(|cell| width_of(cell, &font)).collect();
        let shown = window(&widths, position, body.width - CURSOR, width_of(&mark, &font));
        let before = (shown.start > 0).then_some((&mark, false));
        let after = (shown.end < cells.len()).then_some((&mark, false));
        let row: Vec<_> = before
            .into_iter()
            .chain(shown.map(|index| (&cells[index], index == position)))
            .chain(after)
            .collect();
        let height = (font.height() + 2).min(body.height);
        let mut x = body.x
            + (body.width
                - CURSOR
                - row.iter().map(|(cell, _)| width_of(cell, &font)).sum::<i32>())
                / 2;
        for (cell, is_at_cursor) in row {
            let gap = i32::from(is_at_cursor);
            let area = Area::new(
                x + gap,
                body.y + (body.height - height + 1) / 2,
                width_of(cell, &font),
                height,
            );
            if is_at_cursor {
                self.sheet.highlight(Area { width: area.width + 1, ..area }, Ink::Accent);
            }
            self.sheet.label(
                Label::new(cell, &font, Align::Middle),
                area.inset(1).narrowed(0, -1),
                font.ascent,
            );
            x += area.width + 2 * gap;
        }
    }
}

/// The cells round `position` that fit `room`, leaving room for a mark at each end if some are hidden.
fn window(widths: &[i32], position: usize, room: i32, mark: i32) -> std::ops::Range<usize> {
    if widths.iter().sum::<i32>() <= room {
        return 0..widths.len();
    }
    let mut room = room - 2 * mark - widths[position];
    let mut takes = |width: &&i32| {
        let fits = **width <= room;
        room -= if fits { **width } else { 0 };
        fits
    };
    let before = widths[..position].iter().rev().take_while(&mut takes).count();
    let after = widths[position + 1..].iter().take_while(&mut takes).count();
    position - before..position + 1 + after
}

/// Gives nothing if the glass is too small for a title bar and a row below it.
pub fn parts(MenuView { title, body, .. }: &MenuView, surface: &Surface) -> Option<Vec<Part>> {
    let style = TextStyle::default();
    let mut setting = Setting::new(&style, surface.area, surface).ok()?;
    let has_room = |Setting { area, font, sizes, .. }: &Setting| {
        area.width >= 44 && area.height >= 2 * font.at_most(sizes.usual).height() + 4
    };
    if !has_room(&setting) {
        // The panel's font is too large for a menu, so the fixed fonts take its place.
        setting.font = FontChoice::fixed_family();
        has_room(&setting).then_some(())?;
    }
    let mut view = View {
        sheet: Sheet::new(surface, &style),
        setting: &setting,
        choice: &setting.font,
        area: setting.area,
    };
    match body {
        MenuBody::Editor(text) => view.editor(title, text),
        MenuBody::Slider(slider) => view.slider(title, slider),
        MenuBody::List(list) if list.is_question && view.question(title, list).is_some() => {}
        MenuBody::List(list) => view.list(title, list),
    }
    Some(view.sheet.finish())
}
