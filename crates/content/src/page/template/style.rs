//! The options of texts and images that take no placeholders.

use base::options::{Fields, Node, Value};

use crate::font::FontName;
use crate::view::{Align, Dither, Fit, ImageStyle, Overflow, Pace, TextStyle};

pub const ALIGNS: [(&str, Align); 4] = [
    ("left", Align::Start),
    ("center", Align::Middle),
    ("centre", Align::Middle),
    ("right", Align::End),
];
const VALIGNS: [(&str, Align); 3] =
    [("top", Align::Start), ("middle", Align::Middle), ("bottom", Align::End)];
const OVERFLOWS: [(&str, Overflow); 4] = [
    ("wrap", Overflow::Wrap),
    ("marquee", Overflow::Marquee),
    ("tail", Overflow::Tail),
    ("cut", Overflow::Cut),
];
const MARQUEES: [(&str, bool); 2] = [("smooth", true), ("step", false)];
const FITS: [(&str, Fit); 5] = [
    ("shrink", Fit::Shrink),
    ("contain", Fit::Contain),
    ("cover", Fit::Cover),
    ("stretch", Fit::Stretch),
    ("none", Fit::None),
];
const DITHERS: [(&str, Dither); 3] =
    [("none", Dither::None), ("bayer", Dither::Bayer), ("floyd-steinberg", Dither::FloydSteinberg)];

pub fn word<T: Clone + Default>(fields: &mut Fields, key: &'static str, words: &[(&str, T)]) -> T {
    fields.get(key, |node| node.choice(words)).unwrap_or_default()
}

pub fn read_pace(fields: &mut Fields) -> Pace {
    Pace {
        marquee_ms: fields.get("marquee_ms", |node| node.whole(50..=60_000)),
        is_smooth: fields.get("marquee", |node| node.choice(&MARQUEES)),
        page_ms: fields.get("page_ms", |node| node.whole(200..=3_600_000)),
    }
}

/// The options that `text` and `rows` share.
pub fn read_lettering(fields: &mut Fields) -> TextStyle {
    TextStyle {
        font: fields.get("font", FontName::read),
        align: word(fields, "align", &ALIGNS),
        pace: read_pace(fields),
        blink_colon: fields.flag("blink_colon"),
        ..TextStyle::default()
    }
}

pub fn read_text_style(fields: &mut Fields) -> TextStyle {
    let lettering = read_lettering(fields);
    let usual_overflow =
        if lettering.pace.is_smooth.is_some() { Overflow::Marquee } else { Overflow::Wrap };
    TextStyle {
        valign: word(fields, "valign", &VALIGNS),
        overflow: fields.get("overflow", |node| node.choice(&OVERFLOWS)).unwrap_or(usual_overflow),
        invert: fields.flag("invert"),
        ..lettering
    }
}

pub fn read_image_style(fields: &mut Fields) -> ImageStyle {
    let dither = |node: &Node| match node.value {
        Value::Flag(on) => Ok(if on { Dither::FloydSteinberg } else { Dither::None }),
        _ => node.choice(&DITHERS),
    };
    ImageStyle {
        fit: word(fields, "fit", &FITS),
        dither: fields.get("dither", dither).unwrap_or_default(),
        animate: fields.flag("animate"),
        threshold: fields.get("threshold", Node::percent),
        invert: fields.flag("invert"),
    }
}
