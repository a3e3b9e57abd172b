//! A page on a panel: whether it is up, and what its widgets say now.

use base::{Nanos, limits};

use super::Canvas;
use super::alert::Alert;
use crate::page::{Context, Page};
use crate::reading::Readings;
use crate::surface::Surface;
use crate::view::Ink;

pub struct PageView {
    pub page: Page,
    pub alert: Alert,
    /// When its alert may change by itself.
    pub changes_at: Option<Nanos>,
    /// Its `color`, as the readings made it when it last showed.
    pub ink: Option<Ink>,
    condition_problems: Vec<String>,
    widget_problems: Vec<String>,
}

impl PageView {
    /// `earlier` is its namesake from before a reload.
    pub fn new(page: &Page, earlier: Option<&Self>) -> Self {
        Self {
            page: page.clone(),
            alert: earlier
                .map(|earlier| earlier.alert.carried_over(&earlier.page, page))
                .unwrap_or_default(),
            changes_at: None,
            ink: None,
            condition_problems: Vec::new(),
            widget_problems: Vec::new(),
        }
    }

    pub fn problems(&self) -> impl Iterator<Item = &String> {
        self.page.left_out.iter().chain(&self.condition_problems).chain(&self.widget_problems)
    }

    pub fn applies(&self) -> bool {
        self.alert.is_up() && !self.alert.is_snoozed()
    }

    /// Ends a snooze, and tells whether the page can show.
    pub fn wake(&mut self) -> bool {
        self.alert.snooze(0);
        self.alert.is_up()
    }

    pub fn evaluate(&mut self, values: &Readings, now: Nanos) {
        let (page, problems) = (&self.page, &mut self.condition_problems);
        problems.clear();
        self.changes_at = self.alert.advance(page, values, now, problems);
    }

    /// Gives the canvas each widget that shows, as the readings make it now.
    pub fn show_on(&mut self, canvas: &mut Canvas, readings: &Readings, surface: &Surface) {
        let mut context = Context {
            is_in_doubt: self.alert.is_in_doubt,
            omits_group_marks: surface.has_digits(),
            ..Context::new(readings)
        };
        let (widgets, mut bytes) = (self.page.widgets.iter().enumerate(), 0);
        canvas.show_page(widgets.filter_map(|(index, template)| {
            let widget = template.evaluate(&mut context)?;
            let own = widget.content_bytes()
                - widget.pictures().iter().map(|(file, _)| file.len()).sum::<usize>();
            if let Err(error) = limits::SCREEN_BYTES.check(bytes + own) {
                context.problems.push(format!("a dash shows in place of a widget: {error}"));
                return Some((index.to_string(), widget.dash()));
            }
            bytes += own;
            Some((index.to_string(), widget))
        }));
        self.ink = self.page.ink.get(&mut context);
        self.widget_problems = context.problems;
    }
}
