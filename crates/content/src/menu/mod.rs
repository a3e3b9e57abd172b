//! Menus: a tree of items, a person's way through it, and how that looks.

mod built_in;
mod configured;
mod editor;
mod item;
mod menus;
mod navigator;
mod options;
mod tree;
mod wording;

pub use built_in::{BuiltIn, PanelState};
pub use configured::{ConfiguredItem, ConfiguredMenu, check_action_value};
pub use editor::Editor;
pub use item::{Check, ItemKind, MenuItem, Range, Route, TextRules};
pub use menus::{Audience, MenuOwner, Menus};
pub use navigator::{Closing, KeyLayout, MenuEvent};
pub use tree::{Menu, ROOT};
pub use wording::{BACK, Position, value_in_list};
