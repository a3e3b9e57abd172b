//! One widget of a page, with the placeholders and conditions that are taken out of its options.

use std::path::Path;

use base::options::{Diagnostics, Fields, Location, Node, Parsed, Value, fold};

use super::placeholder::{Condition, Names, Template};
use crate::expr::{Verdict, parse_condition, parse_template};
use crate::reading::{History, Readings, Source};
use crate::value::MISSING;
use crate::view::{Place, RowContent, Shape, TextStyle, Widget, WidgetKind, row_table};

/// Reads a page's image file. The error completes a sentence that begins with the file's path.
pub type ImageReader = fn(&Path) -> Parsed<Vec<u8>>;

/// An option that has placeholders.
#[derive(Debug, Clone)]
pub struct Binding {
    pub place: Place,
    pub template: Template,
    /// The time that a graph covers.
    pub span_seconds: Option<u32>,
}

#[derive(Debug, Clone)]
pub struct PageWidget {
    /// The widget as it looks while its placeholders have no values.
    pub widget: Widget,
    pub bindings: Vec<Binding>,
    pub when: Option<Condition>,
    /// The `when` of each of its rows.
    pub row_conditions: Vec<Option<Condition>>,
    pub location: Location,
}

impl PageWidget {
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.when.iter().chain(self.row_conditions.iter().flatten())
    }

    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        let of_bindings = self.bindings.iter().flat_map(|binding| binding.template.references());
        of_bindings.chain(self.conditions().flat_map(Condition::references))
    }

    /// Whether a row shows now. A widget that has no rows counts as one row.
    pub fn judge_row(&self, row: usize, values: &Readings, problems: &mut Vec<String>) -> Verdict {
        let conditions = self.when.iter().chain(self.row_conditions.get(row).into_iter().flatten());
        conditions.fold(Verdict::TRUE, |so_far, condition| {
            if so_far.may_hold { so_far.and(condition.judge(values, problems)) } else { so_far }
        })
    }

    /// The warnings about the parts that show now. It is no fault if a hidden part has no value, since
    /// that is often why it is hidden.
    pub fn missing_values(&self, values: &Readings) -> Vec<String> {
        let is_shown =
            |binding: &&Binding| self.judge_row(binding.place.row, values, &mut Vec::new()).holds;
        let shown =
            self.bindings.iter().filter(is_shown).flat_map(|binding| binding.template.references());
        let broken = self
            .conditions()
            .flat_map(Condition::references)
            .filter(|source| values.has_failed(source));
        let of_shown = shown
            .filter_map(|source| values.warning(source).or_else(|| values.why_not_shown(source)));
        of_shown.chain(broken.filter_map(|source| values.warning(source))).collect()
    }

    /// What must hold for any of it to show. There is nothing if it always does.
    pub(super) fn shows_if(&self) -> Option<Condition> {
        let of_rows: Option<Vec<Condition>> = self.row_conditions.iter().cloned().collect();
        let any_row = of_rows.filter(|rows| !rows.is_empty()).map(Condition::Any);
        let both = Vec::from_iter(self.when.clone().into_iter().chain(any_row));
        (!both.is_empty()).then_some(Condition::All(both))
    }
}

pub fn read_condition(
    key: &str,
    node: &Node,
    names: &Names,
    diagnostics: &Diagnostics,
) -> Option<Condition> {
    let parsed = node.text().and_then(|text| parse_condition(&text, names));
    parsed.map_err(|problem| diagnostics.error(&node.location, format!("{key}: {problem}"))).ok()
}

pub struct WidgetReader<'a> {
    pub names: &'a Names,
    pub read_image: ImageReader,
    pub diagnostics: &'a Diagnostics,
}

impl WidgetReader<'_> {
    fn take_condition(&self, options: &mut Node) -> Option<Condition> {
        read_condition("when", &options.take("when")?, self.names, self.diagnostics)
    }

    fn take_span(&self, options: &mut Node) -> Option<u32> {
        let node = options.take("span_seconds")?;
        let report =
            |problem| self.diagnostics.error(&node.location, format!("span_seconds: {problem}"));
        node.whole(History::SPANS).map_err(report).ok()
    }

    /// Parses one option as a template, and replaces it in `options` by a value without placeholders.
    fn take_binding(&self, options: &mut Node, place: Place) -> Option<Binding> {
        let key = place.key;
        let Node { value: Value::Text(text), location } = options.find(key)? else { return None };
        let template = parse_template(text, self.names)
            .map_err(|problem| self.diagnostics.error(location, format!("{key}: {problem}")))
            .unwrap_or_default();
        let unfilled = Value::Text(template.expand(&Readings::default()));
        if template.references().next().is_none() {
            options.set(key, unfilled);
            return None;
        }
        match key {
            "values" | "graph" => options.set(key, Value::List(Vec::new())),
            "value" | "bar" => options.set(key, Value::Text(MISSING.into())),
            // The widget is checked with an icon, and with the usual ends of its scale.
            "icon" | "name" => options.set(key, Value::Text("warning".into())),
            "min" | "max" => drop(options.take(key)),
            _ => options.set(key, unfilled),
        }
        let span_seconds = if place.is_graph() { self.take_span(options) } else { None };
        Some(Binding { place, template, span_seconds })
    }

    fn take_bindings(
        &self,
        table: &mut Node,
        keys: &[&'static str],
        within: Place,
    ) -> Vec<Binding> {
        let bindings = keys
            .iter()
            .filter_map(|key| self.take_binding(table, Place { key, ..within }))
            .collect();
        if let Some(span) = table.take("span_seconds") {
            self.diagnostics.error(&span.location, "span_seconds is for a graph of a placeholder; put it beside one like graph = \"{cpu}\"");
        }
        bindings
    }

    /// Gives each row's condition.
    fn take_from_rows(
        &self,
        options: &mut Node,
        bindings: &mut Vec<Binding>,
    ) -> Vec<Option<Condition>> {
        let Some(rows) = options.find("rows") else { return Vec::new() };
        let mut rows: Vec<Node> = rows.items().iter().map(row_table).collect();
        for (row, table) in rows.iter_mut().enumerate() {
            bindings.extend(self.take_bindings(
                table,
                &Place::ROW_KEYS,
                Place { row, ..Place::default() },
            ));
            let Some(columns) = table.find("columns") else { continue };
            let mut columns = columns.items().to_vec();
            for (column, table) in columns.iter_mut().enumerate() {
                bindings.extend(self.take_bindings(
                    table,
                    &Place::COLUMN_KEYS,
                    Place { row, column: Some(column), key: "" },
                ));
            }
            table.set("columns", Value::List(columns));
        }
        let conditions = rows.iter_mut().map(|row| self.take_condition(row)).collect();
        options.set("rows", Value::List(rows));
        conditions
    }

    fn image_file(&self, file: &Node) -> Vec<u8> {
        let path = file.path().unwrap_or_default();
        (self.read_image)(&path).unwrap_or_else(|problem| {
            self.diagnostics.error(&file.location, format!("{} {problem}", path.display()));
            Vec::new()
        })
    }

    pub fn read(&self, table: &Node) -> Option<PageWidget> {
        let (diagnostics, mut options) = (self.diagnostics, table.clone());
        let errors_before = diagnostics.count();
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
            options.set("data", Value::Bytes(self.image_file(&file).into()));
        }
        let when = self.take_condition(&mut options);
        let mut bindings =
            self.take_bindings(&mut options, Place::keys_of(&name), Place::default());
        let row_conditions = self.take_from_rows(&mut options, &mut bindings);
        let mut widget = Fields::read(&options, diagnostics, |fields| kind.read(fields));
        // Only the graph of a row has labels.
        if let Shape::Sparkline { values, scale, .. } = &widget.shape
            && bindings.iter().any(|binding| binding.span_seconds.is_some())
        {
            let row =
                RowContent { graph: Some(values.clone()), scale: *scale, ..RowContent::default() };
            widget.shape = Shape::Rows { rows: vec![row], style: TextStyle::default() };
        }
        let location = table.location.clone();
        (diagnostics.count() == errors_before).then_some(PageWidget {
            widget,
            bindings,
            when,
            row_conditions,
            location,
        })
    }
}
