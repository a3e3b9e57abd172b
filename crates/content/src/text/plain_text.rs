//! Cleans text as programs print it, with escapes, tabs and carriage returns, into plain lines.

use base::frame::Symbol;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthChar;

use crate::font::scripts::symbol_for;
use crate::value::skip_escape;

/// Tab stops are closer than a terminal's, to suit panels of 8 to 40 columns.
const TAB_STOP: usize = 4;

/// Joiners, direction marks and variation selectors, which have no shape of their own.
fn is_invisible(c: char) -> bool {
    matches!(c, '\x07' | '\0' | '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200d}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}')
}

/// Replaces each emoji, which may be many code points, by one character.
fn with_symbols(text: &str) -> impl Iterator<Item = char> {
    text.graphemes(true).flat_map(|cluster| {
        let symbol = symbol_for(cluster);
        symbol.into_iter().chain(cluster.chars().filter(move |_| symbol.is_none()))
    })
}

/// Splits text into lines in composed form (NFC), with no control character or trailing space. A
/// final newline adds no line.
pub fn lines(text: &str) -> Vec<String> {
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return Vec::from_iter((!text.is_empty()).then(|| text.trim_end().into()));
    }
    let (mut lines, mut line, mut column) = (Vec::new(), String::new(), 0);
    // A carriage return lets what follows replace the line, as progress meters intend.
    // In text without any line feed it ends the line instead, as on old Macs.
    let (mut returned, return_ends_line) = (false, !text.contains('\n'));
    let composed: String =
        if text.is_ascii() { text.into() } else { with_symbols(text).nfc().collect() };
    let mut rest = composed.chars().peekable();
    while let Some(c) = rest.next() {
        match if c == '\r' && return_ends_line { '\n' } else { c } {
            '\n' | '\x0b' | '\x0c' | '\u{85}' | '\u{2028}' | '\u{2029}' => {
                lines.push(std::mem::take(&mut line));
                (column, returned) = (0, false);
            }
            '\r' => returned = true,
            '\x1b' => skip_escape(&mut rest),
            '\x08' => column -= line.pop().map_or(0, |gone| gone.width().unwrap_or(1)),
            _ if is_invisible(c) => {}
            _ => {
                if std::mem::take(&mut returned) {
                    (line, column) = (String::new(), 0);
                }
                let (shown, count) = match c {
                    '\t' => (' ', TAB_STOP - column % TAB_STOP),
                    _ if c.is_whitespace() => (' ', 1),
                    _ if c.is_control() => ('?', 1),
                    _ if is_combining_mark(c) && (line.is_empty() || line.ends_with(' ')) => {
                        ('?', 1)
                    }
                    _ => (c, 1),
                };
                line.extend(std::iter::repeat_n(shown, count));
                column += count * shown.width().unwrap_or(1);
            }
        }
    }
    lines.extend((!line.is_empty()).then_some(line));
    lines.iter_mut().for_each(|line| line.truncate(line.trim_end().len()));
    lines
}

/// Like `lines`, with the lines joined by spaces.
pub fn one_line(text: &str) -> String {
    lines(text).join(" ")
}

/// Plain ASCII for a character. The result is never empty.
pub fn transliterate(c: char) -> &'static str {
    let symbol = if is_typographic(c) { None } else { Symbol::of(c).map(|symbol| symbol.stand_in) };
    let plain = symbol.or(deunicode::deunicode_char(c).map(str::trim));
    plain
        .filter(|plain| !plain.is_empty() && plain.chars().all(|c| (' '..='~').contains(&c)))
        .unwrap_or("?")
}

/// Dashes, quotes and the like, whose ASCII forms read just as well.
pub fn is_typographic(c: char) -> bool {
    matches!(c, '\u{2010}'..='\u{2027}' | '\u{2032}' | '\u{2033}' | '\u{2212}')
}
