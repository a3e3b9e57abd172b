//! The range of a bar or a graph.

use super::Series;

/// The numbers that a bar or sparkline shows as empty and as full.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Scale {
    pub min: Option<f64>,
    pub max: Option<f64>,
}

impl Scale {
    /// The ends of a graph's scale, which runs from its lowest value to its highest unless it says otherwise.
    pub fn ends_for(self, series: &Series) -> (f64, f64) {
        let (low, high) = series
            .values()
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        (self.min.unwrap_or(low), self.max.unwrap_or(high))
    }

    /// Where each of a graph's values lies, from 0 to 1.
    /// There are at most `columns` of them.
    pub fn heights(self, series: &Series, columns: i32) -> Vec<Option<f64>> {
        let fitted = series.fitted(columns.max(0) as usize);
        let ends = self.ends_for(if series.span_seconds.is_some() { &fitted } else { series });
        fitted.points.iter().map(|point| point.map(|value| self.fraction(value, ends))).collect()
    }

    /// Where a bar's value lies, from 0 to 1. Its scale is percent unless it says otherwise.
    pub fn share(self, value: f64) -> f64 {
        self.fraction(value, (0.0, 100.0))
    }

    /// Where `value` lies on the scale, from 0 to 1. `usual` gives the ends that were not set.
    fn fraction(self, value: f64, usual: (f64, f64)) -> f64 {
        // The figures are halved, so that subtracting the largest from the smallest cannot
        // overflow.
        let (min, max) = (self.min.unwrap_or(usual.0) / 2.0, self.max.unwrap_or(usual.1) / 2.0);
        if max > min { ((value / 2.0 - min) / (max - min)).clamp(0.0, 1.0) } else { 0.5 }
    }
}
