//! Reads font files. The content tells the format, whatever the file is called.

mod bdf;
mod open_type;
mod pcf;
mod psf;
mod strike_builder;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::sync::Arc;

use base::limits;
use base::options::Parsed;

use super::typeface::{Shapes, Typeface};

fn unpacked(file: Vec<u8>) -> Parsed<Vec<u8>> {
    let mut bytes = file;
    if bytes.starts_with(&[0x1f, 0x8b]) {
        let packed = std::mem::take(&mut bytes);
        let mut reader =
            flate2::read::GzDecoder::new(&packed[..]).take(limits::FONT_BYTES.most as u64 + 1);
        reader
            .read_to_end(&mut bytes)
            .map_err(|error| strike_builder::damaged(&error.to_string()))?;
    }
    limits::FONT_BYTES.check(bytes.len()).map_err(|error| format!("is too large: {error}"))?;
    Ok(bytes)
}

/// The error completes a sentence that begins with the file's name.
pub fn read_font(file: Vec<u8>) -> Parsed<Arc<Typeface>> {
    let file = unpacked(file)?;
    let mut hasher = DefaultHasher::new();
    file.hash(&mut hasher);
    let strike = match &file[..] {
        [0x36, 0x04, ..] | [0x72, 0xb5, 0x4a, 0x86, ..] => psf::read(&file)?,
        [1, b'f', b'c', b'p', ..] => pcf::read(&file)?,
        _ if bdf::is_bdf(&file) => bdf::read(&file)?,
        [0, 1, 0, 0, ..]
        | [b'O', b'T', b'T', b'O', ..]
        | [b't', b'r', b'u', b'e', ..]
        | [b't', b't', b'c', b'f', ..] => {
            return Ok(Typeface::new(open_type::read(file)?, hasher.finish()));
        }
        _ => {
            return Err(
                "is not a font that lcdbus reads; use a TTF, OTF, OTB, BDF, PCF or PSF file".into(),
            );
        }
    };
    Ok(Typeface::new(Shapes::Bitmaps(vec![strike.into()]), hasher.finish()))
}
