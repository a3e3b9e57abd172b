//! Makes a page's widget from what its placeholders and conditions say now.

use base::number::number;

use crate::expr::Reference;
use crate::page::{Binding, PageWidget};
use crate::reading::{History, Readings};
use crate::surface::Surface;
use crate::text::Icon;
use crate::value::{MISSING, Parts, Value};
use crate::view::{Align, Series, Shape, Slot, TextStyle, Widget};

/// Twice as many as the widest glass has dots.
const MOST_POINTS: usize = 512;

/// A dash where the widget would be.
pub fn dash_for(widget: &Widget) -> Widget {
    let style = TextStyle { align: Align::Middle, valign: Align::Middle, ..TextStyle::default() };
    Widget { shape: Shape::text(MISSING, style), ..*widget }
}

/// The values for a graph. A text that is a list of numbers gives those, and a single number gives
/// its source's history.
fn series(Binding { template, span_seconds, .. }: &Binding, values: &Readings) -> Series {
    let value = template.value(values);
    if let Some(Parts::List(items)) = value.parts() {
        let points = items[items.len().saturating_sub(MOST_POINTS)..].iter().map(Value::number);
        return Series { points: points.collect(), span_seconds: None };
    }
    let text = value.text();
    let marks: &[char] = if text.trim().contains([' ', ';']) { &[' ', ';'] } else { &[','] };
    let words = text.rsplit(marks).map(|word| word.trim_matches([',', '[', ']']));
    let list: Vec<f64> = words.filter_map(number).take(MOST_POINTS).collect();
    // "80,5" is one number, but "100,200,300" is a list.
    if list.len() < 2 || (number(text).is_some() && text.matches(',').count() < 2) {
        let history =
            template.references().next().and_then(|source| values.history(source, *span_seconds));
        return history.map(History::series).unwrap_or_default();
    }
    list.into_iter().rev().collect()
}

/// A bar or a graph is drawn only if the ends of its scale that are placeholders make sense.
fn check_scale(shape: &mut Shape, binding: &Binding, problems: &mut Vec<String>) {
    let row = binding.place.row;
    let is_bar = match &*shape {
        Shape::Rows { rows, .. } => rows.get(row).is_some_and(|row| row.has_bar),
        other => matches!(other, Shape::Bar { .. }),
    };
    let Some(scale) = shape.scale_of(row).copied() else { return };
    let (min, max) = if is_bar {
        (scale.min.or(Some(0.0)), scale.max.or(Some(100.0)))
    } else {
        (scale.min, scale.max)
    };
    let is_known = if binding.place.key == "min" { scale.min } else { scale.max }.is_some();
    let is_in_order = min.zip(max).is_none_or(|(min, max)| min < max);
    if is_known && !is_in_order {
        problems.push(format!(
            "a dash shows, since {} leaves max no greater than min",
            binding.template
        ));
    }
    if !is_known || !is_in_order {
        shape.clear_values(row);
    }
}

/// Gives nothing while the widget is hidden. With `is_in_doubt`, each row shows whose condition may hold.
pub fn filled(
    source: &PageWidget,
    values: &Readings,
    surface: &Surface,
    is_in_doubt: bool,
    problems: &mut Vec<String>,
) -> Option<Widget> {
    let rows = 0..source.row_conditions.len().max(1);
    let verdicts = rows.map(|row| source.judge_row(row, values, problems));
    let shown: Vec<bool> =
        verdicts.map(|row| if is_in_doubt { row.may_hold } else { row.holds }).collect();
    if !shown.contains(&true) {
        return None;
    }
    let mut widget = source.widget.clone();
    let bindings =
        source.bindings.iter().filter(|binding| shown.get(binding.place.row) == Some(&true));
    // A QR code made from a dash would still scan, and would lead to the wrong place.
    let needs_whole_text = matches!(widget.shape, Shape::Qr { .. } | Shape::Icon { .. });
    for binding @ Binding { place, template, .. } in bindings.clone() {
        let Some(slot) = widget.shape.slot(*place) else { continue };
        let is_whole = template.references().all(|source| {
            let shown = values
                .get(source)
                .filter(|reading| reading.value.can_be_shown())
                .map(|reading| reading.value.shown());
            let stand_in = source.missing_text().filter(|_| matches!(place.key, "icon" | "name"));
            shown.or(stand_in).is_some_and(|text| !text.trim().is_empty())
        });
        match slot {
            Slot::Text(_) if needs_whole_text && !is_whole => {
                return Some(dash_for(&source.widget));
            }
            Slot::Text(text) => *text = template.expand(values),
            Slot::Icon(icon) => {
                *icon = is_whole.then(|| template.expand(values));
                // Anyone may read a warning, so this one does not quote the value.
                if let Some(unknown) = icon.take_if(|name| Icon::named(name, surface).is_err()) {
                    let advice = Icon::advice(&unknown, surface);
                    problems
                        .push(format!("no icon shows for {template}, which names none; {advice}"));
                }
            }
            Slot::Number(value) => {
                *value = template.value(values).number();
                if value.is_none() && is_whole {
                    problems.push(format!("the bar shows a dash, since {template} is not a number; write it like 1234.5"));
                }
            }
            Slot::List(list) => *list = series(binding, values),
        }
    }
    for binding in bindings.filter(|binding| binding.place.is_end_of_scale()) {
        check_scale(&mut widget.shape, binding, problems);
    }
    if let Shape::Rows { rows, .. } = &mut widget.shape {
        let mut shown = shown.into_iter();
        rows.retain(|_| shown.next().unwrap_or(true));
    }
    Some(widget)
}
