//! A `[map.NAME]` table, or a source's `names`: what stands for each value.

use std::cmp::Ordering;
use std::sync::Arc;

use base::options::{self, Node, Parsed};
use base::quoted;
use jiff::tz::TimeZone;

use super::stage::Function;
use crate::value::{Value, compare, units};

pub type NamedMap = (String, Arc<Map>);

/// The key that takes the rest.
const ANY: &str = "*";

/// Both ends count, and either may be left out.
#[derive(Debug)]
struct Range([Option<Value>; 2]);

impl Range {
    fn read(key: &str) -> Option<Self> {
        let (from, to) = key.split_once("..")?;
        let ends = [from, to].map(|end| (!end.trim().is_empty()).then(|| Value::new(end.trim())));
        ends.iter().any(Option::is_some).then_some(Self(ends))
    }

    fn contains(&self, value: &Value, zone: &dyn Fn() -> TimeZone) -> bool {
        self.0.iter().zip([Ordering::Less, Ordering::Greater]).all(|(end, outside)| {
            end.as_ref()
                .is_none_or(|end| compare(value, end, zone).is_ok_and(|order| order != outside))
        })
    }
}

#[derive(Debug)]
struct Entry {
    key: Value,
    range: Option<Range>,
    value: Value,
}

#[derive(Debug, Default)]
pub struct Map(Vec<Entry>);

impl Map {
    pub fn read(node: &Node) -> Parsed<Self> {
        if !matches!(node.value, options::Value::Table(_)) {
            return Err(node.expected("a table such as { 0 = \"empty\" }"));
        }
        let read = |entry: &options::Entry| {
            let value =
                Value::new(entry.node.text().map_err(|problem| match entry.node.value {
                    options::Value::Table(_) => {
                        "a key with a dot needs quotes, as in \"1.5..3\"".into()
                    }
                    _ => problem,
                })?);
            Ok(Entry { key: Value::new(&entry.key), range: Range::read(&entry.key), value })
        };
        node.entries().iter().map(read).collect::<Parsed<_>>().map(Self)
    }

    /// The order of its keys counts, since the first range wins.
    pub fn digest(&self) -> u32 {
        let texts = self.0.iter().flat_map(|entry| [entry.key.text(), entry.value.text()]);
        base::digest::of_text(&Vec::from_iter(texts).join("\0"))
    }

    /// Names a range whose ends are the wrong way round.
    pub fn empty_range(&self) -> Option<String> {
        let is_empty = |entry: &&Entry| {
            matches!(&entry.range, Some(Range([Some(from), Some(to)]))
                if compare(from, to, &|| TimeZone::UTC) == Ok(Ordering::Greater))
        };
        let key = quoted(self.0.iter().find(is_empty)?.key.text());
        Some(format!("the range {key} holds nothing; put its lower end first, or use two ranges"))
    }

    fn first(&self, fits: impl Fn(&Entry) -> bool) -> Option<&Value> {
        self.0.iter().find(|entry| fits(entry)).map(|entry| &entry.value)
    }

    /// Letter case counts only to choose between two keys. A key with no unit fits a number with any.
    fn find_exact(&self, value: &Value) -> Option<&Value> {
        let (text, lower) = (value.text().trim(), value.text().trim().to_lowercase());
        let is_same_amount = |entry: &Entry| {
            entry.key.quantity().zip(value.quantity()).is_some_and(|(key, value)| {
                let is_same_unit = !value.unit.is_empty() && units::agree(key.unit, value.unit);
                key.amount == value.amount && (key.unit.is_empty() || is_same_unit)
            })
        };
        self.first(|entry| entry.key.text() == text)
            .or_else(|| self.first(|entry| entry.key.text().to_lowercase() == lower))
            .or_else(|| self.first(is_same_amount))
    }

    /// An exact key wins, then the first range, and then "*".
    pub fn find(&self, value: &Value, zone: &dyn Fn() -> TimeZone) -> Option<&Value> {
        let is_in_range =
            |entry: &Entry| entry.range.as_ref().is_some_and(|range| range.contains(value, zone));
        self.find_exact(value)
            .or_else(|| self.first(is_in_range))
            .or_else(|| self.first(|entry| entry.key.text() == ANY))
    }

    /// The first key that has this entry.
    pub fn key_for(&self, text: &str) -> Option<&str> {
        let entry = self.0.iter().find(|entry| entry.value.text().trim() == text.trim())?;
        Some(entry.key.text())
    }

    /// The filter for a source's `names`, which change only what shows. With `renames`, a name that the
    /// value has already is looked up first.
    pub fn naming(self: Arc<Self>, renames: bool) -> Function {
        Arc::new(move |value, context| {
            let has_name = renames && value.shown() != value.text();
            let for_name = has_name.then(|| self.find_exact(&Value::new(value.shown()))).flatten();
            Ok(match for_name.or_else(|| self.find(&value, context.zone)) {
                Some(name) => value.shown_as(name.text()),
                None => value,
            })
        })
    }
}
