//! X bitmaps, which are C source and which the image crate does not read.

use base::{RequestError, limits};
use image::{DynamicImage, GrayImage, Luma};

pub fn is_xbm(file: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&file[..file.len().min(4096)]);
    start.contains("#define") && start.contains("width")
}

fn number(word: &str) -> Option<u32> {
    match word.strip_prefix("0x").or_else(|| word.strip_prefix("0X")) {
        Some(hex) => u32::from_str_radix(hex, 16).ok(),
        None => word.parse().ok(),
    }
}

pub fn decode(file: &[u8]) -> Result<DynamicImage, RequestError> {
    let broken = || {
        RequestError::Invalid(
            "the XBM file lacks its width, its height or some of its bytes; export it again".into(),
        )
    };
    let text = String::from_utf8_lossy(file);
    let (head, body) = text.split_once('{').ok_or_else(broken)?;
    let defined = |suffix: &str| {
        head.lines().find_map(|line| {
            let mut words = line.trim().strip_prefix("#define")?.split_whitespace();
            words.next().filter(|name| name.ends_with(suffix)).and(words.next()).and_then(number)
        })
    };
    let (width, height) = defined("width").zip(defined("height")).ok_or_else(broken)?;
    limits::IMAGE_PIXELS.check((width as usize).saturating_mul(height as usize))?;
    // The oldest form packs 16 dots a word.
    let word_bytes = if head.contains("short") { 2 } else { 1 };
    let words = body.split(|c: char| !c.is_ascii_alphanumeric()).filter_map(number);
    let bytes: Vec<u8> =
        words.flat_map(|word| word.to_le_bytes().into_iter().take(word_bytes)).collect();
    let stride = (width as usize).div_ceil(8 * word_bytes) * word_bytes;
    if width == 0 || height == 0 || bytes.len() < stride * height as usize {
        return Err(broken());
    }
    let pixel = |x: u32, y: u32| {
        Luma([if bytes[y as usize * stride + x as usize / 8] >> (x % 8) & 1 == 1 {
            0
        } else {
            255
        }])
    };
    Ok(GrayImage::from_fn(width, height, pixel).into())
}
