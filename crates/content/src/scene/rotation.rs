//! Whose turn it is on the glass.
//!
//! The highest priority shows, and equals take turns. They wait in one queue, and a screen that is
//! interrupted keeps its place and the rest of its time. So every one of them gets its turn.

use base::Nanos;

use super::ScreenId;
use super::screen::{LONGEST_USUAL_DWELL, USUAL_DWELL};
use crate::pages::Priority;

/// A screen that has something to show.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub id: ScreenId,
    pub priority: Priority,
    pub dwell: Nanos,
    pub waits: bool,
    pub stands_alone: bool,
}

struct Entry {
    screen: Candidate,
    /// How much of its turn it has had.
    used: Nanos,
}

/// Turns in a row that ended because their screen left.
#[derive(Clone, Copy)]
struct CutShort {
    priority: Priority,
    count: u32,
    time_shown: Nanos,
    latest: Nanos,
}

impl CutShort {
    /// A screen that comes and goes once or twice is news. One that keeps doing so is being redrawn.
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
    /// Since when its time has run. It does not run while no equal waits.
    counted_from: Option<Nanos>,
    /// No turn ends by itself.
    pub is_held: bool,
    /// Turns that keys have asked for. A negative one goes back.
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

    pub fn turn(&mut self, is_forward: bool) {
        self.turns += if is_forward { 1 } else { -1 };
        self.picked = None;
    }

    pub fn pick(&mut self, id: ScreenId, until: Nanos) {
        self.queue.sort_by_key(|entry| entry.screen.id != id);
        self.picked = Some((id, until));
    }

    /// Lifts the picked screen, and leaves out those that another of their kind keeps away.
    fn admit(&mut self, candidates: &[Candidate], now: Nanos) -> Vec<Candidate> {
        self.picked.take_if(|picked| picked.1 <= now);
        let is_queued = |screen: &Candidate| {
            self.queue.iter().any(|entry| {
                entry.screen.id == screen.id && entry.screen.priority == screen.priority
            })
        };
        let is_admitted = |screen: &&Candidate| {
            let rivals = || {
                candidates
                    .iter()
                    .filter(|other| other.stands_alone && other.priority == screen.priority)
            };
            let first = || rivals().find(|rival| is_queued(rival)).or(rivals().next());
            !screen.stands_alone || first().is_some_and(|first| first.id == screen.id)
        };
        let lifted = |screen: &Candidate| match self.picked {
            Some((id, _)) if id == screen.id => {
                Candidate { priority: screen.priority.max(Priority::High), ..*screen }
            }
            _ => *screen,
        };
        candidates.iter().filter(is_admitted).map(lifted).collect()
    }

    /// Behind the equal that was created just before it, counting round from the last to the first.
    fn place_of_waiting(&self, screen: &Candidate) -> usize {
        let equals =
            self.queue.iter().enumerate().filter(|(_, entry)| {
                entry.screen.waits && entry.screen.priority == screen.priority
            });
        let age = |entry: &Entry| {
            (entry.screen.id.number() < screen.id.number(), entry.screen.id.number())
        };
        equals.max_by_key(|(_, entry)| age(entry)).map_or(self.queue.len(), |(index, _)| index + 1)
    }

    /// Newcomers go to the front in the order given, unless they wait. One that waits is new to each priority.
    fn update_queue(&mut self, candidates: &[Candidate], shown: Option<ScreenId>) {
        self.queue.retain_mut(|entry| {
            let stays = |screen: &&Candidate| {
                !screen.waits
                    || screen.priority == entry.screen.priority
                    || Some(screen.id) == shown
            };
            let current =
                candidates.iter().find(|screen| screen.id == entry.screen.id).filter(stays);
            current.map(|screen| entry.screen = *screen).is_some()
        });
        let mut front = 0;
        for screen in candidates {
            if self.queue.iter().all(|entry| entry.screen.id != screen.id) {
                let has_had_turn = self.cut_short.is_some_and(|turns| {
                    turns.priority == screen.priority && turns.is_whole_turn()
                });
                let place = if screen.waits {
                    self.place_of_waiting(screen)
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
        let top = candidates.iter().map(|screen| screen.priority).max().filter(|_| !covered)?;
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
