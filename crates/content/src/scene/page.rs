//! Fills in a page's widgets from the values of its sources.

use std::sync::Arc;

use base::RequestError;
use base::number::number;
use base::options::Diagnostics;

use super::{Canvas, Change, Item, layout_cost};
use crate::pages::{Page, PageWidget, SourceValues, Template};
use crate::render::Surface;
use crate::widget::{Align, MISSING, Shape, Slot, TextStyle, Widget};

/// Reports each widget that this glass cannot show, and swaps image files for their dots.
pub fn check(page: &mut Page, surface: &Surface, diagnostics: &Diagnostics) {
    for PageWidget { widget, location, .. } in &mut page.widgets {
        match Item::new("check", widget, surface) {
            Ok(item) => {
                if let Some(warning) = item.warning() {
                    diagnostics.warning(location, format!("page {}: {warning}", page.name))
                }
                *widget = Arc::unwrap_or_clone(item.widget);
            }
            Err(error) => diagnostics.error(location, format!("page {}: {error}", page.name)),
        }
    }
}

/// A dash where the widget would be.
pub fn dash_for(widget: &Widget) -> Widget {
    let style = TextStyle { align: Align::Middle, valign: Align::Middle, ..TextStyle::default() };
    Widget { shape: Shape::text(MISSING, style), ..*widget }
}

/// The values for a graph. A text that is a list of numbers gives those, and a single number gives
/// its source's history.
fn series(text: &str, template: &Template, source_values: &SourceValues) -> Vec<f64> {
    let marks: &[char] = if text.trim().contains([' ', ';']) { &[' ', ';'] } else { &[','] };
    let words = text.rsplit(marks).map(|word| word.trim_matches([',', '[', ']']));
    let mut list: Vec<f64> = words.filter_map(number).take(512).collect();
    list.reverse();
    // "80,5" is one number, but "100,200,300" is a list.
    if list.len() < 2 || (number(text).is_some() && text.matches(',').count() < 2) {
        return template
            .sources()
            .take(1)
            .flat_map(|source| source_values.history(source))
            .collect();
    }
    list
}

/// A page's widget with what its placeholders say now.
fn filled(source: &PageWidget, source_values: &SourceValues, problems: &mut Vec<String>) -> Widget {
    let mut widget = source.widget.clone();
    let is_code = matches!(widget.shape, Shape::Qr { .. });
    for (place, template) in &source.templates {
        let Some(slot) = widget.shape.slot(*place) else { continue };
        let is_whole = template.sources().all(|source| {
            source_values.get(source).is_some_and(|reading| !reading.shown().trim().is_empty())
        });
        match slot {
            // A QR code made from a dash would still scan, and would lead to the wrong place.
            Slot::Text(_) if is_code && !is_whole => return dash_for(&source.widget),
            Slot::Text(text) => *text = template.expand(source_values),
            Slot::Number(value) => {
                *value = template.reading(source_values).number();
                if value.is_none() && is_whole {
                    problems.push(format!("the bar shows a dash, since {template} is not a number; write it like 1234.5"));
                }
            }
            Slot::List(values) => {
                *values = series(template.reading(source_values).text(), template, source_values)
            }
        }
    }
    widget
}

/// Makes the item for a page's widget. A long text is laid out later, perhaps on another thread.
fn item_for(index: usize, widget: &Widget, surface: &Surface) -> Result<Item, RequestError> {
    const LONG: usize = 2048;
    if matches!(
        widget.shape,
        Shape::Text { .. } | Shape::Digits { .. } | Shape::Rows { .. } | Shape::Image { .. }
    ) && layout_cost(widget, surface) > LONG
    {
        return Ok(Item::pending(index.to_string(), Arc::new(widget.clone())));
    }
    Item::new(&index.to_string(), widget, surface)
}

pub struct PageView {
    pub page: Page,
    /// Each widget as it was last filled in, and why it could not be drawn.
    drawn: Vec<Option<(Widget, Option<String>)>>,
    pub applies: bool,
    condition_problems: Vec<String>,
    widget_problems: Vec<String>,
}

impl PageView {
    pub fn new(page: &Page) -> Self {
        let (drawn, page) = (vec![None; page.widgets.len()], page.clone());
        Self {
            drawn,
            page,
            applies: false,
            condition_problems: Vec::new(),
            widget_problems: Vec::new(),
        }
    }

    pub fn problems(&self) -> impl Iterator<Item = &String> {
        self.page.left_out.iter().chain(&self.condition_problems).chain(&self.widget_problems)
    }

    /// Until its sources have been read once, a condition does not hold. That prevents false alarms.
    pub fn evaluate(&mut self, source_values: &SourceValues) {
        self.condition_problems.clear();
        self.applies = self.page.when.as_ref().is_none_or(|when| {
            !when.sources().any(|source| source_values.is_pending(source))
                && when.evaluate(source_values, &mut self.condition_problems) == Some(true)
        });
    }

    pub fn fill(&mut self, canvas: &mut Canvas, source_values: &SourceValues, surface: &Surface) {
        self.widget_problems.clear();
        for (index, (source, drawn)) in self.page.widgets.iter().zip(&mut self.drawn).enumerate() {
            let can_change = drawn.is_none() || !source.templates.is_empty();
            if let Some(widget) =
                can_change.then(|| filled(source, source_values, &mut self.widget_problems))
                && drawn.as_ref().is_none_or(|(old, _)| *old != widget)
            {
                let mut put = |widget: &Widget| {
                    let set = vec![item_for(index, widget, surface)?];
                    canvas.apply(Change::Widgets { remove: Vec::new(), set }, surface)
                };
                // A value can be too much for its widget, such as a long text for a small QR code.
                let error = put(&widget).inspect_err(|_| drop(put(&dash_for(&widget)))).err();
                *drawn = Some((
                    widget,
                    error.map(|error| format!("a dash shows in place of a widget: {error}")),
                ));
            }
            self.widget_problems.extend(drawn.iter().flat_map(|(_, problem)| problem.clone()));
        }
    }
}
