//! Paints a glass of segments.

use base::frame::{Area, Segments};

use super::raster;
use crate::layout::{Bar, Figure, GraphStyle, Mark};
use crate::text::grid::GridRow;
use crate::text::{TextRow, fourteen_segments, segment_text};

const LEFT_SIDE: u8 = 0x30;
const RIGHT_SIDE: u8 = 0x06;
/// Segments d, g and a.
const LEVELS: [u8; 3] = [0x08, 0x40, 0x01];
const ALL_SEVEN: u8 = 0x7f;

fn stack(levels: i32) -> u8 {
    LEVELS.iter().take(levels as usize).sum()
}

/// The segments of the digit at `index` of a figure that is `count` digits wide. There are none beyond
/// a graph's last value, or for a figure that segments cannot show.
fn digit_of(figure: &Figure, index: i32, count: i32) -> Option<u8> {
    Some(match figure {
        Figure::Bar(Bar { share, vertical: true, .. }) => stack(raster::steps(*share, 3)),
        // Each digit holds two steps of a bar.
        Figure::Bar(Bar { share, .. }) => match raster::steps(*share, 2 * count) - 2 * index {
            ..=0 => 0,
            1 => LEFT_SIDE,
            2.. => LEFT_SIDE | RIGHT_SIDE,
        },
        Figure::Graph { heights, style } => heights.get(index as usize)?.map_or(0, |height| {
            let level = (height * 2.0).round() as i32;
            if *style == GraphStyle::Line { LEVELS[level as usize] } else { stack(level + 1) }
        }),
        Figure::Fill => ALL_SEVEN,
        Figure::Frame => {
            let left = if index == 0 { LEFT_SIDE } else { 0 };
            LEVELS[0] | LEVELS[2] | left | if index == count - 1 { RIGHT_SIDE } else { 0 }
        }
        _ => return None,
    })
}

fn put_digits(frame: &mut Segments, left: i32, digits: impl Iterator<Item = u8>) {
    for (x, digit) in (left as usize..frame.digits.len()).zip(digits) {
        frame.digits[x] = digit;
        // Fourteen segments draw the middle bar of seven in two halves.
        if let Some(inner) = frame.inner.get_mut(x) {
            *inner = u8::from(digit & Segments::MIDDLE_BAR != 0);
        }
    }
}

/// Leading and trailing spaces only position a text, and cover nothing.
fn put_text(frame: &mut Segments, row: &GridRow, hides_colon: bool, mark: &Mark) {
    let (leading, length) =
        (row.text.len() - row.text.trim_start().len(), row.text.trim().chars().count());
    for (c, x, advance) in
        row.characters(mark.area.x, mark.clip, hides_colon).skip(leading).take(length)
    {
        // A point or a colon belongs to the digit before it.
        let x = x + advance - 1;
        let is_visible = mark.clip.contains(x, mark.area.y);
        match (c, frame.digits.get_mut(x as usize)) {
            (':', _) if x >= mark.clip.x => frame.colon = true,
            ('.', Some(digit)) if is_visible => *digit |= Segments::POINT,
            (_, Some(digit)) if is_visible && advance > 0 => {
                match frame.inner.get_mut(x as usize) {
                    Some(inner) => (*digit, *inner) = fourteen_segments::shape(c),
                    None => *digit = segment_text::shape(c),
                }
            }
            _ => {}
        }
    }
}

pub fn paint_digits(marks: &[Mark], count: usize, has_fourteen: bool) -> Segments {
    let inner = vec![0; if has_fourteen { count } else { 0 }];
    let mut frame = Segments { digits: vec![0; count], inner, ..Segments::default() };
    for mark in marks {
        let Area { x, width, .. } = mark.visible();
        match &mark.figure {
            Figure::Text { row, hides_colon } => {
                if let TextRow::Fixed(row) = &**row {
                    put_text(&mut frame, row, *hides_colon, mark);
                }
            }
            Figure::Segments(Segments { digits, colon, ram, .. }) => {
                put_digits(&mut frame, x, digits.iter().copied());
                frame.colon |= colon;
                frame.ram.resize(frame.ram.len().max(ram.len()), 0);
                frame.ram.iter_mut().zip(ram).for_each(|(old, new)| *old |= new);
            }
            figure => put_digits(
                &mut frame,
                x,
                (0..width).map_while(|index| digit_of(figure, index, width)),
            ),
        }
    }
    frame
}
