//! The colour that each role has on a colour or grey glass.

use base::frame::{Color, Tones};
use base::options::Fields;

use super::ink::Ink;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Theme {
    pub background: Color,
    pub text: Color,
    pub dim: Color,
    pub accent: Color,
    pub good: Color,
    pub warning: Color,
    pub bad: Color,
}

/// Black reads better than white on a ground that is at least this light.
const LIGHT_GROUND: u8 = 140;

impl Default for Theme {
    fn default() -> Self {
        Self::DARK
    }
}

impl Theme {
    pub const DARK: Self = Self {
        background: Color::BLACK,
        text: Color::WHITE,
        dim: Color([148, 162, 173]),
        accent: Color([66, 170, 255]),
        good: Color([49, 210, 123]),
        warning: Color([255, 178, 33]),
        bad: Color([230, 49, 49]),
    };

    pub const LIGHT: Self = Self {
        background: Color::WHITE,
        text: Color([16, 20, 25]),
        dim: Color([90, 101, 115]),
        accent: Color([8, 101, 206]),
        good: Color([8, 130, 66]),
        warning: Color([181, 97, 0]),
        bad: Color([197, 20, 25]),
    };

    pub const BUILT_IN: [(&str, Self); 2] = [("dark", Self::DARK), ("light", Self::LIGHT)];

    /// The keys that it lacks are those of the built-in theme that suits its background.
    pub fn read(fields: &mut Fields) -> Self {
        let background = fields.get("background", Color::read).unwrap_or(Color::BLACK);
        let usual = if background.lightness() >= LIGHT_GROUND { Self::LIGHT } else { Self::DARK };
        let mut role = |key, usual| {
            let color = fields.get(key, Color::read).unwrap_or(usual);
            if color == background {
                fields.error(
                    key,
                    format!(
                        "{key} has the background's colour, so it would not show; give it another"
                    ),
                );
            }
            color
        };
        Self {
            background,
            text: role("text", usual.text),
            dim: role("dim", usual.dim),
            accent: role("accent", usual.accent),
            good: role("good", usual.good),
            warning: role("warning", usual.warning),
            bad: role("bad", usual.bad),
        }
    }

    /// As greys, red is the faintest role on black. So there the worse a level is, the brighter it shows.
    pub fn suited_to(self, tones: Tones) -> Self {
        if tones != Tones::Grey || self != Self::DARK {
            return self;
        }
        Self { good: self.dim, warning: Color([204; 3]), bad: self.text, ..self }
    }

    /// For an alert. Every role is black or white, since no other is sure to show on `background`.
    pub fn filled_with(background: Color) -> Self {
        let text = if background.lightness() >= LIGHT_GROUND { Color::BLACK } else { Color::WHITE };
        Self { background, text, dim: text, accent: text, good: text, warning: text, bad: text }
    }

    pub fn color(&self, ink: Ink) -> Color {
        match ink {
            Ink::Background => self.background,
            Ink::Text => self.text,
            Ink::Dim => self.dim,
            Ink::Accent => self.accent,
            Ink::Good => self.good,
            Ink::Warning => self.warning,
            Ink::Bad => self.bad,
            Ink::Color(color) => color,
        }
    }
}
