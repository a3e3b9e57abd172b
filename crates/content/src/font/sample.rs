//! A text in several sizes of a font, for choosing one.

use base::frame::Bitmap;

use super::choice::FontChoice;
use super::scripts::starts_at_the_right;

const SIZES_OF_OUTLINES: [u32; 6] = [10, 11, 12, 14, 18, 24];
const MOST_SIZES: usize = 12;
const MOST_CHARACTERS: usize = 64;
const WIDEST: i32 = 2048;
const MARGIN: i32 = 2;

/// One row for each size. If there are several, each begins with its size.
pub fn sample(choice: &FontChoice, text: &str) -> Bitmap {
    let text: String = text.chars().filter(|c| !c.is_control()).take(MOST_CHARACTERS).collect();
    let sizes =
        if choice.is_outline() && !choice.is_sized { &SIZES_OF_OUTLINES } else { choice.sizes() };
    let set = |size: &u32| {
        let (font, label) = (
            choice.at_most(*size),
            if sizes.len() > 1 { format!("{size} ") } else { String::new() },
        );
        font.line(&(label + &text), Vec::new(), starts_at_the_right(&text))
    };
    let lines: Vec<_> = sizes.iter().take(MOST_SIZES).map(set).collect();
    let width = lines.iter().map(|line| line.width).max().unwrap_or(0).min(WIDEST) + 2 * MARGIN;
    let height = lines.iter().map(|line| line.above + line.below + MARGIN).sum::<i32>() + MARGIN;
    let (mut dots, mut top) = (Bitmap::new(width as u32, height as u32), MARGIN);
    let clip = dots.area();
    for line in lines {
        line.draw(&mut dots, (MARGIN, top + line.above), clip, true, false);
        top += line.above + line.below + MARGIN;
    }
    dots
}
