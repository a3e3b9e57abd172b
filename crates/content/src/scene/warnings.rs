//! What a panel cannot show as asked. Each warning is logged once, and listed while it holds.

use std::collections::{BTreeMap, VecDeque};

use base::printable;

/// Nobody would read more warnings than this, and a client must not be able to fill the memory with
/// them.
const MOST: usize = 64;

#[derive(Default)]
pub struct Warnings {
    /// Why front ends cannot serve this panel, by subject. These come first.
    of_front_ends: BTreeMap<&'static str, String>,
    current: Vec<String>,
    logged: VecDeque<String>,
}

impl Warnings {
    pub fn current(&self) -> &[String] {
        &self.current
    }

    pub fn front_end_problem(&self, subject: &str) -> Option<&str> {
        self.of_front_ends.get(subject).map(String::as_str)
    }

    /// Why a front end cannot serve this panel. The latest for each `subject` is listed among the warnings.
    pub fn set_front_end_problem(&mut self, subject: &'static str, problem: Option<String>) {
        match problem {
            Some(problem) => self.of_front_ends.insert(subject, problem),
            None => self.of_front_ends.remove(subject),
        };
    }

    /// Replaces the current warnings, and gives those that have not been logged lately.
    pub fn replace(&mut self, warnings: impl Iterator<Item = String>) -> Vec<String> {
        let mut to_log = Vec::new();
        self.current.clear();
        for warning in self.of_front_ends.values().cloned().chain(warnings) {
            let warning = printable(&warning);
            if self.current.len() == MOST || self.current.contains(&warning) {
                continue;
            }
            if !self.logged.contains(&warning) {
                to_log.push(warning.clone());
                self.logged.push_front(warning.clone());
                self.logged.truncate(2 * MOST);
            }
            self.current.push(warning);
        }
        to_log
    }
}
