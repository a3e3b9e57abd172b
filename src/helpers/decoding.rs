//! Turns what a command or the broker has sent into text, which can hold a picture too.

use std::sync::Once;

use base64::prelude::{BASE64_STANDARD, Engine};
use content::picture::is_binary_picture;
use content::value::Value;

/// A helper's messages are JSON, so a picture travels as a data URL.
const PICTURE: &str = "data:image/*;base64,";

/// A helper warns of a guessed encoding once, since its inputs come again and again.
pub fn decode_and_warn(bytes: &[u8], subject: &str) -> String {
    static WARNING: Once = Once::new();
    if is_binary_picture(bytes) {
        return PICTURE.to_owned() + &BASE64_STANDARD.encode(bytes);
    }
    let decoded = base::encoding::decode(bytes);
    if let Some(warning) = decoded.guess.warning() {
        WARNING.call_once(|| log::warn!("{subject} {warning}"));
    }
    decoded.text
}

/// The picture that `decode_and_warn` has made a text of, if it has.
pub fn picture_in(text: &str) -> Option<Value> {
    BASE64_STANDARD.decode(text.strip_prefix(PICTURE)?.trim_end()).ok().map(Value::picture)
}

/// All that `decode_and_warn` has given, for sources to pick from.
pub fn document_of(text: String) -> Value {
    picture_in(&text).unwrap_or_else(|| Value::document(text, None))
}
