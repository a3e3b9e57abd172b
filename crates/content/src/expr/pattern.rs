//! A regular expression from the configuration.

use base::options::Parsed;
use regex_lite::{Regex, RegexBuilder};

/// Matching takes time in proportion to the text and to this size of the compiled pattern.
const LARGEST_PATTERN: usize = 64 * 1024;

#[derive(Debug, Clone)]
pub struct Pattern(Regex);

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_str() == other.0.as_str()
    }
}

impl Pattern {
    pub fn new(text: &str) -> Parsed<Self> {
        let regex = RegexBuilder::new(text).multi_line(true).size_limit(LARGEST_PATTERN).build();
        regex
            .map(Self)
            .map_err(|error| format!("{error}; write a regular expression such as 't=(-?\\d+)'"))
    }

    /// The first group that took part in the match, or else the whole match.
    pub fn find<'a>(&self, text: &'a str) -> Option<&'a str> {
        let found = self.0.captures(text)?;
        found.iter().skip(1).flatten().next().or(found.get(0)).map(|part| part.as_str())
    }
}
