//! One `[page.NAME]` table: a screen that the daemon fills in by itself.

use std::path::Path;

use super::template::{Condition, Source, Template};
use crate::base::limits;
use crate::options::{Diagnostics, Fields, Location, Node, Parsed, Value, fold};
use crate::widget::{MISSING, Widget, WidgetKind};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    Background,
    #[default]
    Normal,
    High,
    Alert,
}

impl Priority {
    pub const NAMES: [(&'static str, Priority); 4] = [
        ("background", Self::Background),
        ("normal", Self::Normal),
        ("high", Self::High),
        ("alert", Self::Alert),
    ];
}

/// Gives the bytes of a page's image, or the rest of a sentence that starts with its path.
pub type ImageReader = fn(&Path) -> Parsed<Vec<u8>>;

#[derive(Debug, Clone)]
pub struct PageWidget {
    /// As it looks while its placeholders have no values.
    pub widget: Widget,
    /// What fills in its text, value or values.
    pub template: Option<Template>,
    pub location: Location,
}

#[derive(Debug, Clone)]
pub struct Page {
    pub name: String,
    pub priority: Priority,
    pub dwell_seconds: Option<u32>,
    pub when: Option<Condition>,
    pub widgets: Vec<PageWidget>,
}

impl Page {
    pub fn read(fields: &mut Fields, name: &str, read_image: ImageReader) -> Self {
        let text = fields.node("text").map(|text| {
            let mut widget = Node::table([("kind", Value::Text("text".into()))]);
            widget.location = text.location.clone();
            widget.set("text", text.value.clone());
            widget
        });
        let listed = fields.node("widgets").map_or(&[][..], Node::items);
        if text.is_none() && listed.is_empty() {
            fields.error(
                "text",
                format!("page {name} shows nothing; add text = \"...\" or a list of widgets"),
            );
        }
        let tables = text.iter().chain(listed);
        if let Err(error) = limits::WIDGETS.check(tables.clone().count()) {
            fields.error("widgets", error.to_string());
        }
        let widgets = tables
            .take(limits::WIDGETS.most)
            .filter_map(|table| read_widget(table, read_image, fields.diagnostics))
            .collect();
        Self {
            name: name.into(),
            priority: fields
                .get("priority", |node| node.choice(&Priority::NAMES))
                .unwrap_or(Priority::Background),
            dwell_seconds: fields.get("dwell_seconds", |node| node.whole(1..=86_400)),
            when: fields.get("when", |node| Condition::parse(&node.text()?)),
            widgets,
        }
    }

    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        let shown =
            self.widgets.iter().flat_map(|widget| &widget.template).flat_map(Template::sources);
        shown.chain(self.when.iter().flat_map(Condition::sources))
    }
}

fn read_widget(
    table: &Node,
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
    let key = match name.as_str() {
        "bar" => "value",
        "sparkline" => "values",
        _ => "text",
    };
    let mut filled = None;
    if let Some(Node { value: Value::Text(text), location }) = options.find(key) {
        let template = Template::parse(text)
            .map_err(|problem| diagnostics.error(location, format!("{key}: {problem}")))
            .unwrap_or_default();
        let stand_in = match key {
            "values" if template.sources().next().is_some() => Value::List(Vec::new()),
            "value" if template.sources().next().is_some() => Value::Text(MISSING.into()),
            _ => Value::Text(template.expand(&|_| None)),
        };
        options.set(key, stand_in);
        filled = template.sources().next().is_some().then(|| template.clone());
    }
    let widget = Fields::read(&options, diagnostics, |fields| kind.read(fields));
    let location = table.location.clone();
    (diagnostics.count() == errors_before).then_some(PageWidget {
        widget,
        template: filled,
        location,
    })
}

/// A relative path counts from the file that names it.
fn image_file(file: &Node, read_image: ImageReader, diagnostics: &Diagnostics) -> Vec<u8> {
    let folder = file
        .location
        .file
        .as_deref()
        .and_then(|name| Path::new(name).parent())
        .unwrap_or(Path::new(""));
    let path = folder.join(file.text().unwrap_or_default());
    read_image(&path).unwrap_or_else(|problem| {
        diagnostics.error(&file.location, format!("{} {problem}", path.display()));
        Vec::new()
    })
}
