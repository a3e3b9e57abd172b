//! Finds the operators, brackets, `and`, `or` and `not` in the text of a condition.
//!
//! Those words may also be plain text, as in `{value:dish} == fish and chips`. They join two parts
//! only where each part has a placeholder.

const OPERATORS: [&str; 7] = ["==", "!=", ">=", "<=", ">", "<", "="];

fn after_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(word.len())?;
    let is_whole =
        !word.ends_with(char::is_alphabetic) || rest.starts_with([' ', '\t', '\n', '(', '{']);
    (start.eq_ignore_ascii_case(word) && is_whole).then_some(rest)
}

pub fn after_not(text: &str) -> Option<&str> {
    after_word(text, "not").or(text.strip_prefix('!').filter(|rest| !rest.starts_with('=')))
}

/// How long the placeholder, quotation or character at the start of `text` is.
fn token_length(text: &str, may_quote: bool) -> usize {
    let first = text.chars().next().unwrap_or(' ');
    let closer = match first {
        '{' if text.starts_with("{{") => return 2,
        '{' => Some('}'),
        '"' | '\'' if may_quote => Some(first),
        _ => None,
    };
    closer.and_then(|closer| text[1..].find(closer)).map_or(first.len_utf8(), |at| at + 2)
}

/// Each position outside placeholders and quotations. A quotation starts only after an operator.
fn positions(text: &str) -> impl Iterator<Item = usize> {
    let next = move |at: &usize| {
        let may_quote = text[*at..].starts_with(['"', '\''])
            && text[..*at].trim_end().ends_with(['=', '<', '>']);
        Some(at + token_length(&text[*at..], may_quote))
    };
    std::iter::successors(Some(0), next).take_while(|at| *at < text.len())
}

/// The length of the bracketed group at the start of `text`.
pub fn group_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    let closes = |at: &usize| {
        depth += i32::from(text[*at..].starts_with('(')) - i32::from(text[*at..].starts_with(')'));
        depth == 0
    };
    text.starts_with('(').then(|| positions(text).find(closes)).flatten().map(|at| at + 1)
}

/// The first part of `text`. If a joining word follows: whether that is `or`, and the rest.
fn first_part(text: &str) -> (&str, Option<(bool, &str)>) {
    let mut body = text.trim_start();
    while let Some(rest) = after_not(body) {
        body = rest.trim_start();
    }
    let start = text.len() - body.len() + group_length(body).unwrap_or(0);
    let joint = positions(&text[start..]).map(|at| start + at).find_map(|at| {
        let follows_space = text[..at].ends_with([' ', '\t', '\n', ')', '}']);
        let words = [("or", true), ("||", true), ("and", false), ("&&", false)].into_iter();
        let mut usable =
            words.filter(|(word, _)| follows_space || !word.ends_with(char::is_alphabetic));
        usable.find_map(|(word, is_or)| Some((at, (is_or, after_word(&text[at..], word)?))))
    });
    joint.map_or((text, None), |(at, rest)| (&text[..at], Some(rest)))
}

/// Splits at `or`, and each of those parts at `and`.
pub fn split(text: &str) -> Vec<Vec<&str>> {
    let has_placeholder = |part: &str| part.replace("{{", "").contains('{');
    let (mut choices, mut parts, mut start) = (Vec::new(), Vec::new(), 0);
    let (first, mut joint) = first_part(text);
    let (mut end, mut is_variable) = (first.len(), has_placeholder(first));
    while let Some((is_or, rest)) = joint {
        let (next, at) = (first_part(rest), text.len() - rest.len());
        if is_variable && has_placeholder(next.0) {
            parts.push(&text[start..end]);
            choices.extend(is_or.then(|| std::mem::take(&mut parts)));
            start = at;
        }
        (end, is_variable, joint) =
            (at + next.0.len(), is_variable || has_placeholder(next.0), next.1);
    }
    parts.push(&text[start..]);
    choices.push(parts);
    choices
}

pub fn find_operator(text: &str) -> Option<(usize, &'static str)> {
    positions(text)
        .find_map(|at| Some((at, OPERATORS.into_iter().find(|op| text[at..].starts_with(op))?)))
}
