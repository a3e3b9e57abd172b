//! A graph with a shaded ground, and the ends of its scale beside it.

use base::frame::Area;

use super::sheet::{Label, Sheet};
use crate::font::SizedFont;
use crate::layout::mark::{Figure, GraphStyle};
use crate::text::Phrase;
use crate::value::MISSING;
use crate::view::{Align, Ink, Scale, Series};

/// A narrower graph has no room for figures.
const NARROWEST_LABELLED: i32 = 64;

/// Both ends of a scale, with as few digits as tell them apart.
fn figures((low, high): (f64, f64)) -> [String; 2] {
    let largest = low.abs().max(high.abs());
    let prefixes = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (unit, prefix) = prefixes
        .into_iter()
        .find(|(unit, _)| largest >= *unit && largest >= 1e4)
        .unwrap_or((1.0, ""));
    let (low, high) = (low / unit, high / unit);
    let span = if high > low { high - low } else { high.abs() };
    let decimals =
        (0..3).find(|decimals| span * 10f64.powi(*decimals) >= 5.0).unwrap_or(3) as usize;
    [low, high].map(|end| {
        if largest >= 1e16 {
            return format!("{:.0e}", end * unit);
        }
        let written = format!("{end:.decimals$}");
        match if decimals > 0 {
            written.trim_end_matches('0').trim_end_matches('.')
        } else {
            &written
        } {
            "0" | "-0" => "0".into(),
            figure => format!("{figure}{prefix}"),
        }
    })
}

/// Draws the ends of the scale at the left, if there is room, and gives what is left of `area`.
fn label_scale(sheet: &mut Sheet, ends: (f64, f64), font: &SizedFont, area: Area) -> Area {
    let [low, high] = figures(ends).map(|figure| Phrase::default().with_text(&figure));
    let room = low.extent(font).max(high.extent(font));
    if area.width < NARROWEST_LABELLED
        || area.height < 2 * room.height() + 2
        || room.width > area.width / 3
    {
        return area;
    }
    let top = Area { width: room.width, height: room.height(), ..area };
    if low == high {
        sheet.centred_label(
            Label::new(&low, font, Align::End).inked(Ink::Dim),
            Area { height: area.height, ..top },
        );
    } else {
        sheet.label(Label::new(&high, font, Align::End).inked(Ink::Dim), top, room.above);
        sheet.label(
            Label::new(&low, font, Align::End).inked(Ink::Dim),
            Area { y: area.bottom() - top.height, ..top },
            room.above,
        );
    }
    Area { x: area.x + room.width + 3, width: area.width - room.width - 3, ..area }
}

/// Draws a time axis, with its length in the middle.
fn draw_axis(sheet: &mut Sheet, label: &Phrase, font: &SizedFont, axis: Area) {
    let room = label.extent(font);
    sheet.label(Label::new(label, font, Align::Middle).inked(Ink::Dim), axis, room.above);
    let (arm, middle) = ((axis.width - room.width) / 2 - 3, axis.y + axis.height / 2);
    for (start, tick) in [(axis.x, axis.x), (axis.right() - arm, axis.right() - 1)] {
        if arm > 0 {
            sheet.figure(Figure::Fill, Area::new(start, middle, arm, 1), Ink::Dim);
            sheet.figure(Figure::Fill, Area::new(tick, middle - 2, 1, 3), Ink::Dim);
        }
    }
}

/// Draws the ends of the scale and the span of time, where they fit. Gives what is left for the plot.
fn label(
    sheet: &mut Sheet,
    ends: (f64, f64),
    span: Option<String>,
    font: &SizedFont,
    area: Area,
) -> Area {
    let Some(span) = span.map(|span| Phrase::default().with_text(&span)) else {
        return label_scale(sheet, ends, font, area);
    };
    let room = span.extent(font);
    if area.height >= 3 * room.height() + 4 && area.width >= 2 * room.width {
        let plot = label_scale(
            sheet,
            ends,
            font,
            Area { height: area.height - room.height() - 2, ..area },
        );
        draw_axis(
            sheet,
            &span,
            font,
            Area { y: area.bottom() - room.height(), height: room.height(), ..plot },
        );
        plot
    } else if area.height >= room.height() && area.width >= NARROWEST_LABELLED + room.width + 3 {
        sheet.centred_label(Label::new(&span, font, Align::End).inked(Ink::Dim), area);
        label_scale(sheet, ends, font, Area { width: area.width - room.width - 3, ..area })
    } else {
        label_scale(sheet, ends, font, area)
    }
}

pub fn draw(
    sheet: &mut Sheet,
    values: &Series,
    scale: Scale,
    font: &SizedFont,
    area: Area,
    ink: Ink,
) {
    if area.is_empty() {
        return;
    } else if values.is_empty() {
        return sheet.centred_label(
            Label::new(&Phrase::default().with_text(MISSING), font, Align::Middle),
            area,
        );
    }
    let newest = values.fitted(area.width as usize);
    let (min, max) = scale.ends_for(&newest);
    let plot = label(sheet, (min, max), values.span_label(), font, area);
    let scale = Scale { min: Some(min), max: Some(max) };
    let heights = scale.heights(&newest, plot.width).into();
    sheet.figure(Figure::Graph { heights, style: GraphStyle::Shaded }, plot, ink);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_of_a_scale_are_short_and_differ() {
        let cases = [
            ((41.2, 62.0), ["41", "62"]),
            ((20.04, 21.5), ["20", "21.5"]),
            ((-0.01, 1_500_000.0), ["0", "1.5M"]),
            ((0.0, 100.0), ["0", "100"]),
            ((1013.2, 1013.4), ["1013.2", "1013.4"]),
        ];
        for (ends, expected) in cases {
            assert_eq!(figures(ends), expected);
        }
    }
}
