//! One of the screens that take turns on a panel.

use base::frame::{Area, Color, Font, Kind};
use base::options::{Fields, Node};
use base::{MILLISECOND, Nanos, RequestError, SECOND, key};

use super::Canvas;
use super::page::PageView;
use super::scheduling::{Arrival, Candidate, ScreenId, Sharing};
use crate::font::FontName;
use crate::layout::{FrameTime, Mark, TextBlock};
use crate::page::{Page, Priority};
use crate::reading::Readings;
use crate::scene::input::{Bindings, USUAL_BINDINGS};
use crate::surface::Surface;
use crate::view::{Align, Overflow, TextStyle, Theme};

pub const USUAL_DWELL: Nanos = 5 * SECOND;
/// A screen that needs longer than this to show everything goes on in its next turn.
pub const LONGEST_USUAL_DWELL: Nanos = 60 * SECOND;
/// On a glass with no room for the STALE tag, the word replaces the screen for one beat in three.
const STALE_BEAT: Nanos = SECOND;

/// What the backlight does while a screen shows. The backlight's timeout does not apply meanwhile.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Light {
    On,
    Level(u32),
    /// On, but dark for the last eighth of each such period.
    Pulsed(Nanos),
}

/// The client that created a screen, or that wants to change one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Owner {
    pub session: u64,
    /// The client's user id. It is `None` if the protocol cannot tell, or the client left before it
    /// could be asked.
    pub user: Option<u32>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct ScreenOptions {
    pub priority: Priority,
    /// The length of a turn. If this is `None`, a turn lasts until everything has shown once.
    pub dwell: Option<Nanos>,
    pub lifetime: Option<Nanos>,
    pub stale_after: Option<Nanos>,
    /// The screen shows only for this long after each drawing call.
    pub hide_after: Option<Nanos>,
    pub persist: bool,
    pub wait_for_content: bool,
    /// Its accent, or an alert's ground, and the colour of a backlight that has colours.
    pub color: Option<Color>,
    pub light: Option<Light>,
    /// It takes the place of the panel's level while the screen shows. Night and timeout still apply.
    pub backlight: Option<u32>,
    /// The keys that the screen's owner gets while it shows.
    pub keys: Vec<String>,
    pub bindings: Bindings,
    pub menu_timeout: Option<Nanos>,
    /// `menu_timeout` also runs while the menu is waiting to open.
    pub menu_expires: bool,
    pub arrival: Arrival,
    pub sharing: Sharing,
}

impl Default for ScreenOptions {
    fn default() -> Self {
        Self {
            priority: Priority::Normal,
            dwell: None,
            lifetime: None,
            stale_after: None,
            hide_after: None,
            persist: false,
            wait_for_content: false,
            color: None,
            light: None,
            backlight: None,
            keys: Vec::new(),
            bindings: USUAL_BINDINGS,
            menu_timeout: None,
            menu_expires: false,
            arrival: Arrival::default(),
            sharing: Sharing::default(),
        }
    }
}

impl ScreenOptions {
    pub fn read(fields: &mut Fields) -> Self {
        let span = |shortest: u32| {
            move |node: &Node| Ok(Nanos::from(node.whole(shortest..=u32::MAX)?) * MILLISECOND)
        };
        Self {
            priority: fields
                .get("priority", |node| node.choice(&Priority::NAMES))
                .unwrap_or_default(),
            dwell: fields.get("dwell_ms", span(100)),
            lifetime: fields.get("expire_ms", span(1)),
            stale_after: fields.get("stale_ms", span(1)),
            hide_after: fields.get("hide_ms", span(1)),
            persist: fields.flag("persist"),
            wait_for_content: fields.flag("wait_for_content"),
            color: fields.get("color", Color::read),
            backlight: fields.get("backlight", |node| node.whole(0..=100)),
            keys: fields.get("keys", key::list).unwrap_or_default(),
            menu_timeout: fields.get("menu_timeout_ms", span(100)),
            menu_expires: fields.flag("menu_expires"),
            ..Self::default()
        }
    }
}

pub struct Screen {
    pub(super) id: ScreenId,
    pub(super) name: String,
    /// The base screen and pages have no owner.
    pub(super) owner: Option<Owner>,
    pub(super) options: ScreenOptions,
    pub(super) canvas: Canvas,
    pub(super) page: Option<PageView>,
    pub(super) created: Nanos,
    /// When a client last drew on it.
    pub(super) updated: Option<Nanos>,
    /// `hide_after` has passed since then.
    pub(super) has_hidden: bool,
    /// For how long the screen showed in its earlier turns.
    pub(super) shown_before: Nanos,
    /// The screen closes once it has shown for this long in all.
    pub(super) longest_showing: Option<Nanos>,
    /// The screen has a menu. If it has no content too, it shows only until that menu has opened.
    pub(super) is_only_a_menu: bool,
    pub(super) awaits_menu: bool,
    pub(super) menu_set_at: Nanos,
}

impl Screen {
    pub(super) fn new(id: ScreenId, name: &str, options: ScreenOptions, now: Nanos) -> Self {
        let canvas = Canvas::default();
        Self {
            id,
            name: name.into(),
            owner: None,
            options,
            canvas,
            page: None,
            created: now,
            updated: None,
            has_hidden: false,
            shown_before: 0,
            longest_showing: None,
            is_only_a_menu: false,
            awaits_menu: false,
            menu_set_at: now,
        }
    }

    pub fn id(&self) -> ScreenId {
        self.id
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn options(&self) -> &ScreenOptions {
        &self.options
    }

    pub fn owner(&self) -> Option<Owner> {
        self.owner
    }

    pub fn page(&self) -> Option<&Page> {
        self.page.as_ref().map(|view| &view.page)
    }

    /// When it will next change by itself.
    pub(super) fn deadlines(&self) -> impl Iterator<Item = Nanos> {
        [
            self.expires_at(),
            self.stale_at(),
            self.hides_at(),
            self.page.as_ref().and_then(|page| page.changes_at),
        ]
        .into_iter()
        .flatten()
    }

    pub fn priority(&self) -> Priority {
        self.options.priority
    }

    pub fn color(&self, theme: &Theme) -> Option<Color> {
        self.page
            .as_ref()
            .and_then(|view| view.ink)
            .map(|ink| theme.color(ink))
            .or(self.options.color)
    }

    /// `usual` is the panel's.
    pub fn theme(&self, usual: Theme) -> Theme {
        match self.color(&usual) {
            own if self.priority() == Priority::Alert => {
                Theme::filled_with(own.unwrap_or(usual.bad))
            }
            // A colour that is meant to turn a backlight off would hide what is highlighted.
            Some(accent) if accent != usual.background => Theme { accent, ..usual },
            _ => usual,
        }
    }

    pub fn was_opened_by(&self, session: u64) -> bool {
        self.owner.is_some_and(|owner| owner.session == session)
    }

    /// A screen that outlives its session belongs to that session's user.
    pub fn belongs_to(&self, client: Owner) -> bool {
        self.owner.is_some_and(|owner| {
            owner.session == client.session || (self.options.persist && owner.user == client.user)
        })
    }

    pub fn check_access(&self, client: Owner) -> Result<(), RequestError> {
        if self.id == ScreenId::Base || client.user == Some(0) || self.belongs_to(client) {
            return Ok(());
        }
        Err(RequestError::Denied(match client.user {
            Some(_) => "this screen belongs to another program; create your own with CreateScreen",
            None => "this screen needs to know the caller's user; stay connected until the reply comes",
        }.into()))
    }

    pub fn wants_to_show(&self) -> bool {
        match &self.page {
            _ if self.options.priority == Priority::Hidden => false,
            Some(page) => page.applies(),
            None if self.is_only_a_menu && !self.canvas.has_content() => self.awaits_menu,
            None if self.id == ScreenId::Base => self.canvas.has_content(),
            None if self.options.hide_after.is_some() => self.updated.is_some() && !self.has_hidden,
            None => !self.options.wait_for_content || self.updated.is_some(),
        }
    }

    pub(super) fn candidate(&self, surface: &Surface) -> Candidate {
        let ScreenOptions { priority, arrival, sharing, .. } = self.options;
        Candidate {
            id: self.id,
            priority,
            dwell: self.dwell().max(surface.shortest_stay()),
            arrival,
            sharing,
        }
    }

    fn dwell(&self) -> Nanos {
        self.options
            .dwell
            .unwrap_or_else(|| self.canvas.round().clamp(USUAL_DWELL, LONGEST_USUAL_DWELL))
    }

    pub fn canvas_warnings(&self) -> impl Iterator<Item = &'static str> {
        self.canvas.warnings()
    }

    pub(super) fn warnings(&self, readings: &Readings) -> Vec<String> {
        let Some(view) = &self.page else {
            return self
                .canvas
                .warnings()
                .map(|warning| format!("screen {}: {warning}", self.name))
                .collect();
        };
        let missing = view.page.missing_values(readings);
        let problems = view
            .problems()
            .map(String::as_str)
            .chain(self.canvas.warnings().map(|warning| warning as &str));
        let dashes = self
            .canvas
            .problems()
            .map(|problem| format!("a dash shows in place of a widget: {problem}"));
        let problems = problems.map(String::from).chain(dashes);
        missing.chain(problems.map(|problem| format!("page {}: {problem}", self.name))).collect()
    }

    pub(super) fn expires_at(&self) -> Option<Nanos> {
        self.options.lifetime.map(|lifetime| self.created + lifetime)
    }

    pub(super) fn hides_at(&self) -> Option<Nanos> {
        Some(self.updated? + self.options.hide_after?)
    }

    pub(super) fn stale_at(&self) -> Option<Nanos> {
        self.options.stale_after.map(|span| self.updated.unwrap_or(self.created) + span)
    }

    pub fn is_stale(&self, now: Nanos) -> bool {
        self.stale_at().is_some_and(|time| time <= now)
    }

    pub(super) fn draw(
        &mut self,
        surface: &Surface,
        marks: &mut Vec<Mark>,
        frame_time: &mut FrameTime,
    ) {
        let has_room = matches!(surface.kind, Kind::Dots { .. });
        let stale_since = if self.is_stale(frame_time.now) { self.stale_at() } else { None };
        let shows_tag = stale_since
            .is_some_and(|since| has_room || frame_time.beats(since, STALE_BEAT).is_multiple_of(3));
        if has_room || !shows_tag {
            self.canvas.draw(surface, marks, frame_time);
        }
        if shows_tag {
            let style = TextStyle {
                font: Some(FontName::Fixed(Font::Small)),
                align: Align::Middle,
                valign: Align::End,
                overflow: Overflow::Marquee,
                invert: has_room,
                ..TextStyle::default()
            };
            let corner = surface.clear_of_corners(surface.area);
            let width = corner.width.min(29);
            let area = match has_room {
                true => Area::new(corner.right() - width, corner.y, width, 9),
                false => Area { height: 1, ..surface.area },
            };
            if let Ok(mut tag) = TextBlock::new("STALE", &style, area, surface) {
                tag.is_boxed = true;
                tag.draw(marks, Some(frame_time.shown_since), frame_time);
            }
        }
    }
}
