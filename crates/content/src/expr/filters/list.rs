//! The filters that make a list, and those that make one value of it.

use std::cmp::Ordering;

use base::limits;
use base::options::Parsed;

use super::argument::Argument;
use super::stage::{Function, function};
use crate::value::{Evaluated, Kind, NoValue, Parts, Value, compare, units};

fn empty() -> NoValue {
    NoValue::Absent("its list is empty".into())
}

fn limited_list(items: impl Iterator<Item = Value>) -> Evaluated {
    let items = Vec::from_iter(items.take(limits::READING_ITEMS.most + 1));
    limits::READING_ITEMS.check(items.len()).map_err(|error| error.to_string())?;
    Ok(Value::list(items))
}

pub fn split(separator: &Argument) -> Parsed<Function> {
    let separator = separator.text.to_owned();
    function(move |value, _| {
        let text = value.whole_text()?.trim();
        if separator.is_empty() || text.is_empty() {
            limited_list(text.split_whitespace().map(Value::new))
        } else {
            limited_list(text.split(&separator).map(|part| Value::new(part.trim())))
        }
    })
}

pub fn entries(_: &Argument) -> Parsed<Function> {
    function(|value, _| {
        let json = value.as_json()?;
        let Some(Parts::Table(fields)) = json.parts() else {
            return Err("it is not a table; point at a JSON object".into());
        };
        let entry = |(key, value): &(String, Value)| {
            Value::table(vec![("key".into(), Value::new(key)), ("value".into(), value.clone())])
        };
        limited_list(fields.iter().map(entry))
    })
}

pub fn count(_: &Argument) -> Parsed<Function> {
    function(|value, _| Ok(Value::new(value.items()?.len().to_string())))
}

/// Leaves out JSON's nulls.
fn items_with_a_value(list: &Value) -> Result<Vec<Value>, NoValue> {
    Ok(list.items()?.into_iter().filter(|item| *item.kind() != Kind::Nothing).collect())
}

/// Adds the items up in the first unit among them, and divides by `divisor`.
fn total(items: &[Value], divisor: usize) -> Evaluated {
    let quantities: Option<Vec<_>> = items.iter().map(Value::quantity).collect();
    let quantities = quantities.ok_or("an item is not a number; pick the numbers out with json")?;
    let unit = quantities.iter().map(|one| one.unit).find(|unit| !unit.is_empty()).unwrap_or("");
    let mut sum = 0.0;
    for quantity in &quantities {
        let (own, common) = units::factors(quantity.unit, unit)
            .ok_or("its items have different units; use one unit, or none")?;
        sum += quantity.amount * own / common;
    }
    let amount = Value::of_amount(sum / divisor as f64);
    let gap = if items.iter().any(|item| item.text().contains(' ')) { " " } else { "" };
    Ok(if unit.is_empty() { amount } else { Value::new(format!("{}{gap}{unit}", amount.text())) })
}

/// An empty list adds up to 0. One that has only nulls has no sum.
pub fn sum(_: &Argument) -> Parsed<Function> {
    function(|value, _| match &items_with_a_value(&value)?[..] {
        [] if !value.items()?.is_empty() => Err(empty()),
        items => total(items, 1),
    })
}

pub fn mean(_: &Argument) -> Parsed<Function> {
    function(|value, _| match &items_with_a_value(&value)?[..] {
        [] => Err(empty()),
        items => total(items, items.len()),
    })
}

fn extreme(wanted: Ordering) -> Parsed<Function> {
    function(move |value, context| {
        let items = items_with_a_value(&value)?;
        let mut best = items.first().ok_or_else(empty)?;
        for item in &items {
            if compare(item, best, context.zone).map_err(|cause| format!("two items {cause}"))?
                == wanted
            {
                best = item;
            }
        }
        Ok(best.clone())
    })
}

pub fn min(_: &Argument) -> Parsed<Function> {
    extreme(Ordering::Less)
}

pub fn max(_: &Argument) -> Parsed<Function> {
    extreme(Ordering::Greater)
}

pub fn first(_: &Argument) -> Parsed<Function> {
    function(|value, _| value.items()?.first().ok_or_else(empty)?.picked())
}

pub fn last(_: &Argument) -> Parsed<Function> {
    function(|value, _| value.items()?.last().ok_or_else(empty)?.picked())
}

pub fn join(separator: &Argument) -> Parsed<Function> {
    let separator = separator.text.to_owned();
    function(move |value, _| {
        let items = value.items()?;
        if items.iter().any(|item| item.parts().is_some()) {
            return Err("its items have parts; pick one of each, as in json(/*/name)".into());
        }
        let length = items.len().saturating_mul(separator.len());
        limits::SOURCE_BYTES
            .check(length)
            .map_err(|_| "its separators are too long; use a shorter one")?;
        Ok(Value::new(Vec::from_iter(items.iter().map(Value::shown)).join(&separator)))
    })
}
