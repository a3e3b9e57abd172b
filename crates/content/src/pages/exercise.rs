//! Reads any text as a formula, a template and a condition, for the property tests and the fuzzer.

use super::condition_parser::parse_condition;
use super::formula::Formula;
use super::placeholder::Names;
use super::reading::{NoValue, Reading};
use super::source::with_origins;
use super::source_values::{SourceValues, UsedSources};
use super::template::Template;

/// Gives every placeholder `value`. It panics if a condition is undecided and does not say why.
pub fn exercise(text: &str, value: &str) {
    let (names, mut values) = (Names::default(), SourceValues::default());
    if let Ok((formula, placeholders)) = Formula::parse(text) {
        assert!(
            formula
                .evaluate(&vec![value.len() as f64; placeholders.len()])
                .ok()
                .is_none_or(f64::is_finite)
        );
    }
    let Ok(template) = Template::parse(text, &names) else { return };
    let all = with_origins(template.sources()).into_iter().cloned().collect();
    let used = UsedSources { all, ..UsedSources::default() };
    values.follow(&used, |_| Err(NoValue::Pending), 0);
    for source in used.all.iter().filter(|source| source.origins().is_empty()) {
        values.record(source, Ok(Reading::new(value, 0)));
    }
    template.reading(&values);
    if let Ok(condition) = parse_condition(text, &names) {
        let mut problems = Vec::new();
        assert!(condition.evaluate(&values, &mut problems).is_some() || !problems.is_empty());
    }
}
