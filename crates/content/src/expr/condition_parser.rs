//! Reads a condition from its tokens.
//!
//! Texts need no quotes, so a word such as `and` may be an operator or a part of a text, as in
//! `{value:dish} == fish and chips`. `and` and `or` count as operators only when both sides have a
//! placeholder, and a bracket only at the start of a test.

use base::options::Parsed;

use super::comparison_parser::{QUOTES, is_operator, parse_test};
use super::condition::Condition;
use super::template_parser::Resolver;
use super::tokens::{Kind, Token, has_placeholder, tokenize, trim};

/// Deeper brackets are read as text, so that no input can exhaust the stack.
const DEEPEST: usize = 16;

const AND: &[&str] = &["and", "&&"];
const OR: &[&str] = &["or", "||"];

pub fn parse_condition<N: Resolver>(text: &str, resolver: &N) -> Parsed<Condition<N::Reference>> {
    let mut tokens = tokenize(text)?;
    mark_quotations(&mut tokens);
    let condition = parse(&tokens, resolver, 0)?;
    if condition.references().next().is_none() {
        return Err(
            "it has no placeholder, so it never changes; write it like \"{unit:nginx} != active\""
                .into(),
        );
    }
    Ok(condition)
}

/// Makes plain text of all but the placeholders in each quotation. Only a quote that follows an
/// operator opens one, so an apostrophe does not.
fn mark_quotations(tokens: &mut [Token]) {
    let mut at = 0;
    while let Some(&quote) = tokens.get(at) {
        let opens = quote.is(QUOTES) && trim(&tokens[..at]).last().is_some_and(is_operator);
        at += 1;
        if opens && let Some(length) = tokens[at..].iter().position(|token| *token == quote) {
            for token in &mut tokens[at..at + length] {
                if token.kind != Kind::Placeholder {
                    token.kind = Kind::Plain;
                }
            }
            at += length + 1;
        }
    }
}

fn parse<N: Resolver>(
    tokens: &[Token],
    resolver: &N,
    depth: usize,
) -> Parsed<Condition<N::Reference>> {
    let tokens = trim(tokens);
    let parse_inner = |inner: &[Token]| parse(inner, resolver, depth + 1);
    if depth >= DEEPEST {
        return parse_test(tokens, resolver);
    }
    let choices = split(tokens);
    if choices.len() > 1 || choices[0].len() > 1 {
        let all = |parts: &Vec<&[Token]>| {
            parts.iter().map(|part| parse_inner(part)).collect::<Parsed<_>>().map(Condition::All)
        };
        choices.iter().map(all).collect::<Parsed<_>>().map(Condition::Any)
    } else if let Some(rest) = after_not(tokens).filter(|rest| starts_a_test(rest)) {
        Ok(Condition::Not(parse_inner(rest)?.into()))
    } else if group_length(tokens) == Some(tokens.len()) {
        parse_inner(&tokens[1..tokens.len() - 1])
    } else {
        parse_test(tokens, resolver)
    }
}

/// Whether the word at the start of `tokens` is followed by something that can begin a test.
fn stands_apart(tokens: &[Token]) -> bool {
    tokens
        .get(1)
        .is_some_and(|next| matches!(next.kind, Kind::Space | Kind::Placeholder) || next.is(&["("]))
}

fn after_not<'a, 'b>(tokens: &'a [Token<'b>]) -> Option<&'a [Token<'b>]> {
    let (first, rest) = tokens.split_first()?;
    (first.is(&["!"]) || (first.is(&["not"]) && stands_apart(tokens))).then(|| trim(rest))
}

/// In `not ready == {value:state}`, the `not` is a part of the text.
fn starts_a_test(tokens: &[Token]) -> bool {
    let opens = |first: &Token| first.kind == Kind::Placeholder || first.is(&["("]);
    tokens.first().is_some_and(opens) || after_not(tokens).is_some()
}

/// How many tokens the bracketed group at the start of `tokens` has.
fn group_length(tokens: &[Token]) -> Option<usize> {
    if !tokens.first()?.is(&["("]) {
        return None;
    }
    let mut depth = 0;
    let closes = |token: &Token| {
        depth += i32::from(token.is(&["("])) - i32::from(token.is(&[")"]));
        depth == 0
    };
    tokens.iter().position(closes).map(|at| at + 1)
}

/// The first `and` or `or` from `start` on that is not inside a bracketed group at `start`.
fn next_joint(tokens: &[Token], mut start: usize) -> Option<usize> {
    while tokens
        .get(start)
        .is_some_and(|token| token.kind == Kind::Space || token.is(&["not", "!"]))
    {
        start += 1;
    }
    start += group_length(&tokens[start..]).unwrap_or(0);
    let is_joint = |at: &usize| {
        let token = &tokens[*at];
        let follows_a_gap = tokens[..*at].last().is_some_and(|before| {
            matches!(before.kind, Kind::Space | Kind::Placeholder) || before.is(&[")"])
        });
        (token.is(AND) || token.is(OR))
            && (token.kind == Kind::Sign || (follows_a_gap && stands_apart(&tokens[*at..])))
    };
    (start..tokens.len()).find(is_joint)
}

/// Splits at `or`, and each of those parts at `and`.
fn split<'a, 'b>(tokens: &'a [Token<'b>]) -> Vec<Vec<&'a [Token<'b>]>> {
    let (mut choices, mut parts, mut start) = (Vec::new(), Vec::new(), 0);
    let mut joint = next_joint(tokens, 0);
    while let Some(at) = joint {
        joint = next_joint(tokens, at + 1);
        let (before, after) = (&tokens[start..at], &tokens[at + 1..joint.unwrap_or(tokens.len())]);
        if has_placeholder(after) && has_placeholder(before) {
            parts.push(before);
            if tokens[at].is(OR) {
                choices.push(std::mem::take(&mut parts));
            }
            start = at + 1;
        }
    }
    parts.push(&tokens[start..]);
    choices.push(parts);
    choices
}
