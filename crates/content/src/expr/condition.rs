//! A condition: tests, joined by `and`, `or`, `not` and brackets.

use std::cmp::Ordering;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::expression::{Reference, Scope, Template};
use super::pattern::Pattern;
use crate::value::{Evaluated, Kind, NoValue, Value, compare};

#[derive(Debug, Clone)]
pub enum Condition<R> {
    Any(Vec<Self>),
    All(Vec<Self>),
    Not(Box<Self>),
    Test(Test<R>),
}

#[derive(Debug, Clone)]
pub struct Test<R> {
    pub(super) left: Template<R>,
    pub(super) question: Question<R>,
}

/// What is asked of a test's left side.
#[derive(Debug, Clone)]
pub(super) enum Question<R> {
    IsSet,
    /// With `as_text`, numbers and times that are written differently are not equal.
    Equals {
        right: Template<R>,
        as_text: bool,
    },
    /// True if the left side stands to `right` in one of these ways.
    Order {
        right: Template<R>,
        accepted: &'static [Ordering],
    },
    Contains(Template<R>),
    Matches(Pattern),
}

/// What is known of a condition. One that cannot be decided neither holds nor fails.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Verdict {
    /// With a failed reading taken as an absent one.
    pub holds: bool,
    pub fails: bool,
    /// For some values of the readings that are not known.
    pub may_hold: bool,
    pub may_fail: bool,
}

impl Verdict {
    pub const TRUE: Self = Self { holds: true, fails: false, may_hold: true, may_fail: false };

    fn not(self) -> Self {
        Self {
            holds: self.fails,
            fails: self.holds,
            may_hold: self.may_fail,
            may_fail: self.may_hold,
        }
    }

    pub fn and(self, other: Self) -> Self {
        Self {
            holds: self.holds && other.holds,
            fails: self.fails || other.fails,
            may_hold: self.may_hold && other.may_hold,
            may_fail: self.may_fail || other.may_fail,
        }
    }

    /// Whether it is true or false, whatever the readings that are not known may be.
    pub fn is_certain(self) -> bool {
        (self.holds && !self.may_fail) || (self.fails && !self.may_hold)
    }
}

/// The texts that stand for a side, in lower case: what shows, and the value behind a name.
fn spellings<R: Reference>(side: &Template<R>, scope: &impl Scope<R>) -> Vec<String> {
    let value = side.value(scope);
    let mut texts = vec![value.shown().trim().to_lowercase()];
    if side.first_missing(scope).is_none() {
        texts.push(value.text().trim().to_lowercase());
    }
    texts
}

/// Gives each reference a value of its own kind, or else this one.
struct Guess(Value);

impl<R: Reference> Scope<R> for Guess {
    fn value(&self, reference: &R) -> Evaluated {
        Ok(reference.example().map_or(self.0.clone(), Value::new))
    }

    fn now(&self) -> Result<Timestamp, NoValue> {
        Ok(Timestamp::UNIX_EPOCH)
    }

    fn zone(&self) -> TimeZone {
        TimeZone::UTC
    }
}

impl<R: Reference> Test<R> {
    fn right(&self) -> Option<&Template<R>> {
        match &self.question {
            Question::Equals { right, .. }
            | Question::Order { right, .. }
            | Question::Contains(right) => Some(right),
            Question::IsSet | Question::Matches(_) => None,
        }
    }

    fn references(&self) -> impl Iterator<Item = &R> {
        self.left.references().chain(self.right().into_iter().flat_map(Template::references))
    }

    /// The error says why the two sides have no order.
    fn answer(&self, scope: &impl Scope<R>) -> Result<bool, String> {
        let left = self.left.value(scope);
        let is_missing = |reference: &R| scope.value(reference).is_err();
        let order = |right: &Template<R>| compare(&left, &right.value(scope), &|| scope.zone());
        let any_pair = |right: &Template<R>, holds: fn(&str, &str) -> bool| {
            let (lefts, rights) = (spellings(&self.left, scope), spellings(right, scope));
            lefts.iter().any(|left| rights.iter().any(|right| holds(left, right)))
        };
        Ok(match &self.question {
            Question::IsSet => left.is_true() && !self.references().all(is_missing),
            Question::Equals { right, as_text } => {
                (!as_text && order(right) == Ok(Ordering::Equal))
                    || any_pair(right, |left, right| left == right)
            }
            Question::Order { right, accepted } => accepted.contains(
                &order(right).map_err(|cause| format!("{} and {right} {cause}", self.left))?,
            ),
            Question::Contains(_) | Question::Matches(_) if self.references().any(is_missing) => {
                false
            }
            Question::Contains(right) => any_pair(right, |left, right| left.contains(right)),
            Question::Matches(pattern) => {
                [left.shown(), left.text()].iter().any(|text| pattern.find(text.trim()).is_some())
            }
        })
    }

    fn judge(&self, scope: &impl Scope<R>, problems: &mut Vec<String>) -> Verdict {
        let lacks: Vec<(&R, NoValue)> =
            self.references().filter_map(|one| Some((one, scope.value(one).err()?))).collect();
        let is_waiting = lacks.iter().any(|(_, lack)| matches!(lack, NoValue::Waiting(_)));
        let mut is_in_doubt = lacks.iter().any(|(_, lack)| !lack.is_absent());
        let answer = match self.answer(scope) {
            _ if is_waiting => None,
            Ok(answer) => Some(answer),
            Err(problem) => {
                match lacks.first() {
                    None => problems.push(format!("in when, {problem}")),
                    Some((missing, _)) if scope.may_be_absent(missing) => {}
                    Some((missing, _)) => {
                        problems.push(format!("when cannot compare {missing}, which has no value"))
                    }
                }
                // A value that was removed is gone on purpose. One that is garbled, has expired or has
                // lost its sensor is only not known.
                is_in_doubt |=
                    lacks.is_empty() || !lacks.iter().all(|(one, _)| scope.is_unset(one));
                None
            }
        };
        let (holds, fails) = (answer == Some(true), answer == Some(false));
        Verdict { holds, fails, may_hold: holds || is_in_doubt, may_fail: fails || is_in_doubt }
    }

    /// Tries the test with each kind of value. Gives a problem only if all of them have one.
    pub(super) fn problem_with_any_value(&self) -> Option<String> {
        let guesses = ["10", "12:00", "2027-01-31", "12-24"].map(Value::new);
        let guesses = [Value::of_kind(Kind::Duration(10.0), "10")].into_iter().chain(guesses);
        guesses.map(|guess| self.answer(&Guess(guess)).err()).reduce(Option::and).flatten()
    }
}

impl<R: Reference> Condition<R> {
    fn tests(&self) -> Vec<&Test<R>> {
        match self {
            Self::Any(parts) | Self::All(parts) => parts.iter().flat_map(Self::tests).collect(),
            Self::Not(inner) => inner.tests(),
            Self::Test(test) => vec![test],
        }
    }

    pub fn references(&self) -> impl Iterator<Item = &R> {
        self.tests().into_iter().flat_map(Test::references)
    }

    /// `problems` gets each test that cannot be made.
    pub fn judge(&self, scope: &impl Scope<R>, problems: &mut Vec<String>) -> Verdict {
        let mut judge = |part: &Self| part.judge(scope, problems);
        match self {
            Self::All(parts) => parts.iter().map(judge).fold(Verdict::TRUE, Verdict::and),
            Self::Any(parts) => {
                parts.iter().map(|part| judge(part).not()).fold(Verdict::TRUE, Verdict::and).not()
            }
            Self::Not(inner) => judge(inner).not(),
            Self::Test(test) => test.judge(scope, problems),
        }
    }

    pub fn holds(&self, scope: &impl Scope<R>, problems: &mut Vec<String>) -> bool {
        self.judge(scope, problems).holds
    }

    /// The sides of its comparisons.
    pub fn compared(&self) -> impl Iterator<Item = &Template<R>> {
        let comparisons =
            self.tests().into_iter().filter(|test| !matches!(test.question, Question::IsSet));
        comparisons.flat_map(|test| [Some(&test.left), test.right()]).flatten()
    }

    /// Holds unless `list` is known to have no item, or is waiting.
    pub fn may_have_items(list: R) -> Self {
        let question = Question::Equals { right: Template::default(), as_text: true };
        Self::Not(Self::Test(Test { left: Template::of(list), question }).into())
    }

    /// Why tests cannot be made although all that they need has a value.
    pub fn mismatches(&self, scope: &impl Scope<R>) -> Vec<String> {
        let has_values = |test: &&Test<R>| test.references().all(|one| scope.value(one).is_ok());
        self.tests()
            .into_iter()
            .filter(has_values)
            .filter_map(|test| test.answer(scope).err())
            .collect()
    }
}
