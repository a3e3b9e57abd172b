//! levels.json: the backlight, colour and contrast that clients chose, kept across a reboot.

use std::collections::BTreeMap;

use base::Nanos;
use base::frame::Color;
use content::scene::{Compositor, Feature};
use serde::{Deserialize, Serialize};

use super::state_file::Format;

/// A level that a client chose. It lapses when the configuration's own level is edited.
#[derive(Serialize, Deserialize, Clone, Copy, PartialEq)]
struct Chosen<T = u32> {
    level: T,
    configured: Option<T>,
}

#[derive(Serialize, Deserialize, Clone, Copy, PartialEq)]
pub(super) struct PanelLevels {
    backlight: Option<Chosen>,
    contrast: Option<Chosen>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    color: Option<Chosen<[u8; 3]>>,
}

impl PanelLevels {
    pub fn of(compositor: &Compositor) -> Self {
        let (panel, modes) = (compositor.settings(), compositor.modes());
        let color = if panel.abilities.has_colors() { modes.color } else { None };
        let backlight = Chosen { level: modes.backlight, configured: panel.dimming.level };
        let contrast = Chosen { level: modes.contrast, configured: Some(panel.contrast) };
        Self {
            backlight: panel.abilities.backlight.is_some().then_some(backlight),
            contrast: panel.abilities.has_contrast.then_some(contrast),
            color: color.map(|color| Chosen {
                level: color.0,
                configured: panel.dimming.color.map(|own| own.0),
            }),
        }
    }

    fn is_as_configured(&self) -> bool {
        let mut levels = self.backlight.iter().chain(&self.contrast);
        levels.all(|chosen| chosen.level == chosen.configured.unwrap_or(100))
            && self.color.is_none_or(|chosen| Some(chosen.level) == chosen.configured)
    }

    pub fn restore(&self, compositor: &mut Compositor, now: Nanos) {
        let panel = compositor.settings();
        let backlight = self.backlight.filter(|chosen| chosen.configured == panel.dimming.level);
        let contrast = self.contrast.filter(|chosen| chosen.configured == Some(panel.contrast));
        let color = self.color.filter(|chosen| chosen.configured.map(Color) == panel.dimming.color);
        let features = [
            backlight.map(|chosen| Feature::Backlight(chosen.level)),
            contrast.map(|chosen| Feature::Contrast(chosen.level)),
            color.map(|chosen| Feature::Color(Color(chosen.level))),
        ];
        for feature in features.into_iter().flatten() {
            if let Err(error) = compositor.set(feature, now) {
                log::info!("a saved level no longer applies: {error}");
            }
        }
    }
}

/// Panels that have left the configuration keep their entries.
#[derive(Serialize, Deserialize, Clone, Default)]
pub struct Levels {
    panels: BTreeMap<String, PanelLevels>,
}

impl Levels {
    pub fn record(&mut self, compositor: &Compositor) {
        self.panels.insert(compositor.settings().name.clone(), PanelLevels::of(compositor));
    }

    pub fn restore(&self, compositor: &mut Compositor, now: Nanos) {
        if let Some(levels) = self.panels.get(&compositor.settings().name) {
            levels.restore(compositor, now);
        }
    }

    /// Takes the saved levels of each panel that has had none chosen, and gives those panels' names.
    pub fn fill_from(&mut self, saved: Self) -> Vec<String> {
        let mut panels = saved.panels;
        panels.retain(|name, _| self.panels.get(name).is_none_or(PanelLevels::is_as_configured));
        let names = panels.keys().cloned().collect();
        self.panels.extend(panels);
        names
    }
}

impl Format for Levels {
    const VERSION: u32 = 1;
    type Amendment = Self;

    fn amend(&mut self, amendment: Self) {
        self.panels.extend(amendment.panels);
    }
}
