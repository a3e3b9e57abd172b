//! Turns bytes into text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

/// The encoding of bytes that are not UTF-8 and have no byte order mark.
#[derive(Clone, Copy)]
pub struct Guess(Option<&'static Encoding>);

impl Guess {
    /// Unless `is_whole`, the bytes may end in the middle of a character.
    pub fn of(bytes: &[u8], is_whole: bool) -> Self {
        if Encoding::for_bom(bytes).is_some() || str::from_utf8(bytes).is_ok() {
            return Self(None);
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, is_whole);
        // A reading is too short to tell Latin encodings apart. A western domain makes them Windows-1252.
        Self(
            Some(detector.guess(Some(b"uk"), Utf8Detection::Allow)).filter(|guess| *guess != UTF_8),
        )
    }

    /// A byte order mark overrides it.
    pub fn encoding(self) -> &'static Encoding {
        self.0.unwrap_or(UTF_8)
    }

    /// It continues a sentence that has named the text.
    pub fn warning(self) -> Option<String> {
        Some(format!("is not UTF-8 and was read as {}; write it as UTF-8", self.0?.name()))
    }
}

pub struct Decoded {
    pub text: String,
    pub guess: Guess,
}

pub fn decode(bytes: &[u8]) -> Decoded {
    let guess = Guess::of(bytes, true);
    Decoded { text: guess.encoding().decode(bytes).0.into_owned(), guess }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn utf_8_and_marked_utf_16_need_no_guess() {
        let text = "Door 21°C\nżółć\n";
        let marked = format!("\u{feff}{text}");
        let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.as_bytes(), marked.as_bytes(), &little, &big] {
            let decoded = decode(bytes);
            assert_eq!((decoded.guess.warning(), decoded.text.as_str()), (None, text));
        }
    }

    #[test]
    fn windows_1252_is_read_with_a_warning_that_names_it() {
        for text in ["café\n21°", "21°C", "Tür offen", "5 €", "Büro Süd: 21.5°C\n", "12 µg/m³"]
        {
            let decoded = decode(&encoding_rs::WINDOWS_1252.encode(text).0);
            assert_eq!(decoded.text, text);
            assert!(decoded.guess.warning().unwrap().contains("windows-1252"));
        }
    }
}
