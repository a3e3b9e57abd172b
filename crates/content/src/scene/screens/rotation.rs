//! Decides which screen shows. The highest priority wins, and screens of equal priority take turns.
//! They wait in one queue, and a screen that is interrupted keeps its place and the rest of its
//! time, so none is starved.

use base::Nanos;

use super::scheduling::{Candidate, ScreenId};
use super::screen::{LONGEST_USUAL_DWELL, USUAL_DWELL};
use crate::page::Priority;

struct Entry {
    screen: Candidate,
    /// How much of its current turn the screen has had.
    used: Nanos,
}

/// A run of turns that each ended early, because the screen that had the turn was closed or
/// emptied.
#[derive(Clone, Copy)]
struct CutShort {
    priority: Priority,
    count: u32,
    time_shown: Nanos,
    latest: Nanos,
}

impl CutShort {
    /// A screen that comes and goes once or twice may interrupt each time. One that keeps doing so is
    /// being replaced by a script, and must not starve the others.
    const MOST: u32 = 3;

    /// Whether those turns add up to a whole one, so that the next newcomer has to wait for its equals.
    fn is_whole_turn(&self) -> bool {
        self.count >= Self::MOST && self.time_shown >= USUAL_DWELL
    }
}

#[derive(Default)]
pub struct Rotation {
    cut_short: Option<CutShort>,
    queue: Vec<Entry>,
    /// The screen on the glass, and when it came into view.
    showing: Option<(ScreenId, Nanos)>,
    /// Since when the current turn has been timed. A turn is timed only while another screen waits.
    counted_from: Option<Nanos>,
    /// While this is set, no turn ends by itself.
    pub is_held: bool,
    /// How many screens forward the keys have asked to go. A negative number goes back.
    turns: i32,
    /// A screen that a person has chosen, and until when it counts as high.
    picked: Option<(ScreenId, Nanos)>,
}

impl Rotation {
    pub fn showing(&self) -> Option<(ScreenId, Nanos)> {
        self.showing
    }

    /// The time until the next `advance` does not count as part of any turn.
    pub fn stop_clock(&mut self) {
        self.counted_from = None;
    }

    /// Gives the screen in view a whole turn from `now`.
    pub fn restart_turn(&mut self, now: Nanos) {
        let shown = self.showing.map(|(id, _)| id);
        self.queue
            .iter_mut()
            .filter(|entry| Some(entry.screen.id) == shown)
            .for_each(|entry| entry.used = 0);
        self.counted_from = self.counted_from.and(Some(now));
    }

    pub fn turn(&mut self, is_forward: bool) {
        self.turns += if is_forward { 1 } else { -1 };
        self.picked = None;
    }

    pub fn pick(&mut self, id: ScreenId, until: Nanos) {
        self.queue.sort_by_key(|entry| entry.screen.id != id);
        self.picked = Some((id, until));
    }

    fn queued(&self) -> Vec<Candidate> {
        self.queue.iter().map(|entry| entry.screen).collect()
    }

    /// The candidates that may queue. The one that a person has picked counts as high.
    fn admit(&mut self, candidates: &[Candidate], now: Nanos) -> Vec<Candidate> {
        self.picked.take_if(|picked| picked.1 <= now);
        let queued = self.queued();
        let is_admitted = |screen: &&Candidate| screen.is_admitted(candidates, &queued);
        let lifted = |screen: &Candidate| match self.picked {
            Some((id, _)) if id == screen.id => {
                Candidate { priority: screen.priority.max(Priority::High), ..*screen }
            }
            _ => *screen,
        };
        candidates.iter().filter(is_admitted).map(lifted).collect()
    }

    /// Drops the screens that have left, and adds the newcomers. Those that interrupt go to the front.
    fn update_queue(&mut self, candidates: &[Candidate], shown: Option<ScreenId>) {
        self.queue.retain_mut(|entry| {
            match candidates.iter().find(|screen| screen.id == entry.screen.id) {
                Some(screen) if screen.keeps_place(&entry.screen, Some(screen.id) == shown) => {
                    entry.screen = *screen;
                    true
                }
                _ => false,
            }
        });
        let mut front = 0;
        for screen in candidates {
            if self.queue.iter().all(|entry| entry.screen.id != screen.id) {
                let has_had_turn = self.cut_short.is_some_and(|turns| {
                    turns.priority == screen.priority && turns.is_whole_turn()
                });
                let place = if let Some(place) = screen.waiting_place(&self.queued()) {
                    place
                } else if has_had_turn {
                    self.queue.len()
                } else {
                    front += 1;
                    front - 1
                };
                self.queue.insert(place, Entry { screen: *screen, used: 0 });
            }
        }
    }

    fn note_end_of_turn(&mut self, finished: &Entry, has_left: bool, now: Nanos) {
        let priority = finished.screen.priority;
        let earlier = self.cut_short.take_if(|turns| turns.priority == priority);
        if has_left {
            let (count, time_shown) =
                earlier.map_or((0, 0), |turns| (turns.count, turns.time_shown));
            self.cut_short = Some(CutShort {
                priority,
                count: count + 1,
                time_shown: time_shown + finished.used,
                latest: now,
            });
        }
    }

    fn take_turns_asked_for(&mut self, top: Priority) {
        let turns = std::mem::take(&mut self.turns);
        if turns != 0 {
            let mut equals: Vec<Entry> =
                self.queue.extract_if(.., |entry| entry.screen.priority == top).collect();
            let count = equals.len().max(1) as i32;
            equals.rotate_left(turns.rem_euclid(count) as usize);
            self.queue.extend(equals.into_iter().map(|entry| Entry { used: 0, ..entry }));
        }
    }

    /// Chooses the screen to show, and gives the time at which its turn ends. While the glass is
    /// `covered`, none shows and no time runs.
    pub fn advance(
        &mut self,
        candidates: &[Candidate],
        covered: bool,
        now: Nanos,
    ) -> Option<Nanos> {
        let (before, candidates) = (self.showing.take(), &self.admit(candidates, now));
        self.cut_short.take_if(|turns| turns.latest + LONGEST_USUAL_DWELL <= now);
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
                self.note_end_of_turn(&finished, current.is_none(), now);
                self.queue.push(Entry { used: 0, ..finished });
            }
        }
        self.update_queue(candidates, before.map(|shown| shown.0));
        if covered {
            return None;
        }
        let top = candidates.iter().map(|screen| screen.priority).max()?;
        self.take_turns_asked_for(top);
        let mut equals = self.queue.iter().filter(|entry| entry.screen.priority == top);
        let (first, has_rival) = (equals.next()?, equals.next().is_some() && !self.is_held);
        let id = first.screen.id;
        self.showing = before.filter(|shown| shown.0 == id).or(Some((id, now)));
        self.counted_from = has_rival.then_some(now);
        let turn_ends = has_rival.then(|| now + first.screen.dwell.saturating_sub(first.used));
        turn_ends.into_iter().chain(self.picked.map(|picked| picked.1)).min()
    }
}
