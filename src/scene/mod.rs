//! Screens, widgets and pages, and which of them a panel shows now.
//!
//! Nothing here waits or reads a clock: the time is passed in.

mod canvas;
mod dimming;
mod facts;
mod features;
mod page;
mod screen;
mod stage;
mod status_page;
pub mod store;
pub mod system;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use canvas::{Canvas, Change, Item};
pub use facts::Facts;
pub use features::Feature;
pub use screen::{Client, Screen, ScreenId, ScreenOptions};
pub use stage::Stage;

use crate::config::{self, Mistakes, Node, Note, Notes, Panel};
use crate::render::Surface;

/// A configuration that has passed every check.
pub struct Description {
    pub panels: Vec<Panel>,
    pub warnings: Vec<Note>,
}

fn check(files: &[Node], notes: Notes) -> Result<Description, Mistakes> {
    let mut panels = config::describe(files, &notes);
    for panel in &mut panels {
        let surface = Surface::of(panel);
        if let Err(refusal) = surface.check_font(surface.font) {
            notes.mistake(&panel.place, format!("font: {refusal}"));
            continue;
        }
        if let Err(refusal) = Canvas::with_text(&panel.goodbye, &Default::default(), &surface) {
            notes.mistake(&panel.place, format!("goodbye: {refusal}"));
        }
        if panel.status_page {
            panel.pages.splice(..0, status_page::pages(&surface, &notes));
        }
        panel.pages.iter_mut().for_each(|page| page::check(page, &surface, &notes));
    }
    Ok(Description { warnings: notes.conclude()?, panels })
}

impl Description {
    /// Reads a file and the `conf.d` beside it.
    pub fn load(path: &Path) -> Result<Self, Mistakes> {
        let notes = Notes::default();
        check(&config::read_files(path, &notes), notes)
    }

    pub fn parse(name: &str, text: impl AsRef<[u8]>) -> Result<Self, Mistakes> {
        let notes = Notes::default();
        check(&[config::parse(name, text.as_ref(), &notes)], notes)
    }
}
