//! What an open menu says, however it is drawn.

use super::editor::Editor;
use super::navigator::Navigator;
use super::{Check, ItemKind, KeyLayout, Menu, MenuItem};

pub const BACK: &str = "← Back";

/// The place in a menu that a person has reached.
pub struct Position<'a> {
    pub item: &'a MenuItem,
    pub editor: Option<&'a Editor>,
    /// The rows of its list. The row that leads back has no item.
    pub rows: Vec<Option<&'a MenuItem>>,
    pub selected: usize,
    /// Its list makes no sense without its title.
    pub is_question: bool,
    pub has_had_a_key: bool,
}

impl<'a> Position<'a> {
    /// A list counts as a question only if `may_ask` is set.
    pub fn new(
        menu: &'a Menu,
        navigator: &'a Navigator,
        may_ask: bool,
        layout: KeyLayout,
    ) -> Option<Self> {
        let (item, (rows, selected)) =
            (menu.item(navigator.place()).ok()?, navigator.rows(menu, layout));
        let are_answers = rows.iter().flatten().all(|item| item.kind == ItemKind::Action);
        let is_question =
            may_ask && (item.text.contains('?') || (are_answers && !item.text.is_empty()));
        Some(Self {
            item,
            editor: navigator.editor.as_ref(),
            rows,
            selected,
            is_question,
            has_had_a_key: navigator.has_had_a_key,
        })
    }
}

/// What stands at the right of an item in a list.
pub fn value_in_list(item: &MenuItem) -> String {
    match &item.kind {
        ItemKind::Submenu => "→".into(),
        ItemKind::Checkbox { value: Check::Off, .. } => "☐".into(),
        ItemKind::Checkbox { value: Check::On, .. } => "☒".into(),
        ItemKind::Checkbox { value: Check::Gray, .. } => "▣".into(),
        ItemKind::Text { value, rules } => value.chars().map(|c| rules.mask.unwrap_or(c)).collect(),
        kind => kind.value(),
    }
}
