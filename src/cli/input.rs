//! Text and files from arguments and standard input, however they are encoded.

use std::ffi::OsString;
use std::io::Read;
use std::os::unix::ffi::OsStringExt;
use std::path::Path;

use base::encoding::{Guess, decode};
use base::limits::{self, Limit};
use content::picture::{is_gzipped, is_svg};

use super::output::{Outcome, print_error};
use super::svg;
use crate::config::read_limited;

/// A prefix that hides a word's leading hyphen from clap. No real argument can hold a NUL.
pub const HIDDEN: &str = "\0";

/// D-Bus strings cannot hold a NUL.
fn without_nuls(text: &str) -> String {
    text.replace('\0', "")
}

fn warn_of(guess: Guess) {
    if let Some(warning) = guess.warning() {
        print_error(format_args!("lcdbus: the text {warning}"));
    }
}

fn stdin_failure(error: std::io::Error) -> String {
    format!("cannot read standard input: {error}")
}

fn read_stdin(most: usize) -> Outcome<Vec<u8>> {
    let mut bytes = Vec::new();
    std::io::stdin().take(most as u64 + 1).read_to_end(&mut bytes).map_err(stdin_failure)?;
    Ok(bytes)
}

/// Words joined by spaces, or standard input for a lone `-`.
pub fn text(first: OsString, more: Vec<OsString>) -> Outcome<String> {
    let unhide = |word: Vec<u8>| {
        word.strip_prefix(HIDDEN.as_bytes()).map_or_else(|| word.clone(), Vec::from)
    };
    let words: Vec<Vec<u8>> =
        std::iter::once(first).chain(more).map(OsString::into_vec).map(unhide).collect();
    // Reads enough bytes for the longest text even in UTF-16, so that a longer one is seen to be
    // over the limit.
    let bytes = if words == [b"-"] {
        read_stdin(2 * limits::TEXT_BYTES.most + 4)?
    } else {
        words.join(&b' ')
    };
    let decoded = decode(&bytes);
    let text = without_nuls(&decoded.text);
    limits::TEXT_BYTES.check(text.len())?;
    warn_of(decoded.guess);
    Ok(text)
}

/// An escape that is not known stays as it is, as with `echo -e`.
fn unescape(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('\\') {
        let code = |digits: usize| {
            let hex = after
                .get(1..=digits)
                .filter(|hex| hex.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
            char::from_u32(u32::from_str_radix(hex, 16).ok()?)
                .filter(|c| *c != '\0')
                .map(|c| (c, 1 + digits))
        };
        let meant = after.chars().next().and_then(|kind| match kind {
            'x' => code(2),
            'u' => code(4),
            'U' => code(8),
            _ => "ntrf\\"
                .chars()
                .zip("\n\t\r\x0c\\".chars())
                .find(|pair| pair.0 == kind)
                .map(|pair| (pair.1, 1)),
        });
        let (c, length) = meant.unwrap_or(('\\', 0));
        plain.extend(before.chars().chain([c]));
        rest = &after[length..];
    }
    plain + rest
}

pub fn escaped_text(first: OsString, more: Vec<OsString>, has_escapes: bool) -> Outcome<String> {
    text(first, more).map(|text| if has_escapes { unescape(&text) } else { text })
}

/// The last frame with something in it, if a stream is made of frames and is not a log.
pub fn newest_frame(stream: &str) -> Option<&str> {
    /// A form feed; and a terminal's reset, cursor home and clear screen, as `clear` sends them.
    const STARTS: [&str; 7] =
        ["\x0c", "\x1bc", "\x1b[H", "\x1b[1;1H", "\x1b[2J", "\x1b[3J", "\x1b[J"];
    /// A terminal's usual height. Anything taller is a log that merely began with `clear`.
    const TALLEST: usize = 24;
    let last_start = |text: &str| {
        STARTS.iter().filter_map(|start| text.rfind(start).map(|at| (at, at + start.len()))).max()
    };
    let (mut end, mut start) = (stream.len(), Some(last_start(stream)?));
    while let Some((marker, _)) = start.filter(|(_, after)| stream[*after..end].trim().is_empty()) {
        (end, start) = (marker, last_start(&stream[..marker]));
    }
    Some(&stream[start.map_or(0, |(_, after)| after)..end])
        .filter(|frame| frame.lines().count() <= TALLEST)
}

pub fn image(path: &Path) -> Outcome<Vec<u8>> {
    let mut bytes = file(path, &limits::IMAGE_BYTES)?;
    if is_gzipped(&bytes) {
        bytes = unzipped(&bytes)?;
    }
    if is_svg(&bytes) { svg::to_png(&bytes) } else { Ok(bytes) }
}

/// An .svgz file is a gzipped SVG.
fn unzipped(file: &[u8]) -> Outcome<Vec<u8>> {
    let (mut bytes, limit) = (Vec::new(), &limits::IMAGE_BYTES);
    flate2::read::GzDecoder::new(file)
        .take(limit.most as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| format!("the gzipped image is damaged ({error}); export it again"))?;
    limit.check(bytes.len())?;
    Ok(bytes)
}

fn file(path: &Path, limit: &Limit) -> Outcome<Vec<u8>> {
    if path != Path::new("-") {
        return Ok(
            read_limited(path, limit).map_err(|problem| format!("{} {problem}", path.display()))?
        );
    }
    let bytes = read_stdin(limit.most)?;
    limit.check(bytes.len())?;
    Ok(bytes)
}

/// The latest part of a stream that may never end.
#[derive(Default)]
pub struct Tail {
    /// There is none until the stream has had more than ASCII, which is the same in every encoding.
    decoder: Option<encoding_rs::Decoder>,
    text: String,
}

impl Tail {
    /// This holds many screens of text, even with colour codes, and stays within the text limit.
    const KEPT: usize = 16 * 1024;

    /// Waits for more, and gives the tail with it. Gives nothing at the end.
    pub fn read_more(&mut self, stream: &mut impl Read) -> Outcome<Option<String>> {
        let mut chunk = vec![0; 64 * 1024];
        let count = stream.read(&mut chunk).map_err(stdin_failure)?;
        if count == 0 {
            return Ok(None);
        }
        let chunk = &chunk[..count];
        if self.decoder.is_none() && chunk.is_ascii() {
            self.text.push_str(&String::from_utf8_lossy(chunk));
        } else {
            let decoder = self.decoder.get_or_insert_with(|| {
                let guess = Guess::of(chunk, false);
                warn_of(guess);
                guess.encoding().new_decoder()
            });
            self.text.reserve(decoder.max_utf8_buffer_length(count).unwrap_or(0));
            let _ = decoder.decode_to_string(chunk, &mut self.text, false);
        }
        let excess = self.text.len().saturating_sub(Self::KEPT);
        let start = (excess..).find(|at| self.text.is_char_boundary(*at)).unwrap_or(0);
        self.text.drain(..start);
        Ok(Some(without_nuls(&self.text)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_stand_for_characters_and_unknown_ones_stay() {
        assert_eq!(unescape(r"a\nb\\n\xb0\u20ac\q\xg1\é\"), "a\nb\\n°€\\q\\xg1\\é\\");
    }

    #[test]
    fn a_form_feed_or_a_clear_starts_a_frame() {
        let clear = "\x1b[H\x1b[2J\x1b[3J";
        for stream in [
            "\x0cold\n\x0cnew\n",
            "old\n\x0cnew\n\x0c",
            "new\n\x0c\n",
            &format!("{clear}old\n{clear}new\n{clear}"),
        ] {
            assert_eq!(newest_frame(stream), Some("new\n"), "{stream:?}");
        }
        assert_eq!(newest_frame("a log\n"), None);
        assert_eq!(newest_frame(&format!("{clear}{}", "a log\n".repeat(30))), None);
    }

    #[test]
    fn a_character_split_between_reads_is_held_back() {
        let utf16: Vec<u8> = "\u{feff}21°C".encode_utf16().flat_map(u16::to_le_bytes).collect();
        for (bytes, cut) in [("21°C".as_bytes(), 3), (&utf16, 7), (b"21\xb0C", 2)] {
            let mut tail = Tail::default();
            assert_eq!(tail.read_more(&mut &bytes[..cut]).unwrap().unwrap(), "21");
            assert_eq!(tail.read_more(&mut &bytes[cut..]).unwrap().unwrap(), "21°C");
            assert_eq!(tail.read_more(&mut std::io::empty()).unwrap(), None);
        }
    }
}
