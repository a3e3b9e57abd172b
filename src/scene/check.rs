//! The checks of a configuration that need to know the glass.

use super::{Canvas, page, status_page};
use crate::config::Panel;
use crate::options::Diagnostics;
use crate::render::Surface;

/// Adds the status pages, and reports whatever the panel's glass cannot show.
pub fn check_panel(panel: &mut Panel, diagnostics: &Diagnostics) {
    let surface = Surface::new(&panel.module, panel.font);
    if let Err(error) = surface.check_font(surface.font) {
        return diagnostics.error(&panel.location, format!("font: {error}"));
    }
    if let Err(error) = Canvas::with_text(&panel.goodbye, &Default::default(), &surface) {
        diagnostics.error(&panel.location, format!("goodbye: {error}"));
    }
    if panel.status_page {
        panel.pages.splice(..0, status_page::pages(&surface, diagnostics));
    }
    panel.pages.iter_mut().for_each(|page| page::check(page, &surface, diagnostics));
}
