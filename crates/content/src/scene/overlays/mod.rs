//! What covers the screens: notices, menus, and the reports of actions.

mod actions;
mod menus;
mod notice;
mod stack;

pub use menus::OverlayContext;
pub use notice::NoticeLayout;
pub use stack::Overlays;
