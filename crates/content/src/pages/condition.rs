//! A page's `when`: comparisons, joined by `and`, `or`, `not` and brackets.

use std::cmp::Ordering;

use base::clock_format::sample_time;
use base::number::number;
use base::options::{Parsed, fold};

use super::comparison::compare;
use super::condition_syntax::{after_not, find_operator, group_length, split};
use super::source::{Names, Source};
use super::template::Template;

/// Deeper brackets are read as text, so that no input can exhaust the stack.
const DEEPEST: usize = 16;

#[derive(Debug, Clone, PartialEq)]
pub enum Condition {
    Any(Vec<Condition>),
    All(Vec<Condition>),
    Not(Box<Condition>),
    Compare(Template, &'static str, Template),
    /// True unless it is missing, empty, zero, false, no or off.
    IsSet(Template),
}

/// Three-valued: `decisive` wins over a part that could not be evaluated.
fn combine(parts: impl Iterator<Item = Option<bool>>, decisive: bool) -> Option<bool> {
    let parts: Vec<Option<bool>> = parts.collect();
    if parts.contains(&Some(decisive)) {
        Some(decisive)
    } else {
        (!parts.contains(&None)).then_some(!decisive)
    }
}

impl Condition {
    pub fn parse(text: &str, names: &Names) -> Parsed<Self> {
        let condition = Self::parse_part(text, names, 0)?;
        if condition.sources().is_empty() {
            return Err("it has no placeholder, so it never changes; write it like \"{unit:nginx} != active\"".into());
        }
        Ok(condition)
    }

    fn parse_part(text: &str, names: &Names, depth: usize) -> Parsed<Self> {
        let (text, inner) = (text.trim(), |part: &str| Self::parse_part(part, names, depth + 1));
        if depth < DEEPEST {
            let choices = split(text);
            if choices.concat().len() > 1 {
                let all = |parts: &Vec<&str>| {
                    parts.iter().map(|part| inner(part)).collect::<Parsed<_>>().map(Self::All)
                };
                return choices.iter().map(all).collect::<Parsed<_>>().map(Self::Any);
            } else if let Some(rest) = after_not(text).filter(|rest| {
                rest.trim_start().starts_with(['{', '(', '!'])
                    || after_not(rest.trim_start()).is_some()
            }) {
                return Ok(Self::Not(inner(rest)?.into()));
            } else if group_length(text) == Some(text.len()) {
                return inner(&text[1..text.len() - 1]);
            }
        }
        let Some((at, operator)) = find_operator(text) else {
            return Template::parse(text, names).map(Self::IsSet);
        };
        let right = text[at + operator.len()..].trim().trim_matches(['"', '\'']);
        Ok(Self::Compare(
            Template::parse(text[..at].trim(), names)?,
            operator,
            Template::parse(right, names)?,
        ))
    }

    fn tests(&self) -> Vec<&Self> {
        match self {
            Self::Any(parts) | Self::All(parts) => parts.iter().flat_map(Self::tests).collect(),
            Self::Not(inner) => inner.tests(),
            test => vec![test],
        }
    }

    pub fn sources(&self) -> Vec<&Source> {
        let templates = self.tests().into_iter().flat_map(|test| match test {
            Self::Compare(left, _, right) => vec![left, right],
            Self::IsSet(template) => vec![template],
            _ => Vec::new(),
        });
        templates.flat_map(Template::sources).collect()
    }

    /// Gives nothing if it cannot tell. `problems` gets each part that cannot be evaluated.
    pub fn evaluate<'a>(
        &'a self,
        look_up: &impl Fn(&Source) -> Option<&'a str>,
        problems: &mut Vec<String>,
    ) -> Option<bool> {
        match self {
            Self::Any(parts) => {
                combine(parts.iter().map(|part| part.evaluate(look_up, problems)), true)
            }
            Self::All(parts) => {
                combine(parts.iter().map(|part| part.evaluate(look_up, problems)), false)
            }
            Self::Not(inner) => inner.evaluate(look_up, problems).map(|holds| !holds),
            Self::IsSet(template) => {
                let value = template.expand_values(look_up);
                Some(
                    !["", "_", "false", "no", "off"].contains(&fold(&value).as_str())
                        && number(&value) != Some(0.0),
                )
            }
            Self::Compare(left, operator, right) => {
                let order = compare(&left.expand_values(look_up), &right.expand_values(look_up));
                let test = match *operator {
                    ">" => Ordering::is_gt,
                    "<" => Ordering::is_lt,
                    ">=" => Ordering::is_ge,
                    "<=" => Ordering::is_le,
                    _ => {
                        let [left, right] =
                            [left, right].map(|side| side.expand(look_up).trim().to_lowercase());
                        return Some(
                            (order == Ok(Ordering::Equal) || left == right) != (*operator == "!="),
                        );
                    }
                };
                let missing =
                    left.sources().chain(right.sources()).find(|source| look_up(source).is_none());
                let report = |cause| match missing {
                    Some(source) => {
                        problems.push(format!("when cannot compare {source}, which has no value"))
                    }
                    None => problems.push(format!("in when, {left} and {right} {cause}")),
                };
                order.map(test).map_err(report).ok()
            }
        }
    }

    /// What is wrong with it, whatever its placeholders may say.
    pub fn warnings(&self) -> Vec<String> {
        let check = |test: &Self| {
            let sample = |source: &Source, guess: &str| match source {
                Source::Time(format) => sample_time(format, 0).unwrap_or_default(),
                Source::Value(_) | Source::File(_) | Source::Named(_) => guess.into(),
                Source::Hostname | Source::Address { .. } | Source::Addresses | Source::Unit(_) => {
                    "text".into()
                }
                _ => "10".into(),
            };
            let attempt = |guess: &str| {
                let samples: Vec<_> = test
                    .sources()
                    .into_iter()
                    .map(|source| (source, sample(source, guess)))
                    .collect();
                let mut problems = Vec::new();
                test.evaluate(
                    &|source| samples.iter().find(|known| known.0 == source).map(|known| &*known.1),
                    &mut problems,
                );
                problems.pop()
            };
            let always = ["10", "12:00", "2027-01-31", "12-24"]
                .map(attempt)
                .into_iter()
                .reduce(Option::and)
                .flatten();
            always.or_else(|| match test {
                Self::Compare(left, _, _) | Self::IsSet(left) if left.to_string().starts_with('(') => {
                    Some(format!("in when, the bracket in {left} is read as text; close it after the whole comparison"))
                }
                Self::Compare(_, _, right) if find_operator(&right.to_string()).is_some() => {
                    Some(format!("in when, {right} is read as one text; give each comparison its own placeholder"))
                }
                _ => None,
            })
        };
        self.tests().into_iter().filter_map(check).collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, sample::select};

    use super::*;
    use crate::property::for_all;

    fn parse(text: &str) -> Parsed<Condition> {
        Condition::parse(text, &Names::default())
    }

    /// `{value:d}` is `value`, and the clock reads 22:30 on 2026-12-21.
    fn evaluate(text: &str, value: &str) -> (Option<bool>, Vec<String>) {
        let look_up = |source: &Source| match source.to_string().as_str() {
            "{value:d}" => Some(value),
            "{cpu}" => Some("9"),
            "{time:%H:%M}" => Some("22:30"),
            "{time:%Y-%m-%d}" => Some("2026-12-21"),
            _ => None,
        };
        let mut problems = Vec::new();
        (parse(text).unwrap().evaluate(&look_up, &mut problems), problems)
    }

    #[test]
    fn compares_numbers_times_dates_and_words() {
        let cases = [
            ("{value:d} > 75", "80%", true),
            ("{value:d} > 75", "80,5", true),
            ("{value:d} > 75°C", "80 °C", true),
            ("{cpu} > 10", "", false),
            ("{cpu} == 9.0", "", true),
            ("{value:d} == 5 pears", "5 apples", false),
            ("{time} >= 22:00", "", true),
            ("{time} < 9:00", "", false),
            ("{time} > 10 pm", "", true),
            ("{date} < 2027-01-01", "", true),
            ("{value:d} > 12-24", "12-25", true),
            ("{value:d}", "0.0", false),
            ("{value:d}", "0 %", false),
            ("{value:d}", "open", true),
            ("{load}", "", false),
            ("{load} != 'active'", "", true),
            ("{value:d} == ÖPPEN", "öppen", true),
        ];
        for (text, value, expected) in cases {
            assert_eq!(evaluate(text, value), (Some(expected), vec![]), "{text} with {value}");
        }
    }

    #[test]
    fn joins_parts_only_where_each_has_a_placeholder() {
        let cases = [
            ("{cpu} > 5 and {value:d}", "1", true),
            ("{cpu}>5&&{value:d}", "0", false),
            ("{cpu} > 9 || {value:d}", "1", true),
            ("{cpu} OR {value:d} AND {load}", "1", true),
            ("({cpu} or {value:d}) and {load}", "1", false),
            ("not {value:d} == a", "b", true),
            ("!({cpu} > 5 and not ({value:d}))", "0", false),
            ("{value:d} == fish and chips", "fish and chips", true),
            ("{value:d} == fish and chips and {cpu}", "fish and chips", true),
            ("{value:d} == 'a or {cpu}'", "a or 9", true),
            ("{value:d} == not ready", "not ready", true),
            ("not ready == {value:d}", "idle", false),
            ("{value:d} == :( or {load}", ":(", true),
            ("{value:d} == it's", "it's", true),
        ];
        for (text, value, expected) in cases {
            assert_eq!(evaluate(text, value), (Some(expected), vec![]), "{text} with {value}");
        }
    }

    #[test]
    fn what_cannot_be_evaluated_is_reported_and_decides_nothing() {
        let cases = [
            ("not {value:d} > 75", "warm", None, "are not both numbers"),
            ("{value:d} > 75", "1,234", None, "like 1234.5"),
            ("{value:d} > 170 °F", "80 °C", None, "different units"),
            ("{load} > 1 or {cpu} > 1", "", Some(true), "{load}, which has no value"),
        ];
        for (text, value, expected, problem) in cases {
            let (holds, problems) = evaluate(text, value);
            assert!(holds == expected && problems[0].contains(problem), "{text}: {problems:?}");
        }
    }

    #[test]
    fn check_knows_what_can_never_work() {
        for text in [
            "{time} > 75",
            "{value:d} > warm",
            "{hostname} < 3",
            "{cpu} > 10 and < 50",
            "({cpu} == 1 or {load}",
            "{cpu} == 1 or == 2",
            "{date} < 31.01.2027",
        ] {
            assert_eq!(parse(text).unwrap().warnings().len(), 1, "{text}");
        }
        for text in [
            "{value:d} > 08:00",
            "{value:a} < {value:b}",
            "{cpu} > 80%",
            "{value:d} == fish and chips",
        ] {
            assert_eq!(parse(text).unwrap().warnings(), [""; 0], "{text}");
        }
        assert!(parse("cpu > 1").unwrap_err().contains("no placeholder"));
    }

    #[test]
    fn any_text_is_evaluated_or_refused() {
        let pieces = [
            "{",
            "}",
            "{cpu}",
            "{value:d}",
            "é",
            " ",
            "<",
            "=",
            "(",
            ")",
            "'",
            " and ",
            "||",
            "not ",
            "!",
            "1",
        ];
        for_all(20_000, vec(select(pieces.to_vec()), ..12), |pieces| {
            if let Ok(condition) = parse(&pieces.concat()) {
                condition.warnings();
                let (holds, problems) = evaluate(&pieces.concat(), "é");
                assert!(holds.is_some() || !problems.is_empty());
            }
        });
    }
}
