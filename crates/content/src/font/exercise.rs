//! Reads any bytes as a font and draws with it, for the property tests and the fuzzer.

use base::frame::Bitmap;

use super::choice::FontChoice;
use super::files::read_font;

/// Tells whether the font was taken. It panics if one is refused without a fix.
pub fn exercise(file: &[u8]) -> bool {
    let typeface = match read_font(file.into()) {
        Ok(typeface) => typeface,
        Err(error) => {
            assert!(error.contains("; "), "{error}");
            return false;
        }
    };
    let line = FontChoice::any_size(typeface).at_most(14).line("AV é1:g مرحبا", Vec::new(), false);
    let mut dots = Bitmap::new(128, 32);
    let clip = dots.area();
    line.draw(&mut dots, (0, 20), clip, true, false);
    true
}
