//! What stands in a filter's brackets.

use std::ops::RangeInclusive;
use std::sync::Arc;

use base::options::{Node, Parsed, Value, choose};

use super::map::{Map, NamedMap};

pub struct Argument<'a> {
    /// With its placeholders filled in.
    pub text: &'a str,
    /// For warnings, which must not quote a value.
    pub written: &'a str,
    pub maps: &'a [NamedMap],
}

impl<'a> Argument<'a> {
    /// For a key of a source.
    pub fn plain(text: &'a str) -> Self {
        Self { text, written: text, maps: &[] }
    }

    pub fn node(&self) -> Node {
        Value::Text(self.text.into()).into()
    }

    pub fn whole(&self, range: RangeInclusive<u32>) -> Parsed<u32> {
        self.node().whole(range)
    }

    pub fn map(&self) -> Parsed<&'a Arc<Map>> {
        if self.maps.is_empty() {
            return Err("there is no map; add a [map.NAME] table".into());
        }
        choose(self.text, &Vec::from_iter(self.maps.iter().map(|(name, map)| (name.as_str(), map))))
    }

    pub fn expected(&self, wanted: &str) -> String {
        self.node().expected(wanted)
    }
}
