//! Repeats and long presses, from how long each key has been down.

use base::key::Stroke;
use base::{Nanos, SECOND};

use super::source::Strokes;
use crate::hardware::keypad::KeyTiming;

/// A key that is down for longer is stuck, and must not keep the panel busy for ever.
const LONGEST_REPEAT: Nanos = 60 * SECOND;

struct Held {
    key: String,
    since: Nanos,
    long_at: Option<Nanos>,
    repeat_at: Option<Nanos>,
}

#[derive(Default)]
pub struct Holds(Vec<Held>);

impl Holds {
    pub fn due(&self) -> Option<Nanos> {
        self.0.iter().flat_map(|held| [held.long_at, held.repeat_at]).flatten().min()
    }

    /// Passes on what an input gave, and adds what has fallen due.
    pub fn follow(&mut self, mut strokes: Strokes, timing: &KeyTiming, now: Nanos) -> Strokes {
        for (key, stroke) in
            strokes.iter().filter(|stroke| matches!(stroke.1, Stroke::Down | Stroke::Up))
        {
            self.0.retain(|held| held.key != *key);
            if *stroke == Stroke::Down {
                let repeat_at = timing.repeating.contains(key).then_some(now + timing.repeat_after);
                self.0.push(Held {
                    key: key.clone(),
                    since: now,
                    long_at: Some(now + timing.long),
                    repeat_at,
                });
            }
        }
        for held in &mut self.0 {
            if held.long_at.take_if(|time| *time <= now).is_some() {
                strokes.push((held.key.clone(), Stroke::Long));
            }
            if held.repeat_at.take_if(|time| *time <= now).is_some() {
                strokes.push((held.key.clone(), Stroke::Repeat));
                held.repeat_at =
                    (now < held.since + LONGEST_REPEAT).then_some(now + timing.repeat_every);
            }
        }
        strokes
    }
}
