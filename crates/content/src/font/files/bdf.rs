//! X11's Bitmap Distribution Format, which is text.

use base::options::Parsed;

use super::strike_builder::{Charset, GlyphBox, StrikeBuilder, damaged};
use crate::font::typeface::Strike;

pub fn is_bdf(file: &[u8]) -> bool {
    let start = base::encoding::decode(&file[..file.len().min(4096)]).text;
    start.split(['\n', '\r']).any(|line| line.trim_start().starts_with("STARTFONT"))
}

/// The first `N` numbers after a keyword. They are bounded, so that sums of them cannot overflow.
fn numbers<const N: usize>(rest: &str) -> Option<[i32; N]> {
    let number =
        |word: &str| word.parse().ok().filter(|number| (-(1 << 24)..1 << 24).contains(number));
    rest.split_whitespace().take(N).map(number).collect::<Option<Vec<i32>>>()?.try_into().ok()
}

/// The keywords of a glyph. Those that come before the first glyph are defaults for all.
#[derive(Clone, Copy, Default)]
struct Keywords {
    code: Option<u32>,
    advance: Option<i32>,
    /// Width, height, and the offsets of the left and bottom edges.
    bounds: Option<[i32; 4]>,
}

impl Keywords {
    fn place(self) -> Option<GlyphBox> {
        let [width, height, left, bottom] = self.bounds?;
        Some(GlyphBox {
            left,
            top: -(bottom + height),
            width,
            height,
            advance: self.advance.unwrap_or(width),
        })
    }
}

pub fn read(file: &[u8]) -> Parsed<Strike> {
    let text = base::encoding::decode(file).text;
    let mut lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let (mut strike, mut size) = (StrikeBuilder::default(), None);
    let (mut registry, mut encoding, mut charset) = ("", "", Charset::named("", "")?);
    let (mut defaults, mut glyph) = (None, Keywords::default());
    while let Some(line) = lines.next() {
        let (keyword, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let bad_line = || damaged(&format!("the line {}", base::quoted(line)));
        match keyword {
            "PIXEL_SIZE" => size = numbers(rest).map(|[size]| size),
            "CHARSET_REGISTRY" => registry = rest.trim().trim_matches('"'),
            "CHARSET_ENCODING" => encoding = rest.trim().trim_matches('"'),
            "CHARS" => charset = Charset::named(registry, encoding)?,
            "STARTCHAR" => glyph = *defaults.get_or_insert(glyph),
            "ENCODING" => glyph.code = numbers::<1>(rest).ok_or_else(bad_line)?[0].try_into().ok(),
            "DWIDTH" => glyph.advance = Some(numbers::<1>(rest).ok_or_else(bad_line)?[0]),
            "BBX" | "FONTBOUNDINGBOX" => glyph.bounds = Some(numbers(rest).ok_or_else(bad_line)?),
            "BITMAP" => {
                let place = glyph.place().ok_or_else(|| damaged("a glyph has no BBX"))?;
                let rows: Vec<&str> =
                    lines.by_ref().take_while(|row| *row != "ENDCHAR").take(1024).collect();
                let is_hexadecimal =
                    |row: &&str| row.bytes().all(|digit| digit.is_ascii_hexdigit());
                if (rows.len() as i32) < place.height || !rows.iter().all(is_hexadecimal) {
                    return Err(damaged("a glyph's rows"));
                }
                let is_on = |x: i32, y: i32| {
                    let digit = rows[y as usize]
                        .as_bytes()
                        .get(x as usize / 4)
                        .and_then(|digit| char::from(*digit).to_digit(16));
                    digit.is_some_and(|digit| digit << (x % 4) & 8 != 0)
                };
                let character = glyph.code.and_then(|code| charset.character(code));
                strike.add(character.as_slice(), place, is_on)?;
            }
            "ENDFONT" => return strike.finish(size),
            _ => {}
        }
    }
    Err(damaged("it has no ENDFONT"))
}
