//! The values of a graph.

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Series {
    /// The oldest comes first. A time with no value is a gap.
    pub points: Vec<Option<f64>>,
    /// The time that the points cover, if they are steps of time.
    pub span_seconds: Option<u32>,
}

impl FromIterator<f64> for Series {
    fn from_iter<T: IntoIterator<Item = f64>>(values: T) -> Self {
        Self { points: values.into_iter().map(Some).collect(), span_seconds: None }
    }
}

impl Series {
    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.points.iter().flatten().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.values().next().is_none()
    }

    /// The bytes that count against a screen's limit.
    pub fn content_bytes(&self) -> usize {
        self.points.len() * size_of::<f64>()
    }

    /// At most `columns` points. A span of time is squeezed into them, and a list loses its oldest.
    pub fn fitted(&self, columns: usize) -> Self {
        let count = self.points.len();
        let mean = |column: usize| {
            let part = self.points[column * count / columns..(column + 1) * count / columns]
                .iter()
                .flatten();
            let known = part.clone().count() as f64;
            part.map(|value| value / known).reduce(|sum, share| sum + share)
        };
        let points = match self.span_seconds {
            Some(_) if count > columns => (0..columns).map(mean).collect(),
            _ => self.points[count.saturating_sub(columns)..].into(),
        };
        Self { points, span_seconds: self.span_seconds }
    }

    /// Such as "90s", "24h" or "7d".
    pub fn span_label(&self) -> Option<String> {
        let span = self.span_seconds?;
        let units = [(86_400, 'd', 2), (3600, 'h', 1), (60, 'm', 1), (1, 's', 0)];
        let (unit, letter, _) = units
            .into_iter()
            .find(|(unit, _, fewest)| span.is_multiple_of(*unit) && span / unit >= *fewest)?;
        Some(format!("{}{letter}", span / unit))
    }
}
