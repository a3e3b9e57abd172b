//! What the configuration says about one panel's scene.

use std::sync::Arc;

use base::frame::{Abilities, Description, Dimming};
use base::options::{Fields, Location, Node};
use base::{Nanos, SECOND};

use crate::font::{FontName, Fonts};
use crate::menu::ConfiguredMenu;
use crate::page::{BUILT_IN_MENU, KeyActions, Names, Page, Template, read_pace};
use crate::reading::{Source, UsedSources, with_origins};
use crate::surface::{ConfiguredGlyph, Surface};
use crate::view::{Pace, Theme};

/// The keys of a panel's table that are not about its hardware.
pub struct PanelKeys {
    font: Option<FontName>,
    font_location: Location,
    pace: Pace,
    theme: Theme,
    goodbye: String,
    status_page: bool,
    menu: Option<String>,
    on_key: KeyActions,
    menu_timeout_seconds: u32,
    backlight_level: Option<Template>,
    action_sources: Vec<Source>,
}

/// A level that is a plain number is read along with the backlight's wiring.
fn read_backlight_level(fields: &mut Fields, names: &Names) -> Option<Template> {
    let node = fields.node("backlight")?.find("level").filter(|level| level.has_placeholder())?;
    let report = |problem| fields.diagnostics.error(&node.location, format!("level: {problem}"));
    names.scope().template(node).map_err(report).ok()
}

impl PanelKeys {
    pub fn read(fields: &mut Fields, names: &Names) -> Self {
        let menu = |node: &Node| match node.flag() {
            Ok(is_wanted) => Ok(is_wanted.then(|| BUILT_IN_MENU.into())),
            Err(_) => names
                .destinations
                .menu(node)
                .map(Some)
                .map_err(|problem| format!("{problem}, or give true or false")),
        };
        let own_themes = names.themes.iter().map(|(name, theme)| (name.as_str(), *theme));
        let themes = Vec::from_iter(own_themes.chain(Theme::BUILT_IN));
        Self {
            goodbye: fields.get("goodbye", Node::text).unwrap_or_default(),
            font: fields.get("font", FontName::read),
            font_location: fields.location("font").clone(),
            backlight_level: read_backlight_level(fields, names),
            action_sources: names
                .actions
                .iter()
                .flat_map(|action| action.sources())
                .cloned()
                .collect(),
            pace: read_pace(fields),
            theme: fields.get("theme", |node| node.choice(&themes)).unwrap_or_default(),
            status_page: fields.flag("status_page"),
            menu: fields.get("menu", menu).flatten(),
            on_key: KeyActions::read(fields, &names.actions),
            menu_timeout_seconds: fields
                .get("menu_timeout_seconds", |node| node.whole(1..=86_400))
                .unwrap_or(60),
        }
    }
}

#[derive(Debug, Clone)]
pub struct PanelSettings {
    pub name: String,
    pub location: Location,
    pub font_location: Location,
    pub abilities: Abilities,
    pub surface: Surface,
    pub dimming: Dimming,
    /// What the backlight follows, if its `level` is a placeholder.
    pub backlight_level: Option<Template>,
    pub contrast: u32,
    pub keys: Vec<String>,
    pub goodbye: String,
    pub status_page: bool,
    /// The name of the menu that `enter` opens.
    pub menu: Option<String>,
    /// All those of the configuration, since one may lead to another.
    pub menus: Arc<[ConfiguredMenu]>,
    pub on_key: KeyActions,
    /// What the configuration's actions compute with.
    pub action_sources: Vec<Source>,
    pub menu_timeout_seconds: u32,
    pub pages: Vec<Page>,
    /// The parts of the configuration that the service started without.
    pub left_out: Vec<String>,
}

impl PanelSettings {
    pub fn menu_timeout(&self) -> Nanos {
        Nanos::from(self.menu_timeout_seconds) * SECOND
    }

    /// The sources that are read whatever shows.
    pub fn sources_always_needed(&self) -> impl Iterator<Item = &Source> {
        let rates = self
            .menus
            .iter()
            .flat_map(ConfiguredMenu::sources)
            .filter(|source| source.depends_on_its_past());
        let own = with_origins(
            self.backlight_level
                .iter()
                .flat_map(Template::references)
                .chain(rates)
                .chain(&self.action_sources),
        );
        self.pages.iter().flat_map(Page::sources_while_hidden).chain(own)
    }

    pub fn used_sources(&self) -> UsedSources {
        let mut used = UsedSources::default();
        self.pages.iter().for_each(|page| used.extend(page.used_sources()));
        used.all.extend(self.sources_always_needed().cloned());
        used.all.extend(self.menus.iter().flat_map(ConfiguredMenu::sources).cloned());
        used.all
            .extend((self.menu.is_some() || !self.menus.is_empty()).then_some(Source::Addresses));
        used
    }

    /// The settings have no pages yet. The caller adds them.
    pub fn new(
        hardware: Description,
        own: PanelKeys,
        glyphs: Arc<[ConfiguredGlyph]>,
        fonts: Fonts,
        menus: Arc<[ConfiguredMenu]>,
    ) -> Self {
        let Description { name, location, abilities, dimming, contrast, keys } = hardware;
        let PanelKeys {
            font,
            font_location,
            pace,
            theme,
            goodbye,
            status_page,
            menu,
            on_key,
            menu_timeout_seconds,
            backlight_level,
            action_sources,
        } = own;
        let mut surface = Surface::new(&abilities, font, fonts, pace, glyphs);
        surface.theme = theme.suited_to(surface.tones);
        Self {
            surface,
            name,
            location,
            abilities,
            dimming,
            contrast,
            keys,
            goodbye,
            status_page,
            menu,
            menus,
            on_key,
            menu_timeout_seconds,
            pages: Vec::new(),
            left_out: Vec::new(),
            backlight_level,
            font_location,
            action_sources,
        }
    }
}
