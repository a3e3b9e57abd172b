//! One `[page.NAME]` table: a screen that the daemon fills in by itself.

use base::options::{Fields, Location, Node, Parsed, Value};
use base::{Nanos, SECOND, limits};

use super::action::KeyActions;
use super::page_widget::{ImageReader, PageWidget, read_condition};
use super::placeholder::{Condition, Names};
use super::template::{Live, Purpose, Reader, SourceUse, as_table, takes_an_icon};
use crate::reading::{Readings, Source, UsedSources, with_origins};
use crate::view::Ink;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    /// It never shows.
    Hidden,
    Background,
    #[default]
    Normal,
    High,
    Alert,
    Input,
}

impl Priority {
    pub fn name(self) -> &'static str {
        match self {
            Self::Hidden => "hidden",
            Self::Input => "input",
            other => base::options::name_of(&Self::NAMES, &other),
        }
    }

    /// The priorities that pages and D-Bus clients may ask for.
    pub const NAMES: [(&'static str, Priority); 4] = [
        ("background", Self::Background),
        ("normal", Self::Normal),
        ("high", Self::High),
        ("alert", Self::Alert),
    ];
}

/// How a page with a `when` comes and goes.
#[derive(Debug, Clone, Default)]
pub struct AlertRules {
    /// For how long `when` must hold.
    pub after: Nanos,
    /// Once the page is up, it stays until this holds.
    pub until: Option<Condition>,
    /// For how long `back` puts it aside.
    pub snooze: Option<Nanos>,
    /// Once the page is up, it stays for at least this long.
    pub least: Nanos,
    /// Stands for `when` and `until` as they were written.
    pub digest: u32,
}

impl AlertRules {
    fn read(fields: &mut Fields, names: &Names) -> Self {
        for key in ["after_seconds", "until", "min_seconds", "snooze_seconds"] {
            if fields.node(key).is_some() && fields.node("when").is_none() {
                fields.error(key, format!("{key} needs a when; add one to the page"));
            }
        }
        let seconds =
            |least| move |node: &Node| Ok(Nanos::from(node.whole(least..=7 * 86_400)?) * SECOND);
        let written = ["when", "until"]
            .map(|key| fields.node(key).map(Node::canonical_text).unwrap_or_default());
        let mut condition = |key| read_condition(key, fields.node(key)?, names, fields.diagnostics);
        Self {
            until: condition("until"),
            after: fields.get("after_seconds", seconds(0)).unwrap_or(0),
            snooze: fields.get("snooze_seconds", seconds(1)),
            least: fields.get("min_seconds", seconds(0)).unwrap_or(0),
            digest: base::digest::of_text(&written.join(" ")),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Page {
    pub name: String,
    /// What a menu calls it.
    pub title: String,
    pub priority: Priority,
    pub dwell_seconds: Option<u32>,
    pub when: Option<Condition>,
    pub alert: AlertRules,
    pub on_key: KeyActions,
    /// If each of its parts has a `when`, this holds while any of them shows.
    pub has_content: Option<Condition>,
    /// The backlight's level while the page shows.
    pub backlight: Option<u32>,
    /// Its accent, or an alert's ground, and the colour of a backlight that has colours.
    pub ink: Live<Option<Ink>>,
    pub ink_uses: Vec<SourceUse>,
    pub location: Location,
    pub widgets: Vec<PageWidget>,
    pub graphs_while_hidden: bool,
    /// Why parts of it could not be loaded.
    pub left_out: Vec<String>,
}

impl Page {
    pub fn read(fields: &mut Fields, name: &str, names: &Names, read_image: ImageReader) -> Self {
        let whole = ["text", "rows"].map(|key| whole_glass_widget(fields, key));
        let tables =
            whole.iter().flatten().chain(fields.node("widgets").map_or(&[][..], Node::items));
        if tables.clone().next().is_none() {
            fields.error(
                "text",
                format!("page {name} shows nothing; add text = \"...\", rows or widgets"),
            );
        }
        if let Err(error) = limits::WIDGETS.check(tables.clone().count()) {
            fields.error("widgets", error.to_string());
        }
        let read = |table| PageWidget::read(table, names, read_image, fields.diagnostics);
        let widgets: Vec<PageWidget> = tables.take(limits::WIDGETS.most).filter_map(read).collect();
        let reader = Reader::of_page(names);
        Self {
            left_out: Vec::new(),
            graphs_while_hidden: true,
            name: name.into(),
            title: fields.get("title", read_title).unwrap_or_else(|| name.into()),
            priority: fields
                .get("priority", |node| node.choice(&Priority::NAMES))
                .unwrap_or(Priority::Background),
            dwell_seconds: fields.get("dwell_seconds", |node| node.whole(1..=86_400)),
            when: fields
                .node("when")
                .and_then(|node| read_condition("when", node, names, fields.diagnostics)),
            alert: AlertRules::read(fields, names),
            on_key: KeyActions::read(fields, &names.actions),
            has_content: widgets
                .iter()
                .map(|widget| widget.shows_if.clone())
                .collect::<Option<_>>()
                .map(Condition::Any),
            backlight: fields.get("backlight", Node::percent),
            ink: reader.ink(fields),
            ink_uses: reader.into_uses(),
            location: fields.location("").clone(),
            widgets,
        }
    }

    /// Its name as a user would type it. That of a built-in page has an ending, so that it cannot clash.
    pub fn plain_name(&self) -> &str {
        self.name.trim_end_matches(".0")
    }

    /// The sources that decide whether it shows.
    pub fn deciding_sources(&self) -> impl Iterator<Item = &Source> {
        [&self.when, &self.alert.until, &self.has_content]
            .into_iter()
            .flatten()
            .flat_map(Condition::references)
    }

    fn uses(&self) -> impl Iterator<Item = &SourceUse> {
        self.widgets.iter().flat_map(|widget| &widget.uses).chain(&self.ink_uses)
    }

    fn named_sources(&self) -> impl Iterator<Item = &Source> {
        self.uses().map(|used| &used.source).chain(self.deciding_sources())
    }

    fn graphs(&self) -> impl Iterator<Item = (&Source, Option<u32>)> {
        self.uses().filter_map(|used| {
            if let Purpose::Graphed(span) = used.purpose {
                Some((&used.source, span))
            } else {
                None
            }
        })
    }

    /// The sources that it names, and those that they are worked out from.
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        with_origins(self.named_sources()).into_iter()
    }

    /// The sources of its conditions, graphs and rates, which must be read even while it does not show.
    pub fn sources_while_hidden(&self) -> impl Iterator<Item = &Source> {
        let graphed = self
            .graphs_while_hidden
            .then(|| self.graphs().map(|(source, _)| source))
            .into_iter()
            .flatten();
        let rates = self.sources().filter(|source| source.depends_on_its_past());
        with_origins(graphed.chain(rates).chain(self.deciding_sources())).into_iter()
    }

    pub fn used_sources(&self) -> UsedSources {
        UsedSources {
            all: self.sources().cloned().collect(),
            graphed: self.graphs().map(|(source, span)| (source.clone(), span)).collect(),
        }
    }

    /// A warning for each of its placeholders that should have a value and has none.
    pub fn missing_values<'a>(&'a self, values: &'a Readings) -> impl Iterator<Item = String> {
        let of_page = self
            .when
            .iter()
            .chain(&self.alert.until)
            .flat_map(Condition::references)
            .chain(self.ink_uses.iter().map(|used| &used.source));
        let of_widgets = self.widgets.iter().flat_map(|widget| widget.missing_values(values));
        of_widgets.chain(of_page.filter_map(|source| values.warning(source)))
    }
}

fn read_title(node: &Node) -> Parsed<String> {
    let title = node.text()?;
    limits::NAME_BYTES.check(title.len()).map_err(|error| error.to_string())?;
    Ok(title)
}

/// A page's `text` or `rows` is short for one widget of that kind over the whole glass.
fn whole_glass_widget(fields: &mut Fields, kind: &'static str) -> Option<Node> {
    let content = fields.node(kind)?;
    let mut widget = Node { location: content.location.clone(), value: Value::Table(Vec::new()) };
    widget.set("kind", Value::Text(kind.into()));
    widget.set(kind, content.value.clone());
    for option in ["marquee", "marquee_ms", "page_ms", "blink_colon", "font", "align"] {
        if let Some(node) = fields.node(option) {
            widget.insert(option, node.clone());
        }
    }
    match fields.node("icon") {
        Some(icon) if kind == "text" => widget.insert("icon", icon.clone()),
        Some(icon) => {
            let mut rows: Vec<Node> =
                content.items().iter().map(|row| as_table(row, "left")).collect();
            if let Some(row) =
                rows.iter_mut().find(|row| takes_an_icon(row) && row.find("icon").is_none())
            {
                row.insert("icon", icon.clone());
            }
            widget.set("rows", Value::List(rows));
        }
        None => {}
    }
    Some(widget)
}
