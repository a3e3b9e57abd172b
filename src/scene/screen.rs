//! One of the screens that take turns on a panel.

use super::Canvas;
use super::page::PageView;
use crate::base::{MILLISECOND, Nanos, RequestError, SECOND};
use crate::config::Priority;
use crate::options::{Fields, Node};

pub const USUAL_DWELL: Nanos = 5 * SECOND;

/// Never used twice on one panel. The base screen is 0.
pub type ScreenId = u64;

/// A program on the bus.
#[derive(Debug, Clone, PartialEq)]
pub struct Client {
    pub connection: String,
    pub user: u32,
}

#[derive(Debug, Clone, PartialEq)]
pub struct ScreenOptions {
    pub priority: Priority,
    pub dwell: Nanos,
    pub lifetime: Option<Nanos>,
    pub stale_after: Option<Nanos>,
    pub persist: bool,
}

impl Default for ScreenOptions {
    fn default() -> Self {
        Self {
            priority: Priority::Normal,
            dwell: USUAL_DWELL,
            lifetime: None,
            stale_after: None,
            persist: false,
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
            dwell: fields.get("dwell_ms", span(100)).unwrap_or(USUAL_DWELL),
            lifetime: fields.get("expire_ms", span(1)),
            stale_after: fields.get("stale_ms", span(1)),
            persist: fields.flag("persist"),
        }
    }
}

pub struct Screen {
    pub id: ScreenId,
    pub name: String,
    /// Only a client's screen has one.
    pub owner: Option<Client>,
    pub options: ScreenOptions,
    pub canvas: Canvas,
    pub(super) page: Option<PageView>,
    pub(super) created: Nanos,
    pub(super) updated: Nanos,
    /// Whether it was in the running when the last frame was chosen.
    pub(super) took_part: bool,
}

impl Screen {
    pub const BASE: ScreenId = 0;

    pub(super) fn new(id: ScreenId, name: &str, options: ScreenOptions, now: Nanos) -> Self {
        Self {
            id,
            name: name.into(),
            owner: None,
            options,
            canvas: Canvas::default(),
            page: None,
            created: now,
            updated: now,
            took_part: false,
        }
    }

    /// A screen that outlives its connection belongs to that connection's user.
    pub fn belongs_to(&self, client: &Client) -> bool {
        self.owner.as_ref().is_some_and(|owner| {
            owner.connection == client.connection
                || (self.options.persist && owner.user == client.user)
        })
    }

    pub fn check_access(&self, client: &Client) -> Result<(), RequestError> {
        if client.user == 0 || self.belongs_to(client) {
            return Ok(());
        }
        Err(RequestError::Denied(
            "this screen belongs to another program; create your own with CreateScreen".into(),
        ))
    }

    pub(super) fn expires_at(&self) -> Option<Nanos> {
        self.options.lifetime.map(|lifetime| self.created + lifetime)
    }

    pub(super) fn stale_at(&self) -> Option<Nanos> {
        self.options.stale_after.map(|span| self.updated + span)
    }

    pub fn is_stale(&self, now: Nanos) -> bool {
        self.stale_at().is_some_and(|time| time <= now)
    }
}
