//! Reads any text as a condition and as a template, for the property tests and the fuzzer.

use super::condition_parser::parse_condition;
use super::placeholder::Names;
use super::reading::Reading;
use super::source_values::SourceValues;
use super::template::Template;

/// Gives every placeholder `value`. It panics if a condition is undecided and does not say why.
pub fn exercise(text: &str, value: &str) {
    let (names, mut values) = (Names::default(), SourceValues::default());
    let Ok(template) = Template::parse(text, &names) else { return };
    for source in template.sources() {
        values.record(source, Ok(Reading::new(value, 0)));
    }
    template.reading(&values);
    if let Ok(condition) = parse_condition(text, &names) {
        let mut problems = Vec::new();
        condition.warnings();
        assert!(condition.evaluate(&values, &mut problems).is_some() || !problems.is_empty());
    }
}
