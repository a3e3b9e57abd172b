//! Picks one part out of a text: a line, a key's value, a field of JSON or a pattern's match.

use base::options::{Fields, Node, Parsed};
use base::quoted;
use serde_json::Value as Json;

use super::reading::NoValue;
use crate::expr::pattern::Pattern;

#[derive(Debug, Clone, Default, PartialEq)]
pub enum Pick {
    #[default]
    FirstLine,
    Line(u32),
    /// Blank lines at the end do not count.
    LineFromEnd(u32),
    Pattern(Pattern),
    Key(String),
    Json(String),
}

/// Lines that end in LF, CRLF or CR, without the NULs that C programs leave.
pub fn clean_lines(text: &str) -> impl Iterator<Item = String> {
    let lines = text.lines().flat_map(|line| line.trim_end_matches('\r').split('\r'));
    lines.map(|line| line.trim_matches('\0').replace('\0', " ").trim_end().to_owned())
}

/// A `#` starts a comment only if it is set apart, and is not a number sign as in "Symphony #5".
fn without_comment(value: &str) -> &str {
    let starts_comment = |at: &usize| {
        let (before, after) = (&value[..*at], &value[at + 1..]);
        let has_gap_after = after.is_empty() || after.starts_with([' ', '\t']);
        let has_wide_gap_before =
            (before.ends_with("  ") || before.ends_with('\t')) && !before.trim().is_empty();
        let is_number_sign = after.trim_start().starts_with(|c: char| c.is_ascii_digit());
        before.ends_with([' ', '\t']) && (has_gap_after || has_wide_gap_before) && !is_number_sign
    };
    let start = value.match_indices('#').map(|(at, _)| at).find(starts_comment);
    &value[..start.unwrap_or(value.len())]
}

/// What stands between a pair of quotes, if nothing but a comment follows them.
fn quotation(value: &str) -> Option<&str> {
    let quote = value.chars().next().filter(|first| ['"', '\''].contains(first))?;
    let inside = &value[1..];
    let closes = |at: &usize| {
        let rest = inside[at + 1..].trim_start();
        rest.is_empty() || rest.starts_with('#')
    };
    inside.match_indices(quote).map(|(at, _)| at).find(closes).map(|end| &inside[..end])
}

/// The value of a line such as `NAME="value"`, `export NAME=value` or `Name: value`.
fn value_of<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    let (name, value) = line.split_once(['=', ':'])?;
    let is_it = name.trim().trim_start_matches("export ").eq_ignore_ascii_case(key);
    is_it.then(|| quotation(value.trim()).unwrap_or_else(|| without_comment(value).trim()))
}

/// Python and C write NaN and Infinity, which JSON does not have. One must not spoil the other fields.
fn with_null_for_non_numbers(text: &str) -> String {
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

fn json_field(text: &str, pointer: &str) -> Result<String, NoValue> {
    let json: Json = serde_json::from_str(text)
        .or_else(|_| serde_json::from_str(&with_null_for_non_numbers(text)))
        .map_err(|error| NoValue::Failed(format!("it is not JSON: {error}")))?;
    match json.pointer(pointer) {
        Some(Json::String(text)) => Ok(text.clone()),
        Some(Json::Null) | None => {
            Err(NoValue::Absent(format!("its JSON has nothing at {}", quoted(pointer))))
        }
        Some(Json::Object(_)) => Err(NoValue::Failed(format!(
            "{} is an object; point at one of its fields",
            quoted(pointer)
        ))),
        // A sparkline can draw a list whose items are separated by spaces.
        Some(Json::Array(items)) => {
            Ok(items.iter().map(Json::to_string).collect::<Vec<_>>().join(" "))
        }
        Some(other) => Ok(other.to_string()),
    }
}

impl Pick {
    pub fn line(node: &Node) -> Parsed<Self> {
        let text = node.text().unwrap_or_default();
        let line = match text.trim().strip_prefix('-') {
            Some(digits) => digits
                .parse()
                .ok()
                .filter(|line| (1..=65_536).contains(line))
                .map(Self::LineFromEnd),
            None => node.whole(1..=65_536).ok().map(Self::Line),
        };
        line.ok_or_else(|| node.expected("a whole number from 1 to 65536, or -1 for the last line"))
    }

    pub fn key(node: &Node) -> Parsed<Self> {
        node.text().map(Self::Key)
    }

    pub fn json(node: &Node) -> Parsed<Self> {
        match node.text()? {
            pointer if pointer.is_empty() || pointer.starts_with('/') => Ok(Self::Json(pointer)),
            _ => Err(node.expected("a JSON pointer, such as \"/main/temp\" or \"/list/0\"")),
        }
    }

    pub fn read(fields: &mut Fields) -> Self {
        let picks = [
            fields.get("pattern", |node| Pattern::new(&node.text()?).map(Self::Pattern)),
            fields.get("line", Self::line),
            fields.get("key", Self::key),
            fields.get("json", Self::json),
        ];
        let mut picks: Vec<Self> = picks.into_iter().flatten().collect();
        if picks.len() > 1 {
            fields.error("pattern", "give only one of pattern, line, key and json; a second source can take this one as its from");
        }
        picks.pop().unwrap_or(Self::FirstLine)
    }

    pub fn apply(&self, text: &str) -> Result<String, NoValue> {
        let mut lines = clean_lines(text);
        let picked = match self {
            Self::FirstLine => lines.next().ok_or_else(|| "it is empty".into()),
            Self::Line(line) => {
                lines.nth(*line as usize - 1).ok_or_else(|| format!("it has no line {line}"))
            }
            Self::LineFromEnd(line) => {
                let mut from_end =
                    Vec::from_iter(lines).into_iter().rev().skip_while(String::is_empty);
                from_end.nth(*line as usize - 1).ok_or_else(|| format!("it has no line -{line}"))
            }
            Self::Key(key) => {
                let found = lines.find_map(|line| value_of(&line, key).map(Into::into));
                found.ok_or_else(|| format!("it has no key {}", quoted(key)))
            }
            Self::Json(pointer) => Ok(json_field(text.trim_end_matches('\0'), pointer)?),
            Self::Pattern(pattern) => {
                let text = lines.collect::<Vec<_>>().join("\n");
                pattern.find(&text).map(Into::into).ok_or("the pattern does not match it".into())
            }
        };
        picked.map(|part| part.trim().into()).map_err(NoValue::Absent)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_loses_only_a_pair_of_quotes_and_a_clear_comment() {
        let cases = [
            ("k=3.5\"", "3.5\""),
            ("k='tis", "'tis"),
            ("k=\"a\" or 'b'", "\"a\" or 'b'"),
            ("k=\"say 'hi'\"", "say 'hi'"),
            ("k=\"a # b\" # note", "a # b"),
            ("k=Main UPS  # checked", "Main UPS"),
            ("k=Main UPS # checked", "Main UPS"),
            ("k=5\t#volts", "5"),
            ("k= # none", ""),
            ("k=Symphony #5", "Symphony #5"),
            ("k=Track # 5", "Track # 5"),
            ("k=C# minor", "C# minor"),
            ("k=go #team", "go #team"),
            ("k:  #ff0000", "#ff0000"),
        ];
        for (line, expected) in cases {
            assert_eq!(Pick::Key("k".into()).apply(line).as_deref(), Ok(expected), "{line}");
        }
    }

    #[test]
    fn a_field_that_is_no_number_spoils_only_itself() {
        let json = r#"{"t": NaN, "u": [-Infinity, inf, 1e999], "say": "\\\" NaN \\", "v":nan, "rpm": 900}"#;
        let field = |pointer: &str| Pick::Json(pointer.into()).apply(json);
        assert_eq!(field("/rpm").as_deref(), Ok("900"));
        assert_eq!(field("/say").as_deref(), Ok(r#"\" NaN \"#));
        assert!(matches!(field("/t"), Err(NoValue::Absent(_))));
    }
}
