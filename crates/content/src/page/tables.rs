//! Collects and reads the tables that others name: maps, themes, sources, glyphs and actions.

use base::limits;
use base::options::{Diagnostics, Entry, Fields, collect_named};

use super::action_table::read_action;
use super::destinations::Destinations;
use super::placeholder::Names;
use super::source_table::read_source;
use crate::expr::filters::{Map, NamedMap};
use crate::surface::ConfiguredGlyph;
use crate::value::Locale;
use crate::view::Theme;

/// The tables of all files that say what panels show and do.
#[derive(Default)]
pub struct Tables<'a> {
    hostname: String,
    locale: Locale,
    glyphs: Vec<&'a Entry>,
    maps: Vec<&'a Entry>,
    themes: Vec<&'a Entry>,
    sources: Vec<&'a Entry>,
    actions: Vec<&'a Entry>,
    pub menus: Vec<&'a Entry>,
    pub pages: Vec<&'a Entry>,
}

impl<'a> Tables<'a> {
    const MOST_OF_A_KIND: usize = 128;

    pub fn new(hostname: String) -> Self {
        Self { hostname, ..Self::default() }
    }

    /// Adds those at the top of one file.
    pub fn collect(&mut self, top: &mut Fields<'a>) {
        self.locale = top.get("locale", |node| Locale::named(&node.text()?)).unwrap_or(self.locale);
        collect_named(top, "glyph", Self::MOST_OF_A_KIND, &mut self.glyphs);
        collect_named(top, "map", Self::MOST_OF_A_KIND, &mut self.maps);
        collect_named(top, "theme", Self::MOST_OF_A_KIND, &mut self.themes);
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
        Tables { hostname, locale, glyphs, maps, themes, sources, actions, menus, pages }: &Tables,
        diagnostics: &Diagnostics,
    ) -> Self {
        let keys = |tables: &[&Entry]| tables.iter().map(|entry| entry.key.clone()).collect();
        let destinations = Destinations { pages: keys(pages), menus: keys(menus) };
        let read_glyph = |(number, entry): (usize, &&Entry)| {
            Fields::read(&entry.node, diagnostics, |fields| {
                ConfiguredGlyph::read(fields, &entry.key, number)
            })
        };
        let mut names = Self {
            sources: Vec::new(),
            locale: *locale,
            maps: maps.iter().map(|entry| read_map(entry, diagnostics)).collect(),
            themes: themes
                .iter()
                .map(|entry| {
                    (entry.key.clone(), Fields::read(&entry.node, diagnostics, Theme::read))
                })
                .collect(),
            actions: Vec::new(),
            destinations,
            hostname: hostname.clone(),
            live_texts: Default::default(),
            glyphs: glyphs.iter().enumerate().map(read_glyph).collect(),
        };
        // A source can name only earlier ones, so there is no loop.
        for entry in sources {
            let source = Fields::read(&entry.node, diagnostics, |fields| {
                read_source(fields, &entry.key, &names)
            });
            names.sources.push((entry.key.clone(), source));
        }
        for entry in actions {
            let action = Fields::read(&entry.node, diagnostics, |fields| {
                read_action(fields, &entry.key, &names)
            });
            names.actions.push(action.into());
        }
        names
    }
}

fn read_map(entry: &Entry, diagnostics: &Diagnostics) -> NamedMap {
    let map = Map::read(&entry.node).and_then(|map| map.empty_range().map_or(Ok(map), Err));
    let report =
        |problem| diagnostics.error(&entry.location, format!("map {}: {problem}", entry.key));
    (entry.key.clone(), map.map_err(report).unwrap_or_default().into())
}
