//! Panels that share lines, taking turns step by step: one's bytes fill another's waits.

use std::sync::Arc;

use super::rig::Setup;
use super::unit::Unit;
use crate::base::{MILLISECOND, Nanos};
use crate::config::Module;
use crate::port::{Devices, Error};
use crate::wire::Bundle;

/// A longer wait is spent parked, where new work can end it, up to the last `WAKE_EARLY`.
const LONG_WAIT: Nanos = 2 * MILLISECOND;
const WAKE_EARLY: Nanos = MILLISECOND;

pub enum Pace {
    Busy,
    /// Nothing can be done before this time, unless mail comes.
    RestUntil(Nanos),
    Idle,
}

pub struct Group {
    pub units: Vec<Unit>,
    pub(super) devices: Arc<dyn Devices>,
    lines: Bundle,
    /// The unit that last used the lines.
    current: usize,
}

impl Group {
    pub fn new(units: Vec<Unit>, setup: &Setup) -> Self {
        let lines = Bundle::new(units.iter().map(|unit| &*unit.module), setup.clock.clone());
        Self { devices: setup.devices(&units), units, lines, current: 0 }
    }

    pub fn is_working(&self) -> bool {
        self.units.iter().any(Unit::is_working)
    }

    /// Gives every unit that is due another try at its lines. All are claimed together, so that
    /// data and strobes can move in one call.
    fn attach(&mut self, now: Nanos) {
        let held: Vec<bool> = self.units.iter().map(Unit::is_attached).collect();
        for unit in self.units.iter_mut().filter(|unit| unit.wants_attaching(now)) {
            unit.attach(&self.lines, &*self.devices);
        }
        if self.units.iter().map(Unit::is_attached).eq(held.iter().copied()) {
            return;
        }
        let modules = |attached: bool| -> Vec<&Module> {
            let units = self.units.iter().filter(|unit| unit.is_attached() == attached);
            units.map(|unit| &*unit.module).collect()
        };
        if let Err(error) = self.lines.claim(&modules(true), &modules(false), &*self.devices) {
            return self.fail(&error, Unit::is_attached);
        }
        for (unit, _) in self.units.iter_mut().zip(held).filter(|(_, was_held)| *was_held) {
            unit.detach();
            unit.attach(&self.lines, &*self.devices);
        }
    }

    /// After a failed call a strobe may be stuck anywhere, so every line is given up and claimed anew.
    fn fail(&mut self, error: &Error, is_culprit: impl Fn(&Unit) -> bool) {
        self.lines.release();
        for unit in self.units.iter_mut().filter(|unit| unit.is_attached()) {
            let blamed = is_culprit(unit);
            unit.detach();
            if blamed {
                unit.suffer(error.to_string(), self.lines.clock().now());
            }
        }
    }

    /// Does a little, and says how soon to call again.
    pub fn work(&mut self) -> Pace {
        let now = self.lines.clock().now();
        let attach_due = self.units.iter().any(|unit| unit.wants_attaching(now));
        if attach_due && !self.is_working() {
            self.attach(now);
            return Pace::Busy;
        }
        for unit in self.units.iter_mut().filter(|unit| !unit.is_working() && !attach_due) {
            unit.look_for_work(now);
        }
        let waiting = self.units.iter().filter(|unit| !unit.is_working() && !attach_due);
        let alarm = waiting.filter_map(Unit::next_alarm).min();
        match (self.advance(now), alarm) {
            (Pace::RestUntil(time), Some(alarm)) => Pace::RestUntil(time.min(alarm)),
            (Pace::Idle, Some(alarm)) => Pace::RestUntil(alarm),
            (pace, _) => pace,
        }
    }

    /// Runs the step that can go soonest. The current unit keeps the lines for as long as it is ready.
    fn advance(&mut self, now: Nanos) -> Pace {
        let count = self.units.len();
        let in_turn = (0..count).map(|offset| (self.current + offset) % count);
        let ready =
            in_turn.filter_map(|index| Some((index, self.units[index].ready_at()?.max(now))));
        let Some((index, ready_at)) = ready.min_by_key(|(_, ready_at)| *ready_at) else {
            return Pace::Idle;
        };
        if ready_at > now + LONG_WAIT {
            return Pace::RestUntil(ready_at - WAKE_EARLY);
        }
        let previous = std::mem::replace(&mut self.current, index);
        let handed_over =
            if previous == index { Ok(()) } else { self.units[previous].rest(&mut self.lines) };
        match handed_over.and_then(|()| self.units[index].step(&mut self.lines)) {
            Ok(false) => {}
            Ok(true) => self.finish(index),
            Err(error) => {
                let culprit = self.units[index].module.clone();
                self.fail(&error, |unit| Arc::ptr_eq(&unit.module, &culprit));
            }
        }
        Pace::Busy
    }

    fn finish(&mut self, index: usize) {
        // Shared lines add to the traces of panels that are doing nothing.
        for unit in self.units.iter().filter(|unit| !unit.is_working()) {
            self.devices.flush_trace(&unit.module.name);
        }
        self.units[index].finish(&*self.devices);
        self.current = (index + 1) % self.units.len();
    }

    fn finish_jobs(&mut self) {
        loop {
            match self.advance(self.lines.clock().now()) {
                Pace::Busy => {}
                Pace::RestUntil(time) => self.lines.clock().wait(0, time),
                Pace::Idle => return,
            }
        }
    }

    /// Ends with every line at its idle level. Gives back the units to keep, and stops the others.
    pub fn disband(mut self, keep: impl Fn(&Unit) -> bool) -> Vec<Unit> {
        self.finish_jobs();
        let now = self.lines.clock().now();
        self.units.iter_mut().filter(|unit| !keep(unit)).for_each(|unit| unit.begin_stopping(now));
        self.finish_jobs();
        self.units.retain(keep);
        self.units.iter_mut().for_each(Unit::detach);
        self.units
    }
}
