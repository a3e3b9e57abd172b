//! Fills in a page's widgets from the values of its sources.

use super::{Canvas, Change, Item, SourceValues};
use crate::base::Nanos;
use crate::config::{Page, PageWidget};
use crate::options::Diagnostics;
use crate::render::Surface;
use crate::widget::{Shape, Widget};

/// Reports each widget that this glass cannot show, and swaps image files for their dots.
pub fn check(page: &mut Page, surface: &Surface, diagnostics: &Diagnostics) {
    for PageWidget { widget, location, .. } in &mut page.widgets {
        match Item::new("check", widget, surface) {
            Ok(item) => *widget = item.widget,
            Err(error) => diagnostics.error(location, format!("page {}: {error}", page.name)),
        }
    }
}

fn number(word: &str) -> Option<f64> {
    word.trim().trim_end_matches('%').parse().ok().filter(|number: &f64| number.is_finite())
}

/// A page's widget with what its placeholders say now.
fn filled(source: &PageWidget, source_values: &SourceValues) -> Widget {
    let mut widget = source.widget.clone();
    let Some(template) = &source.template else { return widget };
    let expanded = template.expand(&|source| source_values.get(source));
    match &mut widget.shape {
        Shape::Text { text, .. } | Shape::Digits { text, .. } | Shape::Qr { text, .. } => {
            *text = expanded
        }
        Shape::Bar { value, .. } => *value = number(&expanded),
        // A list is drawn as it is, and a single number as its history.
        Shape::Sparkline { values, .. } => {
            *values = expanded.rsplit([' ', ',']).filter_map(number).take(512).collect();
            values.reverse();
            if values.len() < 2 {
                let first = template.sources().take(1);
                *values = first.flat_map(|source| source_values.history(source)).collect();
            }
        }
        _ => {}
    }
    widget
}

pub struct PageView {
    page: Page,
    /// Each widget as it was last drawn.
    drawn: Vec<Option<Widget>>,
    has_warned: bool,
}

impl PageView {
    pub fn new(page: &Page) -> Self {
        Self { drawn: vec![None; page.widgets.len()], page: page.clone(), has_warned: false }
    }

    pub fn applies(&self, source_values: &SourceValues) -> bool {
        let look_up = |source: &_| source_values.get(source);
        self.page.when.as_ref().is_none_or(|condition| condition.holds(&look_up))
    }

    pub fn fill(
        &mut self,
        canvas: &mut Canvas,
        source_values: &SourceValues,
        surface: &Surface,
        now: Nanos,
    ) {
        for (index, (source, drawn)) in self.page.widgets.iter().zip(&mut self.drawn).enumerate() {
            let widget = filled(source, source_values);
            if drawn.as_ref() == Some(&widget) {
                continue;
            }
            let mut put = |widget: &Widget| {
                let set = vec![Item::new(&index.to_string(), widget, surface)?];
                canvas.apply(Change::Widgets { remove: Vec::new(), set }, surface, now)
            };
            // A value can be too much for its widget, such as a long text for a small QR code.
            if let Err(error) = put(&widget) {
                let _ = put(&source.widget);
                if !std::mem::replace(&mut self.has_warned, true) {
                    log::warn!("page {} shows a dash in place of a value: {error}", self.page.name);
                }
            }
            *drawn = Some(widget);
        }
    }
}
