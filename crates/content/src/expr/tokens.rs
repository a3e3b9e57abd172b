//! Splits a text into tokens. Templates, conditions, formulas and the arguments of filters are all read from these.

use base::options::Parsed;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    /// Its text is what stands between the braces.
    Placeholder,
    Space,
    Word,
    /// One of `LONG_SIGNS`, or any other single character.
    Sign,
    /// Text that is never an operator: a doubled brace, or anything inside a quotation.
    Plain,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
}

/// The longest come first. Those that are not operators are here so that they can be reported whole.
const LONG_SIGNS: [&str; 14] =
    ["===", "!==", "==", "!=", ">=", "<=", "&&", "||", "=>", "=<", "<>", "=~", "!~", "~="];

impl Token<'_> {
    /// Whether it is one of these words or signs. Letter case does not count.
    pub fn is(&self, spellings: &[&str]) -> bool {
        matches!(self.kind, Kind::Word | Kind::Sign)
            && spellings.iter().any(|spelling| spelling.eq_ignore_ascii_case(self.text))
    }
}

/// What stands before the brace that closes a placeholder. A filter's argument may hold placeholders
/// of its own, or a lone brace.
fn inside_of_placeholder(text: &str) -> Option<&str> {
    let (shortest, _) = text.split_once('}')?;
    if !shortest
        .split_once('{')
        .is_some_and(|(before, _)| before.contains('|') && before.contains('('))
    {
        return Some(shortest);
    }
    let mut depth = 1;
    let closes = |c: char| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        depth == 0
    };
    Some(text.find(closes).map_or(shortest, |end| &text[..end]))
}

/// Gives the first token, and how many bytes of `text` it takes.
fn first_token(text: &str, first: char) -> Parsed<(Token<'_>, usize)> {
    let run = |belongs: fn(char) -> bool| text.find(|c| !belongs(c)).unwrap_or(text.len());
    if text.starts_with("{{") || text.starts_with("}}") {
        return Ok((Token { kind: Kind::Plain, text: &text[..1] }, 2));
    }
    if first == '{' || first == '}' {
        let inside = text.strip_prefix('{').and_then(inside_of_placeholder).ok_or(
            "a brace is not matched; close the placeholder, or write {{ and }} for plain braces",
        )?;
        return Ok((Token { kind: Kind::Placeholder, text: inside }, inside.len() + 2));
    }
    let (kind, length) = if first.is_whitespace() {
        (Kind::Space, run(char::is_whitespace))
    } else if first.is_alphanumeric() {
        (Kind::Word, run(char::is_alphanumeric))
    } else {
        let sign = LONG_SIGNS.iter().find(|sign| text.starts_with(**sign));
        (Kind::Sign, sign.map_or(first.len_utf8(), |sign| sign.len()))
    };
    Ok((Token { kind, text: &text[..length] }, length))
}

pub fn tokenize(mut text: &str) -> Parsed<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let (token, length) = first_token(text, first)?;
        tokens.push(token);
        text = &text[length..];
    }
    Ok(tokens)
}

/// Drops the spaces at both ends.
pub fn trim<'a, 'b>(mut tokens: &'a [Token<'b>]) -> &'a [Token<'b>] {
    if let [Token { kind: Kind::Space, .. }, rest @ ..] = tokens {
        tokens = rest;
    }
    if let [rest @ .., Token { kind: Kind::Space, .. }] = tokens {
        tokens = rest;
    }
    tokens
}

pub fn has_placeholder(tokens: &[Token]) -> bool {
    tokens.iter().any(|token| token.kind == Kind::Placeholder)
}

/// The tokens as they were written, for a message.
pub fn spell(tokens: &[Token]) -> String {
    let written = |token: &Token| match token.kind {
        Kind::Placeholder => format!("{{{}}}", token.text),
        _ => token.text.into(),
    };
    tokens.iter().map(written).collect()
}
