//! Text and files from arguments and standard input, however they are encoded.

use std::ffi::OsString;
use std::io::Read;
use std::os::unix::ffi::OsStringExt;
use std::path::Path;

use super::output::{Outcome, print_error};
use crate::base::encoding::{decode, utf16_order};
use crate::base::limits::{self, Limit};
use crate::host::read_limited;

/// D-Bus strings cannot hold a NUL.
fn to_text(bytes: &[u8]) -> (String, Option<usize>) {
    let decoded = decode(bytes);
    (decoded.text.replace('\0', ""), decoded.guessed_lines.first().copied())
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
    let words: Vec<Vec<u8>> = std::iter::once(first).chain(more).map(OsString::into_vec).collect();
    // Enough to hold the limit even in UTF-32, and to exceed it in any encoding.
    let bytes = if words == [b"-"] {
        read_stdin(4 * limits::TEXT_BYTES.most + 8)?
    } else {
        words.join(&b' ')
    };
    let (text, guessed) = to_text(&bytes);
    limits::TEXT_BYTES.check(text.len())?;
    if let Some(line) = guessed {
        print_error(format_args!(
            "lcdbus: line {line} is not UTF-8 and was read as Windows-1252; convert it with iconv if it shows wrong"
        ));
    }
    Ok(text)
}

pub fn file(path: &Path, limit: &Limit) -> Outcome<Vec<u8>> {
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
    utf16: Option<encoding_rs::Decoder>,
    started: bool,
    bytes: Vec<u8>,
}

impl Tail {
    /// Many screens full, even with colour codes, and within the limit in any encoding.
    const KEPT: usize = 16 * 1024;

    /// Waits for more, and gives the tail with it. Gives nothing at the end.
    pub fn read_more(&mut self, stream: &mut impl Read) -> Outcome<Option<String>> {
        let mut chunk = vec![0; 64 * 1024];
        let count = stream.read(&mut chunk).map_err(stdin_failure)?;
        if count == 0 {
            return Ok(None);
        }
        if !std::mem::replace(&mut self.started, true) {
            self.utf16 =
                utf16_order(&chunk[..count]).map(|order| order.new_decoder_with_bom_removal());
        }
        match &mut self.utf16 {
            Some(decoder) => {
                let mut text = String::with_capacity(2 * count + 8);
                let _ = decoder.decode_to_string(&chunk[..count], &mut text, false);
                self.bytes.extend(text.bytes());
            }
            None => self.bytes.extend(&chunk[..count]),
        }
        let excess = self.bytes.len().saturating_sub(Self::KEPT);
        let is_continuation = |byte: &&u8| excess > 0 && **byte & 0xc0 == 0x80;
        self.bytes
            .drain(..excess + self.bytes[excess..].iter().take_while(is_continuation).count());
        // A character may be split between two reads.
        let last_line = self.bytes.iter().rposition(|byte| *byte == b'\n').map_or(0, |at| at + 1);
        let whole = match str::from_utf8(&self.bytes[last_line..]) {
            Err(error) if error.error_len().is_none() => last_line + error.valid_up_to(),
            _ => self.bytes.len(),
        };
        Ok(Some(to_text(&self.bytes[..whole]).0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_split_between_reads_is_held_back() {
        let utf16: Vec<u8> = "\u{feff}21°C".encode_utf16().flat_map(u16::to_le_bytes).collect();
        for (bytes, cut) in [("21°C".as_bytes(), 3), (&utf16, 7)] {
            let mut tail = Tail::default();
            assert_eq!(tail.read_more(&mut &bytes[..cut]).unwrap().unwrap(), "21");
            assert_eq!(tail.read_more(&mut &bytes[cut..]).unwrap().unwrap(), "21°C");
            assert_eq!(tail.read_more(&mut std::io::empty()).unwrap(), None);
        }
    }
}
