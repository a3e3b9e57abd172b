//! One `[source.NAME]` table: how to pick a reading out of a text, and how to show it.

use base::number::number;
use base::options::{Fields, Node, Parsed, Value};
use base::quoted;
use regex_lite::{Regex, RegexBuilder};

/// Matching takes time in proportion to the text and to this size of the compiled pattern.
const LARGEST_PATTERN: usize = 64 * 1024;

#[derive(Debug, Clone)]
enum Pick {
    FirstLine,
    Line(u32),
    Pattern(Regex),
    Key(String),
    Json(String),
}

#[derive(Debug, Clone)]
pub struct Recipe {
    pick: Pick,
    scale: Option<f64>,
    offset: Option<f64>,
    decimals: Option<u32>,
    width: u32,
    /// A value, and the word that shows in its place.
    names: Vec<(String, String)>,
    pub missing: Option<String>,
}

/// Lines that end in LF, CRLF or CR, without the NULs that C programs leave.
pub fn clean_lines(text: &str) -> impl Iterator<Item = String> {
    let lines = text.lines().flat_map(|line| line.trim_end_matches('\r').split('\r'));
    lines.map(|line| line.trim_matches('\0').replace('\0', " ").trim_end().to_owned())
}

fn read_pattern(node: &Node) -> Parsed<Pick> {
    let pattern =
        RegexBuilder::new(&node.text()?).multi_line(true).size_limit(LARGEST_PATTERN).build();
    pattern
        .map(Pick::Pattern)
        .map_err(|error| format!("{error}; write a regular expression such as 't=(-?\\d+)'"))
}

fn read_pointer(node: &Node) -> Parsed<Pick> {
    match node.text()? {
        pointer if pointer.is_empty() || pointer.starts_with('/') => Ok(Pick::Json(pointer)),
        _ => Err(node.expected("a JSON pointer, such as \"/main/temp\" or \"/list/0\"")),
    }
}

fn read_names(node: &Node) -> Parsed<Vec<(String, String)>> {
    if !matches!(node.value, Value::Table(_)) {
        return Err(node.expected("a table such as { 0 = \"empty\" }"));
    }
    node.entries().iter().map(|entry| Ok((entry.key.clone(), entry.node.text()?))).collect()
}

/// The value of a line such as `NAME="value"`, `export NAME=value` or `Name: value`.
fn value_of<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    let (name, value) = line.split_once(['=', ':'])?;
    let is_it = name.trim().trim_start_matches("export ").eq_ignore_ascii_case(key);
    is_it.then(|| value.trim().trim_matches(['"', '\'']))
}

fn json_field(text: &str, pointer: &str) -> Parsed<String> {
    use serde_json::Value as Json;
    let json: Json =
        serde_json::from_str(text).map_err(|error| format!("it is not JSON: {error}"))?;
    match json.pointer(pointer) {
        Some(Json::String(text)) => Ok(text.clone()),
        Some(Json::Null) | None => Err(format!("its JSON has nothing at {}", quoted(pointer))),
        Some(Json::Object(_)) => {
            Err(format!("{} is an object; point at one of its fields", quoted(pointer)))
        }
        // In this form, a sparkline can draw it.
        Some(Json::Array(items)) => {
            Ok(items.iter().map(Json::to_string).collect::<Vec<_>>().join(" "))
        }
        Some(other) => Ok(other.to_string()),
    }
}

impl Recipe {
    pub fn read(fields: &mut Fields) -> Self {
        let picks = [
            fields.get("pattern", read_pattern),
            fields.get("line", |node| node.whole(1..=65_536).map(Pick::Line)),
            fields.get("key", |node| node.text().map(Pick::Key)),
            fields.get("json", read_pointer),
        ];
        let mut picks: Vec<Pick> = picks.into_iter().flatten().collect();
        if picks.len() > 1 {
            fields.error("pattern", "give only one of pattern, line, key and json; a second source can take this one as its from");
        }
        Self {
            pick: picks.pop().unwrap_or(Pick::FirstLine),
            scale: fields.get("scale", Node::number),
            offset: fields.get("offset", Node::number),
            decimals: fields.get("decimals", |node| node.whole(0..=9)),
            width: fields.get("width", |node| node.whole(0..=64)).unwrap_or(0),
            names: fields.get("names", read_names).unwrap_or_default(),
            missing: fields.get("missing", Node::text),
        }
    }

    fn pick(&self, text: &str) -> Parsed<String> {
        let mut lines = clean_lines(text);
        match &self.pick {
            Pick::FirstLine => lines.next().ok_or_else(|| "it is empty".into()),
            Pick::Line(line) => {
                lines.nth(*line as usize - 1).ok_or_else(|| format!("it has no line {line}"))
            }
            Pick::Key(key) => {
                let found = lines.find_map(|line| value_of(&line, key).map(Into::into));
                found.ok_or_else(|| format!("it has no key {}", quoted(key)))
            }
            Pick::Json(pointer) => json_field(text.trim_end_matches('\0'), pointer),
            Pick::Pattern(pattern) => {
                let text = lines.collect::<Vec<_>>().join("\n");
                let found = pattern
                    .captures(&text)
                    .and_then(|found| found.iter().skip(1).flatten().next().or(found.get(0)));
                found
                    .map(|part| part.as_str().into())
                    .ok_or_else(|| "the pattern does not match it".into())
            }
        }
    }

    fn calculate(&self, picked: &str) -> Parsed<String> {
        if (self.scale, self.offset, self.decimals) == (None, None, None) {
            return Ok(picked.into());
        }
        let amount =
            number(picked).map(|raw| raw * self.scale.unwrap_or(1.0) + self.offset.unwrap_or(0.0));
        let amount = amount
            .filter(|amount| amount.is_finite())
            .ok_or("it is not a number; pick the number out with pattern")?;
        // Six places hide the noise of binary fractions.
        let mut shown = format!("{amount:.*}", self.decimals.unwrap_or(6) as usize);
        if self.decimals.is_none() {
            shown.truncate(shown.trim_end_matches('0').trim_end_matches('.').len());
        }
        Ok(if number(&shown) == Some(0.0) { shown.replace('-', "") } else { shown })
    }

    pub fn apply(&self, text: &str) -> Parsed<String> {
        let value = self.calculate(self.pick(text)?.trim())?;
        let is_same = |known: &str| {
            known.to_lowercase() == value.to_lowercase()
                || number(known).is_some_and(|known| Some(known) == number(&value))
        };
        let shown =
            self.names.iter().find(|(known, _)| is_same(known)).map_or(&value, |(_, name)| name);
        Ok(format!("{shown:>0$}", self.width as usize))
    }

    /// The value for which `shown` stands, so that a named number can still be compared.
    pub fn value_behind<'a>(&'a self, shown: &'a str) -> &'a str {
        self.names
            .iter()
            .find(|(_, name)| name.trim() == shown.trim())
            .map_or(shown, |(value, _)| value)
    }
}

#[cfg(test)]
mod tests {
    use base::options::parse;
    use base::options::{Diagnostics, read_options};

    use super::*;

    fn apply(keys: &str, text: &str) -> Parsed<String> {
        let table = parse("t", keys.replace("; ", "\n").as_bytes(), &Diagnostics::default());
        read_options(&table, Recipe::read).map_err(|error| error.to_string())?.apply(text)
    }

    #[test]
    fn picks_calculates_names_and_pads() {
        let probe = "72 01 : crc=57 YES\r\n72 01 t=-3125\r\n";
        let cases = [
            ("scale = 0.001", "48312\n", "48.312"),
            ("scale = 0.0018; offset = 32; decimals = 0; width = 4", "48312", " 119"),
            (r"pattern = 'YES\n.*t=(-?\d+)'; scale = 0.001; decimals = 1", probe, "-3.1"),
            ("line = 2", "a\rb\0\rc", "b"),
            ("key = 'name'", "NAMES=no\nexport NAME=\"Pi OS\"", "Pi OS"),
            ("key = 'MemFree'; scale = 0.001", "MemFree:   2000 kB", "2"),
            ("json = '/a/1'", r#"{"a": [1, "two"]}"#, "two"),
            ("decimals = 0; names = { 0 = 'empty' }", "-0,2 l", "empty"),
            ("names = { Monday = 'lunedì' }", "MONDAY", "lunedì"),
        ];
        for (keys, text, expected) in cases {
            assert_eq!(apply(keys, text).as_deref(), Ok(expected), "{keys}");
        }
    }

    #[test]
    fn says_what_is_missing() {
        let cases = [
            ("scale = 2", "warm", "not a number"),
            ("json = '/a'", "{\"a\": nu", "not JSON"),
            ("json = 'a.b'", "", "JSON pointer"),
            ("pattern = '('", "", "regular expression"),
            ("pattern = '(a{999}){999}'", "", "size limit"),
            ("line = 1; key = 'a'", "", "only one of"),
        ];
        for (keys, text, expected) in cases {
            assert!(apply(keys, text).unwrap_err().contains(expected), "{keys}");
        }
    }
}
