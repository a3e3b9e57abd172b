//! Reads a text with placeholders, and each placeholder's filters.

use base::options::Parsed;
use base::{nearest, quoted, suggest};

use super::expression::{Call, Expr, Reference, Template};
use super::filters::{Argument, Filter, NamedMap};
use super::tokens::{Kind, Token, has_placeholder, spell, tokenize};
use crate::value::Value;

const MOST_FILTERS: usize = 16;
/// Of placeholders within the arguments of filters.
const DEEPEST: usize = 4;

/// Knows what the names in placeholders mean.
pub trait Resolver {
    type Reference: Reference;

    /// `name` is what stands before the filters, such as "value:door", and `written` is all that stands
    /// between the braces.
    fn resolve(
        &self,
        name: &str,
        filters: Vec<Call<Self::Reference>>,
        written: &str,
    ) -> Parsed<Expr<Self::Reference>>;

    fn maps(&self) -> &[NamedMap];
}

/// Splits off the name that a filter starts with.
fn split_name(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len()));
    (name, rest.trim_start())
}

/// Whether `text`, which follows a `|`, starts with a filter or with an attempt at one.
fn looks_like_a_filter(text: &str) -> bool {
    let (name, rest) = split_name(text);
    let is_call = rest.starts_with('(') && !name.is_empty();
    let stands_alone =
        rest.is_empty() || rest.starts_with(['|', ':', '=']) || rest.starts_with(char::is_numeric);
    is_call || (stands_alone && name.len() > 1 && nearest(name, &Filter::names()).is_some())
}

fn no_such_filter(name: &str) -> String {
    format!("there is no filter {}; {}", quoted(name), suggest(name, &Filter::names()))
}

/// Gives the argument that `text` starts with, if it does, and what follows. An argument may hold
/// brackets, bars and placeholders, and may be in quotes.
fn split_argument(text: &str) -> Parsed<(Option<&str>, &str)> {
    let Some(inside) = text.strip_prefix('(') else { return Ok((None, text)) };
    let is_last =
        |at: &usize| inside[at + 1..].trim_start().chars().next().is_none_or(|next| next == '|');
    let is_outside_braces =
        |at: &usize| inside[..*at].matches('{').count() <= inside[..*at].matches('}').count();
    let ends = || inside.match_indices(')').map(|(at, _)| at).filter(is_last);
    let end = ends().take(MOST_FILTERS.pow(2)).find(is_outside_braces).or_else(|| ends().next());
    let end =
        end.ok_or("a filter's bracket is not closed, or text follows it; put | between filters")?;
    let unquoted = |quote| inside[..end].trim().strip_prefix(quote)?.strip_suffix(quote);
    Ok((
        Some(unquoted('"').or(unquoted('\'')).unwrap_or(&inside[..end])),
        inside[end + 1..].trim_start(),
    ))
}

fn call<N: Resolver>(
    filter: &'static Filter,
    argument: Option<&str>,
    resolver: &N,
    depth: usize,
) -> Parsed<Call<N::Reference>> {
    let text = filter.argument_from(argument).ok_or_else(|| filter.usage())?;
    if let Ok(tokens) = tokenize(text)
        && has_placeholder(&tokens)
    {
        if !filter.takes_placeholders() {
            return Err(format!("{} takes no placeholder; {}", filter.name, filter.usage()));
        }
        return Ok(Call::Live(filter, template_at(&tokens, resolver, depth + 1)?));
    }
    let stage = filter.stage(&Argument { text, written: text, maps: resolver.maps() });
    stage.map(Call::Fixed).map_err(|problem| format!("in {}, {problem}", filter.name))
}

/// Reads filters, each of which has a `|` before it.
fn calls<N: Resolver>(
    mut text: &str,
    resolver: &N,
    depth: usize,
) -> Parsed<Vec<Call<N::Reference>>> {
    let mut calls = Vec::new();
    while let Some(rest) = text.strip_prefix('|') {
        if calls.len() == MOST_FILTERS {
            return Err(format!("the limit is {MOST_FILTERS} filters a placeholder; remove some"));
        }
        let (name, rest) = split_name(rest);
        let (argument, rest) = split_argument(rest)?;
        let filter = Filter::named(name).ok_or_else(|| no_such_filter(name))?;
        if !rest.is_empty() && !rest.starts_with('|') {
            return Err(filter.usage());
        }
        calls.push(call(filter, argument, resolver, depth)?);
        text = rest;
    }
    Ok(calls)
}

/// A `|` before anything but a filter is a part of the name, as in `{time:%H|%M}`.
fn placeholder_at<N: Resolver>(
    inside: &str,
    resolver: &N,
    depth: usize,
) -> Parsed<Expr<N::Reference>> {
    if depth > DEEPEST {
        return Err(format!("the limit is {DEEPEST} placeholders within each other; use a source"));
    }
    let mut bars = inside.match_indices('|').map(|(at, _)| at);
    let (name, filters) = match bars.find(|at| looks_like_a_filter(&inside[at + 1..])) {
        Some(at) => (inside[..at].trim_end(), calls(&inside[at..], resolver, depth)?),
        None => (inside, Vec::new()),
    };
    resolver.resolve(name, filters, inside.trim()).map_err(|problem| match name.split_once('|') {
        Some((start, rest)) if resolver.resolve(start.trim_end(), Vec::new(), start).is_ok() => {
            no_such_filter(rest.split('|').next().unwrap_or(rest).trim())
        }
        _ => problem,
    })
}

/// `inside` is what stands between the braces.
pub(super) fn placeholder<N: Resolver>(inside: &str, resolver: &N) -> Parsed<Expr<N::Reference>> {
    placeholder_at(inside, resolver, 0)
        .map_err(|problem| format!("placeholder {}: {problem}", quoted(inside)))
}

fn template_at<N: Resolver>(
    tokens: &[Token],
    resolver: &N,
    depth: usize,
) -> Parsed<Template<N::Reference>> {
    let is_text = |token: &Token| token.kind != Kind::Placeholder;
    let part = |run: &[Token]| match run {
        [token] if !is_text(token) && depth == 0 => placeholder(token.text, resolver),
        [token] if !is_text(token) => placeholder_at(token.text, resolver, depth),
        _ => Ok(Expr::Literal(Value::document(spell(run), None))),
    };
    let runs = tokens.chunk_by(|one, next| is_text(one) && is_text(next));
    Ok(Template { written: spell(tokens), parts: runs.map(part).collect::<Parsed<_>>()? })
}

pub(super) fn template<N: Resolver>(
    tokens: &[Token],
    resolver: &N,
) -> Parsed<Template<N::Reference>> {
    template_at(tokens, resolver, 0)
}

pub fn parse_template<N: Resolver>(text: &str, resolver: &N) -> Parsed<Template<N::Reference>> {
    template(&tokenize(text)?, resolver)
}

/// For a text that may be JSON: braces stay as they are unless they hold a placeholder. Also gives what is
/// wrong with each pair that seems to be meant as one.
pub fn parse_lenient<N: Resolver>(
    text: &str,
    resolver: &N,
) -> (Template<N::Reference>, Vec<String>) {
    let (mut parts, mut problems, mut taken) = (Vec::new(), Vec::new(), 0);
    let literal =
        |text: &str| (!text.is_empty()).then(|| Expr::Literal(Value::document(text.into(), None)));
    for (start, _) in text.match_indices('{') {
        let mut depth = 0;
        let closes = |c: char| {
            depth += i32::from(c == '{') - i32::from(c == '}');
            depth == 0
        };
        let (name, rest) = text[start + 1..].split_at(
            text[start + 1..].find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(0),
        );
        if start < taken || name.is_empty() {
            continue;
        }
        let Some(length) = text[start..].find(closes) else { continue };
        match placeholder(&text[start + 1..start + length], resolver) {
            Ok(expr) => {
                parts.extend(literal(&text[taken..start]).into_iter().chain([expr]));
                taken = start + length + 1;
            }
            Err(problem) if rest.starts_with([':', '|']) && !rest.starts_with(": ") => {
                problems.push(problem)
            }
            Err(_) => {}
        }
    }
    parts.extend(literal(&text[taken..]));
    (Template { written: text.into(), parts }, problems)
}

/// Gives nothing unless the text is one placeholder.
pub fn parse_placeholder<N: Resolver>(
    text: &str,
    resolver: &N,
) -> Option<Parsed<Expr<N::Reference>>> {
    match tokenize(text.trim()).as_deref() {
        Ok([token]) if token.kind == Kind::Placeholder => Some(placeholder(token.text, resolver)),
        _ => None,
    }
}
