//! Screens, widgets and pages, and which of them a panel shows now.
//!
//! Nothing here waits or reads a clock: the time is passed in.

mod canvas;
mod compositor;
mod dimming;
mod features;
mod page;
mod screen;
mod source_values;
mod status_page;
pub mod store;
pub mod system;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use canvas::{Canvas, Change, Item};
pub use compositor::Compositor;
pub use features::Feature;
pub use screen::{Client, Screen, ScreenId, ScreenOptions};
pub use source_values::SourceValues;

use crate::config::{self, Panel};
use crate::options::{ConfigErrors, Diagnostic, Diagnostics, Node};
use crate::render::Surface;

/// A configuration that has passed every check.
pub struct Description {
    pub panels: Vec<Panel>,
    pub warnings: Vec<Diagnostic>,
}

fn check(files: &[Node], diagnostics: Diagnostics) -> Result<Description, ConfigErrors> {
    let mut panels = config::describe(files, &diagnostics);
    for panel in &mut panels {
        let surface = Surface::new(&panel.module, panel.font);
        if let Err(error) = surface.check_font(surface.font) {
            diagnostics.error(&panel.location, format!("font: {error}"));
            continue;
        }
        if let Err(error) = Canvas::with_text(&panel.goodbye, &Default::default(), &surface) {
            diagnostics.error(&panel.location, format!("goodbye: {error}"));
        }
        if panel.status_page {
            panel.pages.splice(..0, status_page::pages(&surface, &diagnostics));
        }
        panel.pages.iter_mut().for_each(|page| page::check(page, &surface, &diagnostics));
    }
    Ok(Description { warnings: diagnostics.finish()?, panels })
}

impl Description {
    /// Reads a file and the `conf.d` beside it.
    pub fn load(path: &Path) -> Result<Self, ConfigErrors> {
        let diagnostics = Diagnostics::default();
        check(&config::read_files(path, &diagnostics), diagnostics)
    }

    pub fn parse(name: &str, text: impl AsRef<[u8]>) -> Result<Self, ConfigErrors> {
        let diagnostics = Diagnostics::default();
        check(&[config::parse(name, text.as_ref(), &diagnostics)], diagnostics)
    }
}
