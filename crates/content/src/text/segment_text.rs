//! Text on segments. In a laid-out row, `.` and `:` take no digit of their own.

use crate::value::plain;
use base::frame::Area;
use base::number::plain_digits;

use super::spelling::substitute;
use crate::view::Align;

/// Segments a to g in bits 0 to 6. A letter with one entry looks the same in both cases.
#[rustfmt::skip]
const SHAPES: [(char, u8); 62] = [
    ('0', 0x3f), ('1', 0x06), ('2', 0x5b), ('3', 0x4f), ('4', 0x66), ('5', 0x6d), ('6', 0x7d), ('7', 0x07),
    ('8', 0x7f), ('9', 0x6f), (' ', 0x00), ('-', 0x40), ('_', 0x08), ('=', 0x48), ('°', 0x63), ('?', 0x53),
    ('A', 0x77), ('b', 0x7c), ('C', 0x39), ('c', 0x58), ('d', 0x5e), ('E', 0x79), ('F', 0x71), ('G', 0x3d),
    ('H', 0x76), ('h', 0x74), ('I', 0x30), ('i', 0x10), ('J', 0x1e), ('K', 0x75), ('L', 0x38), ('M', 0x55),
    ('N', 0x37), ('n', 0x54), ('O', 0x3f), ('o', 0x5c), ('P', 0x73), ('q', 0x67), ('r', 0x50), ('S', 0x6d),
    ('t', 0x78), ('U', 0x3e), ('u', 0x1c), ('V', 0x3e), ('v', 0x1c), ('W', 0x6a), ('X', 0x76), ('y', 0x6e),
    ('Z', 0x5b), ('\'', 0x02), ('"', 0x22), ('(', 0x39), (')', 0x0f), ('[', 0x39), (']', 0x0f), ('/', 0x52),
    ('\\', 0x64), ('|', 0x30), ('+', 0x46), ('^', 0x23), ('~', 0x01), ('!', 0x0a),
];

pub fn shape(c: char) -> u8 {
    let find = |same: &dyn Fn(char) -> bool| {
        SHAPES.iter().find(|known| same(known.0)).map(|known| known.1)
    };
    find(&|known| known == c)
        .or_else(|| find(&|known| known.eq_ignore_ascii_case(&c)))
        .unwrap_or(0x53)
}

/// Whether seven segments show each letter so that it cannot be taken for a digit or another letter.
pub fn is_legible(text: &str) -> bool {
    text.chars().all(|c| !c.is_alphabetic() || "ACEFHJLPUbcdhnoru".contains(c))
}

pub fn is_mark(c: char) -> bool {
    c == '.' || c == ':'
}

pub fn digit_count(row: &str) -> i32 {
    row.chars().filter(|c| !is_mark(*c)).count() as i32
}

/// Removes thousands separators, since a comma would show as a decimal point.
fn without_thousands_marks(line: &str) -> String {
    let in_number = |c: char| c.is_ascii_digit() || c == '.' || c == ',';
    let plain = |piece: &str| {
        let written = piece.trim_end_matches(|c: char| !c.is_ascii_digit());
        let digits = if written.contains(',') && written.starts_with(|c: char| c.is_ascii_digit()) {
            plain_digits(written)
        } else {
            None
        };
        digits.unwrap_or(written.into()) + &piece[written.len()..]
    };
    line.split_inclusive(|c| !in_number(c)).map(plain).collect()
}

/// Spells a line with what segments can show. A mark with no digit before it gets a blank one.
pub fn spell(line: &str, has_fourteen: bool) -> String {
    let mut row = String::new();
    for c in
        substitute(&without_thousands_marks(line), |c| c.is_ascii() || "°º˚℃℉".contains(c)).chars()
    {
        let spelt = match c {
            'º' | '˚' => "°".into(),
            '℃' => "°C".into(),
            '℉' => "°F".into(),
            '%' if !has_fourteen => "°o".into(),
            ',' => ".".into(),
            _ => c.to_string(),
        };
        for c in spelt.chars() {
            if is_mark(c) && row.chars().next_back().is_none_or(is_mark) {
                row.push(' ');
            }
            row.push(c);
        }
    }
    row
}

/// The digits that a line needs at the right of a glass. One more stands in for a point that has no place.
pub fn width(line: &str, points: &[bool], has_fourteen: bool) -> i32 {
    let row = spell(line, has_fourteen);
    let has_no_point = |at: &usize| {
        let digit = (points.len() as i32 - digit_count(&row[*at..]) - 1) as usize;
        points.get(digit) == Some(&false)
    };
    digit_count(&row)
        + row
            .trim_end_matches('.')
            .match_indices('.')
            .map(|(at, _)| at)
            .filter(has_no_point)
            .count() as i32
}

/// If `row` is one number with decimals and perhaps a unit: the same with fewer and fewer decimals,
/// as long as it does not become 0.
fn rounded_forms(row: &str) -> Vec<String> {
    let (number, unit) = row.split_at(
        row.find(|c: char| !c.is_ascii_digit() && !".-".contains(c)).unwrap_or(row.len()),
    );
    let (Ok(amount), Some((_, decimals)), false) = (
        number.parse::<f64>(),
        number.split_once('.'),
        unit.contains(|c: char| c.is_ascii_digit()),
    ) else {
        return Vec::new();
    };
    let forms =
        (0..decimals.len().min(9) as u32).rev().map(|decimals| plain(amount, Some(decimals)));
    forms.filter(|form| amount == 0.0 || form.parse() != Ok(0.0)).map(|form| form + unit).collect()
}

/// Places a line in `area`. If it fits, it comes back padded to fill it, with each mark where the glass has one.
/// A number that is too long drops decimals before it slides.
pub fn place(
    line: &str,
    area: Area,
    align: Align,
    points: &[bool],
    colon_after: Option<i32>,
    has_fourteen: bool,
) -> String {
    let row = spell(line, has_fourteen);
    let is_too_long = |placed: &String| digit_count(placed) > area.width;
    let whole = place_spelt(&row, area, align, points, colon_after);
    if !is_too_long(&whole) {
        return whole;
    }
    let mut shorter = rounded_forms(&row)
        .into_iter()
        .map(|row| place_spelt(&row, area, align, points, colon_after));
    shorter.find(|placed| !is_too_long(placed)).unwrap_or(whole)
}

fn place_spelt(
    row: &str,
    area: Area,
    align: Align,
    points: &[bool],
    colon_after: Option<i32>,
) -> String {
    let spare = area.width - digit_count(row);
    let padded = |row: &str, left: i32| {
        format!("{}{row}{}", " ".repeat(left as usize), " ".repeat((spare - left) as usize))
    };
    // A point after the last digit changes no number, so it may be dropped if the glass has none
    // there.
    let points_land = |row: &str, left: i32| {
        let mut inner = row.trim_end_matches('.').match_indices('.');
        inner.all(|(at, _)| {
            points.get((area.x + left + digit_count(&row[..at]) - 1) as usize) == Some(&true)
        })
    };
    let with_points = row.replace(':', ".");
    if spare >= 0 {
        let round_colon = row.match_indices(':').find_map(|(at, _)| {
            let left = colon_after? - area.x - digit_count(&row[..at]);
            let row = format!("{}:{}", &with_points[..at], &with_points[at + 1..]);
            ((0..=spare).contains(&left) && points_land(&row, left)).then(|| padded(&row, left))
        });
        let mut places = std::iter::once(align.offset(spare)).chain(0..=spare);
        let plain = || {
            places
                .find(|left| points_land(&with_points, *left))
                .map(|left| padded(&with_points, left))
        };
        if let Some(placed) = round_colon.or_else(plain) {
            return placed;
        }
    } else if (area.x..area.right() - 1).all(|digit| points.get(digit as usize) == Some(&true)) {
        // As the row slides, each of its points passes every digit.
        return with_points;
    }
    // Where the glass has no point, an underscore takes its place, since "1.5" must never read as
    // "15".
    with_points.replace('.', "_")
}
