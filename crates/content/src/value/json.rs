//! Parses JSON one level at a time. So a part that nobody picks is only skipped over, and a number
//! keeps the digits that it was written with.

use indexmap::IndexMap;
use serde_json::value::RawValue;

/// The top level of a JSON text. Its parts are still JSON.
pub enum Level<'a> {
    Nothing,
    /// A string without its quotes, a number, true or false.
    Plain(String),
    Array(Vec<&'a RawValue>),
    Object(IndexMap<String, &'a RawValue>),
}

pub fn is_collection(json: &str) -> bool {
    json.trim_start().starts_with(['[', '{'])
}

pub fn parse_level(json: &str) -> serde_json::Result<Level<'_>> {
    Ok(match json.trim_start().chars().next() {
        Some('[') => Level::Array(serde_json::from_str(json)?),
        Some('{') => Level::Object(serde_json::from_str(json)?),
        Some('"') => Level::Plain(serde_json::from_str(json)?),
        _ => match serde_json::from_str::<&RawValue>(json)?.get() {
            word if word == "null" || word.parse().is_ok_and(f64::is_infinite) => Level::Nothing,
            word => Level::Plain(word.into()),
        },
    })
}

/// Python and C write NaN and Infinity, which JSON does not have. One must not spoil the other fields.
pub fn with_null_for_non_numbers(text: &str) -> String {
    let (mut json, mut is_in_string, mut is_escaped) = (String::new(), false, false);
    let ends_word = |c: char| !(c.is_ascii_alphanumeric() || "+-.".contains(c));
    for piece in text.split_inclusive(ends_word) {
        let word = piece.trim_end_matches(ends_word);
        let mark = &piece[word.len()..];
        let is_non_number = word.parse().is_ok_and(|number: f64| !number.is_finite());
        json.extend([if is_non_number && !is_in_string { "null" } else { word }, mark]);
        is_escaped &= word.is_empty();
        is_in_string ^= mark == "\"" && !is_escaped;
        is_escaped = mark == "\\" && !is_escaped;
    }
    json
}
