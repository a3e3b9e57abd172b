//! One `[source.NAME]` table: how to make a reading of a text, and how to show it.

use base::number::number;
use base::options::{Fields, Node, Parsed, Value};
use base::{Nanos, SECOND};

use super::pick::Pick;
use super::reading::{NoValue, Outcome, Reading};
use crate::value::locale::Locale;
use crate::value::number_format::plain;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Recipe {
    pick: Pick,
    /// It gives the change per second.
    pub is_rate: bool,
    scale: Option<f64>,
    offset: Option<f64>,
    decimals: Option<u32>,
    width: u32,
    /// A value, and the word that shows in its place.
    names: Vec<(String, String)>,
    pub missing: Option<String>,
    pub expires_after: Option<Nanos>,
    locale: Locale,
}

fn read_names(node: &Node) -> Parsed<Vec<(String, String)>> {
    if !matches!(node.value, Value::Table(_)) {
        return Err(node.expected("a table such as { 0 = \"empty\" }"));
    }
    node.entries().iter().map(|entry| Ok((entry.key.clone(), entry.node.text()?))).collect()
}

fn not_a_number() -> NoValue {
    NoValue::Failed("it is not a number; pick the number out with pattern".into())
}

fn three_digits(amount: f64) -> String {
    let decimals = (0..6).find(|places| amount.abs() * 10f64.powi(*places) >= 100.0).unwrap_or(6);
    let rounded = plain(amount, Some(decimals as u32));
    plain(rounded.parse().unwrap_or(amount), None)
}

impl Recipe {
    pub fn read(fields: &mut Fields, locale: Locale) -> Self {
        let seconds = |node: &Node| Ok(Nanos::from(node.whole(1..=366 * 86_400)?) * SECOND);
        Self {
            pick: Pick::read(fields),
            is_rate: fields.flag("rate"),
            scale: fields.get("scale", Node::number),
            offset: fields.get("offset", Node::number),
            decimals: fields.get("decimals", |node| node.whole(0..=9)),
            width: fields.get("width", |node| node.whole(0..=64)).unwrap_or(0),
            names: fields.get("names", read_names).unwrap_or_default(),
            missing: fields.get("missing", Node::text),
            expires_after: fields.get("expire_seconds", seconds),
            locale,
        }
    }

    /// This recipe with `pick`, if it picks and works out nothing yet.
    pub fn picking(&self, pick: &Pick) -> Option<Self> {
        let is_plain = self.pick == Pick::FirstLine && !self.calculates();
        is_plain.then(|| Self { pick: pick.clone(), ..self.clone() })
    }

    /// Whether it needs only the end of a text.
    pub fn reads_the_end(&self) -> bool {
        matches!(self.pick, Pick::LineFromEnd(_))
    }

    fn calculates(&self) -> bool {
        self.is_rate || self.scale.is_some() || self.offset.is_some() || self.decimals.is_some()
    }

    /// Scales a number, and writes it. `read` is the reading that it came from.
    pub fn calculate(&self, raw: f64, read: &Reading) -> Outcome {
        let amount = raw * self.scale.unwrap_or(1.0) + self.offset.unwrap_or(0.0);
        if !amount.is_finite() {
            return Err(not_a_number());
        }
        let value = plain(amount, self.decimals);
        // The last digits of a rate tell only of the timing of its readings.
        let shown = if self.is_rate && self.decimals.is_none() {
            three_digits(amount)
        } else {
            value.clone()
        };
        Ok(self.reading(&value, &self.locale.number(&shown, false), read))
    }

    fn name_for(&self, value: &str) -> Option<&str> {
        let is_same = |known: &str| {
            known.to_lowercase() == value.to_lowercase()
                || number(known).is_some_and(|known| Some(known) == number(value))
        };
        self.names.iter().find(|(known, _)| is_same(known)).map(|(_, name)| name.as_str())
    }

    /// `word` is what shows for the value unless `names` has another.
    fn reading(&self, value: &str, word: &str, read: &Reading) -> Reading {
        let for_word = if self.calculates() { None } else { self.name_for(word) };
        let shown = for_word.or_else(|| self.name_for(value)).unwrap_or(word);
        read.with_text(value).shown_as(format!("{shown:>0$}", self.width as usize))
    }

    /// For a preview, whose user says what shows. A name stands for the first value that has it.
    pub fn reading_that_shows(&self, shown: &str) -> Reading {
        let named = self.names.iter().find(|(_, name)| name.trim() == shown.trim());
        Reading::new(named.map_or(shown, |(value, _)| value), 0).shown_as(shown.into())
    }

    /// `read` says when `text` was read. For a rate this gives the bare count, and `SourceValues`
    /// does the rest.
    pub fn apply(&self, text: &str, read: &Reading) -> Outcome {
        let picked = self.pick.apply(text)?;
        match number(&picked) {
            _ if !self.calculates() => Ok(self.reading(&picked, &picked, read)),
            Some(_) if self.is_rate => Ok(read.with_text(picked)),
            Some(raw) => self.calculate(raw, read),
            None => Err(not_a_number()),
        }
    }

    /// If `origin` shows a name in place of its value, arithmetic works on the value, and a pattern
    /// looks at the name first.
    pub fn derive(&self, origin: &Reading) -> Outcome {
        let (value, word) = (origin.text(), origin.shown());
        if self.calculates() {
            self.apply(value, origin).or_else(|cause| self.apply(word, origin).or(Err(cause)))
        } else if self.pick == Pick::FirstLine {
            let value = self.pick.apply(value)?;
            Ok(self.reading(&value, &self.pick.apply(word).unwrap_or_default(), origin))
        } else {
            self.apply(word, origin).or_else(|_| self.apply(value, origin))
        }
    }
}

#[cfg(test)]
mod tests {
    use base::options::parse;
    use base::options::{Diagnostics, read_options};

    use super::*;

    fn apply(keys: &str, text: &str) -> Parsed<String> {
        let table = parse("t", keys.replace("; ", "\n").as_bytes(), &Diagnostics::default());
        let recipe = read_options(&table, |fields| Recipe::read(fields, Locale::default()))
            .map_err(|error| error.to_string())?;
        let reading =
            recipe.apply(text, &Reading::new("", 0)).map_err(|cause| format!("{cause:?}"))?;
        Ok(reading.shown().into())
    }

    #[test]
    fn picks_calculates_names_and_pads() {
        let probe = "72 01 : crc=57 YES\r\n72 01 t=-3125\r\n";
        let cases = [
            ("scale = 0.001", "48312\n", "48.312"),
            ("scale = 0.0018; offset = 32; decimals = 0; width = 4", "48312", " 119"),
            (r"pattern = 'YES\n.*t=(-?\d+)'; scale = 0.001; decimals = 1", probe, "-3.1"),
            ("line = 2", "a\rb\0\rc", "b"),
            ("line = -1", "a\r\nb\r\n\r\n \n\0\0", "b"),
            ("line = '-3'", "a\n\nc", "a"),
            ("decimals = 0", "2.5", "3"),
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
