//! The colour of a backlight, or of something on a colour glass.

use std::fmt;

use crate::options::{Node, Parsed, Value, fold};
use crate::{quoted, suggest};

/// Red, green and blue, as on a web page.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Color(pub [u8; 3]);

const NAMES: [(&str, [u8; 3]); 13] = [
    ("white", [255, 255, 255]),
    ("red", [255, 0, 0]),
    ("green", [0, 255, 0]),
    ("blue", [0, 0, 255]),
    ("yellow", [255, 255, 0]),
    ("cyan", [0, 255, 255]),
    ("magenta", [255, 0, 255]),
    ("orange", [255, 165, 0]),
    ("amber", [255, 191, 0]),
    ("purple", [160, 32, 240]),
    ("pink", [255, 105, 180]),
    ("black", [0, 0, 0]),
    ("off", [0, 0, 0]),
];

impl Color {
    pub const WHITE: Self = Self([255; 3]);

    pub const BLACK: Self = Self([0; 3]);

    /// With the weights of ITU-R BT.601.
    pub fn lightness(self) -> u8 {
        let [red, green, blue] = self.0.map(u32::from);
        ((299 * red + 587 * green + 114 * blue + 500) / 1000) as u8
    }

    /// A `share` of 255 gives `other`.
    pub fn mixed(self, other: Self, share: u8) -> Self {
        let mix = |at: usize| {
            let sum = u32::from(self.0[at]) * u32::from(!share)
                + u32::from(other.0[at]) * u32::from(share);
            ((sum + 127) / 255) as u8
        };
        Self([mix(0), mix(1), mix(2)])
    }

    /// Takes a name, `#rrggbb` or `#rgb`. The `#` may be left out, since a shell drops what follows it.
    pub fn parse(text: &str) -> Parsed<Self> {
        let word = fold(text);
        let hex = word.strip_prefix('#').unwrap_or(&word);
        let digits: Option<Vec<u8>> = hex.chars().map(|c| Some(c.to_digit(16)? as u8)).collect();
        match (digits.as_deref(), NAMES.iter().find(|name| name.0 == word)) {
            (_, Some(name)) => Ok(Self(name.1)),
            (Some(&[red, green, blue]), _) => Ok(Self([red, green, blue].map(|digit| digit * 17))),
            (Some(six @ [_, _, _, _, _, _]), _) => {
                Ok(Self([0, 2, 4].map(|at| six[at] << 4 | six[at + 1])))
            }
            _ => Err(format!(
                "{} is neither #rrggbb nor a colour's name; {}",
                quoted(text),
                suggest(&word, &NAMES.map(|name| name.0))
            )),
        }
    }

    pub fn read(node: &Node) -> Parsed<Self> {
        // A bare number is refused, since a colour such as 001100 would have lost its leading
        // zeros.
        match &node.value {
            Value::Text(text) => Self::parse(text),
            _ => Err(node.expected("a string such as \"red\" or \"#ff8000\"")),
        }
    }

    /// The nearest colour that three lamps can give if each is only on or off. Only black turns all
    /// three off.
    pub fn switched(self) -> Self {
        let brightest = self.0.into_iter().max().unwrap_or(0);
        Self(self.0.map(|level| if level > brightest / 2 { 255 } else { 0 }))
    }
}

impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_colour_may_be_written_in_the_usual_ways() {
        for text in ["#ff8800", "FF8800", " #F80 "] {
            assert_eq!(Color::parse(text).unwrap().to_string(), "#ff8800");
        }
        assert_eq!(Color::parse("Red"), Ok(Color([255, 0, 0])));
        for text in ["", "#", "#ff88", "#ff88000", "#+f+f+f", "ÿÿÿ", "gren"] {
            assert!(Color::parse(text).unwrap_err().contains("; "), "{text}");
        }
    }

    #[test]
    fn lamps_that_cannot_dim_take_the_nearest_colour() {
        for (asked, shown) in
            [("orange", "yellow"), ("#ff4020", "red"), ("#202020", "white"), ("off", "black")]
        {
            assert_eq!(Color::parse(asked).unwrap().switched(), Color::parse(shown).unwrap());
        }
    }
}
