//! Reads the `[source.NAME]` and `[glyph.NAME]` tables.

use base::options::{Diagnostics, Entry, Fields, Node};

use super::placeholder::{Names, Placeholder, absolute};
use super::recipe::Recipe;
use super::source::{Input, NamedSource};
use super::tokens::{Kind, tokenize};
use crate::widget::ConfiguredGlyph;

impl Names {
    pub const MOST_OF_A_KIND: usize = 128;

    /// Reads the `[glyph.NAME]` and `[source.NAME]` tables.
    pub fn read(glyphs: &[&Entry], sources: &[&Entry], diagnostics: &Diagnostics) -> Self {
        let read_glyph = |(number, entry): (usize, &&Entry)| {
            Fields::read(&entry.node, diagnostics, |fields| {
                ConfiguredGlyph::read(fields, &entry.key, number)
            })
        };
        let mut names = Self {
            sources: Vec::new(),
            glyphs: glyphs.iter().enumerate().map(read_glyph).collect(),
        };
        // A source can name only earlier ones, so there is no loop.
        for entry in sources {
            let source = Fields::read(&entry.node, diagnostics, |fields| {
                NamedSource::read(fields, &entry.key, &names)
            });
            names.sources.push(source.into());
        }
        names
    }
}

impl NamedSource {
    pub fn read(fields: &mut Fields, name: &str, names: &Names) -> Self {
        let file = |node: &Node| absolute(Some(&node.text()?), "\"/run/door\"");
        let from = |node: &Node| {
            let text = node.text()?;
            let placeholder = match tokenize(text.trim()).as_deref() {
                Ok([token]) if token.kind == Kind::Placeholder => {
                    Some(Placeholder::parse(token.text, names)?)
                }
                _ => None,
            };
            match placeholder {
                Some(Placeholder::Source(source)) => Ok(source),
                _ => Err(node.expected("one placeholder, such as \"{value:tank}\"")),
            }
        };
        if fields.node("file").is_some() == fields.node("from").is_some() {
            fields.error("file", format!("source {name} needs one input; give either file = \"/path\" or from = \"{{value:KEY}}\""));
        }
        let input = match fields.get("from", from) {
            Some(origin) => Input::From(origin),
            None => Input::File {
                path: fields.get("file", file).unwrap_or_default(),
                every_seconds: fields
                    .get("every_seconds", |node| node.whole(1..=86_400))
                    .unwrap_or(2),
            },
        };
        Self { name: name.into(), input, recipe: Recipe::read(fields) }
    }
}
