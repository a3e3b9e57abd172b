//! The layout of each kind of widget wherever a glass has no way of its own for it.

use base::RequestError;
use base::frame::Area;

use super::basic::{bar_part, graph_part, icon_mark, line_style, text_part};
use super::grid_menu;
use super::mark::{Figure, Mark};
use super::part::Part;
use super::rows::{Memo, Table, lay_out_rows};
use super::text_block::TextBlock;
use crate::surface::Surface;
use crate::text::Icon;
use crate::view::{Ink, Shape, TextStyle, Widget};

pub fn any_glass(
    widget: &Widget,
    area: Area,
    surface: &Surface,
    memo: &mut Memo,
) -> Result<Vec<Part>, RequestError> {
    let ink = widget.ink.unwrap_or_default();
    Ok(vec![match &widget.shape {
        Shape::Text { text, icon, style } => {
            let icon = icon.as_ref().map(|name| Icon::named(name, surface)).transpose()?;
            let with_icon = icon.map(|icon| icon.before(text, surface));
            let style = TextStyle { ink, ..style.clone() };
            let mut block =
                TextBlock::new(with_icon.as_ref().unwrap_or(text), &style, area, surface)?;
            block.is_boxed = widget.width.is_some();
            block.into()
        }
        Shape::Rows { rows, style } => {
            lay_out_rows(&Table::new(style, area, surface)?, rows, memo)?
        }
        Shape::Digits { text, align, blink_colon } => {
            let style = TextStyle { blink_colon: *blink_colon, ..line_style(*align, ink) };
            text_part(text, &style, area, surface)?
        }
        Shape::Bar { meter, vertical } => {
            bar_part(meter.share, *vertical, meter.ink(widget.ink), area, surface)?
        }
        Shape::Sparkline { values, scale, fill } => {
            graph_part(values, *scale, *fill, widget.ink.unwrap_or(Ink::Accent), area)
        }
        Shape::Icon { name } => icon_mark(Icon::named(name, surface)?, area, ink, surface)?.into(),
        Shape::Line { rising } => Mark::new(Figure::Line { rising: *rising }, area, ink).into(),
        Shape::Box { fill } => {
            Mark::new(if *fill { Figure::Fill } else { Figure::Frame }, area, ink).into()
        }
        Shape::Notice(text) => text_part(text, &TextStyle::default(), area, surface)?,
        Shape::Menu(menu) => Part::Tiles(grid_menu::tiles(menu, surface), surface.clone().into()),
        Shape::Image { .. } => {
            return Err(surface.cannot_show("images", "use text, digits or a bar"));
        }
        Shape::Qr { .. } => {
            return Err(surface.cannot_show("a QR code", "use a graphic panel, or show the text"));
        }
        Shape::Segments { .. } => {
            return Err(surface.cannot_show("raw segments", "use the digits widget"));
        }
    }])
}
