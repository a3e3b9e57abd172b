//! Reads the tables that others name: sources, glyphs and actions.

use base::limits;
use base::options::{Diagnostics, Entry, Fields, Node, Parsed, collect_named};

use super::action::{Action, Destinations};
use super::formula::Formula;
use super::placeholder::{Names, Placeholder, absolute};
use super::recipe::Recipe;
use super::source::{Input, Source};
use super::topic::read_topic;
use crate::expr::tokens::{Kind, tokenize};
use crate::reading::command::Command;
use crate::value::locale::Locale;
use crate::widget::ConfiguredGlyph;

/// The keys of which a source needs one.
const INPUTS: [&str; 5] = ["file", "from", "formula", "command", "mqtt"];

/// The tables of all files that say what panels show and do.
#[derive(Default)]
pub struct Tables<'a> {
    locale: Locale,
    glyphs: Vec<&'a Entry>,
    sources: Vec<&'a Entry>,
    actions: Vec<&'a Entry>,
    pub menus: Vec<&'a Entry>,
    pub pages: Vec<&'a Entry>,
}

impl<'a> Tables<'a> {
    const MOST_OF_A_KIND: usize = 128;

    /// Adds those at the top of one file.
    pub fn collect(&mut self, top: &mut Fields<'a>) {
        self.locale = top.get("locale", |node| Locale::named(&node.text()?)).unwrap_or(self.locale);
        collect_named(top, "glyph", Self::MOST_OF_A_KIND, &mut self.glyphs);
        collect_named(top, "source", Self::MOST_OF_A_KIND, &mut self.sources);
        collect_named(top, "action", Self::MOST_OF_A_KIND, &mut self.actions);
        collect_named(top, "menu", Self::MOST_OF_A_KIND, &mut self.menus);
        collect_named(
            top,
            "page",
            limits::PANELS.most * limits::PANEL_SCREENS.most,
            &mut self.pages,
        );
    }
}

impl Names {
    pub fn read(
        Tables { locale, glyphs, sources, actions, menus, pages }: &Tables,
        diagnostics: &Diagnostics,
    ) -> Self {
        let keys = |tables: &[&Entry]| tables.iter().map(|entry| entry.key.clone()).collect();
        let destinations = Destinations { pages: keys(pages), menus: keys(menus) };
        let read_action = |entry: &&Entry| {
            Fields::read(&entry.node, diagnostics, |fields| {
                Action::read(fields, &entry.key, &destinations).into()
            })
        };
        let read_glyph = |(number, entry): (usize, &&Entry)| {
            Fields::read(&entry.node, diagnostics, |fields| {
                ConfiguredGlyph::read(fields, &entry.key, number)
            })
        };
        let mut names = Self {
            sources: Vec::new(),
            locale: *locale,
            actions: actions.iter().map(read_action).collect(),
            destinations,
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

fn read_period(fields: &mut Fields) -> u32 {
    fields.get("every_seconds", |node| node.whole(1..=86_400)).unwrap_or(2)
}

fn read_command(fields: &mut Fields, name: &str) -> Option<Input> {
    fields.node("command")?;
    let is_followed = fields.flag("follow");
    if is_followed && fields.node("every_seconds").is_some() {
        fields.error(
            "every_seconds",
            "a command that is followed is not run again and again; remove every_seconds or follow",
        );
    }
    let every_seconds = read_period(fields);
    Some(Input::Command {
        table: name.into(),
        command: Command::read(fields, is_followed)?,
        every_seconds,
    })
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
    let input = from
        .or(fields.get("formula", |node| read_formula(node, names)))
        .or(fields.get("mqtt", read_topic).map(Input::Topic))
        .or_else(|| read_command(fields, name));
    let input = input.unwrap_or_else(|| Input::File {
        path: fields
            .get("file", |node| absolute(Some(&node.text()?), "\"/run/door\""))
            .unwrap_or_default(),
        every_seconds: read_period(fields),
    });
    let recipe = Recipe::read(fields, names.locale);
    let settings = format!("{} {}", fields.canonical_text(), names.locale.name());
    Source::named(format!("source:{name}"), &settings, input, recipe)
}
