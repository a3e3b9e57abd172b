//! A tree of menu items, within its limits.

use base::{RequestError, limits, quoted};

use super::{ItemKind, MenuItem};

/// The id of the submenu that holds all the others.
pub const ROOT: &str = "";

#[derive(Debug, Clone, PartialEq)]
pub struct Menu {
    /// The root comes first, and each item after its parent.
    items: Vec<MenuItem>,
    /// The item at which the menu opens, and from which `back` closes it, if that is not the root.
    pub main: Option<String>,
}

impl Menu {
    pub fn new(title: &str) -> Self {
        Self { items: vec![MenuItem::new(ROOT, ROOT, title, ItemKind::Submenu)], main: None }
    }

    pub fn title(&self) -> &str {
        &self.items[0].text
    }

    pub fn is_empty(&self) -> bool {
        self.items.len() == 1
    }

    fn index_of(&self, id: &str) -> Result<usize, RequestError> {
        let index = self.items.iter().position(|item| item.id == id);
        index.ok_or_else(|| {
            RequestError::Invalid(format!("there is no menu item {}; add it first", quoted(id)))
        })
    }

    pub fn item(&self, id: &str) -> Result<&MenuItem, RequestError> {
        Ok(&self.items[self.index_of(id)?])
    }

    pub(super) fn kind_mut(&mut self, id: &str) -> Option<&mut ItemKind> {
        self.items.iter_mut().find(|item| item.id == id).map(|item| &mut item.kind)
    }

    /// The items of a submenu that are not hidden.
    pub(super) fn children(&self, id: &str) -> Vec<&MenuItem> {
        self.items[1..].iter().filter(|item| item.parent == id && !item.is_hidden).collect()
    }

    /// If its only item is a submenu, slider or editor, it opens straight at that item, so that it
    /// asks one question.
    pub(super) fn open_at_only_item(&mut self) {
        if let [_, only] = &self.items[..]
            && only.kind.is_place()
            && !only.is_hidden
        {
            self.main = Some(only.id.clone());
        }
    }

    /// An item, its parent, and so on up to the root.
    pub(super) fn lineage(&self, id: &str) -> impl Iterator<Item = &MenuItem> {
        std::iter::successors(self.item(id).ok(), |item| {
            if item.id == ROOT { None } else { self.item(&item.parent).ok() }
        })
    }

    fn check_bytes(&self, new: &MenuItem) -> Result<(), RequestError> {
        let others = self.items.iter().filter(|item| item.id != new.id);
        limits::MENU_BYTES.check(others.chain([new]).map(MenuItem::bytes).sum())
    }

    pub fn add(&mut self, item: MenuItem) -> Result<(), RequestError> {
        limits::NAME_BYTES.check(item.id.len())?;
        let invalid = |id: &str, problem: &str| {
            Err(RequestError::Invalid(format!("menu item {} {problem}", quoted(id))))
        };
        if self.item(&item.id).is_ok() {
            return invalid(&item.id, "exists already; give each item an id of its own");
        } else if self.item(&item.parent)?.kind != ItemKind::Submenu {
            return invalid(&item.parent, "is not a submenu; name one that is");
        }
        limits::MENU_ITEMS.check(self.items.len())?;
        limits::MENU_LEVELS.check(self.lineage(&item.parent).count())?;
        self.check_bytes(&item)?;
        self.items.push(item);
        Ok(())
    }

    /// Replaces the item with the same id, which keeps its parent.
    pub fn update(&mut self, item: MenuItem) -> Result<(), RequestError> {
        self.check_bytes(&item)?;
        let index = self.index_of(&item.id)?;
        self.items[index] = MenuItem { parent: self.items[index].parent.clone(), ..item };
        Ok(())
    }

    /// Removes an item and everything below it. The root itself always stays.
    pub fn remove(&mut self, id: &str) -> Result<(), RequestError> {
        let mut gone = vec![self.item(id)?.id.clone()];
        self.items.retain(|item| {
            let goes = item.id != ROOT && (item.id == id || gone.contains(&item.parent));
            gone.extend(goes.then(|| item.id.clone()));
            !goes
        });
        self.main.take_if(|main| gone.contains(main));
        Ok(())
    }
}
