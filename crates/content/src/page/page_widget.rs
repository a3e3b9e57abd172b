//! One widget of a page.

use std::path::Path;
use std::sync::Arc;

use base::options::{Diagnostics, Fields, Location, Node, Parsed, Value, fold};

use super::placeholder::{Condition, Names};
use super::template::{Context, Live, Purpose, Reader, SourceUse, WidgetKind};
use crate::reading::Readings;
use crate::view::{Shape, Widget};

/// Reads a page's image file. The error completes a sentence that begins with the file's path.
pub type ImageReader = fn(&Path) -> Parsed<Vec<u8>>;

#[derive(Debug, Clone)]
pub struct PageWidget {
    template: Live<Widget>,
    when: Option<Arc<Condition>>,
    /// What must hold for any of it to show. There is nothing if it always does.
    pub shows_if: Option<Condition>,
    pub uses: Vec<SourceUse>,
    pub location: Location,
}

pub fn read_condition(
    key: &str,
    node: &Node,
    names: &Names,
    diagnostics: &Diagnostics,
) -> Option<Condition> {
    names
        .scope()
        .condition(node)
        .map_err(|problem| diagnostics.error(&node.location, format!("{key}: {problem}")))
        .ok()
}

fn read_file(file: &Node, read_image: ImageReader, diagnostics: &Diagnostics) -> Vec<u8> {
    let path = file.path().unwrap_or_default();
    let report =
        |problem| diagnostics.error(&file.location, format!("{} {problem}", path.display()));
    read_image(&path).map_err(report).unwrap_or_default()
}

impl PageWidget {
    pub fn read(
        table: &Node,
        names: &Names,
        read_image: ImageReader,
        diagnostics: &Diagnostics,
    ) -> Option<Self> {
        let (mut options, errors_before) = (table.clone(), diagnostics.count());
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
            options.set("data", Value::Bytes(read_file(&file, read_image, diagnostics).into()));
        }
        let reader = Reader::of_page(names);
        let ((template, any_row), when) = Fields::read(&options, diagnostics, |fields| {
            reader.guarded(fields, |fields| kind.read(&reader, fields))
        });
        let needed = Vec::from_iter(when.as_deref().cloned().into_iter().chain(any_row));
        let shows_if = (!needed.is_empty()).then_some(Condition::All(needed));
        let widget = Self {
            template,
            when,
            shows_if,
            uses: reader.into_uses(),
            location: table.location.clone(),
        };
        (diagnostics.count() == errors_before).then_some(widget)
    }

    /// Gives nothing while it is hidden.
    pub fn evaluate(&self, context: &mut Context) -> Option<Widget> {
        let widget = context.shows(self.when.as_deref()).then(|| self.template.get(context))?;
        let is_empty = matches!(&widget.shape, Shape::Rows { rows, .. } if rows.is_empty());
        (!is_empty).then_some(widget)
    }

    /// The widget with all of its parts and no readings, to check against a glass.
    pub fn trial(&self) -> Widget {
        self.template.get(&mut Context { is_trial: true, ..Context::new(&Readings::default()) })
    }

    /// From now on it is always `widget`, while it shows.
    pub fn fix(&mut self, widget: Widget) {
        self.template = Live::fixed(widget);
    }

    /// The warnings about the parts that show now. It is no fault if a hidden part has no value, since
    /// that is often why it is hidden.
    pub fn missing_values<'a>(&'a self, readings: &'a Readings) -> impl Iterator<Item = String> {
        self.uses.iter().filter_map(|SourceUse { source, purpose, guards }| {
            let warning = match purpose {
                Purpose::Decides => {
                    return readings.has_failed(source).then(|| readings.warning(source))?;
                }
                Purpose::Examined => readings.warning(source)?,
                _ => readings.warning(source).or_else(|| readings.why_not_shown(source))?,
            };
            guards.iter().all(|guard| guard.holds(readings, &mut Vec::new())).then_some(warning)
        })
    }
}
