//! Fills in a page's widgets from the facts.

use super::{Canvas, Change, Item, SourceValues};
use crate::base::Nanos;
use crate::config::{Page, PageWidget};
use crate::options::{Diagnostics, Node, Value};
use crate::render::Surface;
use crate::widget::MISSING;

/// Reports each widget that this glass cannot show, and swaps image files for their dots.
pub fn check(page: &mut Page, surface: &Surface, diagnostics: &Diagnostics) {
    for widget in &mut page.widgets {
        match Item::prepare("check", &widget.kind, widget.options.clone(), surface) {
            Ok(item) => widget.options = item.options,
            Err(error) => {
                diagnostics.error(&widget.options.location, format!("page {}: {error}", page.name))
            }
        }
    }
}

/// What a widget's templated option should hold now.
fn filling(widget: &PageWidget, source_values: &SourceValues) -> Option<Value> {
    let (key, template) = widget.filled.as_ref()?;
    let text = template.expand(&|source| source_values.get(source));
    let number = |word: &str| {
        word.trim()
            .trim_end_matches('%')
            .parse::<f64>()
            .ok()
            .filter(|number| number.is_finite())
            .map(Value::Float)
    };
    Some(match *key {
        "value" => number(&text).unwrap_or(Value::Text(MISSING.into())),
        // A list is drawn as it is, and a single number as its history.
        "values" => {
            let listed: Vec<Node> =
                text.rsplit([' ', ',']).filter_map(number).take(512).map(Node::from).collect();
            let history = template
                .sources()
                .take(1)
                .flat_map(|source| source_values.history(source))
                .map(|past| Value::Float(past).into());
            Value::List(if listed.len() > 1 {
                listed.into_iter().rev().collect()
            } else {
                history.collect()
            })
        }
        _ => Value::Text(text),
    })
}

pub struct PageView {
    page: Page,
    /// What each widget was last filled with, once it has been drawn.
    drawn: Vec<Option<Option<Value>>>,
    complained: bool,
}

impl PageView {
    pub fn new(page: &Page) -> Self {
        Self { drawn: vec![None; page.widgets.len()], page: page.clone(), complained: false }
    }

    pub fn applies(&self, source_values: &SourceValues) -> bool {
        self.page
            .when
            .as_ref()
            .is_none_or(|condition| condition.holds(&|source| source_values.get(source)))
    }

    pub fn fill(
        &mut self,
        canvas: &mut Canvas,
        source_values: &SourceValues,
        surface: &Surface,
        now: Nanos,
    ) {
        for (index, (widget, drawn)) in self.page.widgets.iter().zip(&mut self.drawn).enumerate() {
            let filling = filling(widget, source_values);
            if drawn.as_ref() == Some(&filling) {
                continue;
            }
            let mut put = |options: Node| {
                let item = Item::prepare(&index.to_string(), &widget.kind, options, surface)?;
                canvas.apply(Change::Widgets { remove: Vec::new(), set: vec![item] }, surface, now)
            };
            let mut options = widget.options.clone();
            if let (Some((key, _)), Some(value)) = (&widget.filled, &filling) {
                options.set(key, value.clone());
            }
            // A value can be too much for its widget, such as a long text for a small QR code.
            if let Err(error) = put(options) {
                let _ = put(widget.options.clone());
                if !std::mem::replace(&mut self.complained, true) {
                    log::warn!("page {} shows a dash in place of a value: {error}", self.page.name);
                }
            }
            *drawn = Some(filling);
        }
    }
}
