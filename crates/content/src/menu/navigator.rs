//! Where a person is in a menu, and what each key does there.

use base::key;

use super::editor::{Editor, typed_by};
use super::{ItemKind, Menu, MenuItem, ROOT, Range, Route};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Closing {
    Back,
    /// An item led out of the menu.
    Done,
    Idle,
    /// Its program took it away, or another menu took its place.
    Withdrawn,
}

#[derive(Debug, Clone, PartialEq)]
pub enum MenuEvent {
    Selected(String),
    /// An item's value has changed. This has its id and its new state.
    Changed(String, ItemKind),
    /// A key has moved a slider, or has tried to move it past its end.
    Stepped {
        id: String,
        is_up: bool,
        range: Range,
    },
    Entered(String),
    Left(String),
    Closed(Closing),
}

/// Which optional keys the panel has. Menus work without them, in another way.
#[derive(Debug, Clone, Copy)]
pub struct KeyLayout {
    /// Without it, `enter` moves to the next character and confirms after the last.
    pub has_right: bool,
    /// Without it, each list ends in a row that leads back.
    pub has_back: bool,
}

#[derive(Default)]
pub struct Navigator {
    /// The submenu or editor that shows, then its parent, and so on.
    trail: Vec<String>,
    /// The id of the selected item, and its row, which is used if the item is removed.
    selected: (Option<String>, usize),
    /// Whether a key has been pressed since the current submenu or editor was entered.
    pub(super) has_had_a_key: bool,
    pub(super) editor: Option<Editor>,
    pub(super) events: Vec<MenuEvent>,
}

impl Navigator {
    pub fn place(&self) -> &str {
        self.trail.first().map_or(ROOT, String::as_str)
    }

    pub fn is_closed(&self) -> bool {
        self.trail.is_empty()
    }

    /// The rows of the list, and the selected one. The row that leads back has no item.
    pub fn rows<'a>(
        &self,
        menu: &'a Menu,
        layout: KeyLayout,
    ) -> (Vec<Option<&'a MenuItem>>, usize) {
        let mut rows: Vec<_> = menu.children(self.place()).into_iter().map(Some).collect();
        if rows.is_empty() || !layout.has_back {
            rows.push(None);
        }
        let by_id = rows
            .iter()
            .position(|row| row.is_some_and(|item| Some(&item.id) == self.selected.0.as_ref()));
        let selected = by_id.unwrap_or(self.selected.1.min(rows.len() - 1));
        (rows, selected)
    }

    fn leave(&mut self) -> Option<String> {
        let left = std::mem::take(&mut self.trail).into_iter().next()?;
        self.events.push(MenuEvent::Left(left.clone()));
        Some(left)
    }

    pub fn close(&mut self, how: Closing) {
        if self.leave().is_some() {
            self.events.push(MenuEvent::Closed(how));
        }
    }

    /// Enters `id` if it is a submenu or editor, and otherwise selects it in its list. Going up
    /// selects the place that was left.
    pub fn go(&mut self, menu: &Menu, id: &str) {
        let places: Vec<&MenuItem> =
            menu.lineage(id).skip_while(|item| !item.kind.is_place()).collect();
        let Some(place) = places.first() else { return };
        let left = self.leave();
        self.selected = (if place.id == id { left } else { Some(id.into()) }, 0);
        self.trail = places.iter().map(|item| item.id.clone()).collect();
        self.editor = Editor::of(&place.kind);
        self.has_had_a_key = false;
        self.events.push(MenuEvent::Entered(place.id.clone()));
    }

    /// Goes to the nearest place that is still there, after the menu has changed.
    pub fn repair(&mut self, menu: &Menu) {
        let is_there = |id: &&String| menu.item(id).is_ok_and(|item| item.kind.is_place());
        let nearest = self.trail.iter().find(is_there).filter(|id| *id != self.place());
        if let Some(id) = nearest.cloned() {
            self.go(menu, &id);
        } else if let Some(fresh) = menu.item(self.place()).ok().map(|item| Editor::of(&item.kind))
        {
            self.editor = fresh.map(|fresh| self.editor.take().unwrap_or(fresh));
        }
    }

    /// Follows a route. `how` is the reason to report if it leads out of the whole menu.
    fn follow(&mut self, menu: &Menu, route: Route, how: Closing) {
        let is_top = menu.main.as_deref() == Some(self.place());
        let parent = if is_top { None } else { self.trail.get(1).cloned() };
        match (route, parent) {
            (Route::Stay, _) => {}
            (Route::Quit, _) => self.close(Closing::Done),
            (Route::Close, None) => self.close(how),
            (Route::To(id), _) | (Route::Close, Some(id)) => self.go(menu, &id),
        }
    }

    fn go_back(&mut self, menu: &Menu, selected: Option<&MenuItem>) {
        let own =
            selected.filter(|item| !item.kind.is_place()).and_then(|item| item.previous.clone());
        let route = own.or(menu.item(self.place()).ok().and_then(|place| place.previous.clone()));
        self.follow(menu, route.unwrap_or(Route::Close), Closing::Back);
    }

    fn in_list(&mut self, menu: &mut Menu, key: &str, layout: KeyLayout) {
        let (rows, row) = self.rows(menu, layout);
        let item = rows[row].cloned();
        let row = match key {
            key::UP => (row + rows.len() - 1) % rows.len(),
            key::DOWN => (row + 1) % rows.len(),
            _ => row,
        };
        self.selected = (rows[row].map(|item| item.id.clone()), row);
        let item = match (key, item) {
            (key::BACK, item) => return self.go_back(menu, item.as_ref()),
            (key::ENTER, None) => return self.go_back(menu, None),
            (key::ENTER | key::LEFT | key::RIGHT, Some(item)) => item,
            _ => return,
        };
        let Some(kind) = menu.kind_mut(&item.id) else { return };
        if kind.cycle(key != key::LEFT) {
            self.events.push(MenuEvent::Changed(item.id, kind.clone()));
        } else if kind.is_place() && key != key::LEFT {
            return self.go(menu, &item.id);
        } else if key == key::ENTER {
            self.events.push(MenuEvent::Selected(item.id));
        }
        if key == key::ENTER {
            self.follow(menu, item.next.unwrap_or(Route::Stay), Closing::Done);
        }
    }

    /// Handles a key in an editor. Gives true once the value has been confirmed.
    fn in_editor(&mut self, kind: &mut ItemKind, key: &str, layout: KeyLayout) -> bool {
        let (id, is_up) = (self.place().to_owned(), [key::UP, key::RIGHT].contains(&key));
        if let ItemKind::Slider { range, step, .. } = kind {
            if key != key::ENTER && key::ALL.contains(&key) {
                range.value = range.limit(range.value.saturating_add(if is_up {
                    *step
                } else {
                    step.saturating_neg()
                }));
                self.events.push(MenuEvent::Stepped { id, is_up, range: *range });
            }
            return key == key::ENTER;
        }
        let Some(editor) = &mut self.editor else { return false };
        editor.objection = None;
        match key {
            key::UP | key::DOWN => editor.turn(is_up, !layout.has_right),
            key::BACKSPACE => editor.erase(),
            key::ENTER if editor.is_erasing() => editor.erase(),
            key::LEFT => editor.left(),
            key::RIGHT => drop(editor.right()),
            key::ENTER if !layout.has_right && editor.right() => {}
            key::ENTER => {
                editor.objection = editor.store(kind).err();
                editor.rewind();
                if editor.objection.is_none() {
                    self.events.push(MenuEvent::Changed(id, kind.clone()));
                    return true;
                }
            }
            _ => {
                if let Some(c) = typed_by(key) {
                    editor.type_in(c, kind);
                }
            }
        }
        false
    }

    /// Handles one of the six menu keys. An editor also takes `backspace` and keys that type a
    /// character.
    pub fn press(&mut self, menu: &mut Menu, key: &str, layout: KeyLayout) {
        let Ok(MenuItem { id, kind, next, .. }) = menu.item(self.place()).cloned() else { return };
        self.has_had_a_key = true;
        if kind == ItemKind::Submenu {
            self.in_list(menu, key, layout);
        } else if key == key::BACK {
            self.go_back(menu, None);
        } else if menu.kind_mut(&id).is_some_and(|kind| self.in_editor(kind, key, layout)) {
            self.follow(menu, next.unwrap_or(Route::Close), Closing::Done);
        }
    }
}
