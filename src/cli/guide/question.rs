//! What the guide asks, and in which words.

use super::card::{letter_f, orientations};

pub enum Question {
    /// Whether the glass shows what is described.
    IsRight(String),
    ShowsAnything,
    IsLetterWhole,
    WhichStrip {
        number: usize,
        strips: usize,
    },
    Contrast,
    WhichF,
    MissingEdge {
        is_across: bool,
    },
    Ground,
    ColorOfF,
    SwapsInk,
    AnySegment,
    WhichSegment,
    DigitsBeforeColon,
    IsReadWriteLow,
    /// Whether a pin of the module has the level that its line is held at.
    Follows {
        name: &'static str,
        place: String,
        is_high: bool,
    },
    WhichPinFollows {
        is_high: bool,
    },
}

fn eight_fs() -> String {
    let shapes = orientations().map(|how| letter_f().oriented(how));
    let row = |y| {
        let cell = |shape: &base::frame::Bitmap| {
            String::from_iter((0..5).map(|x| if shape.get(x, y) { '#' } else { ' ' }))
        };
        format!("  {}\n", shapes.each_ref().map(cell).join("   ").trim_end())
    };
    let numbers = String::from_iter((1..=shapes.len()).map(|number| format!("{number:<8}")));
    format!("{}  {}", String::from_iter((0..5).map(row)), numbers.trim_end())
}

fn volts(is_high: bool) -> &'static str {
    if is_high { "3 V or more" } else { "under 1 V" }
}

impl Question {
    pub fn text(&self) -> String {
        match self {
            Self::IsRight(card) => format!("Does the glass show {card}? (y, n)"),
            Self::ShowsAnything => "Does any of that show, even garbled? If the board has a trimmer, turn it from end to end first. (y, n)".into(),
            Self::IsLetterWhole => "Is there one F, in one piece and with solid strokes? It may be turned or mirrored. (y, n)".into(),
            Self::WhichStrip { number, strips } => format!(
                "The glass has {strips} square parts. Held so that it reads upright, which one says \"No {number}\"? (1 to {strips} from the left, none, several)"
            ),
            Self::Contrast => "Is the glass faint or blank, clear, or dark all over? (faint, clear, dark)".into(),
            Self::WhichF => format!("{}\nWith the glass as it will be mounted, which of these is its F? (1 to 8)", eight_fs()),
            Self::MissingEdge { is_across: true } => "Is the line at the left or right edge cut off? (left, right, neither)".into(),
            Self::MissingEdge { is_across: false } => "Is the line at the top or bottom edge cut off? (top, bottom, neither)".into(),
            Self::Ground => "Is the ground black or white? (black, white)".into(),
            Self::ColorOfF => "Is the F red or blue? (red, blue)".into(),
            Self::SwapsInk => "Would you like light and dark to change places? (y, n)".into(),
            Self::AnySegment => "Is any segment lit? (y, n)".into(),
            Self::WhichSegment => "Which is lit? (such as 3b, 3p for a point, : for a colon, a word for any other, or none)".into(),
            Self::DigitsBeforeColon => "How many digits are left of the colon? (a number)".into(),
            Self::IsReadWriteLow => "Measure the module's R/W pin. Is it under 1 V? (y, n)".into(),
            Self::Follows { name, place, is_high } => format!("{place} is now held. Is the module's {name} at {}? (y, n)", volts(*is_high)),
            Self::WhichPinFollows { is_high } => format!("Which other input of the module has gone to {}? (its name, or none)", volts(*is_high)),
        }
    }
}
