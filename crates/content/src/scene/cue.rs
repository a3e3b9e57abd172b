//! How urgent a scene's next frame is, for a glass that cannot take every one.

use base::frame::{Cue, Urgency};
use base::{Nanos, SECOND};

use crate::page::Priority;

/// A frame that comes this soon after a key is taken for its answer, from an action or a program.
const ANSWER_TIME: Nanos = 2 * SECOND;

/// What has the glass, apart from which of several equals has its turn.
#[derive(Clone, Copy, PartialEq)]
pub struct Holder {
    pub has_menu: bool,
    pub has_notice: bool,
    pub has_report: bool,
    pub reveals_a_secret: bool,
    pub priority: Option<Priority>,
}

#[derive(Default)]
pub struct Haste {
    asked: Urgency,
    answers_until: Nanos,
    holder: Option<Holder>,
    /// The latest frame had all of its readings.
    was_complete: bool,
}

impl Haste {
    /// Notes the cause of a change.
    pub fn note(&mut self, urgency: Urgency, now: Nanos) {
        self.asked = self.asked.max(urgency);
        if urgency == Urgency::Key {
            self.answers_until = now + ANSWER_TIME;
        }
    }

    /// The cue of a frame that only stands in while the next is laid out.
    pub(super) fn of_stand_in(&self) -> Cue {
        Cue { urgency: Urgency::Routine, is_provisional: !self.was_complete }
    }

    /// The cue of the frame that has just been composed. A menu or notice that has ended must not
    /// stay on the glass, so a change of `holder` is prompt.
    pub(super) fn take(&mut self, holder: Holder, is_provisional: bool, now: Nanos) -> Cue {
        let has_changed_hands = self.holder.replace(holder).is_some_and(|before| before != holder);
        let urgency = match std::mem::take(&mut self.asked) {
            _ if now < self.answers_until => Urgency::Key,
            Urgency::Routine if has_changed_hands => Urgency::Prompt,
            asked => asked,
        };
        self.was_complete = !is_provisional;
        Cue { urgency, is_provisional }
    }
}
