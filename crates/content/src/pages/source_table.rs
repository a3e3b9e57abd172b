//! Reads the `[source.NAME]` and `[glyph.NAME]` tables.

use base::options::{Diagnostics, Entry, Fields, Node, Parsed};

use super::formula::Formula;
use super::locale::Locale;
use super::placeholder::{Names, Placeholder, absolute};
use super::recipe::Recipe;
use super::source::{Input, Source};
use super::tokens::{Kind, tokenize};
use crate::widget::ConfiguredGlyph;

/// The keys of which a source needs one.
const INPUTS: [&str; 3] = ["file", "from", "formula"];

impl Names {
    pub const MOST_OF_A_KIND: usize = 128;

    /// Reads the `[glyph.NAME]` and `[source.NAME]` tables.
    pub fn read(
        glyphs: &[&Entry],
        sources: &[&Entry],
        locale: Locale,
        diagnostics: &Diagnostics,
    ) -> Self {
        let read_glyph = |(number, entry): (usize, &&Entry)| {
            Fields::read(&entry.node, diagnostics, |fields| {
                ConfiguredGlyph::read(fields, &entry.key, number)
            })
        };
        let mut names = Self {
            sources: Vec::new(),
            locale,
            glyphs: glyphs.iter().enumerate().map(read_glyph).collect(),
        };
        // A source can name only earlier ones, so there is no loop.
        for entry in sources {
            let source = Fields::read(&entry.node, diagnostics, |fields| {
                read_source(fields, &entry.key, &names)
            });
            names.sources.push((entry.key.clone(), source));
        }
        names
    }
}

fn source_in(inside: &str, names: &Names) -> Parsed<Source> {
    match Placeholder::parse(inside, names)? {
        Placeholder::Source(source) => Ok(source),
        Placeholder::Glyph(_) => Err("a glyph has no value; name a source".into()),
    }
}

fn read_from(node: &Node, names: &Names) -> Parsed<Input> {
    match tokenize(node.text()?.trim()).as_deref() {
        Ok([token]) if token.kind == Kind::Placeholder => {
            source_in(token.text, names).map(Input::From)
        }
        _ => Err(node.expected("one placeholder, such as \"{value:tank}\"")),
    }
}

fn read_formula(node: &Node, names: &Names) -> Parsed<Input> {
    let text = node.text()?;
    let (formula, placeholders) = Formula::parse(&text)?;
    if placeholders.is_empty() {
        return Err(
            "it has no placeholder, so it never changes; write it like \"{value:a} * 2\"".into()
        );
    }
    let operands = placeholders.iter().map(|inside| source_in(inside, names));
    Ok(Input::Formula(formula, operands.collect::<Parsed<_>>()?))
}

fn read_source(fields: &mut Fields, name: &str, names: &Names) -> Source {
    let given: Vec<&str> = INPUTS.into_iter().filter(|key| fields.node(key).is_some()).collect();
    if given.len() != 1 {
        fields.error(
            "file",
            format!(
                "source {name} needs one input; give one of {}, as in file = \"/path\"",
                INPUTS.join(", ")
            ),
        );
    }
    let from = fields.get("from", |node| read_from(node, names));
    let input =
        from.or(fields.get("formula", |node| read_formula(node, names))).unwrap_or_else(|| {
            Input::File {
                path: fields
                    .get("file", |node| absolute(Some(&node.text()?), "\"/run/door\""))
                    .unwrap_or_default(),
                every_seconds: fields
                    .get("every_seconds", |node| node.whole(1..=86_400))
                    .unwrap_or(2),
            }
        });
    let source = Source::named(format!("source:{name}"), input, Recipe::read(fields, names.locale));
    for warning in source.origins().iter().filter_map(Source::warning) {
        let location = fields.location(given.first().unwrap_or(&""));
        fields.diagnostics.warning(location, format!("source {name}: {warning}"));
    }
    source
}
