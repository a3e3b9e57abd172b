//! All the menus of one panel, of which at most one is open.

use base::{Nanos, SECOND, key};

use super::editor::{Editor, typed_by};
use super::navigator::Navigator;
use super::view::menu_view;
use super::{Closing, ItemKind, KeyLayout, Menu, MenuEvent, MenuItem, ROOT};
use crate::view::MenuView;

/// A person needs about this long to notice a change and hold back a key.
const REACTION_TIME: Nanos = SECOND;

/// Who a menu belongs to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum MenuOwner {
    BuiltIn,
    /// A menu of the configuration, by its place among them.
    Configured(usize),
    /// The question that an action asks first.
    Question,
    /// A client's screen, by its number. The menu opens while that screen shows.
    Screen(u64),
    /// A client's session. The menu opens from the overview.
    Session(u64),
    /// The list of the sessions' menus.
    Overview,
}

/// Who will see a frame.
#[derive(Clone, Copy, PartialEq)]
pub enum Audience {
    PersonAtTheGlass,
    /// Programs that take snapshots. They see no character of a secret.
    Others,
}

struct Open {
    owner: MenuOwner,
    navigator: Navigator,
    last_key: Nanos,
    is_touched: bool,
    idle_time: Nanos,
    /// What the cursor has been seen to stand on since the last key.
    cursor: Option<Cursor>,
    /// When that last changed with no key.
    shifted_at: Option<Nanos>,
}

/// The ids of a list or editor, and of the item that is selected in it.
type Cursor = (String, Option<String>);

#[derive(Default)]
pub struct Menus {
    all: Vec<(MenuOwner, Menu)>,
    open: Option<Open>,
    events: Vec<(MenuOwner, MenuEvent)>,
}

impl Menus {
    pub fn get(&self, owner: MenuOwner) -> Option<&Menu> {
        self.all.iter().find(|known| known.0 == owner).map(|known| &known.1)
    }

    pub fn open_owner(&self) -> Option<MenuOwner> {
        self.open.as_ref().map(|open| open.owner)
    }

    /// Whether the open menu is one of the configuration's, or an action's question.
    pub fn starts_actions(&self) -> bool {
        matches!(self.open_owner(), Some(MenuOwner::Configured(_) | MenuOwner::Question))
    }

    /// Takes away the menus of the screens for which `stays` is false.
    pub fn retain_screens(&mut self, stays: impl Fn(u64) -> bool) {
        self.all.retain(
            |(owner, _)| if let MenuOwner::Screen(number) = owner { stays(*number) } else { true },
        );
        self.navigate(|_, _| {});
    }

    /// Whether a key would change the text in an open editor.
    pub fn is_typing(&self, key: &str) -> bool {
        let is_editing = self.open.as_ref().is_some_and(|open| open.navigator.editor.is_some());
        is_editing && (key == key::BACKSPACE || typed_by(key).is_some())
    }

    /// Whether a slider or an editor shows, and not a list.
    pub fn is_at_a_value(&self) -> bool {
        let place = |open: &Open| self.get(open.owner)?.item(open.navigator.place()).ok();
        self.open.as_ref().and_then(place).is_some_and(|place| place.kind != ItemKind::Submenu)
    }

    /// When the open menu last had a key, and when it closes by itself.
    pub fn times(&self) -> Option<(Nanos, Nanos)> {
        self.open.as_ref().map(|open| (open.last_key, open.last_key + open.idle_time))
    }

    pub fn take_events(&mut self) -> Vec<(MenuOwner, MenuEvent)> {
        std::mem::take(&mut self.events)
    }

    /// Runs `act` on the open menu, and collects the events that it causes.
    fn navigate(&mut self, act: impl FnOnce(&mut Navigator, &mut Menu)) {
        let Some(Open { owner, navigator, .. }) = &mut self.open else { return };
        match self.all.iter_mut().find(|known| known.0 == *owner) {
            Some((_, menu)) => act(navigator, menu),
            None => navigator.close(Closing::Withdrawn),
        }
        self.events.extend(navigator.events.drain(..).map(|event| (*owner, event)));
        self.open.take_if(|open| open.navigator.is_closed());
    }

    fn sessions(&self) -> impl DoubleEndedIterator<Item = (u64, &Menu)> {
        self.all.iter().filter_map(|(owner, menu)| {
            if let MenuOwner::Session(id) = owner { Some((*id, menu)) } else { None }
        })
    }

    /// Adds or replaces a menu. An empty one takes it away. If it is open, it keeps its place.
    pub fn put(&mut self, owner: MenuOwner, menu: Menu) {
        match (self.all.iter().position(|known| known.0 == owner), menu.is_empty()) {
            (Some(index), true) => drop(self.all.remove(index)),
            (Some(index), false) => self.all[index].1 = menu,
            (None, true) => {}
            (None, false) => self.all.push((owner, menu)),
        }
        self.navigate(|navigator, menu| navigator.repair(menu));
        if let MenuOwner::Session(_) = owner {
            let mut overview = Menu::new("Programs");
            for (session, menu) in self.sessions() {
                // A menu that does not fit in the overview can still be opened by its own program.
                let _ = overview.add(MenuItem::new(
                    ROOT,
                    &session.to_string(),
                    menu.title(),
                    ItemKind::Action,
                ));
            }
            self.put(MenuOwner::Overview, overview);
        }
    }

    /// For a menu whose values may come after it has opened. Until its first key, it starts again at
    /// its `main` item, with that item's present value.
    pub fn restart_if_untouched(&mut self) {
        if self.open.as_ref().is_none_or(|open| open.is_touched) {
            return;
        }
        self.navigate(|navigator, menu| {
            if let Some(main) = &menu.main {
                navigator.go(menu, main);
            }
        });
    }

    pub fn remove(&mut self, owner: MenuOwner) {
        self.put(owner, Menu::new(""));
    }

    /// The menu that `back` opens: a session's menu that has set `main`, or else the overview.
    pub fn for_menu_key(&self) -> Option<MenuOwner> {
        let with_main = self.sessions().rev().find(|(_, menu)| menu.main.is_some());
        with_main
            .map(|(session, _)| MenuOwner::Session(session))
            .or(self.get(MenuOwner::Overview).map(|_| MenuOwner::Overview))
    }

    pub fn close(&mut self, how: Closing) {
        self.navigate(|navigator, _| navigator.close(how));
    }

    pub fn time_out_unopened(&mut self, owner: MenuOwner) {
        self.events.push((owner, MenuEvent::Closed(Closing::Idle)));
    }

    /// Opens a menu at `place`, or else at its `main` item or its root.
    pub fn open(&mut self, owner: MenuOwner, place: Option<&str>, idle_time: Nanos, now: Nanos) {
        if self.open_owner() != Some(owner) {
            self.close(Closing::Withdrawn);
        }
        let navigator = self.open.take().map(|open| open.navigator).unwrap_or_default();
        self.open = Some(Open {
            owner,
            navigator,
            last_key: now,
            is_touched: false,
            idle_time,
            cursor: None,
            shifted_at: None,
        });
        self.navigate(|navigator, menu| {
            navigator.go(menu, place.or(menu.main.as_deref()).unwrap_or(ROOT))
        });
    }

    /// Opens the list that has the item `id`, with that selected.
    pub fn open_at_row(&mut self, owner: MenuOwner, id: &str, idle_time: Nanos, now: Nanos) {
        self.open(owner, Some(id), idle_time, now);
        self.navigate(|navigator, menu| {
            if navigator.place() == id
                && let Ok(item) = menu.item(id)
            {
                navigator.go(menu, &item.parent.clone());
            }
        });
    }

    /// Notes what the cursor stands on. Call it whenever the open menu may have changed.
    pub fn watch_cursor(&mut self, layout: KeyLayout, now: Nanos) {
        let Some(open) = &mut self.open else { return };
        let Some((_, menu)) = self.all.iter().find(|known| known.0 == open.owner) else { return };
        let (rows, selected) = open.navigator.rows(menu, layout);
        let cursor = (open.navigator.place().into(), rows[selected].map(|item| item.id.clone()));
        if open.cursor.as_ref().is_some_and(|seen| *seen != cursor) {
            open.shifted_at = Some(now);
        }
        open.cursor = Some(cursor);
    }

    /// A key that comes just after the list has changed under the cursor was meant for another item,
    /// and does nothing.
    pub fn press(&mut self, key: &str, layout: KeyLayout, now: Nanos) {
        let Some(open) = &mut self.open else { return };
        (open.last_key, open.is_touched, open.cursor) = (now, true, None);
        let was_misled = open.shifted_at.take().is_some_and(|time| now < time + REACTION_TIME);
        if was_misled && key != key::BACK && key::ALL.contains(&key) {
            return;
        }
        let (owner, idle_time, earlier) = (open.owner, open.idle_time, self.events.len());
        self.navigate(|navigator, menu| navigator.press(menu, key, layout));
        match (owner, self.events[earlier..].last().map(|last| last.1.clone())) {
            (MenuOwner::Overview, Some(MenuEvent::Selected(id))) => {
                if let Ok(session) = id.parse() {
                    self.open(MenuOwner::Session(session), Some(ROOT), idle_time, now)
                }
            }
            (MenuOwner::Session(session), Some(MenuEvent::Closed(Closing::Back)))
                if self.for_menu_key() == Some(MenuOwner::Overview) =>
            {
                self.open(MenuOwner::Overview, Some(&session.to_string()), idle_time, now);
            }
            _ => {}
        }
    }

    /// Whether the glass shows a character of a secret, as it does while that is being chosen.
    pub fn reveals_a_secret(&self) -> bool {
        let editor = self.open.as_ref().and_then(|open| open.navigator.editor.as_ref());
        editor.is_some_and(Editor::reveals_a_secret)
    }

    /// The view of the open menu, and when it last had a key.
    pub fn view(&self, audience: Audience, layout: KeyLayout) -> Option<(MenuView, Nanos)> {
        let Open { owner, navigator, last_key, .. } = self.open.as_ref()?;
        let may_ask =
            matches!(owner, MenuOwner::Screen(_) | MenuOwner::Session(_) | MenuOwner::Question);
        let concealed = navigator.editor.as_ref().map(Editor::concealed);
        let editor = if audience == Audience::Others { &concealed } else { &navigator.editor };
        Some((
            menu_view(self.get(*owner)?, navigator, editor.as_ref(), may_ask, layout)?,
            *last_key,
        ))
    }
}
