//! A stream of bytes into lines, and a line into words and numbers.

use base::{RequestError, limits, quoted};

pub type Result<T = ()> = std::result::Result<T, RequestError>;

const MOST_WORDS: usize = 39;
/// Positions are clamped to this. No glass is larger, and sums of such positions cannot overflow.
const FARTHEST: i32 = 256;

pub fn invalid<T>(message: impl Into<String>) -> Result<T> {
    Err(RequestError::Invalid(message.into()))
}

pub fn usage<T>(form: &str) -> Result<T> {
    invalid(format!("the number of words is wrong; write {form}"))
}

/// Holds the start of a line until its end comes.
#[derive(Default)]
pub struct Lines {
    start: Vec<u8>,
    length: usize,
}

impl Lines {
    /// Gives a line once it has ended, unless it is empty.
    pub fn push(&mut self, byte: u8) -> Option<Result<Vec<u8>>> {
        if !matches!(byte, b'\n' | b'\r' | 0) {
            self.length = self.length.saturating_add(1);
            self.start.extend((self.length <= limits::LINE_BYTES.most).then_some(byte));
            return None;
        }
        let Self { start, length } = std::mem::take(self);
        (length > 0).then(|| limits::LINE_BYTES.check(length).map(|()| start))
    }
}

pub fn split(line: &[u8]) -> Result<Vec<Vec<u8>>> {
    let (mut words, mut word, mut closing) = (Vec::new(), None::<Vec<u8>>, None);
    let mut bytes = line.iter().copied();
    while let Some(byte) = bytes.next()
        && words.len() <= MOST_WORDS
    {
        match (byte, closing) {
            (b'\\', _) => word.get_or_insert_default().push(match bytes.next() {
                Some(b'n') => b'\n',
                Some(b'r') => b'\r',
                Some(b't') => b'\t',
                Some(plain) => plain,
                None => return invalid("the line ends in a backslash; write two"),
            }),
            _ if closing == Some(byte) => {
                words.push(word.take().unwrap_or_default());
                closing = None;
            }
            (b'"', None) => closing = Some(b'"'),
            (b'{', None) => closing = Some(b'}'),
            (b' ' | b'\t', None) => words.extend(word.take()),
            _ => word.get_or_insert_default().push(byte),
        }
    }
    words.extend(word);
    match closing {
        _ if words.len() > MOST_WORDS => {
            invalid(format!("the limit is {MOST_WORDS} words a line; put a text in quotes"))
        }
        Some(_) => {
            invalid("a quote is not closed; put a backslash before one that is part of the text")
        }
        None => Ok(words),
    }
}

/// Reads a number as C's `atoi` does, which clients rely on: "12.5" is 12, and anything else is 0.
pub fn integer(word: &str) -> i32 {
    const LARGEST: i64 = 1 << 30;
    let word = word.trim_start();
    let digits =
        word.strip_prefix(['-', '+']).unwrap_or(word).chars().map_while(|c| c.to_digit(10));
    let size = digits.fold(0, |size, digit| (size * 10 + i64::from(digit)).min(LARGEST)) as i32;
    if word.starts_with('-') { -size } else { size }
}

pub fn coordinate(word: &str) -> Result<i32> {
    if word.starts_with(|c: char| c.is_ascii_digit()) {
        return Ok(integer(word).min(FARTHEST));
    }
    invalid(format!("{} is not a place; give a number from 0 up", quoted(word)))
}

/// Picks one of a set of words. Letter case counts here, as it does in LCDd.
pub fn one_of<T: Clone>(word: &str, choices: &[(&str, T)]) -> Result<T> {
    if let Some((_, chosen)) = choices.iter().find(|choice| choice.0 == word) {
        return Ok(chosen.clone());
    }
    let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
    invalid(format!("{} is not known; use one of {}", quoted(word), names.join(", ")))
}
