//! Works out a source's value from those of its origins.

use jiff::tz::TimeZone;

use super::filter::{self, Place};
use super::formula::Formula;
use super::reading::{NoValue, Outcome, Reading};
use super::recipe::Recipe;
use super::source::{Input, NamedSource, Source};

fn of_formula(
    formula: &Formula,
    operands: &[Source],
    readings: &[&Reading],
    recipe: &Recipe,
) -> Outcome {
    let number = |(source, reading): (&Source, &&Reading)| {
        reading.number().ok_or_else(|| format!("{source} is not a number; write it like 1234.5"))
    };
    let numbers = operands.iter().zip(readings).map(number).collect::<Result<Vec<f64>, _>>();
    let amount = numbers.and_then(|numbers| formula.evaluate(&numbers)).map_err(NoValue::Failed)?;
    // The result is read when its newest operand is, and is as old as its oldest one.
    let read_at = readings.iter().map(|reading| reading.read_at).max().unwrap_or(0);
    let mut result = Reading::new(amount.to_string(), read_at);
    result.age = readings
        .iter()
        .map(|reading| reading.age.saturating_add(read_at - reading.read_at))
        .max()
        .unwrap_or(0);
    if recipe.is_rate { Ok(result) } else { recipe.calculate(amount, &result) }
}

/// `origins` has an outcome for each of the source's origins.
pub fn derive(source: &NamedSource, origins: &[&Outcome], zone: fn() -> TimeZone) -> Outcome {
    if origins.contains(&&Err(NoValue::Pending)) {
        return Err(NoValue::Pending);
    }
    let readings: Option<Vec<&Reading>> =
        origins.iter().map(|outcome| outcome.as_ref().ok()).collect();
    match (&source.input, readings.as_deref()) {
        (Input::Filters(_, filters, locale), readings) => {
            let origin = readings.and_then(<[_]>::first).map(|reading| (*reading).clone());
            filter::apply(
                filters,
                origin.ok_or(NoValue::NoOrigin),
                &Place { locale: *locale, zone },
            )
        }
        (Input::From(_), Some([origin])) => source.recipe.derive(origin),
        (Input::Formula(formula, operands), Some(readings)) => {
            of_formula(formula, operands, readings, &source.recipe)
        }
        _ => Err(NoValue::NoOrigin),
    }
}
