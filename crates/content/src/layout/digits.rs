//! Widgets on a glass of segments.

use base::RequestError;
use base::frame::{Area, RamBit, Segments};
use base::options::choose;

use super::any_glass::any_glass;
use super::basic::{line_style, text_part};
use super::mark::{Figure, Mark};
use super::part::Part;
use super::rows::Memo;
use crate::surface::Surface;
use crate::view::{Align, Shape, Widget};

const RAM_NIBBLES: usize = 32;

fn extra_segments(name: &str, extras: &[(String, Vec<RamBit>)]) -> Result<Segments, RequestError> {
    let named: Vec<_> = extras.iter().map(|(name, bits)| (name.as_str(), bits)).collect();
    let bits = choose(name, &named)
        .map_err(|problem| RequestError::Invalid(format!("on this glass, the icon {problem}")))?;
    let mut ram = vec![0; RAM_NIBBLES];
    bits.iter().for_each(|(address, bit)| ram[usize::from(*address)] |= 1 << bit);
    Ok(Segments { ram, ..Segments::default() })
}

fn raw_segments(
    digits: &[u8],
    colon: bool,
    ram: &[u8],
    area: Area,
) -> Result<Segments, RequestError> {
    if digits.len() > area.width as usize
        || ram.len() > RAM_NIBBLES
        || ram.iter().any(|nibble| *nibble > 15)
    {
        return Err(RequestError::Invalid(format!(
            "there is room for {} digits and {RAM_NIBBLES} RAM nibbles of 0 to 15; send no more",
            area.width
        )));
    }
    Ok(Segments { digits: digits.into(), colon, ram: ram.into(), inner: Vec::new() })
}

/// `extras` are the glass's named segments beside the digits.
pub fn on_digits(
    widget: &Widget,
    area: Area,
    extras: &[(String, Vec<RamBit>)],
    surface: &Surface,
    memo: &mut Memo,
) -> Result<Vec<Part>, RequestError> {
    let lit = |segments| {
        Mark::new(Figure::Segments(segments), area, widget.ink.unwrap_or_default()).into()
    };
    Ok(vec![match &widget.shape {
        Shape::Line { .. } => text_part(
            &"-".repeat(area.width as usize),
            &line_style(Align::Start, widget.ink.unwrap_or_default()),
            area,
            surface,
        )?,
        Shape::Segments { digits, colon, ram } => lit(raw_segments(digits, *colon, ram, area)?),
        Shape::Icon { name } if !extras.is_empty() => lit(extra_segments(name, extras)?),
        Shape::Icon { .. } | Shape::Image { .. } | Shape::Qr { .. } => {
            return Err(
                surface.cannot_show("icons, images or QR codes", "use text, digits or a bar")
            );
        }
        _ => return any_glass(widget, area, surface, memo),
    }])
}
