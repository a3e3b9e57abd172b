//! Decodes bytes into text, in the encodings that editors and shells really save.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub struct Decoded {
    pub text: String,
    /// Lines, counted from 1, that were not UTF-8 and were read as Windows-1252.
    pub guessed_lines: Vec<usize>,
}

/// The UTF-16 byte order of a stream that starts with these bytes, if it is UTF-16.
pub fn utf16_order(start: &[u8]) -> Option<&'static Encoding> {
    if let Some((marked, _)) = Encoding::for_bom(start) {
        return (marked != UTF_8).then_some(marked);
    }
    // Unmarked UTF-16 is recognised by a zero beside each Latin letter.
    let sample = &start[..start.len().min(512) & !1];
    let zeros = |side| sample.iter().skip(side).step_by(2).filter(|b| **b == 0).count();
    let (even, odd, pairs) = (zeros(0), zeros(1), sample.len() / 2);
    if odd * 2 > pairs && even * 4 < odd {
        Some(UTF_16LE)
    } else if even * 2 > pairs && odd * 4 < even {
        Some(UTF_16BE)
    } else {
        None
    }
}

pub fn decode(bytes: &[u8]) -> Decoded {
    let mut decoded = Decoded { text: String::new(), guessed_lines: Vec::new() };
    let utf32 = |rest: &[u8], read: fn([u8; 4]) -> u32| -> String {
        let words = rest.as_chunks().0.iter();
        words.map(|word| char::from_u32(read(*word)).unwrap_or('\u{fffd}')).collect()
    };
    if let Some(rest) = bytes.strip_prefix(b"\xff\xfe\0\0") {
        decoded.text = utf32(rest, u32::from_le_bytes);
    } else if let Some(rest) = bytes.strip_prefix(b"\0\0\xfe\xff") {
        decoded.text = utf32(rest, u32::from_be_bytes);
    } else if let Some(order) = utf16_order(bytes) {
        decoded.text = order.decode_with_bom_removal(bytes).0.into_owned();
    } else {
        // Line by line, so that one Latin-1 comment does not spoil the UTF-8 around it.
        let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
        for (index, line) in bytes.split_inclusive(|b| *b == b'\n').enumerate() {
            match str::from_utf8(line) {
                Ok(line) => decoded.text.push_str(line),
                // UTF-8 that was cut in the middle of a character, as `cut -c` and `head -c` do.
                Err(_) if line.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) => {
                    decoded.text.push_str(&String::from_utf8_lossy(line).replace('\u{fffd}', "?"));
                }
                Err(_) => {
                    decoded.text.push_str(&WINDOWS_1252.decode_without_bom_handling(line).0);
                    decoded.guessed_lines.push(index + 1);
                }
            }
        }
    }
    decoded
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_form_gives_the_same_text() {
        let text = "Door 21°C\nżółć\n";
        for marked in [text.to_owned(), format!("\u{feff}{text}")] {
            let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [marked.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes).text, text);
            }
        }
        assert_eq!(decode(b"\xff\xfe\0\0A\0\0\0").text, "A");
    }

    #[test]
    fn a_character_cut_in_half_spoils_only_itself() {
        assert_eq!(decode(&"Büro Süd Tür".as_bytes()[..13]).text, "Büro Süd T?");
        assert_eq!(decode(&"über Süd".as_bytes()[1..]).text, "?ber Süd");
    }

    #[test]
    fn a_latin_1_line_leaves_its_neighbours_alone() {
        let decoded = decode(b"# caf\xe9\n21\xc2\xb0");
        assert_eq!((decoded.text.as_str(), decoded.guessed_lines), ("# café\n21°", vec![1]));
    }
}
