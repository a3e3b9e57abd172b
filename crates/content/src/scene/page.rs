//! Fills in a page's widgets from the values of its sources.

use std::sync::Arc;

use base::options::Diagnostics;
use base::{Nanos, RequestError};

use super::alert::Alert;
use super::filling::{dash_for, filled};
use super::item::LARGEST_QUICK_LAYOUT;
use super::{Canvas, Change, Item, layout_cost};
use crate::page::{Page, PageWidget};
use crate::reading::Readings;
use crate::surface::Surface;
use crate::view::{Shape, Widget};

/// Reports each widget that this glass cannot show, and swaps image files for their dots.
pub fn check(page: &mut Page, surface: &Surface, diagnostics: &Diagnostics) {
    for PageWidget { widget, location, .. } in &mut page.widgets {
        match Item::new("check", widget, surface) {
            Ok(item) => {
                if let Some(warning) = item.warning() {
                    diagnostics.warning(location, format!("page {}: {warning}", page.name))
                }
                *widget = Arc::unwrap_or_clone(item.widget);
            }
            Err(error) => diagnostics.error(location, format!("page {}: {error}", page.name)),
        }
    }
}

/// Makes the item for a page's widget. A long text is laid out later, perhaps on another thread.
fn item_for(index: usize, widget: &Arc<Widget>, surface: &Surface) -> Result<Item, RequestError> {
    if matches!(
        widget.shape,
        Shape::Text { .. } | Shape::Digits { .. } | Shape::Rows { .. } | Shape::Image { .. }
    ) && layout_cost(widget, surface) > LARGEST_QUICK_LAYOUT
    {
        return Ok(Item::pending(index.to_string(), widget.clone()));
    }
    Item::new(&index.to_string(), widget, surface)
}

/// A value can be too much for its widget, such as a long text for a small QR code. Then this puts a
/// dash on the canvas, and says why.
fn put(
    index: usize,
    widget: &Arc<Widget>,
    canvas: &mut Canvas,
    surface: &Surface,
) -> Option<String> {
    let mut put = |widget: &Arc<Widget>| {
        let set = vec![item_for(index, widget, surface)?];
        canvas.apply(Change::Widgets { remove: Vec::new(), set }, surface)
    };
    let error = put(widget).inspect_err(|_| drop(put(&dash_for(widget).into()))).err()?;
    Some(format!("a dash shows in place of a widget: {error}"))
}

pub struct PageView {
    pub page: Page,
    /// Each widget that is on the canvas as it was last filled in, and why it could not be drawn.
    drawn: Vec<Option<(Arc<Widget>, Option<String>)>>,
    pub alert: Alert,
    /// When its alert may change by itself.
    pub changes_at: Option<Nanos>,
    condition_problems: Vec<String>,
    widget_problems: Vec<String>,
}

impl PageView {
    /// `earlier` is its namesake from before a reload.
    pub fn new(page: &Page, earlier: Option<&Self>) -> Self {
        Self {
            drawn: vec![None; page.widgets.len()],
            page: page.clone(),
            alert: earlier
                .map(|earlier| earlier.alert.carried_over(&earlier.page, page))
                .unwrap_or_default(),
            changes_at: None,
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

    pub fn fill(&mut self, canvas: &mut Canvas, values: &Readings, surface: &Surface) {
        self.widget_problems.clear();
        // A canvas draws its items in the order in which they came. So when a widget comes back, all
        // that belong over it are taken off and put on again.
        let mut has_returned = false;
        for (index, (source, drawn)) in self.page.widgets.iter().zip(&mut self.drawn).enumerate() {
            if drawn.is_none() || has_returned || source.sources().next().is_some() {
                let widget = filled(
                    source,
                    values,
                    surface,
                    self.alert.is_in_doubt,
                    &mut self.widget_problems,
                );
                if (widget.is_none() || has_returned) && drawn.take().is_some() {
                    let remove = vec![index.to_string()];
                    drop(canvas.apply(Change::Widgets { remove, set: Vec::new() }, surface));
                }
                has_returned |= widget.is_some() && drawn.is_none();
                if let Some(widget) = widget
                    .filter(|new| drawn.as_ref().is_none_or(|(old, _)| **old != *new))
                    .map(Arc::new)
                {
                    let problem = put(index, &widget, canvas, surface);
                    *drawn = Some((widget, problem));
                }
            }
            self.widget_problems.extend(drawn.iter().flat_map(|(_, problem)| problem.clone()));
        }
    }
}
