//! One `[page.NAME]` table: a screen that the daemon fills in by itself.

use std::path::Path;

use base::frame::Color;
use base::limits;
use base::options::{Diagnostics, Fields, Location, Node, Parsed, Value, fold};

use super::condition::Condition;
use super::condition_parser::parse_condition;
use super::placeholder::Names;
use super::source::Source;
use super::source_values::{SourceValues, UsedSources};
use super::template::Template;
use crate::widget::{MISSING, Place, Widget, WidgetKind, row_table};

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

/// Reads a page's image file. The error completes a sentence that begins with the file's path.
pub type ImageReader = fn(&Path) -> Parsed<Vec<u8>>;

#[derive(Debug, Clone)]
pub struct PageWidget {
    /// The widget as it looks while its placeholders have no values.
    pub widget: Widget,
    /// The options that have placeholders.
    pub templates: Vec<(Place, Template)>,
    pub location: Location,
}

#[derive(Debug, Clone)]
pub struct Page {
    pub name: String,
    /// What a menu calls it.
    pub title: String,
    pub priority: Priority,
    pub dwell_seconds: Option<u32>,
    pub when: Option<Condition>,
    /// The backlight's level while the page shows.
    pub backlight: Option<u32>,
    pub color: Option<Color>,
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
        let widgets = tables
            .take(limits::WIDGETS.most)
            .filter_map(|table| read_widget(table, names, read_image, fields.diagnostics))
            .collect();
        let page = Self {
            left_out: Vec::new(),
            graphs_while_hidden: true,
            name: name.into(),
            title: fields.get("title", read_title).unwrap_or_else(|| name.into()),
            priority: fields
                .get("priority", |node| node.choice(&Priority::NAMES))
                .unwrap_or(Priority::Background),
            dwell_seconds: fields.get("dwell_seconds", |node| node.whole(1..=86_400)),
            when: fields.get("when", |node| parse_condition(&node.text()?, names)),
            backlight: fields.get("backlight", Node::percent),
            color: fields.get("color", Color::read),
            location: fields.location("").clone(),
            widgets,
        };
        let warn = |key, warning| {
            fields.diagnostics.warning(fields.location(key), format!("page {name}: {warning}"))
        };
        page.when.iter().flat_map(Condition::warnings).for_each(|warning| warn("when", warning));
        page.sources().filter_map(Source::warning).for_each(|warning| warn("text", warning));
        page
    }

    fn templates(&self) -> impl Iterator<Item = &(Place, Template)> {
        self.widgets.iter().flat_map(|widget| &widget.templates)
    }

    fn named_sources(&self) -> impl Iterator<Item = &Source> {
        let templates = self.templates().map(|(_, template)| template);
        templates.flat_map(Template::sources).chain(self.when.iter().flat_map(Condition::sources))
    }

    fn graphed_sources(&self) -> impl Iterator<Item = &Source> {
        self.templates()
            .filter(|(place, _)| place.is_graph())
            .flat_map(|(_, template)| template.sources())
    }

    /// The sources that it names, and those that they are worked out from.
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        self.named_sources().flat_map(Source::with_origins)
    }

    /// The sources of its condition and its graphs, which must be read even while it does not show.
    pub fn sources_while_hidden(&self) -> impl Iterator<Item = &Source> {
        let of_condition = self.when.iter().flat_map(Condition::sources);
        self.graphed_sources()
            .filter(|_| self.graphs_while_hidden)
            .chain(of_condition)
            .flat_map(Source::with_origins)
    }

    pub fn used_sources(&self) -> UsedSources {
        UsedSources {
            all: self.sources().cloned().collect(),
            graphed: self.graphed_sources().cloned().collect(),
        }
    }

    /// A warning for each of its placeholders that should have a value and has none.
    pub fn missing_values<'a>(&'a self, values: &'a SourceValues) -> impl Iterator<Item = String> {
        let problems = self.named_sources().filter_map(|source| values.problem(source));
        problems.map(|(source, cause)| format!("{source} has no value: {cause}"))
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
            let mut rows: Vec<Node> = content.items().iter().map(row_table).collect();
            if let Some(row) = rows
                .iter_mut()
                .find(|row| row.find("columns").is_none() && row.find("icon").is_none())
            {
                row.insert("icon", icon.clone());
            }
            widget.set("rows", Value::List(rows));
        }
        None => {}
    }
    Some(widget)
}

/// Parses one option as a template, and replaces it in `options` by a value without placeholders.
fn take_template(
    options: &mut Node,
    place: Place,
    names: &Names,
    diagnostics: &Diagnostics,
) -> Option<(Place, Template)> {
    let key = place.key;
    let Node { value: Value::Text(text), location } = options.find(key)? else { return None };
    let template = Template::parse(text, names)
        .map_err(|problem| diagnostics.error(location, format!("{key}: {problem}")))
        .unwrap_or_default();
    let is_variable = template.sources().next().is_some();
    let stand_in = if is_variable && place.is_graph() {
        Value::List(Vec::new())
    } else if is_variable && place.is_number() {
        Value::Text(MISSING.into())
    } else {
        Value::Text(template.expand(&SourceValues::default()))
    };
    options.set(key, stand_in);
    is_variable.then_some((place, template))
}

/// Takes the templates out of a widget's options.
fn take_templates(
    options: &mut Node,
    kind: &str,
    names: &Names,
    diagnostics: &Diagnostics,
) -> Vec<(Place, Template)> {
    let mut templates = Vec::new();
    let mut take = |table: &mut Node, keys: &[&'static str], within: Place| {
        for key in keys {
            templates.extend(take_template(table, Place { key, ..within }, names, diagnostics));
        }
    };
    take(options, Place::keys_of(kind), Place::default());
    if let Some(rows) = options.find("rows") {
        let mut rows: Vec<Node> = rows.items().iter().map(row_table).collect();
        for (row, table) in rows.iter_mut().enumerate() {
            take(table, &Place::ROW_KEYS, Place { row, ..Place::default() });
            let Some(columns) = table.find("columns") else { continue };
            let mut columns = columns.items().to_vec();
            for (column, table) in columns.iter_mut().enumerate() {
                take(table, &Place::COLUMN_KEYS, Place { row, column: Some(column), key: "" });
            }
            table.set("columns", Value::List(columns));
        }
        options.set("rows", Value::List(rows));
    }
    templates
}

fn read_widget(
    table: &Node,
    names: &Names,
    read_image: ImageReader,
    diagnostics: &Diagnostics,
) -> Option<PageWidget> {
    let errors_before = diagnostics.count();
    let mut options = table.clone();
    let Some(kind_node) = options.take("kind") else {
        diagnostics.error(
            &table.location,
            "a widget needs a kind; write it like { kind = \"text\", text = \"Hello\" }",
        );
        return None;
    };
    let name = fold(&kind_node.text().unwrap_or_default());
    let kind = WidgetKind::named(&name)
        .map_err(|problem| diagnostics.error(&kind_node.location, problem))
        .ok()?;
    if let Some(file) = (name == "image").then(|| options.take("file")).flatten() {
        options.set("data", Value::Bytes(image_file(&file, read_image, diagnostics)));
    }
    let templates = take_templates(&mut options, &name, names, diagnostics);
    let widget = Fields::read(&options, diagnostics, |fields| kind.read(fields));
    let location = table.location.clone();
    (diagnostics.count() == errors_before).then_some(PageWidget { widget, templates, location })
}

fn image_file(file: &Node, read_image: ImageReader, diagnostics: &Diagnostics) -> Vec<u8> {
    let path = file.path().unwrap_or_default();
    read_image(&path).unwrap_or_else(|problem| {
        diagnostics.error(&file.location, format!("{} {problem}", path.display()));
        Vec::new()
    })
}
