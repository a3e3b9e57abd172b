//! The checks of a configuration that need to know the glass.

use std::sync::Arc;

use base::options::Diagnostics;

use super::screens::Item;
use super::{Canvas, PanelSettings, status_page};
use crate::page::Page;
use crate::surface::Surface;
use crate::view::{Shape, Widget};

/// Reports each widget that this glass cannot show, and swaps image files for their dots.
fn check_page(page: &mut Page, surface: &Surface, diagnostics: &Diagnostics) {
    for template in &mut page.widgets {
        match Item::new("check", template.trial(), surface) {
            Ok(item) => {
                if let Some(warning) = item.warning() {
                    diagnostics
                        .warning(&template.location, format!("page {}: {warning}", page.name))
                }
                if let Shape::Image { .. } = item.widget.shape {
                    template.fix(Widget { sent_as: None, ..Arc::unwrap_or_clone(item.widget) });
                }
            }
            Err(error) => {
                diagnostics.error(&template.location, format!("page {}: {error}", page.name))
            }
        }
    }
}

/// Adds the status page, and reports whatever the panel's glass cannot show.
pub fn check_panel(panel: &mut PanelSettings, diagnostics: &Diagnostics) {
    let surface = panel.surface.clone();
    if let Err(error) = surface.text_font(None) {
        return diagnostics.error(&panel.font_location, format!("font: {error}"));
    }
    match Canvas::with_text(&panel.goodbye, &Default::default(), &surface) {
        Err(error) => diagnostics.error(&panel.location, format!("goodbye: {error}")),
        Ok(canvas) if canvas.round() > 0 => {
            let (name, (columns, rows)) = (&panel.name, surface.text_grid());
            diagnostics.warning(&panel.location, format!("the goodbye of panel {name} will be cut; shorten it to {columns}x{rows} characters"));
        }
        Ok(_) => {}
    }
    for page in panel
        .pages
        .iter()
        .filter(|page| page.backlight.is_some() && panel.abilities.backlight.is_none())
    {
        let message = format!(
            "page {} sets a backlight, and panel {} has none; add backlight to the panel",
            page.name, panel.name
        );
        diagnostics.warning(&page.location, message);
    }
    if panel.status_page {
        panel.pages.insert(0, status_page::page(&surface, diagnostics));
    }
    panel.pages.iter_mut().for_each(|page| check_page(page, &surface, diagnostics));
}
