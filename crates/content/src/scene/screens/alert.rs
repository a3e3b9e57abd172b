//! Whether a page is up, given how long its condition has held, what ends it, and what is not known.

use base::{Nanos, SECOND};

use crate::expr::Verdict;
use crate::page::{Condition, Page, Priority};
use crate::reading::{Readings, Trouble};

/// A source that fails for less than this, as over a restart of its broker, is no matter for `health`.
const TOLERATED_TROUBLE: Nanos = 30 * SECOND;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    Quiet,
    /// `when` has held since this time, which is not yet for long enough.
    Rising(Nanos),
    Up(Nanos),
}

/// An alert that is up, as a reload or a restart hands it on.
#[derive(Debug, Clone, PartialEq)]
pub struct RaisedAlert {
    pub page: String,
    /// Stands for the conditions that raised it.
    pub digest: u32,
    pub since: Nanos,
    pub snoozed_until: Option<Nanos>,
}

#[derive(Debug, Clone, Default)]
pub struct Alert {
    stage: Stage,
    /// Stands for the conditions that it last held under.
    digest: u32,
    /// Whether any of its rows shows.
    has_content: bool,
    /// It has content only because a row that showed may still hold.
    pub is_in_doubt: bool,
    snoozed_until: Option<Nanos>,
    /// What keeps it from being judged.
    pub doubts: Vec<String>,
}

/// An alert never ends because a reading is not known. Other pages do, unless they have an `until`.
fn outlasts_doubt(page: &Page) -> bool {
    page.priority == Priority::Alert || page.alert.until.is_some()
}

impl Alert {
    pub fn is_up(&self) -> bool {
        matches!(self.stage, Stage::Up(_)) && self.has_content
    }

    pub fn is_snoozed(&self) -> bool {
        self.snoozed_until.is_some()
    }

    pub fn snooze(&mut self, until: Nanos) {
        self.snoozed_until = Some(until);
    }

    /// Gives nothing unless a condition has raised it, and it would outlast a start with no readings.
    pub fn raised(&self, page: &Page) -> Option<RaisedAlert> {
        let Stage::Up(since) = self.stage else { return None };
        let has_condition = page.when.is_some() || page.has_content.is_some();
        (self.has_content && has_condition && outlasts_doubt(page)).then(|| RaisedAlert {
            page: page.name.clone(),
            digest: self.digest,
            since,
            snoozed_until: self.snoozed_until,
        })
    }

    pub fn restored(RaisedAlert { digest, since, snoozed_until, .. }: &RaisedAlert) -> Self {
        let stage = Stage::Up(*since);
        Self {
            stage,
            digest: *digest,
            has_content: true,
            snoozed_until: *snoozed_until,
            ..Self::default()
        }
    }

    /// What a reload hands on from the page `old` to its namesake `new`.
    pub fn carried_over(&self, old: &Page, new: &Page) -> Self {
        match self.raised(old) {
            Some(raised) => Self::restored(&raised),
            None if old.alert.digest == new.alert.digest => {
                Self { has_content: false, doubts: Vec::new(), ..self.clone() }
            }
            None => Self::default(),
        }
    }

    fn next_stage(&self, page: &Page, when: Verdict, until: Option<Verdict>, now: Nanos) -> Stage {
        match self.stage {
            Stage::Up(since) => {
                let is_ended_by_until = until.is_none_or(|until| until.holds && until.is_certain());
                let lingers = !is_ended_by_until || now < since + page.alert.least;
                // Conditions that an edit has replaced hold nothing up.
                let stays = when.holds
                    || (when.may_hold && outlasts_doubt(page))
                    || (lingers && self.digest == page.alert.digest);
                if stays { self.stage } else { Stage::Quiet }
            }
            _ if !when.holds => Stage::Quiet,
            Stage::Rising(since) if now < since + page.alert.after => self.stage,
            Stage::Quiet if page.alert.after > 0 => Stage::Rising(now),
            Stage::Rising(_) | Stage::Quiet => Stage::Up(now),
        }
    }

    /// Gives the time at which a trouble will have lasted long enough to be told.
    fn find_doubts(
        &mut self,
        page: &Page,
        undecided: &[&Condition],
        readings: &Readings,
        now: Nanos,
    ) -> Option<Nanos> {
        self.doubts =
            undecided.iter().flat_map(|condition| condition.mismatches(readings)).collect();
        let troubles = page.deciding_sources().filter_map(|source| readings.trouble(source));
        let is_in_the_way = |trouble: &&Trouble| {
            let is_meant = trouble.is_expected && trouble.is_unset();
            trouble.has_failed() || (!undecided.is_empty() && !is_meant)
        };
        let mut next = None;
        for trouble in troubles.filter(is_in_the_way) {
            let told_at = trouble.since + TOLERATED_TROUBLE;
            if now < told_at {
                next = Some(told_at.min(next.unwrap_or(told_at)));
            } else if !self.doubts.contains(&trouble.description()) {
                self.doubts.push(trouble.description());
            }
        }
        next
    }

    /// Gives the time at which it will change by itself.
    pub fn advance(
        &mut self,
        page: &Page,
        readings: &Readings,
        now: Nanos,
        problems: &mut Vec<String>,
    ) -> Option<Nanos> {
        let mut judge =
            |condition: &Option<Condition>| Some(condition.as_ref()?.judge(readings, problems));
        let (when, until) = (judge(&page.when), judge(&page.alert.until));
        self.stage = self.next_stage(page, when.unwrap_or(Verdict::TRUE), until, now);
        if when.is_none_or(|when| when.holds) {
            self.digest = page.alert.digest;
        }
        let is_up = matches!(self.stage, Stage::Up(_));
        let content = if is_up { judge(&page.has_content) } else { None };
        self.is_in_doubt = self.has_content
            && outlasts_doubt(page)
            && content.is_some_and(|content| content.may_hold && !content.holds);
        self.has_content =
            is_up && (self.is_in_doubt || content.is_none_or(|content| content.holds));
        self.snoozed_until.take_if(|until| *until <= now || !self.has_content);

        let mut next_doubt = None;
        if page.priority == Priority::Alert {
            let until = if is_up { until } else { None };
            let judged =
                [(&page.when, when), (&page.alert.until, until), (&page.has_content, content)];
            let is_undecided =
                |verdict: &Option<Verdict>| verdict.is_some_and(|verdict| !verdict.is_certain());
            let undecided = judged.iter().filter(|(_, verdict)| is_undecided(verdict));
            let undecided =
                Vec::from_iter(undecided.filter_map(|(condition, _)| condition.as_ref()));
            next_doubt = self.find_doubts(page, &undecided, readings, now);
        }
        let next_stage = match self.stage {
            Stage::Quiet => None,
            Stage::Rising(since) => Some(since + page.alert.after),
            Stage::Up(since) => Some(since + page.alert.least).filter(|time| *time > now),
        };
        [next_stage, self.snoozed_until, next_doubt].into_iter().flatten().min()
    }
}
