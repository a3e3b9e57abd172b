//! A page's `when`: tests, joined by `and`, `or`, `not` and brackets.

use std::cmp::Ordering;

use base::options::fold;

use super::comparison::compare;
use super::reading::Reading;
use super::source::Source;
use super::source_values::SourceValues;
use super::template::Template;
use crate::expr::pattern::Pattern;

#[derive(Debug, Clone, PartialEq)]
pub enum Condition {
    Any(Vec<Condition>),
    All(Vec<Condition>),
    Not(Box<Condition>),
    Test(Test),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Test {
    pub(super) left: Template,
    pub(super) question: Question,
}

/// What is asked of a test's left side.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Question {
    /// True unless it is missing, empty, zero, false, no or off.
    IsSet,
    /// With `as_text`, numbers and times that are written differently are not equal.
    Equals {
        right: Template,
        as_text: bool,
    },
    /// True if the left side stands to `right` in one of these ways.
    Order {
        right: Template,
        accepted: &'static [Ordering],
    },
    Contains(Template),
    Matches(Pattern),
}

/// Joins results in three-valued logic. A part that equals `decisive` settles the whole, even if
/// another part could not be evaluated.
fn combine(parts: impl Iterator<Item = Option<bool>>, decisive: bool) -> Option<bool> {
    let parts: Vec<Option<bool>> = parts.collect();
    if parts.contains(&Some(decisive)) {
        Some(decisive)
    } else {
        (!parts.contains(&None)).then_some(!decisive)
    }
}

/// The texts that stand for a side, in lower case: what shows, and the value behind a name.
fn spellings(side: &Template, values: &SourceValues) -> Vec<String> {
    let reading = side.reading(values);
    let mut texts = vec![reading.shown().trim().to_lowercase()];
    if side.first_missing(values).is_none() {
        texts.push(reading.text().trim().to_lowercase());
    }
    texts
}

/// A time that a filter makes of a number can be compared with another time.
fn compare_value_or_shown(left: &Reading, right: &Reading) -> Result<Ordering, &'static str> {
    let shown = |reading: &Reading| reading.with_text(reading.shown());
    compare(left, right).or_else(|cause| match [shown(left), shown(right)] {
        [left, right] if left.number().is_none() => compare(&left, &right).or(Err(cause)),
        _ => Err(cause),
    })
}

impl Test {
    fn right(&self) -> Option<&Template> {
        match &self.question {
            Question::Equals { right, .. }
            | Question::Order { right, .. }
            | Question::Contains(right) => Some(right),
            Question::IsSet | Question::Matches(_) => None,
        }
    }

    fn sources(&self) -> impl Iterator<Item = &Source> {
        self.left.sources().chain(self.right().into_iter().flat_map(Template::sources))
    }

    fn first_missing(&self, values: &SourceValues) -> Option<&Source> {
        self.sources().find(|source| values.get(source).is_none())
    }

    fn evaluate(&self, values: &SourceValues, problems: &mut Vec<String>) -> Option<bool> {
        let left = self.left.reading(values);
        let any_pair = |right: &Template, holds: fn(&str, &str) -> bool| {
            let rights = spellings(right, values);
            spellings(&self.left, values)
                .iter()
                .any(|left| rights.iter().any(|right| holds(left, right)))
        };
        match &self.question {
            Question::IsSet => {
                // `fold` turns the dash of a missing value into an underscore.
                let is_false =
                    ["", "_", "false", "no", "off"].contains(&fold(left.text()).as_str());
                let is_all_missing = self.sources().all(|source| values.get(source).is_none());
                Some(!is_false && !is_all_missing && left.number() != Some(0.0))
            }
            Question::Equals { right, as_text } => {
                let is_same_amount =
                    !as_text && compare(&left, &right.reading(values)) == Ok(Ordering::Equal);
                Some(is_same_amount || any_pair(right, |left, right| left == right))
            }
            Question::Order { right, accepted } => {
                match compare_value_or_shown(&left, &right.reading(values)) {
                    Ok(order) => Some(accepted.contains(&order)),
                    Err(cause) => {
                        match self.first_missing(values) {
                            None => {
                                problems.push(format!("in when, {} and {right} {cause}", self.left))
                            }
                            Some(source) if values.may_be_absent(source) => {}
                            Some(source) => problems
                                .push(format!("when cannot compare {source}, which has no value")),
                        }
                        None
                    }
                }
            }
            Question::Contains(_) | Question::Matches(_)
                if self.first_missing(values).is_some() =>
            {
                Some(false)
            }
            Question::Contains(right) => Some(any_pair(right, |left, right| left.contains(right))),
            Question::Matches(pattern) => Some(
                [left.shown(), left.text()].iter().any(|text| pattern.find(text.trim()).is_some()),
            ),
        }
    }

    /// Tries the test with a number, a time and a date. Gives a problem only if all of them have
    /// one.
    pub(super) fn problem_with_any_value(&self) -> Option<String> {
        let attempt = |guess: &str| {
            let (mut values, mut problems) = (SourceValues::default(), Vec::new());
            for source in self.sources() {
                values
                    .record(source, Ok(Reading::new(source.example().unwrap_or(guess.into()), 0)));
            }
            self.evaluate(&values, &mut problems);
            problems.pop()
        };
        ["10", "12:00", "2027-01-31", "12-24"]
            .map(attempt)
            .into_iter()
            .reduce(Option::and)
            .flatten()
    }
}

impl Condition {
    fn tests(&self) -> Vec<&Test> {
        match self {
            Self::Any(parts) | Self::All(parts) => parts.iter().flat_map(Self::tests).collect(),
            Self::Not(inner) => inner.tests(),
            Self::Test(test) => vec![test],
        }
    }

    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        self.tests().into_iter().flat_map(Test::sources)
    }

    /// Gives nothing if it cannot tell. `problems` gets each test that cannot be made.
    pub fn evaluate(&self, values: &SourceValues, problems: &mut Vec<String>) -> Option<bool> {
        match self {
            Self::Any(parts) => {
                combine(parts.iter().map(|part| part.evaluate(values, problems)), true)
            }
            Self::All(parts) => {
                combine(parts.iter().map(|part| part.evaluate(values, problems)), false)
            }
            Self::Not(inner) => inner.evaluate(values, problems).map(|holds| !holds),
            Self::Test(test) => test.evaluate(values, problems),
        }
    }

    /// Until its sources have been read once, a condition does not hold. That prevents false alarms.
    pub fn holds(&self, values: &SourceValues, problems: &mut Vec<String>) -> bool {
        !self.sources().any(|source| values.is_pending(source))
            && self.evaluate(values, problems) == Some(true)
    }
}
