//! The change per second of a source, which may be a formula of counters that are written at different times.
//!
//! Such a formula moves in uneven steps. So each writer's steps are counted apart, and their rates are added.

use super::counter::Counter;
use super::outcome::Reading;
use super::source::Source;
use crate::value::NoValue;

/// A writer that has no rate after this many readings by another is a constant, such as a price.
const READINGS_TO_WAIT: u32 = 3;

struct Share {
    writer: Source,
    /// The sum of the steps that this writer has caused.
    count: f64,
    /// It is -1 for a counter that the formula subtracts.
    sign: Option<f64>,
    counter: Counter,
    rate: Result<f64, NoValue>,
    /// The number of readings, by any writer, at its latest one.
    read_as: u32,
}

#[derive(Default)]
pub struct Rate {
    shares: Vec<Share>,
    last_amount: f64,
    readings: u32,
}

impl Rate {
    /// Takes a new amount, which `writer` has caused.
    pub fn add(&mut self, amount: f64, reading: &Reading, writer: &Source) {
        let step = amount - std::mem::replace(&mut self.last_amount, amount);
        self.readings = self.readings.wrapping_add(1);
        if reading.is_undated {
            return self.shares.retain(|share| share.writer != *writer);
        }
        let is_alone = self.shares.len() == 1;
        match self.shares.iter_mut().find(|share| share.writer == *writer) {
            Some(share) => {
                if share.sign.is_none() && step != 0.0 {
                    share.sign = Some(if is_alone { 1.0 } else { step.signum() });
                }
                let sign = share.sign.unwrap_or(1.0);
                share.count += sign * step;
                share.rate =
                    share.counter.rate(share.count, reading.read_at).map(|rate| sign * rate);
                share.read_as = self.readings;
            }
            None => {
                let mut counter = Counter::default();
                let (writer, rate) = (writer.clone(), counter.rate(0.0, reading.read_at));
                self.shares.push(Share {
                    writer,
                    count: 0.0,
                    sign: None,
                    counter,
                    rate,
                    read_as: self.readings,
                });
            }
        }
    }

    /// The step after a gap would be the work of several writers.
    pub fn note_gap(&mut self) {
        if self.shares.len() > 1 {
            self.shares.clear();
        }
    }

    pub fn per_second(&self) -> Result<f64, NoValue> {
        let longest_wait = READINGS_TO_WAIT * (self.shares.len() as u32).saturating_sub(1).max(1);
        let is_constant = |share: &&Share| {
            share.rate.is_err() && self.readings.wrapping_sub(share.read_as) >= longest_wait
        };
        let rates =
            self.shares.iter().filter(|share| !is_constant(share)).map(|share| share.rate.clone());
        match rates.reduce(|sum, rate| Ok(sum? + rate?)) {
            Some(Ok(sum)) if sum < 0.0 => {
                Err("it falls; rate is for a counter, which only rises".into())
            }
            sum => sum.unwrap_or(Err(NoValue::WAITING)),
        }
    }
}
