//! Turns what a command or the broker has sent into text.

use std::sync::Once;

/// A helper warns of a guessed encoding once, since its inputs come again and again.
pub fn decode_and_warn(bytes: &[u8], subject: &str) -> String {
    static WARNING: Once = Once::new();
    let decoded = base::encoding::decode(bytes);
    if let Some(warning) = decoded.guess.warning() {
        WARNING.call_once(|| log::warn!("{subject} {warning}"));
    }
    decoded.text
}
