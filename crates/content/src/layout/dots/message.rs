//! One text that has an area to itself: beside an icon, or in a notice's frame.

use base::RequestError;
use base::frame::Area;

use super::sheet::Sheet;
use crate::font::icon_dots;
use crate::layout::basic::icon_mark;
use crate::layout::mark::{Figure, Mark};
use crate::layout::part::Part;
use crate::layout::text_block::TextBlock;
use crate::surface::Surface;
use crate::text::Icon;
use crate::view::{Align, Ink, TextStyle};

/// An icon at its largest beside a text in `area`, the part of its mark that has ink, and the gap after it.
fn large_icon(
    icon: Icon,
    area: Area,
    ink: Ink,
    surface: &Surface,
) -> Result<(Mark, Area, i32), RequestError> {
    let (long, short) = (area.width.max(area.height), area.width.min(area.height));
    let wanted = (long * 3 / 10).min(short - short / 8).max(short.min(9));
    // An odd side keeps a symmetrical icon sharp.
    let side = if wanted > 9 { (wanted - 1) | 1 } else { wanted };
    icon.check_fits((area.width, area.height))?;
    let (width, height) = icon.own_size().unwrap_or_default();
    let mark = icon_mark(icon, Area::new(0, 0, side.max(width), side.max(height)), ink, surface)?;
    let inked = match &mark.figure {
        Figure::Icon(character) => icon_dots(*character, mark.area.width).ink(),
        Figure::Stencil { dots, .. } => dots.ink(),
        _ => mark.area,
    };
    Ok((mark, inked, (side / 7).max(2)))
}

/// The icon stands at the left, or on top if the area is higher than it is wide.
pub fn icon_and_text(
    icon: Icon,
    text: &str,
    style: &TextStyle,
    whole: Area,
    surface: &Surface,
) -> Result<Vec<Part>, RequestError> {
    let (choice, area) = (surface.font_choice(style.font.as_ref())?, surface.off_the_edges(whole));
    let (mark, Area { x: left, y: top, width, height }, gap) =
        large_icon(icon, area, style.ink, surface)?;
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
    let (block, x, y) = if area.height > area.width {
        let block = set(area.below(height + 2 * gap), Align::Middle)?;
        (block, (area.width - width) / 2, gap.min(area.height - height))
    } else {
        let mut block = set(area.narrowed(width + gap, 0), Align::Start)?;
        // The icon and a text that does not fill the width are centred together.
        let shift = if style.align == Align::Unset { block.centre_across() } else { 0 };
        (block, shift, (area.height - height) / 2)
    };
    let place = Area { x: area.x + x - left, y: area.y + y - top, ..mark.area };
    let ink = if style.invert { Ink::Background } else { style.ink };
    let highlight = style.invert.then(|| Mark::new(Figure::RoundedFill, whole, style.ink).into());
    Ok(highlight
        .into_iter()
        .chain([Mark { area: place, clip: area, ink, ..mark }.into(), block.into()])
        .collect())
}

/// A frame tells a notice from the screen that it covers.
pub fn notice(text: &str, surface: &Surface) -> Result<Vec<Part>, RequestError> {
    let (mut sheet, mut area) =
        (Sheet::new(surface, &TextStyle::default()), surface.off_the_edges(surface.area));
    if area.height >= 30 && area.width >= 30 {
        sheet.figure(Figure::RoundedFrame, area, Ink::Accent);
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
    Ok(sheet.finish())
}
