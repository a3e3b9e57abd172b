//! Reads one table key by key, and reports the keys that nobody asked for.

use super::{Diagnostics, Location, Node, Parsed, Value, fold};
use crate::{RequestError, quoted, suggest};

pub struct Fields<'a> {
    table: &'a Node,
    pub diagnostics: &'a Diagnostics,
    known: Vec<&'static str>,
}

impl<'a> Fields<'a> {
    /// Runs `read` on a table, then reports its unknown and repeated keys.
    pub fn read<T>(
        table: &'a Node,
        diagnostics: &'a Diagnostics,
        read: impl FnOnce(&mut Self) -> T,
    ) -> T {
        if !matches!(table.value, Value::Table(_)) {
            diagnostics.error(&table.location, table.expected("a table, written { key = value }"));
        }
        let mut fields = Self { table, diagnostics, known: Vec::new() };
        let result = read(&mut fields);
        let mut seen = Vec::new();
        for entry in table.entries().iter().take_while(|_| !diagnostics.is_full()) {
            let (key, shown) = (fold(&entry.key), quoted(&entry.key));
            if !fields.known.contains(&key.as_str()) {
                diagnostics.error(
                    &entry.location,
                    format!("unknown key {shown}; {}", suggest(&key, &fields.known)),
                );
            } else if seen.contains(&key) {
                diagnostics.error(&entry.location, format!("{shown} is given twice; remove one"));
            }
            seen.push(key);
        }
        result
    }

    /// Marks `keys` as known without reading them, so that they are not reported as unknown.
    pub fn ignore(&mut self, keys: &[&'static str]) {
        self.known.extend(keys);
    }

    pub fn node(&mut self, key: &'static str) -> Option<&'a Node> {
        if !self.known.contains(&key) {
            self.known.push(key);
        }
        self.table.find(key)
    }

    pub fn get<T>(
        &mut self,
        key: &'static str,
        parse: impl FnOnce(&Node) -> Parsed<T>,
    ) -> Option<T> {
        let node = self.node(key)?;
        parse(node)
            .map_err(|problem| self.diagnostics.error(&node.location, format!("{key}: {problem}")))
            .ok()
    }

    pub fn require<T>(
        &mut self,
        key: &'static str,
        example: &str,
        parse: impl FnOnce(&Node) -> Parsed<T>,
    ) -> Option<T> {
        if self.node(key).is_none() {
            self.error(key, format!("{key} is missing; add it, as in {key} = {example}"));
        }
        self.get(key, parse)
    }

    pub fn flag(&mut self, key: &'static str) -> bool {
        self.get(key, Node::flag).unwrap_or(false)
    }

    pub fn table<T>(&mut self, key: &'static str, read: impl FnOnce(&mut Self) -> T) -> Option<T> {
        Some(Self::read(self.node(key)?, self.diagnostics, read))
    }

    /// Where `key` stands, or where the table does if it is absent.
    pub fn location(&self, key: &str) -> &'a Location {
        &self.table.find(key).unwrap_or(self.table).location
    }

    pub fn canonical_text(&self) -> String {
        self.table.canonical_text()
    }

    pub fn error(&self, key: &str, message: impl Into<String>) {
        self.diagnostics.error(self.location(key), message);
    }
}

/// Reads a client's options, and refuses them if one is wrong.
pub fn read_options<T>(
    options: &Node,
    read: impl FnOnce(&mut Fields) -> T,
) -> Result<T, RequestError> {
    let diagnostics = Diagnostics::default();
    let result = Fields::read(options, &diagnostics, read);
    match diagnostics.finish() {
        Ok(_) => Ok(result),
        Err(errors) => {
            let first_few: Vec<&str> =
                errors.0.iter().take(5).map(|note| note.message.as_str()).collect();
            Err(RequestError::Invalid(first_few.join(". ")))
        }
    }
}
