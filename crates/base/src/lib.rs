//! What the other crates share: units, limits, errors, options, frames and the names of keys.
#![forbid(unsafe_code)]

mod backoff;
pub mod clock_format;
pub mod digest;
pub mod encoding;
pub mod frame;
pub mod key;
pub mod limits;
pub mod number;
pub mod options;
mod request_error;

pub use backoff::Backoff;
pub use request_error::RequestError;

/// A span of time, or a reading of the monotonic clock.
pub type Nanos = u64;

pub const MICROSECOND: Nanos = 1_000;
pub const MILLISECOND: Nanos = 1_000_000;
pub const SECOND: Nanos = 1_000_000_000;

/// Writes a span in the largest unit that keeps it at 1 or more.
pub fn show_nanos(span: Nanos) -> String {
    match [(SECOND, "s"), (MILLISECOND, "ms"), (MICROSECOND, "µs")].iter().find(|u| span >= u.0) {
        Some((size, unit)) => {
            format!("{} {unit}", (span as f64 / *size as f64 * 1e3).round() / 1e3)
        }
        None => format!("{span} ns"),
    }
}

/// systemd's D-Bus library refuses a whole message that has one of these.
pub fn is_noncharacter(c: char) -> bool {
    matches!(c, '\u{fdd0}'..='\u{fdef}') || u32::from(c) & 0xfffe == 0xfffe
}

/// Escapes whatever could start a new log line, steer a terminal or spoil a D-Bus message.
pub fn printable(text: &str) -> String {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if steers(c) || is_noncharacter(c) {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// Makes a text fit for a D-Bus string. A NUL goes, since a program in C may send its text with one.
pub fn make_sendable(text: &mut String) {
    if text.contains(|c| c == '\0' || is_noncharacter(c)) {
        *text = text.replace('\0', "").replace(is_noncharacter, "\u{fffd}");
    }
}

/// Shortens and escapes a client's text, for use in a message.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let start: String = text.chars().take(LONGEST).collect();
    format!("\"{}{}\"", printable(&start), if start.len() < text.len() { "..." } else { "" })
}

/// The known word of which `word` may be a misspelling.
pub fn nearest<'a>(word: &str, known: &[&'a str]) -> Option<&'a str> {
    let word: String = word.to_lowercase().chars().take(40).collect();
    let distances = known.iter().map(|name| (strsim::damerau_levenshtein(&word, name), *name));
    let (distance, name) = distances.min_by_key(|(distance, _)| *distance)?;
    (distance <= (word.len() / 3).max(1)).then_some(name)
}

/// Advice for a word that is not among `known`: it names the nearest known word, or else all of
/// them.
pub fn suggest(word: &str, known: &[&str]) -> String {
    match nearest(word, known) {
        Some(name) => format!("did you mean \"{name}\"?"),
        None if known.is_empty() => "remove it".into(),
        None => format!("use one of {}", known.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_cannot_reach_a_log_or_terminal() {
        assert_eq!(printable("a\n<3>b\x1b[2J\u{9b}é"), "a\\n<3>b\\u{1b}[2J\\u{9b}é");
    }

    #[test]
    fn suggests_the_nearest_word_or_lists_them_all() {
        assert_eq!(suggest("Redback", &["bus", "readback"]), "did you mean \"readback\"?");
        assert_eq!(suggest("colour", &["bus", "size"]), "use one of bus, size");
    }
}
