mod conditions;
mod examples;
mod filters;
mod formulas;
mod sources;
mod states;
mod templates;

use base::{Nanos, SECOND};
use jiff::tz::TimeZone;

use crate::page::*;
use crate::reading::*;
use crate::testing::TestPanel;
use crate::value::{Locale, NoValue, Value};

fn panel(locale: &str, tables: &str) -> Result<TestPanel, String> {
    let keys =
        format!("locale = '{locale}'\n[panel.p]\ncontroller = 'hd44780'\nbus = 'i2c'\n{tables}");
    TestPanel::read(&keys).map_err(|errors| errors.to_string())
}

/// The page `a` with readings for its sources, an hour east of Greenwich. It is 09:00 on 2027-01-15.
struct Bench {
    page: Page,
    readings: Readings,
}

impl Bench {
    fn new(locale: &str, tables: &str) -> Self {
        let page = panel(locale, tables).unwrap().settings.pages.remove(0);
        let mut readings = Readings::new(|| TimeZone::fixed(jiff::tz::offset(1)));
        readings.follow_unset(&page.used_sources());
        let mut bench = Self { page, readings };
        bench.tick(0);
        bench
    }

    fn tick(&mut self, second: i64) -> String {
        let now = jiff::Timestamp::from_second(1_800_000_000 + second).unwrap();
        let now = now.to_zoned_datetime(TimeZone::fixed(jiff::tz::offset(1)));
        let value = Value::of_time(now, "%s", Locale::default()).unwrap();
        self.readings.record(&Source::Now, Ok(Reading::of(value, second as Nanos * SECOND)));
        self.shows()
    }

    fn set(&mut self, key: &str, text: &str, second: u64) -> String {
        self.readings.set_value(key, text, second * SECOND);
        self.shows()
    }

    /// Gives the page's one file, command or topic a text, or a reason for having none.
    fn give(&mut self, text: Result<&str, NoValue>, second: u64) -> String {
        let source = self.page.sources().find(|source| matches!(source, Source::Input(_)));
        let (source, now) = (source.unwrap().clone(), second * SECOND);
        let outcome = text.map(|text| Reading::of(Value::document(text.into(), None), now));
        self.readings.store(vec![Update { source, outcome, adds_point: true }], now);
        self.shows()
    }

    /// The page's text, and any warning.
    fn shows(&self) -> String {
        let widget = self.page.widgets[0].evaluate(&mut Context::new(&self.readings));
        let text = match widget.map(|widget| widget.shape) {
            Some(crate::view::Shape::Text { text, .. }) => text,
            _ => String::new(),
        };
        let warnings = self.page.missing_values(&self.readings);
        warnings.fold(text, |text, warning| format!("{text} ! {warning}"))
    }

    fn first_source(&self) -> &Source {
        self.page.sources().next().unwrap()
    }
}

/// True, false, or nothing if it cannot be decided.
fn truth(condition: &Condition, readings: &Readings, problems: &mut Vec<String>) -> Option<bool> {
    let verdict = condition.judge(readings, problems);
    (verdict.holds || verdict.fails).then_some(verdict.holds)
}
