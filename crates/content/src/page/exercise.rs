//! Reads any text as a formula, a template and a condition, for the property tests and the fuzzer.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::placeholder::Names;
use crate::expr::{parse_condition, parse_formula, parse_template};
use crate::reading::{Reading, Readings, Source, UsedSources};
use crate::value::{Locale, Value};

fn readings_for<'a>(sources: impl Iterator<Item = &'a Source>, value: &str) -> Readings {
    let used = UsedSources { all: sources.cloned().collect(), ..UsedSources::default() };
    let now = Timestamp::UNIX_EPOCH.to_zoned_datetime(TimeZone::UTC);
    let first = |source: &Source| match source {
        Source::Now => Ok(Reading::of(Value::of_time(now.clone(), "%s", Locale::default())?, 0)),
        _ => Ok(Reading::new(value, 0)),
    };
    let mut readings = Readings::default();
    readings.follow(&used, first, 0);
    readings
}

/// Gives every placeholder `value`. It panics if a result breaks one of the language's rules.
pub fn exercise(text: &str, value: &str) {
    let names = Names::default();
    let names = names.scope();
    if let Ok(formula) = parse_formula(text, &names) {
        let result = formula.evaluate(&readings_for(formula.references().into_iter(), value));
        assert!(result.is_err() || result.is_ok_and(|value| value.number().is_some()));
    }
    if let Ok(template) = parse_template(text, &names) {
        let readings = readings_for(template.references(), value);
        assert!(template.expand(&readings).len() <= base::limits::TEXT_BYTES.most);
        template.value(&readings).is_true();
    }
    if let Ok(condition) = parse_condition(text, &names) {
        let (readings, mut problems) = (readings_for(condition.references(), value), Vec::new());
        let verdict = condition.judge(&readings, &mut problems);
        let is_explained = !problems.is_empty()
            || condition.references().any(|source| readings.get(source).is_none());
        assert!(verdict.holds != verdict.fails || (!verdict.holds && is_explained));
    }
}
