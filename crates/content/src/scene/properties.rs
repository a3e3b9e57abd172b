//! What can be read of a scene. None of it changes anything.

use base::frame::{Color, Frame, Modes};

use super::{Compositor, PanelSettings, RaisedAlert};
use crate::page::Priority;
use crate::surface::Surface;
use crate::text::ClientGlyphs;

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

    /// The name of the page or screen that is on the glass, or else what covers it.
    pub fn showing_name(&self) -> &str {
        match self.visible().and_then(|id| self.screen(id).ok()) {
            _ if !self.modes.power => "",
            _ if self.acting.report.is_some() => "(notice)",
            Some(screen) => {
                screen.page.as_ref().map_or(&screen.name, |view| view.page.plain_name())
            }
            None if self.menus.open_owner().is_some() => "(menu)",
            None if self.notice.is_some() => "(notice)",
            None => "",
        }
    }

    /// The alert pages that hold, whether or not they have been put aside.
    pub fn alerts(&self) -> impl Iterator<Item = &str> {
        let views = self.screens.iter().flat_map(|screen| &screen.page);
        views
            .filter(|view| view.page.priority == Priority::Alert && view.alert.is_up())
            .map(|view| view.page.name.as_str())
    }

    /// The alerts that must outlast a restart.
    pub fn raised_alerts(&self) -> Vec<RaisedAlert> {
        let views = self.screens.iter().flat_map(|screen| &screen.page);
        views.filter_map(|view| view.alert.raised(&view.page)).collect()
    }

    /// Each alert's name, with each thing that keeps it from being judged.
    pub fn alert_doubts(&self) -> impl Iterator<Item = (&str, &str)> {
        let views = self.screens.iter().flat_map(|screen| &screen.page);
        views.flat_map(|view| view.alert.doubts.iter().map(|doubt| (&*view.page.name, &**doubt)))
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

    pub fn front_end_problem(&self, subject: &str) -> Option<&str> {
        self.warnings.of_front_ends.get(subject).map(String::as_str)
    }

    /// Whether a menu or an action's report is open, or is still in the latest frame. A menu may hold
    /// a secret, and a report what a command has written.
    pub fn may_show_private_text(&self) -> bool {
        self.frame_is_private || self.has_private_overlay()
    }

    pub(super) fn has_private_overlay(&self) -> bool {
        self.menus.open_owner().is_some() || self.acting.report.is_some()
    }

    /// What a snapshot must show in place of the latest frame, if that has a character of a secret.
    pub fn concealed_frame(&self) -> Option<&Frame> {
        self.concealed_frame.as_ref()
    }
}
