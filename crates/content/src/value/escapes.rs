//! Takes out of a program's output what is not a part of its value.

use std::iter::Peekable;

/// Swallows the rest of an ANSI sequence, after its escape.
pub fn skip_escape(rest: &mut Peekable<impl Iterator<Item = char>>) {
    match rest.next_if(|c| (' '..='~').contains(c)) {
        Some('[') => {
            while rest.next_if(|c| (' '..='?').contains(c)).is_some() {}
            rest.next_if(|c| ('@'..='~').contains(c));
        }
        // A title or link, up to a bell or the next escape.
        Some(']' | 'P' | '_' | '^') => {
            while rest.next_if(|c| !matches!(c, '\x07' | '\x1b' | '\n')).is_some() {}
        }
        Some(' '..='/') => drop(rest.next_if(|c| ('0'..='~').contains(c))),
        _ => {}
    }
}

pub fn without_escapes(text: String) -> String {
    if !text.contains('\x1b') {
        return text;
    }
    let (mut plain, mut rest) = (String::new(), text.chars().peekable());
    while let Some(c) = rest.next() {
        if c == '\x1b' { skip_escape(&mut rest) } else { plain.push(c) }
    }
    plain
}

/// Lines that end in LF, CRLF or CR, without the NULs that C programs leave.
pub fn clean_lines(text: &str) -> impl Iterator<Item = String> {
    let lines = text.lines().flat_map(|line| line.trim_end_matches('\r').split('\r'));
    lines.map(|line| line.trim_matches('\0').replace('\0', " ").trim_end().to_owned())
}
