//! What can be read of a scene. None of it changes anything.

use base::frame::{Color, Modes};

use super::{Compositor, PanelSettings};
use crate::render::{ClientGlyphs, Surface};

impl Compositor {
    pub fn settings(&self) -> &PanelSettings {
        &self.panel
    }

    pub fn surface(&self) -> &Surface {
        &self.surface
    }

    /// The modes as clients set them.
    pub fn modes(&self) -> &Modes {
        &self.modes
    }

    pub fn glyphs(&self) -> &ClientGlyphs {
        &self.glyphs
    }

    /// The backlight's level after a screen's own level, the night, the timeout and the power have
    /// been applied.
    pub fn effective_backlight(&self) -> u32 {
        self.effective_backlight
    }

    /// The backlight's colour after a screen's own colour has been applied, as near as the lamps
    /// can give it.
    pub fn effective_color(&self) -> Option<Color> {
        self.effective_color
    }

    pub fn warnings(&self) -> &[String] {
        self.warnings.current()
    }

    /// The keys that the panel is known to have.
    pub fn keys(&self) -> &[String] {
        &self.keys.present
    }

    pub fn input_problems(&self) -> &[String] {
        &self.keys.problems
    }

    pub fn front_end_problem(&self) -> Option<&str> {
        self.warnings.of_front_end.as_deref()
    }
}
