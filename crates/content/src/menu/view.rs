//! The view of the list, slider or editor that a person has reached.

use super::editor::Editor;
use super::navigator::Navigator;
use super::{Check, ItemKind, KeyLayout, Menu, MenuItem};
use crate::view::{EditedText, MenuBody, MenuEntry, MenuList, MenuView, Slider};

fn entry(item: Option<&MenuItem>) -> MenuEntry {
    let Some(MenuItem { text, kind, .. }) = item else {
        return MenuEntry { label: "← Back".into(), is_button: true, ..MenuEntry::default() };
    };
    let value = match kind {
        ItemKind::Submenu => "→".into(),
        ItemKind::Checkbox { value: Check::Off, .. } => "☐".into(),
        ItemKind::Checkbox { value: Check::On, .. } => "☒".into(),
        ItemKind::Checkbox { value: Check::Gray, .. } => "▣".into(),
        ItemKind::Text { value, rules } => value.chars().map(|c| rules.mask.unwrap_or(c)).collect(),
        kind => kind.value(),
    };
    MenuEntry {
        label: text.clone(),
        value,
        value_in_letters: if kind.is_place() { String::new() } else { kind.value() },
        is_submenu: *kind == ItemKind::Submenu,
        is_button: *kind == ItemKind::Action,
    }
}

fn edited_text(editor: &Editor, kind: &ItemKind) -> EditedText {
    let (text, position) = editor.shown();
    let (mask, hint) = match kind {
        ItemKind::Text { rules, .. } => (rules.mask, None),
        ItemKind::Number(range) => (None, Some(range.spell_ends())),
        _ => (None, None),
    };
    EditedText { text, position, mask, hint, objection: editor.objection.clone() }
}

/// `editor` stands in for the navigator's own. A list counts as a question only if `may_ask` is set.
pub fn menu_view(
    menu: &Menu,
    navigator: &Navigator,
    editor: Option<&Editor>,
    may_ask: bool,
    layout: KeyLayout,
) -> Option<MenuView> {
    let MenuItem { text: title, kind, .. } = menu.item(navigator.place()).ok()?;
    let body = match (kind, editor) {
        (_, Some(editor)) => MenuBody::Editor(edited_text(editor, kind)),
        (ItemKind::Slider { range, ends, .. }, _) => MenuBody::Slider(Slider {
            value: range.spell(range.value),
            share: range.share(),
            ends: ends.clone(),
            limits: [range.min, range.max].map(|limit| range.spell(limit)),
        }),
        _ => {
            let (rows, selected) = navigator.rows(menu, layout);
            let entries: Vec<MenuEntry> = rows.into_iter().map(entry).collect();
            let are_answers = entries.iter().all(|entry| entry.is_button) && !title.is_empty();
            let is_question = may_ask && (title.contains('?') || are_answers);
            MenuBody::List(MenuList { entries, selected, is_question })
        }
    };
    Some(MenuView { title: title.clone(), body, is_untouched: !navigator.has_had_a_key })
}
