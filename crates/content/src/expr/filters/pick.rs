//! The filters that pick one part out of a text: a line, a key's value, a field of JSON or a pattern's match.

use std::sync::Arc;

use base::options::Parsed;
use base::{limits, quoted};

use super::argument::Argument;
use super::stage::{Function, function};
use crate::expr::pattern::Pattern;
use crate::value::{Evaluated, NoValue, Parts, Value, clean_lines};

/// The step of a pointer that stands for each item.
const EACH: &str = "*";
const MOST_STEPS: usize = 128;
/// How much of a file `{file:PATH}` shows.
const LONGEST_LINE: usize = 4096;

fn found(part: Option<impl AsRef<str>>, lack: impl FnOnce() -> String) -> Evaluated {
    part.map(|part| Value::new(part.as_ref().trim())).ok_or_else(|| NoValue::NotFound(lack()))
}

/// What a source picks unless it says otherwise. A value that is one plain line stays as it is.
pub fn first_line() -> Function {
    Arc::new(|value, _| {
        if value.parts().is_some() || !value.can_be_shown() {
            return Ok(value);
        }
        let line = found(clean_lines(value.whole_text()?).next(), || "it is empty".into())?;
        let shown = clean_lines(value.shown()).next().unwrap_or_default();
        Ok(if line.text() == value.text() { value } else { line }
            .shown_as(Value::new(shown.trim()).text()))
    })
}

/// For `{file:PATH}`, which may be empty or of any size.
pub fn start_of_file() -> Function {
    Arc::new(|value, _| {
        let text = value.text();
        let end = (0..=text.len().min(LONGEST_LINE)).rfind(|at| text.is_char_boundary(*at));
        let start = &text[..end.unwrap_or(0)];
        let is_cut = start.len() < text.len() && !start.contains(['\n', '\r', '\0']);
        Ok(Value::new(
            clean_lines(start).next().unwrap_or_default() + if is_cut { "…" } else { "" },
        ))
    })
}

/// Blank lines at the end do not count for a line that is counted from there.
pub fn line(number: &Argument) -> Parsed<Function> {
    let from_end = number.text.trim().strip_prefix('-');
    let count = Argument::plain(from_end.unwrap_or(number.text)).whole(1..=65_536);
    let count = count
        .map_err(|_| number.expected("a whole number from 1 to 65536, or -1 for the last line"))?;
    let (index, is_from_end, written) =
        (count as usize - 1, from_end.is_some(), number.written.to_owned());
    function(move |value, _| {
        let line = if is_from_end {
            let lines = Vec::from_iter(clean_lines(value.last_lines()));
            lines.into_iter().rev().skip_while(String::is_empty).nth(index)
        } else {
            clean_lines(value.whole_text()?).nth(index)
        };
        found(line, || format!("it has no line {written}"))
    })
}

pub fn pattern(pattern: &Argument) -> Parsed<Function> {
    let pattern = Pattern::new(pattern.text)?;
    function(move |value, _| {
        let text = Vec::from_iter(clean_lines(value.whole_text()?)).join("\n");
        found(pattern.find(&text), || "the pattern does not match it".into())
    })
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

/// The name and the value of a line such as `NAME="value"`, `export NAME=value` or `Name: value`.
fn name_and_value(line: &str) -> Option<(&str, &str)> {
    let (name, value) = line.split_once(['=', ':'])?;
    let value = quotation(value.trim()).unwrap_or_else(|| without_comment(value).trim());
    Some((name.trim().trim_start_matches("export "), value))
}

/// Letter case counts only to choose between two lines.
pub fn key(key: &Argument) -> Parsed<Function> {
    let (key, written) = (key.text.to_owned(), quoted(key.written));
    function(move |value, _| {
        let lines = Vec::from_iter(clean_lines(value.whole_text()?));
        let pairs = || lines.iter().filter_map(|line| name_and_value(line));
        let pair = pairs()
            .find(|(name, _)| *name == key)
            .or_else(|| pairs().find(|(name, _)| name.eq_ignore_ascii_case(&key)));
        found(pair.map(|(_, value)| value), || format!("it has no key {written}"))
    })
}

/// Escapes a text as RFC 6901 does, and a star as `~2`.
pub fn as_one_step(text: &str) -> String {
    text.replace('~', "~0").replace('/', "~1").replace(EACH, "~2")
}

fn field<'a>(json: &'a Value, step: &str) -> Option<&'a Value> {
    let unescaped = || step.replace("~2", EACH).replace("~1", "/").replace("~0", "~");
    let step = if step.contains('~') { &unescaped() } else { step };
    match json.parts()? {
        Parts::List(items) => items.get(step.parse::<usize>().ok()?),
        Parts::Table(fields) => fields.iter().find(|(key, _)| *key == step).map(|(_, part)| part),
    }
}

/// Adds what `steps` lead to. Tells whether they went through each item of a list.
fn follow(json: &Value, steps: &[String], ends: &mut Vec<Value>) -> Result<bool, NoValue> {
    let Some((step, rest)) = steps.split_first() else {
        limits::READING_ITEMS.check(ends.len() + 1).map_err(|error| error.to_string())?;
        ends.push(json.clone());
        return Ok(false);
    };
    match field(json, step) {
        Some(part) => follow(part, rest, ends),
        None if step == EACH && json.parts().is_some() => {
            let (items, before) = (json.items()?, ends.len());
            let mut has_list = items.is_empty();
            for item in &items {
                // A selection from JSON Lines still has those lines as its items.
                let parsed = (!rest.is_empty()).then(|| item.as_json().ok()).flatten();
                has_list |= follow(parsed.as_ref().unwrap_or(item), rest, ends)?;
            }
            Ok(has_list || ends.len() > before)
        }
        None => Ok(false),
    }
}

/// JSON Lines are a list too.
fn json_or_lines(value: &Value, steps: &[String]) -> Evaluated {
    value.as_json().or_else(|not_json| {
        if steps.first().is_none_or(|step| step != EACH) {
            return Err(not_json);
        }
        value.items()?.iter().map(Value::as_json).collect::<Result<_, _>>().map(Value::list)
    })
}

pub fn json(pointer: &Argument) -> Parsed<Function> {
    let steps: Vec<String> = pointer.text.split('/').skip(1).map(Into::into).collect();
    if !(pointer.text.is_empty() || pointer.text.starts_with('/')) || steps.len() > MOST_STEPS {
        return Err(pointer.expected("a JSON pointer, such as \"/main/temp\" or \"/list/0\""));
    }
    let nothing_there = format!("its JSON has nothing at {}", quoted(pointer.written));
    function(move |value, _| {
        let mut ends = Vec::new();
        if follow(&json_or_lines(&value, &steps)?, &steps, &mut ends)? {
            return Ok(Value::list(ends));
        }
        let end = ends.first().ok_or_else(|| NoValue::NotFound(nothing_there.clone()))?;
        end.picked().map_err(|lack| {
            if lack.is_absent() { NoValue::Absent(nothing_there.clone()) } else { lack }
        })
    })
}

/// Has a source's picker look at both a value and the name that shows for it.
pub fn in_value_or_name(pick: Function, prefers_name: bool) -> Function {
    Arc::new(move |value, context| {
        if value.shown() == value.text() || value.parts().is_some() {
            return pick(value, context);
        }
        let name = Value::new(value.shown());
        let [first, second] = if prefers_name { [name, value] } else { [value, name] };
        pick(first, context).or_else(|lack| pick(second, context).or(Err(lack)))
    })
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
            assert_eq!(name_and_value(line), Some(("k", expected)), "{line}");
        }
    }
}
