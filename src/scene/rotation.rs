//! Whose turn it is on the glass.
//!
//! The highest priority shows, and equals take turns. They wait in one queue, and a screen that is
//! interrupted keeps its place and the rest of its time. So every one of them gets its turn.

use super::ScreenId;
use crate::base::Nanos;
use crate::config::Priority;

/// A screen that has something to show.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub id: ScreenId,
    pub priority: Priority,
    pub dwell: Nanos,
}

struct Entry {
    screen: Candidate,
    /// How much of its turn it has had.
    used: Nanos,
}

#[derive(Default)]
pub struct Rotation {
    queue: Vec<Entry>,
    /// The screen on the glass, and when it came into view.
    showing: Option<(ScreenId, Nanos)>,
    /// Since when its time has run. It does not run while no equal waits.
    counted_from: Option<Nanos>,
}

impl Rotation {
    pub fn showing(&self) -> Option<(ScreenId, Nanos)> {
        self.showing
    }

    /// Newcomers go to the front, in the order given.
    fn update_queue(&mut self, candidates: &[Candidate]) {
        self.queue.retain_mut(|entry| {
            let current = candidates.iter().find(|screen| screen.id == entry.screen.id);
            current.map(|screen| entry.screen = *screen).is_some()
        });
        let is_new =
            |screen: &&Candidate| self.queue.iter().all(|entry| entry.screen.id != screen.id);
        let newcomers: Vec<Entry> = candidates
            .iter()
            .filter(is_new)
            .map(|screen| Entry { screen: *screen, used: 0 })
            .collect();
        self.queue.splice(..0, newcomers);
    }

    /// Chooses the screen to show, and gives the time at which its turn ends. While the glass is
    /// `covered`, none shows and no time runs.
    pub fn advance(
        &mut self,
        candidates: &[Candidate],
        covered: bool,
        now: Nanos,
    ) -> Option<Nanos> {
        let before = self.showing.take();
        let position = self
            .queue
            .iter()
            .position(|entry| Some(entry.screen.id) == before.map(|shown| shown.0));
        if let Some((index, since)) = position.zip(self.counted_from.take()) {
            let entry = &mut self.queue[index];
            let current = candidates.iter().find(|screen| screen.id == entry.screen.id);
            entry.used += now - since;
            if current.is_none_or(|screen| entry.used >= screen.dwell) {
                let finished = self.queue.remove(index);
                self.queue.push(Entry { used: 0, ..finished });
            }
        }
        self.update_queue(candidates);
        let top = candidates.iter().map(|screen| screen.priority).max().filter(|_| !covered)?;
        let mut equals = self.queue.iter().filter(|entry| entry.screen.priority == top);
        let (first, has_rival) = (equals.next()?, equals.next().is_some());
        let id = first.screen.id;
        self.showing = before.filter(|shown| shown.0 == id).or(Some((id, now)));
        self.counted_from = has_rival.then_some(now);
        has_rival.then(|| now + first.screen.dwell.saturating_sub(first.used))
    }
}
