//! What has changed since a front end last looked.
//!
//! Events are worked out by comparison and are never queued, so a slow reader costs no memory.

use std::sync::Arc;

use super::panels::Panels;
use super::{PanelHandle, PanelInfo, ScreenInfo};

/// A change. `before` is `None` for a new panel or screen, and `after` for one that has gone.
pub enum Event {
    Panel { before: Option<Arc<PanelInfo>>, after: Option<Arc<PanelInfo>> },
    Screen { panel: String, before: Option<ScreenInfo>, after: Option<ScreenInfo> },
}

struct Seen {
    handle: Arc<PanelHandle>,
    revision: u64,
    info: Arc<PanelInfo>,
    screens: Vec<ScreenInfo>,
}

impl Seen {
    fn of(handle: Arc<PanelHandle>) -> Self {
        Self {
            revision: handle.revision(),
            info: handle.info().into(),
            screens: handle.screens(),
            handle,
        }
    }
}

/// A screen that leaves the glass comes before the one that takes its place. A new panel comes
/// before its screens, and a removed one after them.
fn compare(name: &str, before: Option<&Seen>, after: Option<&Seen>) -> Vec<Event> {
    let [old, new] = [before, after].map(|seen| seen.map_or(&[][..], |seen| &seen.screens));
    let find = |among: &[ScreenInfo], screen: &ScreenInfo| {
        among.iter().find(|other| other.number == screen.number).cloned()
    };
    let closed = old
        .iter()
        .filter(|screen| find(new, screen).is_none())
        .map(|screen| (Some(screen.clone()), None));
    let others = new
        .iter()
        .filter(|screen| !old.contains(screen))
        .map(|screen| (find(old, screen), Some(screen.clone())));
    let mut screens: Vec<_> = closed.chain(others).collect();
    screens.sort_by_key(|(_, after)| after.as_ref().is_some_and(|screen| screen.visible));
    let screens = screens.into_iter().map(|(before, after)| Event::Screen {
        panel: name.into(),
        before,
        after,
    });

    let mut events: Vec<Event> = screens.collect();
    let [before, after] = [before, after].map(|seen| seen.map(|seen| seen.info.clone()));
    if before != after {
        events
            .insert(if after.is_some() { 0 } else { events.len() }, Event::Panel { before, after });
    }
    events
}

pub struct Events {
    panels: Arc<Panels>,
    seen: Vec<Seen>,
}

impl Events {
    /// Starts from the panels as they are now.
    pub fn new(panels: Arc<Panels>) -> Self {
        Self { seen: panels.all().into_iter().map(Seen::of).collect(), panels }
    }

    /// Call it after `Panels::changes` has fired, or to catch up at once.
    pub fn take(&mut self) -> Vec<Event> {
        let current = self.panels.all();
        let removed = self
            .seen
            .extract_if(.., |seen| !current.iter().any(|panel| Arc::ptr_eq(panel, &seen.handle)));
        let mut events: Vec<Event> =
            removed.flat_map(|seen| compare(&seen.handle.name, Some(&seen), None)).collect();
        for panel in current {
            let known = self.seen.iter().position(|seen| Arc::ptr_eq(&seen.handle, &panel));
            if known.is_none_or(|index| self.seen[index].revision != panel.revision()) {
                let (before, after) =
                    (known.map(|index| self.seen.swap_remove(index)), Seen::of(panel));
                events.extend(compare(&after.handle.name, before.as_ref(), Some(&after)));
                self.seen.push(after);
            }
        }
        events
    }
}
