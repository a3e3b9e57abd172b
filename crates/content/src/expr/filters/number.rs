//! The filters that write a number, and those that a source's `scale` and `valid` become.

use std::ops::RangeInclusive;

use std::sync::Arc;

use base::number::{Quantity, number};
use base::options::Parsed;

use super::argument::Argument;
use super::stage::{Function, function};
use crate::value::{NoValue, NumberFormat, Prefixes, Value, plain};

pub(super) fn quantity_of(value: &Value) -> Result<Quantity<'_>, NoValue> {
    value
        .quantity()
        .ok_or("it is not a number; write it like 1234.5, or pick the number out".into())
}

/// Writes the number anew, after `edit` has added to the format.
fn formatting(edit: impl Fn(&mut NumberFormat) + Send + Sync + 'static) -> Parsed<Function> {
    function(move |value, context| {
        edit(&mut context.format);
        let quantity = quantity_of(&value)?;
        let shown = context.format.write(quantity, value.text(), context.locale)?;
        let is_bytes = context.format.prefixes == Some(Prefixes::Bytes) && quantity.unit.is_empty();
        let group_mark = context
            .format
            .is_grouped
            .then(|| context.locale.number("1000000", true).chars().find(|c| !c.is_ascii_digit()));
        Ok(if is_bytes { value.measured_in("B") } else { value }
            .shown_as(shown)
            .grouped_by(group_mark.flatten()))
    })
}

pub fn round(places: &Argument) -> Parsed<Function> {
    let places = if places.text.is_empty() { 0 } else { places.whole(0..=9)? };
    formatting(move |format| format.decimals = Some(places))
}

pub fn group(_: &Argument) -> Parsed<Function> {
    formatting(|format| format.is_grouped = true)
}

pub fn bytes(_: &Argument) -> Parsed<Function> {
    formatting(|format| format.prefixes = Some(Prefixes::Bytes))
}

pub fn si(_: &Argument) -> Parsed<Function> {
    formatting(|format| format.prefixes = Some(Prefixes::Si))
}

/// The number of a value, or else that of the name that shows for it.
pub fn amount_of(value: &Value) -> Result<f64, NoValue> {
    let amount = value.number().or_else(|| number(value.shown()));
    amount.ok_or("it is not a number; pick the number out with pattern".into())
}

fn three_digits(amount: f64) -> String {
    let decimals = (0..20).find(|places| amount.abs() * 10f64.powi(*places) >= 100.0).unwrap_or(0);
    plain(plain(amount, Some(decimals as u32)).parse().unwrap_or(amount), None)
}

/// Multiplies, adds and rounds. The last digits of a rate tell only of the timing of its readings, so
/// they do not show.
pub fn calculate(scale: f64, offset: f64, decimals: Option<u32>, is_rate: bool) -> Function {
    Arc::new(move |value, context| {
        let amount = amount_of(&value)? * scale + offset;
        if !amount.is_finite() {
            return Err("it is too large a number; check its scale".into());
        }
        // What is left of 3 * 0.1 - 0.3 is the noise of binary fractions.
        let amount = if amount.abs() < offset.abs() * 4.0 * f64::EPSILON { 0.0 } else { amount };
        let value = match decimals {
            Some(_) => Value::new(plain(amount, decimals)),
            None => Value::of_amount(amount),
        };
        let digits =
            if is_rate && decimals.is_none() { three_digits(amount) } else { value.text().into() };
        Ok(value.shown_as(context.locale.number(&digits, false)))
    })
}

pub fn valid(range: RangeInclusive<f64>) -> Function {
    Arc::new(move |value, _| {
        if range.contains(&amount_of(&value)?) {
            return Ok(value);
        }
        let (least, most) = (range.start(), range.end());
        Err(format!("it is outside its valid range of {least} to {most}; check its sensor").into())
    })
}
