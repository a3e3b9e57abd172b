//! QR codes.

use base::RequestError;
use base::frame::{Area, Bitmap, Color};
use qrcodegen::{Mask, QrCode, QrCodeEcc, QrSegment, Version};

use crate::layout::mark::{Figure, Mark};
use crate::surface::Surface;
use crate::view::Ink;

/// The standard asks for a margin of four modules. The glass beyond the dots supplies the rest.
const MARGIN: i32 = 1;

fn too_long(needs: &str, side: i32) -> RequestError {
    RequestError::Invalid(format!(
        "the QR code needs {needs} dots a side, and its area has {side}; shorten the text or enlarge the widget"
    ))
}

/// The side of the smallest square that holds a code, if any does.
pub fn qr_side(text: &str) -> Option<i32> {
    // The search for the best mask takes most of the time, and does not change the size.
    let segments = QrSegment::make_segments(text);
    let code = QrCode::encode_segments_advanced(
        &segments,
        QrCodeEcc::Low,
        Version::MIN,
        Version::MAX,
        Some(Mask::new(0)),
        false,
    );
    code.ok().map(|code| code.size() + 2 * MARGIN)
}

/// A code in the middle of `area`, with a whole number of dots for each module. In colour it is always black
/// on white, which is what readers want.
pub fn qr_mark(
    text: &str,
    invert: bool,
    area: Area,
    surface: &Surface,
) -> Result<Mark, RequestError> {
    let (side, invert) = (area.width.min(area.height), invert && !surface.is_smooth());
    let code = QrCode::encode_text(text, QrCodeEcc::Low).map_err(|_| too_long("over 177", side))?;
    let scale = side / (code.size() + 2 * MARGIN);
    if scale == 0 {
        return Err(too_long(&(code.size() + 2 * MARGIN).to_string(), side));
    }
    let (left, top) =
        ((area.width - code.size() * scale) / 2, (area.height - code.size() * scale) / 2);
    let dots = Bitmap::from_fn(area.width as u32, area.height as u32, |x, y| {
        code.get_module((x - left).div_euclid(scale), (y - top).div_euclid(scale)) != invert
    });
    let mark = Mark::opaque(Figure::stencil(dots), area, Ink::Text);
    Ok(if surface.is_smooth() {
        Mark { ink: Ink::Color(Color::BLACK), ground: Some(Ink::Color(Color::WHITE)), ..mark }
    } else {
        mark
    })
}
