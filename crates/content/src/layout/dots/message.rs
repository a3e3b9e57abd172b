//! One text that has an area to itself: beside an icon, or in a notice's frame.

use base::RequestError;
use base::frame::Area;

use super::sheet::Sheet;
use crate::layout::text_block::TextBlock;
use crate::surface::Surface;
use crate::text::Icon;
use crate::view::{Align, TextStyle};

/// The icon stands at the left, or on top if the area is higher than it is wide.
pub fn icon_and_text<'s>(
    icon: Icon,
    text: &str,
    style: &TextStyle,
    area: Area,
    surface: &'s Surface,
) -> Result<Sheet<'s>, RequestError> {
    let (choice, area) = (surface.font_choice(style.font.as_ref())?, surface.off_the_edges(area));
    let is_upright = area.height > area.width;
    let (long, short) =
        if is_upright { (area.height, area.width) } else { (area.width, area.height) };
    let wanted = (long * 3 / 10).min(short - short / 8).max(short.min(9));
    // An odd side keeps a symmetrical icon sharp.
    let side = if wanted > 9 { (wanted - 1) | 1 } else { wanted };
    icon.check_fits((area.width, area.height))?;
    let size = match icon {
        Icon::Own(glyph) => {
            (side.max(glyph.dots.width() as i32), side.max(glyph.dots.height() as i32))
        }
        Icon::BuiltIn(_) => (side, side),
    };
    let dots = icon.dots(size, surface)?;
    let dots = dots.cropped(dots.ink());
    let (width, height, gap) = (dots.width() as i32, dots.height() as i32, (side / 7).max(2));
    let mut sheet = Sheet::new(surface, style);
    let set = |area: Area, align: Align| {
        let style = TextStyle {
            align: style.align.or(align),
            valign: style.valign.or(Align::Middle),
            ..style.clone()
        };
        if area.is_empty() {
            return Err(RequestError::Invalid(
                "the icon leaves no room for its text; enlarge the widget".into(),
            ));
        }
        Ok(TextBlock::set_in(&choice, text, &style, area, surface))
    };
    if is_upright {
        sheet.art.paste(
            &dots,
            area.x + (area.width - width) / 2,
            area.y + gap.min(area.height - height),
        );
        sheet.block(set(
            Area { y: area.y + height + 2 * gap, height: area.height - height - 2 * gap, ..area },
            Align::Middle,
        )?);
    } else {
        let mut block = set(
            Area { x: area.x + width + gap, width: area.width - width - gap, ..area },
            Align::Start,
        )?;
        // The icon and a text that does not fill the width are centred together.
        let shift = if style.align == Align::Unset { block.centre_across() } else { 0 };
        sheet.art.paste(&dots, area.x + shift, area.y + (area.height - height) / 2);
        sheet.block(block);
    }
    Ok(sheet)
}

/// A frame tells a notice from the screen that it covers.
pub fn notice<'s>(text: &str, surface: &'s Surface) -> Result<Sheet<'s>, RequestError> {
    let (mut sheet, mut area) =
        (Sheet::new(surface, &TextStyle::default()), surface.off_the_edges(surface.area));
    if area.height >= 30 && area.width >= 30 {
        sheet.outline(area);
        let padding = if area.height >= 56 { 4 } else { 2 };
        area = Area::new(
            area.x + padding + 1,
            area.y + padding,
            area.width - 2 * padding - 2,
            area.height - 2 * padding,
        );
    }
    // Bold is wider, so a long text does without it.
    let choice = surface.font_choice(None)?;
    let is_short = text.chars().count() as i32 * 200 <= area.width * area.height;
    sheet.paragraph(text, &if is_short { choice.bold() } else { choice }, area);
    Ok(sheet)
}
