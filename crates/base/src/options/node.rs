//! A tree of untyped values. TOML files and D-Bus options both become one, and share its readers.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Location;
use crate::number::number;
use crate::{MICROSECOND, MILLISECOND, Nanos, SECOND, quoted, suggest};

/// A value, or what is wrong with it and how to fix that.
pub type Parsed<T> = Result<T, String>;

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Flag(bool),
    Integer(i64),
    Float(f64),
    Text(String),
    /// They are shared, since a picture's file may be megabytes long.
    Bytes(Arc<Vec<u8>>),
    List(Vec<Node>),
    Table(Vec<Entry>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Node {
    pub value: Value,
    pub location: Location,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    pub key: String,
    pub location: Location,
    pub node: Node,
}

impl From<Value> for Node {
    fn from(value: Value) -> Self {
        Self { value, location: Location::default() }
    }
}

/// The form in which keys and words are compared: lower case, with `_` for `-`.
pub fn fold(word: &str) -> String {
    word.trim().to_lowercase().replace(['-', ' '], "_")
}

impl Node {
    pub fn table<K: Into<String>>(entries: impl IntoIterator<Item = (K, Value)>) -> Self {
        let entry = |(key, value): (K, Value)| Entry {
            key: key.into(),
            location: Location::default(),
            node: value.into(),
        };
        Value::Table(entries.into_iter().map(entry).collect()).into()
    }

    /// What it says, in a form that does not depend on its place or on the order of its keys.
    pub fn canonical_text(&self) -> String {
        match &self.value {
            Value::List(items) => {
                format!("[{}]", Vec::from_iter(items.iter().map(Self::canonical_text)).join(","))
            }
            Value::Table(entries) => {
                let pair = |entry: &Entry| format!("{}={}", entry.key, entry.node.canonical_text());
                let mut pairs: Vec<String> = entries.iter().map(pair).collect();
                pairs.sort();
                format!("{{{}}}", pairs.join(","))
            }
            _ => {
                let text = self.text().unwrap_or_default();
                format!("{}:{text}", text.len())
            }
        }
    }

    pub fn entries(&self) -> &[Entry] {
        match &self.value {
            Value::Table(entries) => entries,
            _ => &[],
        }
    }

    pub fn find(&self, key: &str) -> Option<&Node> {
        self.entries().iter().find(|entry| fold(&entry.key) == key).map(|entry| &entry.node)
    }

    /// Takes `key` out of a table.
    pub fn take(&mut self, key: &str) -> Option<Node> {
        let Value::Table(entries) = &mut self.value else { return None };
        let index = entries.iter().position(|entry| fold(&entry.key) == key)?;
        Some(entries.remove(index).node)
    }

    /// Sets `key` in a table, keeping its place in the file.
    pub fn set(&mut self, key: &str, value: Value) {
        let location = self.take(key).map_or_else(|| self.location.clone(), |old| old.location);
        self.insert(key, Node { value, location });
    }

    /// Adds `key` to a table.
    pub fn insert(&mut self, key: &str, node: Node) {
        if let Value::Table(entries) = &mut self.value {
            entries.push(Entry { key: key.into(), location: node.location.clone(), node });
        }
    }

    /// The items of a list. A lone value counts as a list of one.
    pub fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// Makes the message "`found` is not `wanted`", for a value of the wrong kind.
    pub fn expected(&self, wanted: &str) -> String {
        let found = match &self.value {
            Value::Flag(flag) => flag.to_string(),
            Value::Integer(number) => number.to_string(),
            Value::Float(number) => number.to_string(),
            Value::Text(text) => quoted(text),
            Value::Bytes(_) => "a byte array".into(),
            Value::List(_) => "a list".into(),
            Value::Table(_) => "a table".into(),
        };
        format!("{found} is not valid; give {wanted}")
    }

    pub fn text(&self) -> Parsed<String> {
        match &self.value {
            Value::Text(text) => Ok(text.clone()),
            Value::Integer(number) => Ok(number.to_string()),
            Value::Float(number) => Ok(number.to_string()),
            _ => Err(self.expected("a string")),
        }
    }

    pub fn has_placeholder(&self) -> bool {
        matches!(&self.value, Value::Text(text) if text.contains('{'))
    }

    /// A relative path starts from the folder of the file that names it.
    pub fn path(&self) -> Parsed<PathBuf> {
        let folder = self.location.file.as_deref().and_then(|name| Path::new(name).parent());
        Ok(folder.unwrap_or(Path::new("")).join(self.text()?))
    }

    pub fn flag(&self) -> Parsed<bool> {
        match &self.value {
            Value::Flag(flag) => Ok(*flag),
            Value::Text(text) if ["true", "yes", "on"].contains(&fold(text).as_str()) => Ok(true),
            Value::Text(text) if ["false", "no", "off"].contains(&fold(text).as_str()) => Ok(false),
            _ => Err(self.expected("true or false")),
        }
    }

    /// A whole number, bare or quoted, decimal or with `0x`.
    pub fn whole(&self, range: RangeInclusive<u32>) -> Parsed<u32> {
        let number = match &self.value {
            Value::Integer(number) => u32::try_from(*number).ok(),
            Value::Float(number) if f64::from(*number as u32) == *number => Some(*number as u32),
            Value::Text(text) => match text.trim().to_lowercase().strip_prefix("0x") {
                Some(hex) => u32::from_str_radix(hex, 16).ok(),
                None => text.trim().parse().ok(),
            },
            _ => None,
        };
        number.filter(|number| range.contains(number)).ok_or_else(|| {
            self.expected(&format!("a whole number from {} to {}", range.start(), range.end()))
        })
    }

    pub fn percent(&self) -> Parsed<u32> {
        match &self.value {
            Value::Text(text) => {
                Node::from(Value::Text(text.trim_end_matches('%').into())).whole(0..=100)
            }
            _ => self.whole(0..=100),
        }
    }

    pub fn number(&self) -> Parsed<f64> {
        let number = match &self.value {
            Value::Integer(number) => Some(*number as f64),
            Value::Float(number) => Some(*number),
            Value::Text(text) => number(text),
            _ => None,
        };
        number.filter(|number| number.is_finite()).ok_or_else(|| self.expected("a number"))
    }

    pub fn shared_bytes(&self) -> Parsed<Arc<Vec<u8>>> {
        if let Value::Bytes(bytes) = &self.value {
            return Ok(bytes.clone());
        }
        let bytes = self.items().iter().map(|item| Ok(item.whole(0..=255)? as u8));
        bytes.collect::<Parsed<_>>().map(Arc::new)
    }

    pub fn bytes(&self) -> Parsed<Vec<u8>> {
        self.shared_bytes().map(Arc::unwrap_or_clone)
    }

    /// A span with its unit, such as "60us".
    pub fn span(&self) -> Parsed<Nanos> {
        let text = self.text().unwrap_or_default().to_lowercase().replace(['µ', 'μ'], "u");
        let units = [("ns", 1), ("us", MICROSECOND), ("ms", MILLISECOND), ("s", SECOND)];
        units
            .iter()
            .find_map(|(unit, size)| {
                let amount: f64 = text.trim().strip_suffix(unit)?.trim().parse().ok()?;
                Some(amount * *size as f64)
            })
            .filter(|nanos| (0.0..=SECOND as f64).contains(nanos))
            .map(|nanos| nanos.round() as Nanos)
            .ok_or_else(|| {
                self.expected(
                    "a time of up to 1 s with its unit, such as \"500ns\", \"60us\" or \"5ms\"",
                )
            })
    }

    /// One of a fixed set of words, in any letter case.
    pub fn choice<T: Clone>(&self, choices: &[(&str, T)]) -> Parsed<T> {
        choose(&self.text()?, choices)
    }
}

pub fn choose<T: Clone>(word: &str, choices: &[(&str, T)]) -> Parsed<T> {
    let folded = fold(word);
    match choices.iter().find(|(name, _)| fold(name) == folded) {
        Some((_, chosen)) => Ok(chosen.clone()),
        None => {
            let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
            Err(format!("{} is not known; {}", quoted(word), suggest(word, &names)))
        }
    }
}

/// The word that `choose` turns into `value`.
pub fn name_of<T: PartialEq>(choices: &[(&'static str, T)], value: &T) -> &'static str {
    choices.iter().find(|choice| choice.1 == *value).map_or("", |choice| choice.0)
}
