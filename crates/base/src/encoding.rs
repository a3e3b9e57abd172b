//! Turns bytes into text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

pub struct Decoded {
    pub text: String,
    /// The encoding that was guessed, if the bytes were not UTF-8 and had no byte order mark.
    guess: Option<&'static Encoding>,
}

impl Decoded {
    /// Says that the encoding was guessed. It continues a sentence that has named the text.
    pub fn warning(&self) -> Option<String> {
        let name = self.guess?.name();
        Some(format!("is not UTF-8 and was read as {name}; write it as UTF-8"))
    }
}

pub fn decode(bytes: &[u8]) -> Decoded {
    let mut guess = None;
    if Encoding::for_bom(bytes).is_none() && str::from_utf8(bytes).is_err() {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, true);
        // A reading is too short to tell Latin encodings apart. A western domain makes them Windows-1252.
        guess = Some(detector.guess(Some(b"uk"), Utf8Detection::Deny));
    }
    Decoded { text: guess.unwrap_or(UTF_8).decode(bytes).0.into_owned(), guess }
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
            assert_eq!((decoded.warning(), decoded.text.as_str()), (None, text));
        }
    }

    #[test]
    fn windows_1252_is_read_with_a_warning_that_names_it() {
        for text in ["café\n21°", "21°C", "Tür offen", "5 €", "Büro Süd: 21.5°C\n", "12 µg/m³"]
        {
            let decoded = decode(&encoding_rs::WINDOWS_1252.encode(text).0);
            assert_eq!(decoded.text, text);
            assert!(decoded.warning().unwrap().contains("windows-1252"));
        }
    }
}
