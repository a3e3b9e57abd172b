//! One `[glyph.NAME]` table: a user's own icon, which may also stand in a text.

use base::frame::Bitmap;
use base::options::{Fields, Node, Parsed, Value};

const LARGEST_SIDE: usize = 64;
/// A glyph with no `character` of its own gets a private-use one from here on, past the eight that
/// clients define.
const FIRST_CHARACTER: u32 = 0xe100;

#[derive(Debug, Clone, PartialEq)]
pub struct ConfiguredGlyph {
    pub name: String,
    pub dots: Bitmap,
    /// The character that shows this glyph in a text. Only a glyph that fits a 5x8 cell has one.
    pub character: Option<char>,
}

/// Reads a glyph's rows. Each is a text such as ".#.#.", or a number as Arduino's glyph editors
/// give.
fn read_dots(node: &Node) -> Parsed<Bitmap> {
    let art = |row: &Node| match &row.value {
        Value::Text(text) => Ok(text.clone()),
        _ => row.whole(0..=31).map(|bits| format!("{bits:05b}")),
    };
    let art = node.items().iter().map(art).collect::<Parsed<Vec<_>>>()?.join("\n");
    let is_list = matches!(node.value, Value::List(_));
    let rows = art
        .lines()
        .map(|row| if is_list { row } else { row.trim() })
        .filter(|row| is_list || !row.is_empty());
    let rows: Vec<Vec<bool>> =
        rows.map(|row| row.chars().map(|c| !" .-_0·".contains(c)).collect()).collect();
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    if ![width, rows.len()].iter().all(|side| (1..=LARGEST_SIDE).contains(side)) {
        return Err(node.expected("up to 64 rows of up to 64 dots, such as [\".#.#.\", \"#####\"]"));
    }
    Ok(Bitmap::from_fn(width as u32, rows.len() as u32, |x, y| {
        rows[y as usize].get(x as usize) == Some(&true)
    }))
}

impl ConfiguredGlyph {
    pub fn read(fields: &mut Fields, name: &str, number: usize) -> Self {
        let dots = fields
            .require("rows", "[\".#.#.\", \"#####\"]", read_dots)
            .unwrap_or(Bitmap::new(1, 1));
        let fits_a_cell = dots.width() <= 5 && dots.height() <= 8;
        let one_character = |node: &Node| {
            match node.text()?.parse::<char>() {
            Ok(c) if fits_a_cell && !c.is_whitespace() && !c.is_control() => Ok(c),
            Ok(_) if !fits_a_cell => Err("only a glyph of up to 5x8 dots can stand in a text; make it smaller, or remove character".into()),
            _ => Err(node.expected("one visible character")),
        }
        };
        let given = fields.get("character", one_character);
        let character = if fits_a_cell {
            given.or(char::from_u32(FIRST_CHARACTER + number as u32))
        } else {
            None
        };
        Self { name: name.into(), dots, character }
    }
}
