//! What the makers of e-paper say harms their glass, judged from the updates that it gets.

use base::{Nanos, SECOND};

use super::context::Context;
use super::rules::Rule;

const DAY: Nanos = 86_400 * SECOND;
const ADVISED_GAP: Nanos = 180 * SECOND;
const RATED_UPDATES: u128 = 1_000_000;

pub struct Health {
    most_partial: u32,
    /// How many partial updates have followed the last full one. `None` if the picture is unknown.
    partial: Option<u32>,
    last_full: Option<Nanos>,
    owes_sleep: bool,
    /// When the first update began, and the latest.
    span: Option<(Nanos, Nanos)>,
    updates: u64,
    early_updates: u64,
}

impl Health {
    /// `most_partial` is the makers' five, unless the glass's owner vouches for more.
    pub fn new(most_partial: u32) -> Self {
        Self {
            most_partial: most_partial.max(5),
            partial: None,
            last_full: None,
            owes_sleep: false,
            span: None,
            updates: 0,
            early_updates: 0,
        }
    }

    /// Judges the time since the last update.
    pub fn check_rest(&mut self, context: &mut Context) {
        if std::mem::take(&mut self.owes_sleep) {
            context.violation(Rule::Harm, "the chip was left awake after an update");
        }
        if self.last_full.take_if(|time| context.now > *time + DAY).is_some() {
            context.violation(Rule::Harm, "a day went by with no full update");
        }
    }

    pub fn update(&mut self, is_full: bool, context: &mut Context) {
        self.check_rest(context);
        let now = context.now;
        match self.partial {
            _ if is_full => self.last_full = Some(now),
            None => {
                context.violation(Rule::Harm, "a partial update of a picture that is not known")
            }
            Some(count) if count >= self.most_partial => {
                context.violation(Rule::Harm, "too many partial updates with no full one")
            }
            Some(_) => {}
        }
        self.partial = if is_full { Some(0) } else { self.partial.map(|count| count + 1) };
        self.early_updates +=
            u64::from(self.span.is_some_and(|(_, last)| now < last + ADVISED_GAP));
        self.span = Some((self.span.map_or(now, |span| span.0), now));
        (self.updates, self.owes_sleep) = (self.updates + 1, true);
    }

    pub fn cut_short(&mut self) {
        self.partial = None;
    }

    /// The chip has gone to sleep, or lost its supply.
    pub fn rest(&mut self) {
        self.owes_sleep = false;
    }

    /// A few quick updates are no breach, so the pace is told and not judged.
    pub fn pace(&self) -> Option<String> {
        let ((first, last), Self { updates, early_updates, .. }) = (self.span?, self);
        let life = (*updates > 1).then(|| {
            let days = u128::from(last - first) * RATED_UPDATES / u128::from(updates - 1) / u128::from(DAY);
            format!(", {early_updates} of them within 180 s of another; at this pace a million take {days} days")
        });
        Some(format!("updates: {updates}{}", life.unwrap_or_default()))
    }
}
