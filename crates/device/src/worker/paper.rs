//! What an e-paper glass shows, and the frame that waits for it.

use std::sync::Arc;

use base::frame::{Bitmap, Frame, Target, Urgency};
use base::{Nanos, SECOND};

use super::mailbox::{Mailbox, PaperStatus, Posted};
use super::pacing::Pacing;
use super::wear::WearLedger;
use crate::chips::{Painter, waits};
use crate::hardware::{Bus, Module, Wait};
use crate::wire::Step;

/// A frame that lacks readings waits this long for them, since its dashes would stay for minutes.
const WAIT_FOR_READINGS: Nanos = 5 * SECOND;

/// A frame, and its dots as the driver takes them.
#[derive(Clone)]
struct Sheet {
    posted: Posted,
    dots: Arc<Bitmap>,
}

impl Sheet {
    /// A glass that is off is white.
    fn of(posted: Posted) -> Self {
        let Module { size, orientation, .. } = *posted.module;
        let dots = match &*posted.target {
            Target { frame: Frame::Dots(dots), modes } if modes.power => {
                dots.bitmap.oriented(orientation)
            }
            _ => Bitmap::new(size.0, size.1),
        };
        Self { posted, dots: dots.into() }
    }
}

pub struct Paper {
    pacing: Pacing,
    /// The longest that an update can take, with its transfer.
    longest_update: Nanos,
    /// What the glass has, or is being given. It is unknown after a start or an error.
    glass: Option<Sheet>,
    /// The urgency of the update that is under way.
    under_way: Option<Urgency>,
    /// The latest update did not end well.
    has_failed: bool,
    newest: Sheet,
    /// The highest urgency of the frames that the glass has missed.
    urgency: Urgency,
    provisional_since: Option<Nanos>,
    full_updates: u64,
}

fn longest_update(module: &Module) -> Nanos {
    /// A Pi's SPI may run at half the speed that is asked for.
    const SLOWDOWN: u64 = 2;
    let hertz = if let Bus::Spi(port, _) = &module.bus { port.hertz } else { 1 };
    let (bits, waits) = (2 * u64::from(module.size.0 * module.size.1), waits(module));
    SLOWDOWN * bits * SECOND / u64::from(hertz) + waits[Wait::PollTimeout] + waits[Wait::Update]
}

impl Paper {
    pub fn new(first: &Posted, ledger: &Arc<dyn WearLedger>, now: Nanos) -> Option<Self> {
        let module = &first.module;
        Some(Self {
            pacing: Pacing::new(
                module.variant.paper?,
                module.paper_identity()?,
                ledger.clone(),
                now,
            ),
            longest_update: longest_update(module),
            glass: None,
            under_way: None,
            has_failed: false,
            newest: Sheet::of(first.clone()),
            urgency: Urgency::Routine,
            provisional_since: first.cue.is_provisional.then_some(now),
            full_updates: 0,
        })
    }

    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    /// For how much longer an update that was lost sight of may be driving the glass.
    pub fn busy_for(&self, now: Nanos) -> Nanos {
        self.pacing.record().busy_until.saturating_sub(now).min(self.longest_update)
    }

    fn is_current(&self) -> bool {
        self.glass.as_ref().is_some_and(|glass| glass.dots == self.newest.dots)
    }

    pub fn take(&mut self, posted: Posted, now: Nanos) {
        self.urgency = self.urgency.max(posted.cue.urgency);
        self.provisional_since =
            posted.cue.is_provisional.then(|| self.provisional_since.unwrap_or(now));
        self.newest = Sheet::of(posted);
        if self.is_current() && self.urgency != Urgency::Goodbye {
            (self.glass, self.urgency) = (Some(self.newest.clone()), Urgency::Routine);
        }
    }

    /// The panel stops with no goodbye of its own.
    pub fn whiten(&mut self) {
        if self.urgency != Urgency::Goodbye {
            let (width, height) = self.newest.posted.module.size;
            (self.newest.dots, self.urgency) =
                (Bitmap::new(width, height).into(), Urgency::Goodbye);
        }
    }

    /// A glass that is unknown, or that lacks readings which have now come, is put right promptly.
    fn effective_urgency(&self) -> Urgency {
        let is_outdone = |glass: &Sheet| {
            glass.posted.cue.is_provisional && !self.newest.posted.cue.is_provisional
        };
        let least = if self.glass.as_ref().is_none_or(is_outdone) {
            Urgency::Prompt
        } else {
            Urgency::Routine
        };
        self.urgency.max(least)
    }

    /// When the pace lets the newest frame go, if it has to.
    fn free_at(&self) -> Option<Nanos> {
        if self.is_current() { None } else { self.pacing.free_at(self.effective_urgency()) }
    }

    fn change_due(&self) -> Option<Nanos> {
        let waits_since = self.provisional_since.filter(|_| self.urgency == Urgency::Routine);
        Some(self.free_at()?.max(waits_since.map_or(0, |since| since + WAIT_FOR_READINGS)))
    }

    /// When the next update is due: for the newest frame, or else the daily full one.
    pub fn due(&self) -> Option<Nanos> {
        let daily = (self.glass.is_some() && self.urgency != Urgency::Goodbye)
            .then(|| self.pacing.full_due_at());
        self.change_due().into_iter().chain(daily).min()
    }

    pub fn begin_update(&mut self, painter: &Painter, now: Nanos) -> Vec<Step> {
        let is_for_a_change = self.change_due().is_some_and(|due| due <= now);
        let urgency = if is_for_a_change { self.effective_urgency() } else { Urgency::Routine };
        let is_goodbye = urgency == Urgency::Goodbye;
        let old = self.glass.replace(self.newest.clone());
        let old = old.filter(|_| !is_goodbye && self.pacing.allows_partial(now));
        let delay = self.busy_for(now);
        self.pacing.charge(urgency, old.is_none(), delay + self.longest_update, now);
        self.full_updates += u64::from(old.is_none());
        self.under_way = Some(urgency);
        self.urgency = if is_goodbye { urgency } else { Urgency::Routine };
        let old = old.as_ref().map(|old| &*old.dots);
        painter.on_paper(delay, |driver, plan| driver.update(old, &self.newest.dots, plan))
    }

    /// Ends the update that is under way, if one is.
    pub fn end_update(&mut self, went_well: bool) {
        let Some(urgency) = self.under_way.take() else { return };
        self.has_failed = !went_well;
        if went_well {
            self.pacing.settle(urgency);
        } else {
            self.glass = None;
        }
    }

    /// Tells those who wait which frames the glass has, and which must wait for the pace.
    pub fn publish(&self, mailbox: &Mailbox, now: Nanos) {
        let (newest, glass) =
            (self.newest.posted.serial, self.glass.as_ref().map(|glass| &glass.posted));
        let is_deferred = !self.is_current() && self.free_at().is_none_or(|time| time > now);
        let shown = glass.filter(|_| self.under_way.is_none());
        mailbox.paper.send_modify(|status| {
            *status = PaperStatus {
                deferred: glass.map_or(0, |glass| glass.serial + 1)..if is_deferred {
                    newest + 1
                } else {
                    0
                },
                next_update: self.change_due(),
                allowance_whole_at: self.pacing.record().whole_at,
                full_updates: self.full_updates,
                glass: shown.cloned().or(status.glass.take().filter(|_| self.under_way.is_some())),
            }
        });
        if let Some(shown) = shown {
            mailbox.shown.send_replace(if self.is_current() { newest } else { shown.serial });
        }
    }
}
