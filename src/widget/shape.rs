//! The vocabulary of widgets and images, which D-Bus options and TOML pages share.

use crate::base::{RequestError, limits};
use crate::frame::Font;
use crate::options::{Fields, Node, Parsed, Value, choose, read_options};

/// What stands in for a value that cannot be had.
pub const MISSING: &str = "-";

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Align {
    #[default]
    Start,
    Middle,
    End,
}

impl Align {
    /// Where something goes when `spare` units are left over.
    pub fn offset(self, spare: i32) -> i32 {
        match self {
            Self::Start => 0,
            Self::Middle => spare / 2,
            Self::End => spare,
        }
    }
}

/// What becomes of text that does not fit.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Overflow {
    /// Lines wrap, and pages turn.
    #[default]
    Wrap,
    /// Lines slide sideways, and pages turn.
    Marquee,
    /// Lines wrap, and only the last rows show, as in a log.
    Tail,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct TextStyle {
    pub font: Option<Font>,
    pub align: Align,
    pub valign: Align,
    pub overflow: Overflow,
    pub invert: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Fit {
    /// Scale down, and never up.
    #[default]
    Shrink,
    Contain,
    Cover,
    Stretch,
    None,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Dither {
    #[default]
    None,
    Bayer,
    FloydSteinberg,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ImageStyle {
    pub fit: Fit,
    pub dither: Dither,
    /// Pixels darker than this percentage of white are on.
    pub threshold: u32,
    pub invert: bool,
}

impl ImageStyle {
    pub const KEYS: [&'static str; 4] = ["fit", "dither", "threshold", "invert"];

    pub fn read(fields: &mut Fields) -> Self {
        let fits = [
            ("shrink", Fit::Shrink),
            ("contain", Fit::Contain),
            ("cover", Fit::Cover),
            ("stretch", Fit::Stretch),
            ("none", Fit::None),
        ];
        let dither = |node: &Node| match node.value {
            Value::Flag(on) => Ok(if on { Dither::FloydSteinberg } else { Dither::None }),
            _ => node.choice(&[
                ("none", Dither::None),
                ("bayer", Dither::Bayer),
                ("floyd-steinberg", Dither::FloydSteinberg),
            ]),
        };
        Self {
            fit: fields.get("fit", |node| node.choice(&fits)).unwrap_or_default(),
            dither: fields.get("dither", dither).unwrap_or_default(),
            threshold: fields.get("threshold", Node::percent).unwrap_or(50),
            invert: fields.flag("invert"),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    Text {
        text: String,
        style: TextStyle,
    },
    /// How full, from 0 to 1.
    Bar {
        fraction: Option<f64>,
        vertical: bool,
    },
    Digits {
        text: String,
        align: Align,
    },
    /// Heights from 0 to 1, oldest first.
    Sparkline {
        fractions: Vec<f64>,
        fill: bool,
    },
    Icon {
        name: String,
    },
    /// Runs from corner to corner of its area.
    Line {
        rising: bool,
    },
    Box {
        fill: bool,
    },
    Image {
        data: Vec<u8>,
        style: ImageStyle,
    },
    Qr {
        text: String,
        invert: bool,
    },
    Segments {
        digits: Vec<u8>,
        colon: bool,
        ram: Vec<u8>,
    },
}

/// A shape and its area, in the glass's own unit: dots, cells or digits.
#[derive(Debug, Clone, PartialEq)]
pub struct Widget {
    pub x: u32,
    pub y: u32,
    pub width: Option<u32>,
    pub height: Option<u32>,
    pub blink: bool,
    pub shape: Shape,
}

type ShapeReader = fn(&mut Fields) -> Shape;

const KINDS: [(&str, ShapeReader); 10] = [
    ("text", read_text),
    ("bar", read_bar),
    ("digits", |fields| Shape::Digits { text: text_of(fields), align: align_of(fields) }),
    ("sparkline", read_sparkline),
    ("icon", |fields| Shape::Icon {
        name: fields.require("name", "\"warning\"", Node::text).unwrap_or_default(),
    }),
    ("line", |fields| Shape::Line { rising: fields.flag("rising") }),
    ("box", |fields| Shape::Box { fill: fields.flag("fill") }),
    ("image", |fields| Shape::Image {
        data: fields.require("data", "the bytes of an image file", Node::bytes).unwrap_or_default(),
        style: ImageStyle::read(fields),
    }),
    ("qr", |fields| Shape::Qr { text: text_of(fields), invert: fields.flag("invert") }),
    ("segments", |fields| Shape::Segments {
        digits: fields.get("digits", Node::bytes).unwrap_or_default(),
        colon: fields.flag("colon"),
        ram: fields.get("ram", Node::bytes).unwrap_or_default(),
    }),
];

fn text_of(fields: &mut Fields) -> String {
    fields.require("text", "\"Hello\"", Node::text).unwrap_or_default()
}

fn align_of(fields: &mut Fields) -> Align {
    let aligns = [
        ("left", Align::Start),
        ("center", Align::Middle),
        ("centre", Align::Middle),
        ("right", Align::End),
    ];
    fields.get("align", |node| node.choice(&aligns)).unwrap_or_default()
}

fn read_text(fields: &mut Fields) -> Shape {
    let valigns = [("top", Align::Start), ("middle", Align::Middle), ("bottom", Align::End)];
    let overflows =
        [("wrap", Overflow::Wrap), ("marquee", Overflow::Marquee), ("tail", Overflow::Tail)];
    let style = TextStyle {
        font: fields.get("font", |node| node.choice(&Font::NAMES)),
        align: align_of(fields),
        valign: fields.get("valign", |node| node.choice(&valigns)).unwrap_or_default(),
        overflow: fields.get("overflow", |node| node.choice(&overflows)).unwrap_or_default(),
        invert: fields.flag("invert"),
    };
    Shape::Text { text: text_of(fields), style }
}

/// Reads `min` and `max`, and gives the function that maps them to 0 and 1.
fn read_scale(fields: &mut Fields, low: f64, high: f64) -> impl Fn(f64) -> f64 + use<> {
    let (min, max) = (fields.get("min", Node::number), fields.get("max", Node::number));
    if min.zip(max).is_some_and(|(min, max)| min >= max) {
        fields.error("max", "max must be greater than min; swap or correct them");
    }
    // Halved, so that the widest range of numbers does not overflow.
    let (min, max) = (min.unwrap_or(low) / 2.0, max.unwrap_or(high) / 2.0);
    move |value| if max > min { ((value / 2.0 - min) / (max - min)).clamp(0.0, 1.0) } else { 0.5 }
}

fn read_bar(fields: &mut Fields) -> Shape {
    let value = |node: &Node| {
        if node.text().as_deref() == Ok(MISSING) { Ok(None) } else { node.number().map(Some) }
    };
    let value = fields.require("value", "42", value).flatten();
    Shape::Bar {
        fraction: value.map(read_scale(fields, 0.0, 100.0)),
        vertical: fields.flag("vertical"),
    }
}

fn read_sparkline(fields: &mut Fields) -> Shape {
    let numbers = |node: &Node| -> Parsed<Vec<f64>> {
        match &node.value {
            Value::Bytes(bytes) => Ok(bytes.iter().copied().map(f64::from).collect()),
            _ => node.items().iter().map(Node::number).collect(),
        }
    };
    let values = fields.require("values", "[3, 5, 4]", numbers).unwrap_or_default();
    let (low, high) =
        values.iter().fold((f64::MAX, f64::MIN), |(low, high), v| (low.min(*v), high.max(*v)));
    let scale = read_scale(fields, low, high);
    Shape::Sparkline {
        fractions: values.into_iter().map(scale).collect(),
        fill: fields.flag("fill"),
    }
}

/// A kind of widget, which knows its own options.
#[derive(Clone, Copy)]
pub struct WidgetKind(ShapeReader);

impl WidgetKind {
    pub fn named(name: &str) -> Parsed<Self> {
        choose(name, &KINDS).map(Self).map_err(|problem| format!("widget kind {problem}"))
    }

    pub fn read(self, fields: &mut Fields) -> Widget {
        const FARTHEST: u32 = 4096;
        Widget {
            x: fields.get("x", |node| node.whole(0..=FARTHEST)).unwrap_or(0),
            y: fields.get("y", |node| node.whole(0..=FARTHEST)).unwrap_or(0),
            width: fields.get("width", |node| node.whole(1..=FARTHEST)),
            height: fields.get("height", |node| node.whole(1..=FARTHEST)),
            blink: fields.flag("blink"),
            shape: self.0(fields),
        }
    }
}

impl Widget {
    /// Reads a widget that a client sent.
    pub fn from_options(kind: &str, options: &Node) -> Result<Self, RequestError> {
        let kind = WidgetKind::named(kind).map_err(RequestError::Invalid)?;
        for entry in options.entries() {
            if let Value::Text(text) = &entry.node.value {
                limits::TEXT_BYTES.check(text.len())?;
            }
        }
        read_options(options, |fields| kind.read(fields))
    }
}
