//! The layout of each kind of widget wherever a glass has no way of its own for it.

use base::RequestError;
use base::frame::Area;

use super::basic::{bar_part, graph_part, icon_mark, line_style, text_part};
use super::mark::{Figure, Mark};
use super::motion::page_time;
use super::part::{Part, Sheets};
use super::text_block::TextBlock;
use super::{grid_menu, table};
use crate::surface::Surface;
use crate::text::Icon;
use crate::view::{Shape, TextStyle, Widget};

pub fn any_glass(
    widget: &Widget,
    area: Area,
    surface: &Surface,
) -> Result<Vec<Part>, RequestError> {
    let ink = widget.ink;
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
            let sheet = |page: Vec<Widget>| {
                let parts = page.iter().map(|part| {
                    any_glass(
                        part,
                        Area::new(
                            part.x as i32,
                            part.y as i32,
                            part.width.unwrap_or(0) as i32,
                            part.height.unwrap_or(0) as i32,
                        ),
                        surface,
                    )
                });
                parts.collect::<Result<Vec<_>, _>>().map(|parts| parts.concat())
            };
            let sheets = table::pages(rows, style, area, surface)?
                .into_iter()
                .map(sheet)
                .collect::<Result<_, _>>()?;
            Part::Sheets(Sheets::new(sheets, page_time(style.pace, surface.pace)))
        }
        Shape::Digits { text, align, blink_colon } => {
            let style = TextStyle { blink_colon: *blink_colon, ..line_style(*align, ink) };
            text_part(text, &style, area, surface)?
        }
        Shape::Bar { value, scale, vertical } => {
            bar_part(value.map(|value| scale.share(value)), *vertical, ink, area, surface)?
        }
        Shape::Sparkline { values, scale, fill } => graph_part(values, *scale, *fill, ink, area),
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
