//! Menus: a tree of items, a person's way through it, and its view.

mod built_in;
mod configured;
mod editor;
mod item;
mod menus;
mod navigator;
mod options;
mod tree;
mod view;

pub use built_in::{BuiltIn, PanelState};
pub use configured::{ConfiguredItem, ConfiguredMenu, Offer, check_action_value, takes_text};
pub use editor::Editor;
pub use item::{Check, ItemKind, MenuItem, Range, Route, TextRules};
pub use menus::{Audience, MenuOwner, Menus};
pub use navigator::{Closing, KeyLayout, MenuEvent};
pub use tree::{Menu, ROOT};
