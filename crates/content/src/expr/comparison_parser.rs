//! Reads one test of a condition, and finds the mistakes that people make in writing one.

use std::cmp::Ordering::{Equal, Greater, Less};

use base::number::quantity;
use base::options::Parsed;
use base::quoted;

use super::condition::{Condition, Question, Test};
use super::pattern::Pattern;
use super::template_parser::{Resolver, template};
use super::tokens::{Kind, Token, has_placeholder, spell, trim};
use crate::value::units;

pub const QUOTES: &[&str] = &["\"", "'"];

const SIGNS: &[&str] = &["==", "=", "!=", "<", "<=", ">", ">="];
const WORDS: &[&str] = &["contains", "matches"];
/// Operators of other languages.
const FOREIGN_SIGNS: &[&str] = &["===", "!==", "=>", "=<", "<>", "=~", "!~", "~="];
/// Before an operator, these would be taken for a unit or for a part of the text.
const FOREIGN_WORDS: &[&str] = &["not", "is", "isn", "isnt", "does", "doesn", "doesnt", "!"];

const USE_AN_OPERATOR: &str =
    "use ==, !=, <, <=, >, >=, contains or matches, and put not before a whole test";

pub fn is_operator(token: &Token) -> bool {
    token.is(SIGNS) || token.is(WORDS) || token.is(FOREIGN_SIGNS)
}

fn find_operator(tokens: &[Token]) -> Option<usize> {
    let stands_between_sides = |at: usize| {
        let (before, after) = (&tokens[..at], &tokens[at + 1..]);
        before.last().is_some_and(|last| {
            matches!(last.kind, Kind::Space | Kind::Placeholder) || last.is(&["!"])
        }) && trim(after).first().is_some_and(|next| !next.is(SIGNS))
    };
    (0..tokens.len()).find(|at| {
        is_operator(&tokens[*at]) && (!tokens[*at].is(WORDS) || stands_between_sides(*at))
    })
}

/// One side of an operator.
struct Side<'a> {
    tokens: &'a [Token<'a>],
    is_quoted: bool,
}

impl<'a> Side<'a> {
    fn new(tokens: &'a [Token<'a>]) -> Self {
        match trim(tokens) {
            [first, inside @ .., last] if first.is(QUOTES) && first == last => {
                Self { tokens: inside, is_quoted: true }
            }
            tokens => Self { tokens, is_quoted: false },
        }
    }

    /// On the right, a quote that has no partner is dropped as well.
    fn right(tokens: &'a [Token<'a>]) -> Self {
        let mut side = Self::new(tokens);
        let is_odd = |quote: &Token| tokens.iter().filter(|token| *token == quote).count() % 2 == 1;
        if !side.is_quoted {
            if let [first, rest @ ..] = side.tokens
                && first.is(QUOTES)
                && is_odd(first)
            {
                side.tokens = rest;
            }
            if let [rest @ .., last] = side.tokens
                && last.is(QUOTES)
                && is_odd(last)
            {
                side.tokens = rest;
            }
        }
        side
    }

    /// What follows its last placeholder.
    fn tail(&self) -> &'a [Token<'a>] {
        let last = self.tokens.iter().rposition(|token| token.kind == Kind::Placeholder);
        last.map_or(&[], |at| trim(&self.tokens[at + 1..]))
    }
}

fn unclosed_bracket(left: &[Token]) -> Option<String> {
    left.first()?.is(&["("]).then(|| {
        format!(
            "the bracket in {} is read as text; close it after the whole comparison",
            spell(left)
        )
    })
}

fn not_an_operator(stray: &[Token]) -> String {
    format!("{} is not an operator; {USE_AN_OPERATOR}", quoted(&spell(stray)))
}

/// Beside a lone placeholder, any text but its unit would make the test true whatever the value.
fn stray_text(tokens: &[Token]) -> Option<String> {
    let mut texts = tokens.split(|token| token.kind == Kind::Placeholder).map(trim);
    let stray = texts.find(|text| !units::is_known(&spell(text)))?;
    let first_word = stray.split(|token| token.kind == Kind::Space).next().unwrap_or(stray);
    unclosed_bracket(tokens).or_else(|| Some(not_an_operator(first_word)))
}

/// Finds what makes an unquoted right side look like more than one text.
fn several_texts(left: &Side, operator: &Token, right: &Side) -> Option<String> {
    let (whole, test) = (spell(right.tokens), format!("{} {}", spell(left.tokens), operator.text));
    if right.tokens.iter().any(|token| token.is(SIGNS)) {
        return Some(format!(
            "{whole} is read as one text; give each comparison its own placeholder"
        ));
    }
    let is_negative = operator.is(&["!="]);
    let is_joint =
        |token: &Token| token.is(&["or", "||", "|", "&&"]) || (is_negative && token.is(&["and"]));
    let at = right.tokens.iter().position(is_joint)?;
    let (one, other) = (spell(trim(&right.tokens[..at])), spell(trim(&right.tokens[at + 1..])));
    let joint = if is_negative || right.tokens[at].is(&["&&"]) { "and" } else { "or" };
    (!one.is_empty() && !other.is_empty()).then(|| {
        format!("{whole} is read as one text; write {test} {one} {joint} {test} {other}, or put the text in quotes")
    })
}

/// In `{value:n} % 2 == 0`, the left side is a text that ends in "% 2", and can never be 0.
fn arithmetic(left: &Side, right: &Side) -> Option<String> {
    let tail = spell(left.tail());
    let is_sum = tail.strip_prefix(['+', '-', '*', '/', '%']).and_then(quantity).is_some();
    let could_be_text = has_placeholder(right.tokens) || spell(right.tokens).ends_with(&tail);
    (is_sum && !could_be_text).then(|| {
        format!(
            "{} is read as text, not worked out; use a source with a formula",
            spell(left.tokens)
        )
    })
}

fn read_pattern(right: &Side) -> Parsed<Pattern> {
    if has_placeholder(right.tokens) {
        return Err("a pattern cannot have a placeholder; use contains".into());
    }
    Pattern::new(&format!("(?i){}", spell(right.tokens)))
}

pub fn parse_test<N: Resolver>(tokens: &[Token], resolver: &N) -> Parsed<Condition<N::Reference>> {
    let Some(at) = find_operator(tokens) else {
        if let Some(mistake) = stray_text(tokens) {
            return Err(mistake);
        }
        let left = template(tokens, resolver)?;
        return Ok(Condition::Test(Test { left, question: Question::IsSet }));
    };
    let (left, operator, right) =
        (Side::new(&tokens[..at]), &tokens[at], Side::right(&tokens[at + 1..]));
    if operator.is(FOREIGN_SIGNS) {
        return Err(not_an_operator(&tokens[at..=at]));
    }
    if left.tail().first().is_some_and(|word| word.is(FOREIGN_WORDS)) && !left.is_quoted {
        return Err(not_an_operator(left.tail()));
    }
    let other = template(right.tokens, resolver)?;
    let mut mistake = unclosed_bracket(left.tokens);
    if !right.is_quoted && !operator.is(&["matches"]) {
        mistake = mistake.or_else(|| several_texts(&left, operator, &right));
    }
    let question = match operator.text.to_lowercase().as_str() {
        "<" => Question::Order { right: other, accepted: &[Less] },
        "<=" => Question::Order { right: other, accepted: &[Less, Equal] },
        ">" => Question::Order { right: other, accepted: &[Greater] },
        ">=" => Question::Order { right: other, accepted: &[Greater, Equal] },
        "contains" => Question::Contains(other),
        "matches" => Question::Matches(read_pattern(&right)?),
        _ => {
            mistake = mistake.or_else(|| arithmetic(&left, &right));
            Question::Equals { right: other, as_text: left.is_quoted || right.is_quoted }
        }
    };
    let left = template(left.tokens, resolver)?;
    let test = Test { left, question };
    if let Some(mistake) = mistake.or_else(|| test.problem_with_any_value()) {
        return Err(mistake);
    }
    let test = Condition::Test(test);
    Ok(if operator.is(&["!="]) { Condition::Not(test.into()) } else { test })
}
