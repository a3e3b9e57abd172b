//! Whether a page's condition counts as holding, given how long it has held and what ends it.

use base::Nanos;

use crate::pages::{Page, SourceValues};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    Quiet,
    /// `when` has held since this time, which is not yet for long enough.
    Rising(Nanos),
    Up,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Alert {
    stage: Stage,
    snoozed_until: Option<Nanos>,
}

impl Alert {
    pub fn is_up(&self) -> bool {
        self.stage == Stage::Up
    }

    pub fn is_snoozed(&self) -> bool {
        self.snoozed_until.is_some()
    }

    pub fn snooze(&mut self, until: Nanos) {
        self.snoozed_until = Some(until);
    }

    /// Gives the time at which it will change by itself. An `until` that cannot be evaluated does not
    /// hold, so a sensor that dies does not end its alert.
    pub fn advance(
        &mut self,
        page: &Page,
        values: &SourceValues,
        now: Nanos,
        problems: &mut Vec<String>,
    ) -> Option<Nanos> {
        self.snoozed_until.take_if(|until| *until <= now);
        let holds = page.when.as_ref().is_none_or(|when| when.holds(values, problems));
        let lingers = page.alert.until.as_ref().is_some_and(|until| !until.holds(values, problems));
        let since = if let Stage::Rising(since) = self.stage { since } else { now };
        self.stage = match self.stage {
            Stage::Up if holds || lingers => Stage::Up,
            _ if !holds => Stage::Quiet,
            _ if since + page.alert.after <= now => Stage::Up,
            _ => Stage::Rising(since),
        };
        let rises_at = (self.stage == Stage::Rising(since)).then_some(since + page.alert.after);
        rises_at.into_iter().chain(self.snoozed_until).min()
    }
}
