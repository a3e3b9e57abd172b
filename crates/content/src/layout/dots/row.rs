//! One row, spelt for its font, and the room that it needs at any size.

use std::sync::Arc;

use base::RequestError;
use base::frame::Area;

use crate::font::{FontChoice, SizedFont};
use crate::surface::Surface;
use crate::text::{Extent, Icon, Phrase};
use crate::view::RowContent;

/// A bar or graph between two texts is at least this long.
pub const SHORTEST_BAR: i32 = 20;
const LOWEST_GRAPH: i32 = 12;
/// Between two columns, with a dotted line in its middle.
pub const COLUMN_GAP: i32 = 5;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Title,
    Plain,
    /// A centred text that has its row to itself, and grows.
    Headline,
    Columns,
    Graph,
}

#[derive(Clone)]
pub struct Row<'a> {
    pub content: &'a RowContent,
    pub is_title_bar: bool,
    pub choice: FontChoice,
    pub icon: Phrase,
    pub left: Phrase,
    pub center: Phrase,
    pub right: Phrase,
    /// Labels and texts.
    pub columns: Vec<(Phrase, Phrase)>,
}

/// The fonts of one row.
pub struct RowFonts {
    pub main: Arc<SizedFont>,
    /// Of a title's left text, the labels of columns, or the figures of a graph.
    pub other: Arc<SizedFont>,
    /// The room of the row's texts in these fonts, or of its columns' texts.
    pub room: Extent,
}

/// Between two things on a row.
pub fn gap(font: &SizedFont) -> i32 {
    (font.digit_width * 2 / 3).max(2)
}

/// A text's width with the gap that parts it from its neighbour.
pub fn with_gap(phrase: &Phrase, font: &SizedFont) -> i32 {
    if phrase.is_empty() { 0 } else { phrase.extent(font).width + gap(font) }
}

pub fn is_title_bar(content: &RowContent, surface: &Surface) -> bool {
    content.title && surface.inverts_rows()
}

impl<'a> Row<'a> {
    /// `usual` is the font of the whole widget.
    pub fn new(
        content: &'a RowContent,
        usual: &FontChoice,
        area: Area,
        surface: &Surface,
    ) -> Result<Self, RequestError> {
        let choice = if content.font.is_some() {
            surface.font_choice(content.font.as_ref())?
        } else {
            usual.clone()
        };
        let phrase = |text: &str, choice| Phrase::of(text, choice, area.height, surface);
        let icon = content.icon.as_ref().map(|name| Icon::named(name, surface)).transpose()?;
        icon.map(|icon| icon.check_fits((area.width, area.height))).transpose()?;
        Ok(Self {
            icon: icon.map(Icon::phrase).unwrap_or_default(),
            left: phrase(&content.left, &choice),
            center: phrase(content.center.as_deref().unwrap_or_default(), &choice),
            right: phrase(&content.right, &choice),
            columns: content
                .columns
                .iter()
                .map(|column| (phrase(&column.label, usual), phrase(&column.text, &choice)))
                .collect(),
            is_title_bar: is_title_bar(content, surface),
            content,
            choice,
        })
    }

    pub fn role(&self) -> Role {
        let RowContent { center, graph, .. } = self.content;
        if self.is_title_bar {
            Role::Title
        } else if !self.columns.is_empty() {
            Role::Columns
        } else if graph.is_some() {
            Role::Graph
        } else if center.is_some() && self.left.is_empty() && self.right.is_empty() {
            Role::Headline
        } else {
            Role::Plain
        }
    }

    pub fn has_bar_or_graph(&self) -> bool {
        self.content.has_bar || self.content.graph.is_some()
    }

    /// Its fonts at `size`, or smaller if the row would be higher than `area`.
    pub fn fonts(&self, size: u32, usual: &FontChoice, area: Area) -> RowFonts {
        let with = |main: &Arc<SizedFont>| {
            let other = match self.role() {
                Role::Title => Some(self.choice.bold().at_most(main.size))
                    .filter(|bold| bold.size == main.size)
                    .unwrap_or(main.clone()),
                Role::Columns | Role::Graph => usual.at_most(size.min(main.size)),
                _ => main.clone(),
            };
            self.measured_in(main.clone(), other)
        };
        let fits = |fonts: &RowFonts| self.height(fonts, area) <= area.height;
        let wanted = with(&self.choice.at_most(size));
        if fits(&wanted) {
            return wanted;
        }
        with(&self.choice.shrunk(size, |main| fits(&with(main))))
    }

    pub fn measured_in(&self, main: Arc<SizedFont>, other: Arc<SizedFont>) -> RowFonts {
        let fonts = RowFonts { main, other, room: Extent::default() };
        RowFonts { room: self.room(&fonts), ..fonts }
    }

    /// The font of the left text. That of a title's centred text too, which is then what the title says.
    pub fn leading_font<'f>(&self, fonts: &'f RowFonts) -> &'f SizedFont {
        if self.role() == Role::Title { &fonts.other } else { &fonts.main }
    }

    fn room(&self, fonts: &RowFonts) -> Extent {
        let (main, leading) = (&*fonts.main, self.leading_font(fonts));
        let texts = [
            (&self.icon, main),
            (&self.left, leading),
            (&self.center, leading),
            (&self.right, main),
        ];
        let all = texts.into_iter().chain(self.columns.iter().map(|(_, text)| (text, main)));
        let capitals = Extent { above: main.capital_height, ..Extent::default() };
        let room = all
            .filter(|(phrase, _)| !phrase.is_empty())
            .fold(capitals, |room, (phrase, font)| room.max(phrase.extent(font)));
        let is_large = self.content.font.is_some() && main.size >= 20;
        if is_large || matches!(self.role(), Role::Headline | Role::Columns) {
            room
        } else {
            room.as_row(main)
        }
    }

    /// The room of its columns' labels, with the gap below them.
    pub fn label_room(&self, fonts: &RowFonts) -> Extent {
        let labels = self.columns.iter().filter(|(label, _)| !label.is_empty());
        let room = labels
            .map(|(label, _)| label.extent(&fonts.other).as_row(&fonts.other))
            .reduce(Extent::max);
        room.map_or(Extent::default(), |room| Extent {
            below: room.below + fonts.main.size as i32 / 12,
            ..room
        })
    }

    pub fn height(&self, fonts: &RowFonts, area: Area) -> i32 {
        let text = fonts.room.height();
        match self.role() {
            Role::Title => text + title_padding(area),
            Role::Columns => self.label_room(fonts).height() + text,
            Role::Graph => text.max(LOWEST_GRAPH.min(area.height)),
            Role::Plain | Role::Headline => text,
        }
    }

    pub fn column_widths(&self, fonts: &RowFonts) -> impl Iterator<Item = i32> {
        self.columns.iter().map(|(label, text)| {
            label.extent(&fonts.other).width.max(text.extent(&fonts.main).width)
        })
    }

    /// The width of the icon and the left text, with their gaps.
    pub fn start_width(&self, fonts: &RowFonts) -> i32 {
        self.icon_width(fonts) + with_gap(&self.left, self.leading_font(fonts))
    }

    pub fn icon_width(&self, fonts: &RowFonts) -> i32 {
        if self.icon.is_empty() {
            0
        } else {
            with_gap(&self.icon, &fonts.main) - gap(&fonts.main) / 2
        }
    }

    /// The width at which nothing is cut or slides.
    pub fn width(&self, fonts: &RowFonts) -> i32 {
        if self.role() == Role::Columns {
            return self.column_widths(fonts).map(|width| width + COLUMN_GAP).sum::<i32>()
                - COLUMN_GAP;
        }
        let middle = if self.has_bar_or_graph() {
            SHORTEST_BAR + gap(&fonts.main)
        } else {
            with_gap(&self.center, self.leading_font(fonts))
        };
        (self.start_width(fonts) + middle + with_gap(&self.right, &fonts.main) - gap(&fonts.main))
            .max(0)
    }
}

/// Rows of a title bar above and below its letters. Low glass has only the one above.
pub fn title_padding(area: Area) -> i32 {
    match area.height {
        56.. => 2,
        12.. => 1,
        _ => 0,
    }
}
