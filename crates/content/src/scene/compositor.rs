//! Holds the parts of a panel's scene together, and does what takes more than one of them.

use base::frame::{Cue, Modes, Target, Urgency};
use base::key::{self, Stroke};
use base::{Nanos, RequestError};

use super::cue::{Haste, Holder};
use super::effect::{ActionOutcome, Effect, Run};
use super::features::{self, Feature};
use super::input::{Delivery, Input, KeyAction, KeyContext, KeyReceiver, Keys, Trust};
use super::light::{Backlight, shown_color};
use super::output::{FrameMarks, Output};
use super::overlays::{OverlayContext, Overlays};
use super::screens::{Canvas, Screen, ScreenId, Screens};
use super::settings::PanelSettings;
use super::warnings::Warnings;
use crate::layout::FrameTime;
use crate::menu::{Audience, ConfiguredMenu, Menu, MenuOwner};
use crate::page::Page;
use crate::reading::{Readings, Source};
use crate::surface::Surface;
use crate::text::ClientGlyphs;
use crate::view::{Overflow, TextStyle};

pub struct Compositor {
    pub screens: Screens,
    pub overlays: Overlays,
    pub keys: Keys,
    pub light: Backlight,
    pub output: Output,
    pub warnings: Warnings,
    pub haste: Haste,
    panel: PanelSettings,
    /// The modes as clients set them. Night and timeout may hold the real backlight lower.
    modes: Modes,
    glyphs: ClientGlyphs,
    next_advance: Option<Nanos>,
    /// The screen, menu and power for which the needed sources were last given.
    sources_announced_for: Option<(Option<ScreenId>, Option<MenuOwner>, bool)>,
    /// The effects that the next `advance` or `press` will give.
    effects: Vec<Effect>,
}

impl Compositor {
    pub fn new(panel: PanelSettings, now: Nanos) -> Self {
        let (backlight, mut keys) = (panel.dimming.level.unwrap_or(100), Keys::default());
        keys.set_inputs(panel.keys.clone(), Vec::new());
        Self {
            screens: Screens::new(&panel.surface, &panel.pages, now),
            overlays: Overlays::default(),
            keys,
            light: Backlight::new(&panel, now),
            output: Output::new(now),
            warnings: Warnings::default(),
            haste: Haste::default(),
            modes: Modes {
                backlight,
                color: panel.dimming.color,
                contrast: panel.contrast,
                ..Modes::default()
            },
            glyphs: ClientGlyphs::default(),
            next_advance: None,
            sources_announced_for: None,
            effects: Vec::new(),
            panel,
        }
    }

    /// Applies a changed description. Screens and settings stay, even on another glass.
    pub fn reconfigure(&mut self, panel: PanelSettings, now: Nanos) {
        let old = std::mem::replace(&mut self.panel, panel);
        let PanelSettings { abilities, dimming, contrast, .. } = &self.panel;
        if dimming.level != old.dimming.level {
            self.modes.backlight = dimming.level.unwrap_or(100);
        }
        if dimming.color != old.dimming.color || !abilities.has_colors() {
            self.modes.color = dimming.color;
        }
        if *contrast != old.contrast {
            self.modes.contrast = *contrast;
        }
        self.sources_announced_for = None;
        features::drop_unsupported(&mut self.modes, &mut self.glyphs, &old.abilities, abilities);
        let new_surface = Some(&self.panel.surface).filter(|new| **new != old.surface);
        if new_surface.is_some() {
            self.output.forget_glass();
        }
        self.light.reconfigure(&self.panel);
        self.screens.reconfigure(&self.panel.surface, &self.panel.pages, now);
        self.overlays.reconfigure(new_surface);
    }

    pub fn settings(&self) -> &PanelSettings {
        &self.panel
    }

    pub fn surface(&self) -> &Surface {
        &self.panel.surface
    }

    /// The modes as clients set them.
    pub fn modes(&self) -> &Modes {
        &self.modes
    }

    pub fn glyphs(&self) -> &ClientGlyphs {
        &self.glyphs
    }

    /// The screen that is on the glass.
    pub fn visible(&self) -> Option<ScreenId> {
        match self.overlays.menus().open_owner() {
            Some(MenuOwner::Screen(number)) => Some(ScreenId::Client(number)),
            _ => self.screens.showing_since().map(|(id, _)| id),
        }
    }

    /// The name of the page or screen that is on the glass, or else what covers it.
    pub fn showing_name(&self) -> &str {
        match self.visible().and_then(|id| self.screens.screen(id).ok()) {
            _ if !self.modes.power => "",
            _ if self.overlays.has_report() => "(notice)",
            Some(screen) => screen.page().map_or(screen.name(), Page::plain_name),
            None if self.overlays.has_menu() => "(menu)",
            None if self.overlays.has_notice() => "(notice)",
            None => "",
        }
    }

    /// Whether a menu or an action's report is open, or is still in the latest frame.
    pub fn may_show_private_text(&self) -> bool {
        self.output.is_private() || self.overlays.are_private()
    }

    pub fn set(&mut self, feature: Feature, now: Nanos) -> Result<(), RequestError> {
        let wakes =
            matches!(feature, Feature::Backlight(_) | Feature::Color(_) | Feature::Power(true));
        let sets_level = matches!(feature, Feature::Backlight(_));
        feature.apply(&mut self.modes, &mut self.glyphs, &self.panel)?;
        if wakes {
            self.light.wake(sets_level, now);
        }
        Ok(())
    }

    fn with_overlays<T>(
        &mut self,
        now: Nanos,
        act: impl FnOnce(&mut Overlays, &mut OverlayContext) -> T,
    ) -> T {
        let Self { overlays, panel, modes, screens, effects, .. } = self;
        let result = act(overlays, &mut OverlayContext { panel, modes, screens, effects, now });
        for level in self.overlays.take_asked_levels() {
            if self.set(level, now).is_ok() {
                self.effects.push(Effect::SaveLevels);
            }
        }
        result
    }

    /// Turns to a page, which then counts as high for as long as a menu would stay open.
    pub fn show_page(&mut self, name: &str, now: Nanos) -> Result<(), RequestError> {
        self.screens.show_page(name, now + self.panel.menu_timeout())
    }

    /// Sets a screen's menu. If the screen has nothing else to show, the menu opens by itself.
    pub fn set_screen_menu(
        &mut self,
        number: u64,
        menu: Menu,
        now: Nanos,
    ) -> Result<(), RequestError> {
        self.screens.note_menu(ScreenId::Client(number), !menu.is_empty(), now)?;
        self.overlays.put_menu(MenuOwner::Screen(number), menu);
        Ok(())
    }

    /// Opens a session's own menu, unless that would take the keys from another program.
    pub fn open_session_menu(
        &mut self,
        session: u64,
        place: &str,
        now: Nanos,
    ) -> Result<(), RequestError> {
        let is_in_use =
            !matches!(
                self.overlays.menus().open_owner(),
                None | Some(MenuOwner::Session(_) | MenuOwner::Overview)
            ) || self.screens.showing().is_some_and(|screen| !screen.options().keys.is_empty());
        if is_in_use {
            return Err(RequestError::Unavailable(
                "another program is using the keys; try again later".into(),
            ));
        }
        self.with_overlays(now, |overlays, context| {
            overlays.open_menu(MenuOwner::Session(session), Some(place), context)
        });
        Ok(())
    }

    pub fn action_ended(&mut self, run: &Run, outcome: ActionOutcome, is_last: bool, now: Nanos) {
        self.with_overlays(now, |overlays, context| {
            overlays.action_ended(run, outcome, is_last, context)
        });
    }

    pub fn knows_session(&self, session: u64) -> bool {
        self.screens.client_screens().any(|screen| screen.was_opened_by(session))
            || self.keys.knows_session(session)
            || self.overlays.menus().get(MenuOwner::Session(session)).is_some()
    }

    /// Forgets all that a client has asked for. Its screens close, unless they persist.
    pub fn forget_session(&mut self, session: u64) {
        let numbers = self
            .screens
            .iter()
            .filter(|screen| screen.was_opened_by(session))
            .filter_map(|screen| screen.id().number());
        for owner in numbers.map(MenuOwner::Screen).chain([MenuOwner::Session(session)]) {
            self.overlays.put_menu(owner, Menu::new(""));
        }
        self.screens.forget_session(session);
        self.keys.forget_session(session);
    }

    fn act(&mut self, key: &str, is_repeat: bool, now: Nanos) {
        let scene = KeyContext {
            panel: &self.panel,
            screens: &self.screens,
            overlays: &self.overlays,
            is_on: self.modes.power,
        };
        let (receiver, meaning, menus) = (
            self.keys.receiver_of(key, false, scene),
            self.keys.meaning(key, scene),
            self.overlays.menus(),
        );
        let may_repeat = match &receiver {
            Some(KeyReceiver::Action(action)) => action.repeat,
            Some(KeyReceiver::OpenMenu) => {
                !menus.starts_actions()
                    || [key::UP, key::DOWN].contains(&key)
                    || menus.is_at_a_value()
            }
            _ => true,
        };
        // A report hides what the key would act on, so the key only takes it away.
        let needs_the_glass =
            !matches!(receiver, Some(KeyReceiver::Action(_) | KeyReceiver::Listeners(_)));
        if (is_repeat && !may_repeat) || (self.overlays.dismiss_report() && needs_the_glass) {
            return;
        }
        let layout = self.keys.layout();
        let delivery = |session, screen| {
            Effect::Deliver(Delivery { session, screen, input: Input::Key(key.into()) })
        };
        self.with_overlays(now, |overlays, context| {
            match receiver {
                Some(KeyReceiver::OpenMenu) => overlays.press_in_menu(meaning, layout, now),
                Some(KeyReceiver::Client { session, screen }) => {
                    context.effects.push(delivery(session, screen))
                }
                Some(KeyReceiver::Listeners(sessions)) => context
                    .effects
                    .extend(sessions.into_iter().map(|session| delivery(session, None))),
                Some(KeyReceiver::Action(action)) => {
                    overlays.start_by_key(action, is_repeat, context)
                }
                Some(KeyReceiver::Notice) => overlays.notices().dismiss(),
                Some(KeyReceiver::Snooze(span)) => context.screens.snooze(now + span),
                Some(KeyReceiver::Menu(owner)) => overlays.open_menu(owner, None, context),
                Some(KeyReceiver::Panel(KeyAction::Menu)) => overlays.open_panel_menu(context),
                Some(KeyReceiver::Panel(KeyAction::Hold)) => context.screens.toggle_hold(),
                Some(KeyReceiver::Panel(turn)) => {
                    context.screens.turn(turn == KeyAction::Next, now)
                }
                None => {}
            }
            overlays.post_menu_events(context);
        });
    }

    /// The scene must have been advanced to `now`, since who gets a key depends on what shows.
    #[must_use]
    pub fn press(&mut self, key: &str, stroke: Stroke, trust: Trust, now: Nanos) -> Vec<Effect> {
        self.overlays.note_key(trust);
        // A program could press keys for ever.
        self.haste.note(if trust == Trust::Local { Urgency::Key } else { Urgency::Prompt }, now);
        let only_wakes = self.light.light_for_a_key(now)
            && self.modes.power
            && self.panel.abilities.backlight.is_some();
        let scene = KeyContext {
            panel: &self.panel,
            screens: &self.screens,
            overlays: &self.overlays,
            is_on: self.modes.power,
        };
        let [acting, public] = self.keys.interpret(key, stroke, only_wakes, scene);
        if trust == Trust::Local {
            self.effects.extend(public.map(Effect::PublicKey));
        }
        if let Some(key) = acting {
            self.act(&key, stroke == Stroke::Repeat, now);
        }
        std::mem::take(&mut self.effects)
    }

    /// Evaluates the pages' conditions. Call it for each reading, so that they see those that come
    /// between two frames too. Tells whether an alert has come or gone.
    pub fn judge(&mut self, readings: &Readings, now: Nanos) -> bool {
        let has_changed = self.screens.judge(readings, now);
        if has_changed {
            self.effects.push(Effect::SaveAlerts);
            self.haste.note(Urgency::Prompt, now);
        }
        has_changed
    }

    /// Ends what has expired, and decides what shows. Gives the time at which that may change.
    fn schedule(&mut self, readings: &Readings, now: Nanos) -> Option<Nanos> {
        let layout = self.keys.layout();
        self.screens.expire(now);
        self.with_overlays(now, |overlays, context| overlays.advance(readings, layout, context));
        self.judge(readings, now);
        self.with_overlays(now, Overlays::uncover_alert);
        let of_screens =
            self.screens.take_turns(self.overlays.has_notice() || self.overlays.has_menu(), now);
        if let (Some(number), true) = (self.screens.menu_to_open(), self.modes.power) {
            // The menu then covers its screen, so this cannot repeat.
            self.with_overlays(now, |overlays, context| {
                overlays.open_menu(MenuOwner::Screen(number), None, context)
            });
            return self.schedule(readings, now);
        }
        of_screens
            .into_iter()
            .chain(self.with_overlays(now, |overlays, context| overlays.next_change(context)))
            .min()
    }

    fn collect_warnings(&mut self, readings: &Readings) {
        let problems = [
            &self.panel.left_out[..],
            self.keys.problems(),
            self.overlays.problems(),
            self.light.problems(),
        ];
        let new = self.warnings.replace(
            problems.into_iter().flatten().cloned().chain(self.screens.warnings(readings)),
        );
        self.effects.extend(self.screens.take_unlogged().into_iter().chain(new).map(Effect::Warn));
    }

    /// The sources whose values somebody would see now.
    pub fn needed_sources(&self) -> impl Iterator<Item = &Source> {
        let shown =
            if self.modes.power { self.screens.showing().and_then(Screen::page) } else { None };
        let for_menu = match self.overlays.menus().open_owner() {
            Some(MenuOwner::BuiltIn) => vec![&Source::Addresses],
            Some(MenuOwner::Configured(index)) => {
                self.panel.menus.get(index).map(ConfiguredMenu::sources).unwrap_or_default()
            }
            _ => Vec::new(),
        };
        let always = self.panel.sources_always_needed();
        always.chain(shown.into_iter().flat_map(Page::sources)).chain(for_menu)
    }

    fn announce_needed_sources(&mut self) {
        let view = (self.visible(), self.overlays.menus().open_owner(), self.modes.power);
        if self.sources_announced_for.replace(view) != Some(view) {
            self.effects.push(Effect::NeedSources(self.needed_sources().cloned().collect()));
        }
    }

    /// Brings the scene up to `now`, without drawing. Call it after any change, and again at
    /// `next_advance`. The result includes the effects of the changes made since the last call.
    #[must_use]
    pub fn advance(
        &mut self,
        readings: &Readings,
        now: Nanos,
        second_of_day: &dyn Fn() -> u32,
    ) -> Vec<Effect> {
        let next_change = self.schedule(readings, now);
        let mut frame_time = FrameTime::new(now, next_change, &self.panel.surface);
        if self.screens.prepare(readings) {
            frame_time.wake_at(now);
        }
        self.effects.extend(self.screens.is_behind().then_some(Effect::RunLayoutJob));
        self.light.follow(&self.panel, readings);
        self.light.advance(
            (&self.panel, &self.modes),
            &self.screens,
            &self.overlays,
            second_of_day,
            &mut frame_time,
        );
        self.collect_warnings(readings);
        self.announce_needed_sources();
        self.next_advance = frame_time.next_change;
        std::mem::take(&mut self.effects)
    }

    /// When the scene will next change by itself, apart from what only moves on the glass.
    pub fn next_advance(&self) -> Option<Nanos> {
        self.next_advance
    }

    fn marks(&mut self, frame_time: &mut FrameTime) -> FrameMarks {
        let (layout, surface) = (self.keys.layout(), &self.panel.surface);
        let mut marks =
            FrameMarks { are_private: self.overlays.are_private(), ..FrameMarks::default() };
        if !self.overlays.draw(
            Audience::PersonAtTheGlass,
            layout,
            surface,
            &mut marks.all,
            frame_time,
        ) && !self.screens.is_behind()
        {
            self.screens.draw_shown(&mut marks.all, frame_time);
            marks.theme = self.screens.showing().map(|screen| screen.theme(surface.theme));
        }
        if self.overlays.menus().reveals_a_secret() {
            self.overlays.draw(
                Audience::Others,
                layout,
                surface,
                marks.concealed.insert(Vec::new()),
                frame_time,
            );
        }
        marks
    }

    /// What the panel should be doing now, and when that will change by itself. The scene must have
    /// been advanced to `now`.
    pub fn compose(&mut self, now: Nanos) -> (Target, Option<Nanos>) {
        let mut frame_time = FrameTime::new(now, self.next_advance, &self.panel.surface);
        let (marks, kept) = (
            self.marks(&mut frame_time),
            if self.screens.is_behind() { self.output.latest() } else { None },
        );
        let (mut frame, cursor) =
            kept.unwrap_or_else(|| self.output.paint(&marks, &self.panel.surface, &self.glyphs));
        self.output.shift(&mut frame, self.panel.dimming.pixel_shift_seconds, &mut frame_time);
        let (backlight, color, cursor) =
            (self.light.level(), self.light.color(), cursor.or(self.modes.cursor));
        // Nobody sees an animation on a glass that is off.
        let next_change = if self.modes.power { frame_time.next_change } else { self.next_advance };
        (
            Target { frame, modes: Modes { backlight, cursor, color, ..self.modes.clone() } },
            next_change,
        )
    }

    /// When the frame that has just been composed should show.
    pub fn cue(&mut self, readings: &Readings, now: Nanos) -> Cue {
        if !self.panel.surface.is_still() {
            return Cue::default();
        } else if self.screens.is_behind() {
            return self.haste.of_stand_in();
        }
        let (overlays, showing) = (&self.overlays, self.screens.showing());
        let holder = Holder {
            has_menu: overlays.has_menu(),
            has_notice: overlays.has_notice(),
            has_report: overlays.has_report(),
            reveals_a_secret: overlays.menus().reveals_a_secret(),
            priority: showing.map(Screen::priority),
        };
        let mut sources = showing.and_then(Screen::page).into_iter().flat_map(Page::sources);
        self.haste.take(holder, sources.any(|source| readings.is_waiting(source)), now)
    }

    /// What to leave on the glass when the panel stops.
    pub fn goodbye(&mut self) -> Target {
        let (style, surface) =
            (TextStyle { overflow: Overflow::Cut, ..TextStyle::default() }, &self.panel.surface);
        let (mut canvas, mut marks) = (
            Canvas::with_text(&self.panel.goodbye, &style, surface).unwrap_or_default(),
            FrameMarks::default(),
        );
        canvas.draw(surface, &mut marks.all, &mut FrameTime::default());
        let (power, color) = (canvas.has_content(), shown_color(None, &self.modes, &self.panel));
        let backlight = if power { self.modes.backlight } else { 0 };
        let modes =
            Modes { power, backlight, color, contrast: self.modes.contrast, ..Modes::default() };
        Target { frame: self.output.paint(&marks, surface, &self.glyphs).0, modes }
    }
}
