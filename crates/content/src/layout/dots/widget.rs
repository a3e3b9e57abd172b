//! Widgets on graphic glass.

use base::frame::Area;
use base::{RequestError, limits};

use super::block::Setting;
use super::gauge::arc_height;
use super::menu;
use super::message::{icon_and_text, notice};
use super::qr::qr_mark;
use crate::font::FontChoice;
use crate::layout::any_glass::any_glass;
use crate::layout::basic::{clock_part, line_style};
use crate::layout::big_digits;
use crate::layout::mark::{Figure, Mark};
use crate::layout::part::Part;
use crate::layout::rows::{Memo, lay_out_rows};
use crate::layout::text_block::TextBlock;
use crate::surface::Surface;
use crate::text::{Icon, plain_text};
use crate::view::{Row, RowKind, Shape, TextStyle, Widget};

pub fn on_dots(
    widget: &Widget,
    area: Area,
    surface: &Surface,
    memo: &mut Memo,
) -> Result<Vec<Part>, RequestError> {
    let ink = widget.ink.unwrap_or_default();
    // The others keep off the corners by themselves, or lose nothing there.
    let area = match &widget.shape {
        Shape::Rows { rows, style } if surface.designs_rows(rows, style) => area,
        Shape::Rows { .. } | Shape::Digits { .. } | Shape::Qr { .. } | Shape::Sparkline { .. } => {
            surface.clear_of_corners(area)
        }
        _ => area,
    };
    let own = match &widget.shape {
        Shape::Text { text, icon: Some(icon), style } => {
            limits::TEXT_BYTES.check(text.len())?;
            let style = TextStyle { ink, ..style.clone() };
            Some(icon_and_text(Icon::named(icon, surface)?, text, &style, area, surface)?)
        }
        Shape::Rows { rows, style } if surface.designs_rows(rows, style) => {
            let mut setting = Setting::new(style, area, surface)?;
            if surface.is_round
                && area == surface.area
                && matches!(rows[..], [Row { kind: RowKind::Gauge(_), .. }])
            {
                // An arc has no corners, so it can follow the rim.
                let rim = area.inset(area.width / 24);
                setting.area = rim.top(arc_height(rim.width));
            }
            Some(vec![lay_out_rows(&setting, rows, memo)?])
        }
        Shape::Digits { text, align, blink_colon } if text.contains(char::is_alphabetic) => {
            limits::TEXT_BYTES.check(text.len())?;
            let style = TextStyle { blink_colon: *blink_colon, ..line_style(*align, ink) };
            let text = plain_text::one_line(text);
            Some(vec![
                TextBlock::set_in(&FontChoice::sans_bold(), &text, &style, area, surface).into(),
            ])
        }
        Shape::Digits { text, align, blink_colon } => {
            let mark = |hides_colon| {
                let dots = big_digits::row(text, *align, hides_colon, area, surface)?;
                Some(Mark::opaque(Figure::stencil(dots), area, ink))
            };
            clock_part(*blink_colon, mark).map(|part| vec![part])
        }
        Shape::Qr { text, invert } => Some(vec![qr_mark(text, *invert, area, surface)?.into()]),
        Shape::Notice(text) => Some(notice(text, surface)?),
        Shape::Menu(view) => menu::parts(view, surface),
        _ => None,
    };
    own.map_or_else(|| any_glass(widget, area, surface, memo), Ok)
}
