//! One `[source.NAME]` table: how to make a reading of a text, and how to show it.

use base::Nanos;
use base::number::number;
use base::options::{Fields, Node, Parsed, Value};

use super::pick::Pick;
use super::reading::{NoValue, Outcome, Reading};

#[derive(Debug, Clone, PartialEq)]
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

fn read_names(node: &Node) -> Parsed<Vec<(String, String)>> {
    if !matches!(node.value, Value::Table(_)) {
        return Err(node.expected("a table such as { 0 = \"empty\" }"));
    }
    node.entries().iter().map(|entry| Ok((entry.key.clone(), entry.node.text()?))).collect()
}

impl Recipe {
    pub fn read(fields: &mut Fields) -> Self {
        Self {
            pick: Pick::read(fields),
            scale: fields.get("scale", Node::number),
            offset: fields.get("offset", Node::number),
            decimals: fields.get("decimals", |node| node.whole(0..=9)),
            width: fields.get("width", |node| node.whole(0..=64)).unwrap_or(0),
            names: fields.get("names", read_names).unwrap_or_default(),
            missing: fields.get("missing", Node::text),
        }
    }

    fn calculates(&self) -> bool {
        self.scale.is_some() || self.offset.is_some() || self.decimals.is_some()
    }

    /// The part of `text` that is wanted, after any arithmetic.
    fn value(&self, text: &str) -> Result<String, NoValue> {
        let picked = self.pick.apply(text)?;
        if !self.calculates() {
            return Ok(picked);
        }
        let amount =
            number(&picked).map(|raw| raw * self.scale.unwrap_or(1.0) + self.offset.unwrap_or(0.0));
        let amount = amount.filter(|amount| amount.is_finite()).ok_or_else(|| {
            NoValue::Failed("it is not a number; pick the number out with pattern".into())
        })?;
        // Six places hide the noise of binary fractions.
        let mut shown = format!("{amount:.*}", self.decimals.unwrap_or(6) as usize);
        if self.decimals.is_none() {
            shown.truncate(shown.trim_end_matches('0').trim_end_matches('.').len());
        }
        Ok(if number(&shown) == Some(0.0) { shown.replace('-', "") } else { shown })
    }

    fn name_for(&self, value: &str) -> Option<&str> {
        let is_same = |known: &str| {
            known.to_lowercase() == value.to_lowercase()
                || number(known).is_some_and(|known| Some(known) == number(value))
        };
        self.names.iter().find(|(known, _)| is_same(known)).map(|(_, name)| name.as_str())
    }

    /// `word` is what shows for the value unless `names` has another.
    fn reading(&self, value: &str, word: &str, read_at: Nanos) -> Reading {
        let shown = self.name_for(word).or_else(|| self.name_for(value)).unwrap_or(word);
        Reading::new(value, read_at).shown_as(format!("{shown:>0$}", self.width as usize))
    }

    /// For a preview, whose user says what shows. A name stands for the first value that has it.
    pub fn reading_that_shows(&self, shown: &str) -> Reading {
        let named = self.names.iter().find(|(_, name)| name.trim() == shown.trim());
        Reading::new(named.map_or(shown, |(value, _)| value), 0).shown_as(shown.into())
    }

    pub fn apply(&self, text: &str, read_at: Nanos) -> Outcome {
        self.value(text).map(|value| self.reading(&value, &value, read_at))
    }

    /// If `origin` shows a name in place of its value, arithmetic works on the value, and a pattern
    /// looks at the name first.
    pub fn derive(&self, origin: &Reading) -> Outcome {
        let (value, word, read_at) = (origin.text(), origin.shown(), origin.read_at);
        if self.calculates() {
            self.apply(value, read_at).or_else(|cause| self.apply(word, read_at).or(Err(cause)))
        } else if self.pick == Pick::FirstLine {
            let value = self.value(value)?;
            Ok(self.reading(&value, &self.value(word).unwrap_or_default(), read_at))
        } else {
            self.apply(word, read_at).or_else(|_| self.apply(value, read_at))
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
        let recipe = read_options(&table, Recipe::read).map_err(|error| error.to_string())?;
        let reading = recipe.apply(text, 0).map_err(|cause| format!("{cause:?}"))?;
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
