//! One TOML file into a tree of nodes that know their line and column.

use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::encoding::decode;
use crate::options::{Diagnostics, Entry, Location, Node, Value};

/// What word processors and web pages put in place of TOML's plain characters.
const PASTED: [(&[char], char, &str); 3] = [
    (&['“', '”', '„', '″'], '"', "curly quotes are not TOML; retype them as straight quotes (\")"),
    (&['‘', '’'], '\'', "curly quotes are not TOML; retype them as straight quotes (')"),
    (
        &['\u{a0}', '\u{202f}', '\u{200b}', '\u{feff}'],
        ' ',
        "a no-break or invisible space is not TOML; retype it as a plain space",
    ),
];

pub fn parse(name: &str, bytes: &[u8], diagnostics: &Diagnostics) -> Node {
    let decoded = decode(bytes);
    let text = decoded.text.replace("\r\n", "\n").replace('\r', "\n");
    let text = Source::new(name, &text).without_pasted_characters(diagnostics);
    let source = Source::new(name, &text);
    // A comment that is misread does no harm.
    let is_affected = |line: &str| !line.split('#').next().is_none_or(str::is_ascii);
    if let (Some(warning), Some(index)) =
        (decoded.guess.warning(), text.lines().position(is_affected))
    {
        let location = Location { file: Some(name.into()), line: index + 1, column: 1 };
        diagnostics.warning(&location, format!("this file {warning}"));
    }
    let (table, errors) = DeTable::parse_recoverable(&text);
    for error in errors.iter().take_while(|_| !diagnostics.is_full()) {
        let location = source.location(error.span().map_or(0, |span| span.start));
        let message = match source.line(location.line).trim_start() {
            line if line.contains('\0') => "this line has NUL bytes; save the file as UTF-8".into(),
            line if line.starts_with("```") => {
                "this is a Markdown fence, not TOML; remove the line".into()
            }
            _ => format!("this is not TOML: {}; correct this line", error.message()),
        };
        diagnostics.unparsed(&location, message);
    }
    Node { value: source.table(table.get_ref()), location: source.location(0) }
}

struct Source<'a> {
    name: Arc<str>,
    text: &'a str,
    line_starts: Vec<usize>,
}

impl<'a> Source<'a> {
    fn new(name: &str, text: &'a str) -> Self {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1));
        Self { name: name.into(), text, line_starts: line_starts.collect() }
    }

    fn line(&self, number: usize) -> &'a str {
        let start = self.line_starts.get(number - 1).copied().unwrap_or(self.text.len());
        self.text[start..].split('\n').next().unwrap_or_default()
    }

    fn location(&self, offset: usize) -> Location {
        let line = self.line_starts.partition_point(|start| *start <= offset);
        let before = self.text.get(self.line_starts[line - 1]..offset).unwrap_or_default();
        // Counting characters for every value of one huge line would take quadratic time.
        let column = if before.len() > 4096 { before.len() } else { before.chars().count() };
        Location { file: Some(self.name.clone()), line, column: column + 1 }
    }

    /// Reports pasted characters on lines that do not parse, and replaces them so that reading can go on.
    fn without_pasted_characters(&self, diagnostics: &Diagnostics) -> String {
        let errors = DeTable::parse_recoverable(self.text).1;
        let broken: std::collections::BTreeSet<usize> = errors
            .iter()
            .filter_map(|error| Some(self.location(error.span()?.start).line))
            .collect();
        let fix = |(index, line): (usize, &str)| {
            let mut line = line.to_owned();
            if broken.contains(&(index + 1)) {
                for (pasted, plain, advice) in PASTED.iter() {
                    let before_comment = line.split('#').next().unwrap_or_default();
                    if let Some(column) = before_comment.chars().position(|c| pasted.contains(&c)) {
                        let location = Location {
                            file: Some(self.name.clone()),
                            line: index + 1,
                            column: column + 1,
                        };
                        diagnostics.error(&location, *advice);
                        line = line.replace(*pasted, &plain.to_string());
                    }
                }
            }
            line
        };
        self.text.split_inclusive('\n').enumerate().map(fix).collect()
    }

    fn table(&self, table: &DeTable) -> Value {
        let entries = table.iter().map(|(key, value)| Entry {
            key: key.get_ref().to_string(),
            location: self.location(key.span().start),
            node: self.node(value),
        });
        Value::Table(entries.collect())
    }

    fn node(&self, spanned: &Spanned<DeValue>) -> Node {
        let as_written = |digits: &str| Value::Text(digits.into());
        let value = match spanned.get_ref() {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix())
                .map_or_else(|_| as_written(number.as_str()), Value::Integer),
            DeValue::Float(number) => {
                number.as_str().parse().map_or_else(|_| as_written(number.as_str()), Value::Float)
            }
            DeValue::Boolean(flag) => Value::Flag(*flag),
            DeValue::Datetime(time) => Value::Text(time.to_string()),
            DeValue::Array(items) => {
                Value::List(items.iter().map(|item| self.node(item)).collect())
            }
            DeValue::Table(table) => self.table(table),
        };
        Node { value, location: self.location(spanned.span().start) }
    }
}
