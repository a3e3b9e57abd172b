//! The lines that go to a client, in the encoding that it uses.

use std::fmt::Display;

use super::words::Result;

#[derive(Default)]
pub struct Replies {
    pub bytes: Vec<u8>,
    /// The client has sent something that is not UTF-8, so it gets Latin-1 back.
    is_latin_1: bool,
}

impl Replies {
    pub fn decode(&mut self, word: Vec<u8>) -> String {
        String::from_utf8(word).unwrap_or_else(|error| {
            self.is_latin_1 = true;
            error.as_bytes().iter().copied().map(char::from).collect()
        })
    }

    pub fn say(&mut self, line: impl Display) {
        let line = line.to_string().replace(['\n', '\r', '\0'], " ");
        match self.is_latin_1 {
            true => self.bytes.extend(line.chars().map(|c| u8::try_from(c).unwrap_or(b'?'))),
            false => self.bytes.extend(line.bytes()),
        }
        self.bytes.push(b'\n');
    }

    /// Reports an error but not a success, for a command that goes on regardless.
    pub fn object(&mut self, outcome: Result) {
        if let Err(error) = outcome {
            self.say(format_args!("huh? {error}"));
        }
    }

    pub fn answer(&mut self, outcome: Result) {
        if outcome.is_ok() { self.say("success") } else { self.object(outcome) }
    }
}
