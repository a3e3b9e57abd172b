//! Widgets on a character panel.

use base::RequestError;
use base::frame::{Area, Bitmap};

use super::any_glass::any_glass;
use super::basic::{clock_part, line_style, text_part};
use super::mark::{Figure, Mark};
use super::part::Part;
use super::rows::Memo;
use super::{big_digits, narrow_digits};
use crate::surface::Surface;
use crate::text::{Icon, check_glyph_budget, segment_text};
use crate::view::{Align, Shape, TextStyle, Widget};

/// A box is drawn in ASCII, since its corners and sides would take all eight custom glyphs.
fn box_of_characters(area: Area) -> String {
    let row = |y: i32| {
        let is_edge = y == 0 || y == area.height - 1;
        let (end, middle) = if is_edge { ('+', '-') } else { ('|', ' ') };
        String::from_iter(
            (0..area.width).map(|x| if x == 0 || x == area.width - 1 { end } else { middle }),
        ) + "\n"
    };
    (0..area.height).map(row).collect()
}

fn line(rising: bool, area: Area, surface: &Surface) -> Result<Bitmap, RequestError> {
    let (across, down) = surface.unit_dots();
    let mut dots = Bitmap::new((area.width * across) as u32, (area.height * down) as u32);
    let (right, bottom) = (dots.width() as i32 - 1, dots.height() as i32 - 1);
    match (area.width, area.height) {
        (_, 1) => dots.join((0, bottom / 2), (right, bottom / 2)),
        (1, _) => dots.join((right / 2, 0), (right / 2, bottom)),
        _ if rising => dots.join((0, bottom), (right, 0)),
        _ => dots.join((0, 0), (right, bottom)),
    }
    check_glyph_budget(&dots, surface).map(|()| dots)
}

pub fn on_cells(
    widget: &Widget,
    area: Area,
    surface: &Surface,
    memo: &mut Memo,
) -> Result<Vec<Part>, RequestError> {
    let ink = widget.ink.unwrap_or_default();
    let text = |text: &str, style| text_part(text, &style, area, surface);
    let own = match &widget.shape {
        Shape::Box { fill: false } => {
            Some(text(&box_of_characters(area), line_style(Align::Start, ink))?)
        }
        Shape::Line { rising } => {
            Some(Mark::new(Figure::stencil(line(*rising, area, surface)?), area, ink).into())
        }
        Shape::Icon { name } => {
            let icon = Icon::named(name, surface)?;
            let is_large = icon.character().is_none() && icon.own_size().is_some();
            (!is_large)
                .then(|| text(&icon.before("", surface), TextStyle::default()))
                .transpose()?
        }
        Shape::Digits { text, align, blink_colon } if segment_text::is_legible(text) => {
            let figure = |hides_colon| {
                let narrow = || narrow_digits::cells(text, *align, hides_colon, area);
                let wide = big_digits::row(text, *align, hides_colon, area, surface);
                wide.map(Figure::stencil).or_else(|| Some(Figure::Pieces(narrow()?.into())))
            };
            clock_part(*blink_colon, |hides_colon| {
                Some(Mark::opaque(figure(hides_colon)?, area, ink))
            })
        }
        _ => None,
    };
    own.map_or_else(|| any_glass(widget, area, surface, memo), |part| Ok(vec![part]))
}
