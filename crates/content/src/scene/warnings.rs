//! What a panel cannot show as asked. Each warning is logged once, and listed while it holds.

use std::collections::VecDeque;

use base::printable;

/// More would not be read, and a client must not be able to fill the memory with them.
const MOST: usize = 64;

#[derive(Default)]
pub struct Warnings {
    /// One from outside the scene, which comes first.
    pub obstacle: Option<String>,
    current: Vec<String>,
    logged: VecDeque<String>,
}

impl Warnings {
    pub fn current(&self) -> &[String] {
        &self.current
    }

    pub fn replace(&mut self, panel: &str, warnings: impl Iterator<Item = String>) {
        self.current.clear();
        for warning in
            self.obstacle.clone().into_iter().chain(warnings).map(|warning| printable(&warning))
        {
            if self.current.len() == MOST || self.current.contains(&warning) {
                continue;
            } else if !self.logged.contains(&warning) {
                log::warn!("panel {panel}: {warning}");
                self.logged.push_front(warning.clone());
                self.logged.truncate(2 * MOST);
            }
            self.current.push(warning);
        }
    }
}
