//! Puts accents on a letter's dots, for the accented letters that the fixed faces lack.

const HORN: char = '\u{31b}';
const DOT_BELOW: char = '\u{323}';

/// The marks above a letter. Their rows are four dots wide.
#[rustfmt::skip]
const ABOVE: [(char, &[u16]); 11] = [
    ('\u{300}', &[0b1000, 0b0100]), ('\u{301}', &[0b0010, 0b0100]), ('\u{302}', &[0b0100, 0b1010]),
    ('\u{303}', &[0b0101, 0b1010]), ('\u{304}', &[0b1110]),         ('\u{306}', &[0b1010, 0b1110]),
    ('\u{307}', &[0b0100]),         ('\u{308}', &[0b1010]),         ('\u{309}', &[0b1100, 0b0100]),
    ('\u{30a}', &[0b0110, 0b0110]), ('\u{30c}', &[0b1010, 0b0100]),
];

pub fn is_known(mark: char) -> bool {
    mark == HORN || mark == DOT_BELOW || is_above(mark)
}

pub fn is_above(mark: char) -> bool {
    ABOVE.iter().any(|known| known.0 == mark)
}

/// Drops the least important rows, until `count` are left.
pub fn squeeze(rows: &mut Vec<u16>, count: usize) {
    while rows.len() > count {
        let loss = |at: &usize| match (rows[*at], at.checked_sub(1).map(|above| rows[above])) {
            (0, None) => 0,
            (row, Some(above)) if row == above => 1,
            (0, _) => 2,
            (row, Some(above)) if *at + 1 < rows.len() => 2 + (row ^ above).count_ones(),
            _ => u32::MAX,
        };
        let least = (0..rows.len()).min_by_key(loss).unwrap_or(0);
        rows.remove(least);
    }
}

/// Draws accents into a letter's `rows`, whose leftmost dot is the top bit. The first `ascent` rows
/// are above the baseline.
pub fn add(rows: &mut [u16], marks: &[char], width: i32, ascent: usize) {
    let centre = (width - 4).max(0) / 2;
    let mut letter: Vec<u16> = rows[..ascent].iter().copied().skip_while(|row| *row == 0).collect();
    let mut stack: Vec<u16> = Vec::new();
    for (_, shape) in marks.iter().filter_map(|mark| ABOVE.iter().find(|known| known.0 == *mark)) {
        // A second mark stands to the right of the first, and shares a row with it.
        let left = if stack.is_empty() { centre } else { (centre + 2).min(width - 3) };
        let mut placed: Vec<u16> = shape.iter().map(|row| row << 12 >> left).collect();
        if let ([.., bottom], [top, ..]) = (&mut placed[..], &stack[..]) {
            *bottom |= top;
        }
        stack = placed.into_iter().chain(stack.into_iter().skip(1)).collect();
    }
    squeeze(&mut letter, ascent.saturating_sub(stack.len()).max(3));
    let top = ascent - letter.len();
    let gap = usize::from(top > stack.len() && !letter.is_empty());
    let above = if letter.is_empty() { ascent - stack.len().min(ascent) } else { gap };
    let from_baseline =
        letter.iter().rev().chain(std::iter::repeat_n(&0, above)).chain(stack.iter().rev());
    rows[..ascent].fill(0);
    rows[..ascent].iter_mut().rev().zip(from_baseline).for_each(|(row, new)| *row = *new);
    if marks.contains(&HORN) {
        let right = letter
            .iter()
            .fold(0, |all, row| all | row)
            .trailing_zeros()
            .saturating_sub(1)
            .clamp(16 - width as u32, 15);
        rows[top.saturating_sub(1)..=top].iter_mut().for_each(|row| *row |= 1 << right);
    }
    if marks.contains(&DOT_BELOW) {
        rows[(ascent + 1).min(rows.len() - 1)] |= 0b0100 << 12 >> centre;
    }
}
