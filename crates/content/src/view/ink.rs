//! The colour in which something is drawn.

use base::frame::Color;
use base::options::{Node, Parsed, choose};

/// A role, which the panel's theme gives a colour, or a colour itself. On glass of one colour, every
/// ink but `Background` turns dots on.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Ink {
    Background,
    #[default]
    Text,
    Dim,
    Accent,
    Good,
    Warning,
    Bad,
    Color(Color),
}

impl Ink {
    pub const ROLES: [(&str, Self); 7] = [
        ("background", Self::Background),
        ("text", Self::Text),
        ("dim", Self::Dim),
        ("accent", Self::Accent),
        ("good", Self::Good),
        ("warning", Self::Warning),
        ("bad", Self::Bad),
    ];

    pub fn parse(text: &str) -> Parsed<Self> {
        choose(text, &Self::ROLES).or_else(|_| Color::parse(text).map(Self::Color)).map_err(
            |problem| {
                format!(
                    "{problem}, or give a role such as \"accent\", \"good\", \"warning\" or \"bad\""
                )
            },
        )
    }

    pub fn read(node: &Node) -> Parsed<Self> {
        // A bare number is refused there, with the reason.
        if let base::options::Value::Text(text) = &node.value {
            Self::parse(text)
        } else {
            Color::read(node).map(Self::Color)
        }
    }
}
