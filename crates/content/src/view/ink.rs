//! The colour in which something is drawn.

use base::frame::Color;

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
