//! What the backlight does, given what shows and what clients have set.

use base::Nanos;
use base::frame::{Color, Modes};

use super::dimming::{Attention, Dimmer};
use super::level_follower::LevelFollower;
use crate::layout::FrameTime;
use crate::page::Priority;
use crate::reading::Readings;
use crate::scene::overlays::Overlays;
use crate::scene::screens::{Light, Screen, ScreenOptions, Screens};
use crate::scene::settings::PanelSettings;

pub struct Backlight {
    dimmer: Dimmer,
    follower: LevelFollower,
    level: u32,
    color: Option<Color>,
}

/// The colour that the backlight takes while a screen asks for `own`.
pub fn shown_color(own: Option<Color>, modes: &Modes, panel: &PanelSettings) -> Option<Color> {
    let backlight = panel.abilities.backlight?;
    let color = if backlight.has_colors { own.or(modes.color) } else { modes.color };
    color.map(|color| backlight.nearest(color))
}

fn attention(shown: Option<&ScreenOptions>, overlays: &Overlays) -> Attention {
    match shown {
        _ if overlays.are_private() => Attention::Menu,
        Some(options) if options.priority >= Priority::Alert => Attention::Alert,
        _ if overlays.has_notice() => Attention::Notice,
        Some(options) if options.light.is_some() => Attention::Lit,
        _ => Attention::Usual,
    }
}

impl Backlight {
    pub(crate) fn new(panel: &PanelSettings, now: Nanos) -> Self {
        Self {
            dimmer: Dimmer::new(panel.dimming.clone(), now),
            follower: LevelFollower::default(),
            level: 0,
            color: None,
        }
    }

    /// After a screen's own level, the night, the timeout and the power have been applied.
    pub fn level(&self) -> u32 {
        self.level
    }

    /// After a screen's own colour has been applied, as near as the lamps can give it.
    pub fn color(&self) -> Option<Color> {
        self.color
    }

    pub(crate) fn problems(&self) -> &[String] {
        &self.follower.problems
    }

    pub(crate) fn reconfigure(&mut self, panel: &PanelSettings) {
        self.dimmer.rules = panel.dimming.clone();
    }

    /// Notes that a client or a person has set the light.
    pub(crate) fn wake(&mut self, has_set_level: bool, now: Nanos) {
        if has_set_level {
            self.follower.give_way();
        }
        self.dimmer.wake(now);
    }

    /// Lights the glass for a person who has pressed a key. Tells whether it was dark.
    pub(crate) fn light_for_a_key(&mut self, now: Nanos) -> bool {
        self.dimmer.light_for_a_key(now)
    }

    pub(crate) fn follow(&mut self, panel: &PanelSettings, readings: &Readings) {
        self.follower.follow(panel.backlight_level.as_ref(), readings);
    }

    /// Asks `frame_time` for the moment at which the light will next change.
    pub(crate) fn advance(
        &mut self,
        (panel, modes): (&PanelSettings, &Modes),
        screens: &Screens,
        overlays: &Overlays,
        second_of_day: &dyn Fn() -> u32,
        frame_time: &mut FrameTime,
    ) {
        let screen = screens.showing().filter(|_| !overlays.has_report());
        let shown = screen.map(Screen::options);
        let (light, attention) =
            (shown.and_then(|options| options.light), attention(shown, overlays));
        let usual = self.follower.level().unwrap_or(modes.backlight);
        let chosen = match (light, shown.and_then(|options| options.backlight)) {
            (Some(Light::Level(own)), _) | (_, Some(own)) => own,
            _ if attention == Attention::Alert => self.dimmer.alert_level(usual),
            _ => usual,
        };
        self.color =
            shown_color(screen.and_then(|screen| screen.color(&panel.surface.theme)), modes, panel);
        self.level = if modes.power {
            self.dimmer.level(chosen, attention, second_of_day, frame_time)
        } else {
            0
        };
        if let (Some(Light::Pulsed(period)), Some((_, since)), true) =
            (light, screens.showing_since(), modes.power)
            && frame_time.beats(since, period / 8) % 8 == 7
        {
            self.level = 0;
        }
    }
}
