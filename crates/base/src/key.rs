//! The names of the keys that lcdbus itself acts on, and what any key can do.

use crate::limits;
use crate::options::{Node, Parsed};

pub const UP: &str = "up";
pub const DOWN: &str = "down";
pub const LEFT: &str = "left";
pub const RIGHT: &str = "right";
pub const ENTER: &str = "enter";
pub const BACK: &str = "back";
pub const ALL: [&str; 6] = [UP, DOWN, LEFT, RIGHT, ENTER, BACK];

/// Deletes in an editor. Elsewhere in a menu it is `back`.
pub const BACKSPACE: &str = "backspace";

/// The prefix that makes the name of a key's long press, as in `long-enter`.
pub const LONG: &str = "long-";

/// Checks a key's name. The names in `ALL` may be written in any letter case; in other names, case
/// counts.
pub fn named(name: &str) -> Result<String, String> {
    const LONGEST: usize = 40;
    if !(1..=LONGEST).contains(&name.len())
        || name.contains(|c: char| c.is_control() || c.is_whitespace())
    {
        // The error does not repeat the name, since a key may be part of a PIN.
        return Err(format!(
            "a key's name has 1 to {LONGEST} bytes and no space; give one such as enter"
        ));
    }
    let lower = name.to_lowercase();
    let is_own = ALL.contains(&lower.strip_prefix(LONG).unwrap_or(&lower));
    Ok(if is_own { lower } else { name.into() })
}

pub fn list(node: &Node) -> Parsed<Vec<String>> {
    limits::KEYS.check(node.items().len()).map_err(|error| error.to_string())?;
    node.items().iter().map(|item| named(&item.text()?)).collect()
}

/// What a key has just done.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Stroke {
    /// Down and up at once.
    Tap,
    /// A step of a knob. Clockwise is `down`.
    Turn,
    Down,
    Repeat,
    Long,
    Up,
}
