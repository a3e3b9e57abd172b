//! Widgets from the options that TOML pages and clients give, and back again for saving.

use base::options::{Fields, Node, Parsed, Value, choose, name_of, read_options};
use base::{RequestError, limits};

use super::ink::Ink;
use super::{
    Align, Column, Dither, Fit, ImageStyle, Overflow, Pace, RowContent, Scale, Series, Shape,
    TextStyle, Widget,
};
use crate::font::FontName;
use crate::value::MISSING;

const ALIGNS: [(&str, Align); 4] = [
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

type ShapeReader = fn(&mut Fields) -> Shape;

const KINDS: [(&str, ShapeReader); 11] = [
    ("rows", read_rows),
    ("text", read_text),
    ("bar", read_bar),
    ("digits", |fields| Shape::Digits {
        text: text_of(fields),
        align: word(fields, "align", &ALIGNS),
        blink_colon: fields.flag("blink_colon"),
    }),
    ("sparkline", read_sparkline),
    ("icon", |fields| Shape::Icon {
        name: fields.require("name", "\"warning\"", Node::text).unwrap_or_default(),
    }),
    ("line", |fields| Shape::Line { rising: fields.flag("rising") }),
    ("box", |fields| Shape::Box { fill: fields.flag("fill") }),
    ("image", |fields| Shape::Image {
        data: fields
            .require("data", "the bytes of an image file", Node::shared_bytes)
            .unwrap_or_default(),
        style: ImageStyle::read(fields),
    }),
    ("qr", |fields| Shape::Qr { text: text_of(fields), invert: fields.flag("invert") }),
    ("segments", |fields| Shape::Segments {
        digits: fields.get("digits", Node::bytes).unwrap_or_default(),
        colon: fields.flag("colon"),
        ram: fields.get("ram", Node::bytes).unwrap_or_default(),
    }),
];

fn word<T: Clone + Default>(fields: &mut Fields, key: &'static str, words: &[(&str, T)]) -> T {
    fields.get(key, |node| node.choice(words)).unwrap_or_default()
}

fn text_of(fields: &mut Fields) -> String {
    fields.require("text", "\"Hello\"", Node::text).unwrap_or_default()
}

impl Pace {
    pub fn read(fields: &mut Fields) -> Self {
        Self {
            marquee_ms: fields.get("marquee_ms", |node| node.whole(50..=60_000)),
            is_smooth: fields.get("marquee", |node| node.choice(&MARQUEES)),
            page_ms: fields.get("page_ms", |node| node.whole(200..=3_600_000)),
        }
    }
}

/// The options that `text` and `rows` share.
fn read_lettering(fields: &mut Fields) -> TextStyle {
    TextStyle {
        font: fields.get("font", FontName::read),
        align: word(fields, "align", &ALIGNS),
        pace: Pace::read(fields),
        blink_colon: fields.flag("blink_colon"),
        ..TextStyle::default()
    }
}

/// A row may be written as its left text alone.
pub fn row_table(row: &Node) -> Node {
    let mut table = row.clone();
    if !matches!(row.value, Value::Table(_)) {
        table.value = Value::Table(Vec::new());
        table.set("left", row.value.clone());
    }
    table
}

fn read_columns(fields: &mut Fields) -> Vec<Column> {
    let list = |node: &Node| match node.items() {
        columns if (1..=RowContent::MOST_COLUMNS).contains(&columns.len()) => Ok(columns.to_vec()),
        _ => Err(node.expected(&format!("1 to {} columns", RowContent::MOST_COLUMNS))),
    };
    let read = |fields: &mut Fields| Column {
        label: fields.get("label", Node::text).unwrap_or_default(),
        text: text_of(fields),
    };
    let tables = fields.get("columns", list).unwrap_or_default();
    tables.iter().map(|table| Fields::read(table, fields.diagnostics, read)).collect()
}

fn read_row(fields: &mut Fields) -> RowContent {
    let bar = fields.get("bar", bar_value);
    let row = RowContent {
        icon: fields.get("icon", Node::text),
        left: fields.get("left", Node::text).unwrap_or_default(),
        center: fields.get("center", Node::text),
        right: fields.get("right", Node::text).unwrap_or_default(),
        has_bar: bar.is_some(),
        value: bar.flatten(),
        graph: fields.get("graph", numbers),
        scale: read_scale(fields),
        columns: read_columns(fields),
        font: fields.get("font", FontName::read),
        title: fields.flag("title"),
        marquee: fields.flag("marquee"),
    };
    let middles = [row.has_bar, row.graph.is_some(), row.center.is_some(), !row.columns.is_empty()];
    let has_sides =
        row.icon.is_some() || !row.left.is_empty() || !row.right.is_empty() || row.title;
    if middles.into_iter().filter(|has| *has).count() > 1 {
        fields.error("", "a row has room for only one of bar, graph, center and columns; give each a row of its own");
    } else if !row.columns.is_empty() && has_sides {
        fields.error(
            "columns",
            "columns fill their row; put its icon, left, right or title in another row",
        );
    }
    row
}

fn read_rows(fields: &mut Fields) -> Shape {
    const MOST_ROWS: usize = 64;
    let list = |node: &Node| match node.items() {
        rows if (1..=MOST_ROWS).contains(&rows.len()) => Ok(rows.iter().map(row_table).collect()),
        _ => Err(node.expected(&format!("1 to {MOST_ROWS} rows"))),
    };
    let tables: Vec<Node> =
        fields.require("rows", "[{ left = \"CPU\", right = \"5%\" }]", list).unwrap_or_default();
    let rows =
        tables.iter().map(|table| Fields::read(table, fields.diagnostics, read_row)).collect();
    Shape::Rows { rows, style: read_lettering(fields) }
}

fn read_text(fields: &mut Fields) -> Shape {
    let lettering = read_lettering(fields);
    let usual_overflow =
        if lettering.pace.is_smooth.is_some() { Overflow::Marquee } else { Overflow::Wrap };
    let style = TextStyle {
        valign: word(fields, "valign", &VALIGNS),
        overflow: fields.get("overflow", |node| node.choice(&OVERFLOWS)).unwrap_or(usual_overflow),
        invert: fields.flag("invert"),
        ..lettering
    };
    Shape::Text { text: text_of(fields), icon: fields.get("icon", Node::text), style }
}

fn read_scale(fields: &mut Fields) -> Scale {
    let (min, max) = (fields.get("min", Node::number), fields.get("max", Node::number));
    if min.zip(max).is_some_and(|(min, max)| min >= max) {
        fields.error("max", "max must be greater than min; swap or correct them");
    }
    Scale { min, max }
}

fn bar_value(node: &Node) -> Parsed<Option<f64>> {
    if node.text().as_deref() == Ok(MISSING) { Ok(None) } else { node.number().map(Some) }
}

fn read_bar(fields: &mut Fields) -> Shape {
    let value = fields.require("value", "42", bar_value).flatten();
    Shape::Bar { value, scale: read_scale(fields), vertical: fields.flag("vertical") }
}

fn numbers(node: &Node) -> Parsed<Series> {
    match &node.value {
        Value::Bytes(bytes) => Ok(bytes.iter().copied().map(f64::from).collect()),
        _ => node.items().iter().map(Node::number).collect(),
    }
}

fn read_sparkline(fields: &mut Fields) -> Shape {
    let values = fields.require("values", "[3, 5, 4]", numbers).unwrap_or_default();
    Shape::Sparkline { values, scale: read_scale(fields), fill: fields.flag("fill") }
}

impl ImageStyle {
    pub fn read(fields: &mut Fields) -> Self {
        let dither = |node: &Node| match node.value {
            Value::Flag(on) => Ok(if on { Dither::FloydSteinberg } else { Dither::None }),
            _ => node.choice(&DITHERS),
        };
        Self {
            fit: word(fields, "fit", &FITS),
            dither: fields.get("dither", dither).unwrap_or_default(),
            animate: fields.flag("animate"),
            threshold: fields.get("threshold", Node::percent),
            invert: fields.flag("invert"),
        }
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
            ink: Ink::Text,
            shape: self.0(fields),
        }
    }
}

/// Options that are being written. Those that are absent, or flags that are off, are left out.
#[derive(Default)]
struct Writer(Vec<(&'static str, Value)>);

impl Writer {
    fn put(mut self, key: &'static str, value: impl Into<Option<Value>>) -> Self {
        self.0.extend(value.into().map(|value| (key, value)));
        self
    }

    fn text(self, key: &'static str, text: &str) -> Self {
        self.put(key, Value::Text(text.into()))
    }

    /// A value that has no word is left out.
    fn word<T: PartialEq>(self, key: &'static str, words: &[(&'static str, T)], value: &T) -> Self {
        let word = name_of(words, value);
        if word.is_empty() { self } else { self.text(key, word) }
    }

    fn flag(self, key: &'static str, on: bool) -> Self {
        self.put(key, on.then_some(Value::Flag(true)))
    }

    fn number(self, key: &'static str, number: impl Into<Option<u32>>) -> Self {
        self.put(key, number.into().map(|number| Value::Integer(number.into())))
    }

    fn font(self, font: Option<&FontName>) -> Self {
        self.put("font", font.map(|font| Value::Text(font.to_string())))
    }

    fn numbers(self, key: &'static str, values: Option<&Series>) -> Self {
        self.put(
            key,
            values.map(|values| {
                Value::List(values.values().map(|value| Value::Float(value).into()).collect())
            }),
        )
    }

    fn row(self, row: &RowContent) -> Self {
        let column = |column: &Column| {
            Node::table(Self::default().text("label", &column.label).text("text", &column.text).0)
        };
        let columns = (!row.columns.is_empty())
            .then(|| Value::List(row.columns.iter().map(column).collect()));
        let out = self.text("left", &row.left).text("right", &row.right).put("columns", columns);
        let out = out
            .put("center", row.center.clone().map(Value::Text))
            .put("icon", row.icon.clone().map(Value::Text));
        let out = if row.has_bar { out.bar("bar", row.value) } else { out };
        let out =
            out.numbers("graph", row.graph.as_ref()).scale(&row.scale).font(row.font.as_ref());
        out.flag("title", row.title).flag("marquee", row.marquee)
    }

    fn lettering(self, style: &TextStyle) -> Self {
        let out = self
            .font(style.font.as_ref())
            .word("align", &ALIGNS, &style.align)
            .flag("blink_colon", style.blink_colon);
        let out = out.put(
            "marquee",
            style
                .pace
                .is_smooth
                .map(|is_smooth| Value::Text(name_of(&MARQUEES, &is_smooth).into())),
        );
        out.number("marquee_ms", style.pace.marquee_ms).number("page_ms", style.pace.page_ms)
    }

    fn bar(self, key: &'static str, value: Option<f64>) -> Self {
        self.put(key, value.map_or(Value::Text(MISSING.into()), Value::Float))
    }

    fn scale(self, scale: &Scale) -> Self {
        self.put("min", scale.min.map(Value::Float)).put("max", scale.max.map(Value::Float))
    }
}

impl Widget {
    pub fn from_options(kind: &str, options: &Node) -> Result<Self, RequestError> {
        let kind = WidgetKind::named(kind).map_err(RequestError::Invalid)?;
        read_options(options, |fields| kind.read(fields))
    }

    /// Like `from_options`. A list is held to its limit first, even if it came as bytes.
    pub fn from_client(kind: &str, options: &Node) -> Result<Self, RequestError> {
        let graphs = options
            .find("rows")
            .map_or(&[][..], Node::items)
            .iter()
            .filter_map(|row| row.find("graph"));
        for list in
            ["values", "digits", "ram"].iter().filter_map(|key| options.find(key)).chain(graphs)
        {
            limits::LIST_ITEMS.check(match &list.value {
                Value::Bytes(bytes) => bytes.len(),
                _ => list.items().len(),
            })?;
        }
        Self::from_options(kind, options)
    }

    /// The kind and options that `from_options` turns into this widget.
    pub fn to_options(&self) -> (&'static str, Node) {
        let out = Writer::default().number("x", self.x).number("y", self.y);
        let out =
            out.number("width", self.width).number("height", self.height).flag("blink", self.blink);
        let (kind, out) = match &self.shape {
            Shape::Rows { rows, style } => {
                let table = |row: &RowContent| Node::table(Writer::default().row(row).0);
                (
                    "rows",
                    out.put("rows", Value::List(rows.iter().map(table).collect())).lettering(style),
                )
            }
            Shape::Text { text, icon, style } => {
                let out = out.text("text", text).lettering(style).flag("invert", style.invert);
                let out = out.put("icon", icon.clone().map(Value::Text));
                let out = out.word("valign", &VALIGNS, &style.valign);
                ("text", out.word("overflow", &OVERFLOWS, &style.overflow))
            }
            Shape::Bar { value, scale, vertical } => {
                ("bar", out.bar("value", *value).scale(scale).flag("vertical", *vertical))
            }
            Shape::Digits { text, align, blink_colon } => {
                let out = out.flag("blink_colon", *blink_colon);
                ("digits", out.text("text", text).word("align", &ALIGNS, align))
            }
            Shape::Sparkline { values, scale, fill } => {
                ("sparkline", out.numbers("values", Some(values)).scale(scale).flag("fill", *fill))
            }
            Shape::Notice(_) | Shape::Menu(_) => ("", out),
            Shape::Icon { name } => ("icon", out.text("name", name)),
            Shape::Line { rising } => ("line", out.flag("rising", *rising)),
            Shape::Box { fill } => ("box", out.flag("fill", *fill)),
            Shape::Image { data, style } => {
                let out = out.put("data", Value::Bytes(data.clone())).flag("invert", style.invert);
                let out = out
                    .word("fit", &FITS, &style.fit)
                    .number("threshold", style.threshold)
                    .flag("animate", style.animate);
                ("image", out.word("dither", &DITHERS, &style.dither))
            }
            Shape::Qr { text, invert } => ("qr", out.text("text", text).flag("invert", *invert)),
            Shape::Segments { digits, colon, ram } => {
                let out =
                    out.put("digits", Value::Bytes(digits.clone().into())).flag("colon", *colon);
                ("segments", out.put("ram", Value::Bytes(ram.clone().into())))
            }
        };
        (kind, Node::table(out.0))
    }
}
