//! The keys of each kind of widget.

use base::options::{Fields, Node, Parsed, choose};

use super::keys::require;
use super::live::Live;
use super::reader::Reader;
use super::row::read_rows;
use super::style::{ALIGNS, read_image_style, read_lettering, read_text_style, word};
use crate::page::placeholder::Condition;
use crate::view::{Middle, RowKind, RowLine, Shape, TextStyle, Widget};

/// There is no shape while a dash must show instead.
type LiveShape = Live<Option<Shape>>;
/// Also gives what must hold for any of the widget to show, if anything must.
type ShapeReader = fn(&Reader, &mut Fields) -> (LiveShape, Option<Condition>);

const KINDS: [(&str, ShapeReader); 11] = [
    ("rows", read_rows_widget),
    ("text", |reader, fields| (read_text(reader, fields), None)),
    ("bar", |reader, fields| (read_bar(reader, fields), None)),
    ("digits", |reader, fields| (read_digits(reader, fields), None)),
    ("sparkline", |reader, fields| (read_sparkline(reader, fields), None)),
    ("icon", |reader, fields| (read_icon(reader, fields), None)),
    ("qr", |reader, fields| (read_qr(reader, fields), None)),
    ("line", |_, fields| fixed(Shape::Line { rising: fields.flag("rising") })),
    ("box", |_, fields| fixed(Shape::Box { fill: fields.flag("fill") })),
    ("image", |_, fields| {
        fixed(Shape::Image {
            data: fields
                .require("data", "the bytes of an image file", Node::shared_bytes)
                .unwrap_or_default(),
            style: read_image_style(fields),
        })
    }),
    ("segments", |_, fields| {
        fixed(Shape::Segments {
            digits: fields.get("digits", Node::bytes).unwrap_or_default(),
            colon: fields.flag("colon"),
            ram: fields.get("ram", Node::bytes).unwrap_or_default(),
        })
    }),
];

fn fixed(shape: Shape) -> (LiveShape, Option<Condition>) {
    (Live::fixed(Some(shape)), None)
}

fn required_text(reader: &Reader, fields: &mut Fields) -> Live<String> {
    require(fields, "text", "\"Hello\"");
    reader.text(fields, "text")
}

fn read_rows_widget(reader: &Reader, fields: &mut Fields) -> (LiveShape, Option<Condition>) {
    let ((rows, shows_if), style) = (read_rows(reader, fields, 0), read_lettering(fields));
    (
        Live::new(move |context| {
            Some(Shape::Rows { rows: rows.get(context), style: style.clone() })
        }),
        shows_if,
    )
}

fn read_text(reader: &Reader, fields: &mut Fields) -> LiveShape {
    let (text, icon, style) =
        (required_text(reader, fields), reader.icon(fields), read_text_style(fields));
    Live::new(move |context| {
        Some(Shape::Text { text: text.get(context), icon: icon.get(context), style: style.clone() })
    })
}

fn read_bar(reader: &Reader, fields: &mut Fields) -> LiveShape {
    require(fields, "value", "42");
    fields.ignore(&["min", "max"]);
    let (meter, vertical) =
        (reader.meter(fields, "value").unwrap_or_default(), fields.flag("vertical"));
    Live::new(move |context| Some(Shape::Bar { meter: meter.get(context), vertical }))
}

fn read_digits(reader: &Reader, fields: &mut Fields) -> LiveShape {
    let (text, align, blink_colon) =
        (required_text(reader, fields), word(fields, "align", &ALIGNS), fields.flag("blink_colon"));
    Live::new(move |context| Some(Shape::Digits { text: text.get(context), align, blink_colon }))
}

fn read_sparkline(reader: &Reader, fields: &mut Fields) -> LiveShape {
    require(fields, "values", "[3, 5, 4]");
    reader.check_span(fields, "values");
    let (graph, fill) = (reader.graph(fields, "values").unwrap_or_default(), fields.flag("fill"));
    let has_span = reader.names.is_some() && fields.node("span_seconds").is_some();
    Live::new(move |context| {
        let (values, scale) = graph.get(context);
        if !has_span {
            return Some(Shape::Sparkline { values, scale, fill });
        }
        // Only the graph of a row has labels.
        let line = RowLine { middle: Middle::Graph(values, scale), ..RowLine::default() };
        Some(Shape::Rows { rows: vec![RowKind::Line(line).into()], style: TextStyle::default() })
    })
}

fn read_icon(reader: &Reader, fields: &mut Fields) -> LiveShape {
    require(fields, "name", "\"warning\"");
    let name = reader.name(fields, "name");
    Live::new(move |context| name.get(context).map(|name| Shape::Icon { name }))
}

fn read_qr(reader: &Reader, fields: &mut Fields) -> LiveShape {
    require(fields, "text", "\"Hello\"");
    let (text, invert) = (reader.code(fields, "text"), fields.flag("invert"));
    Live::new(move |context| text.get(context).map(|text| Shape::Qr { text, invert }))
}

/// A kind of widget, which knows its own options.
#[derive(Clone, Copy)]
pub struct WidgetKind(ShapeReader);

impl WidgetKind {
    pub fn named(name: &str) -> Parsed<Self> {
        choose(name, &KINDS).map(Self).map_err(|problem| format!("widget kind {problem}"))
    }

    /// Also gives what must hold for any of the widget to show, if anything must.
    pub fn read(self, reader: &Reader, fields: &mut Fields) -> (Live<Widget>, Option<Condition>) {
        const FARTHEST: u32 = 4096;
        let [x, y] =
            ["x", "y"].map(|key| fields.get(key, |node| node.whole(0..=FARTHEST)).unwrap_or(0));
        let [width, height] =
            ["width", "height"].map(|key| fields.get(key, |node| node.whole(1..=FARTHEST)));
        let place = Widget {
            x,
            y,
            width,
            height,
            blink: fields.flag("blink"),
            ..Widget::new(Shape::Box { fill: false })
        };
        let (ink, (shape, shows_if)) = (reader.ink(fields), self.0(reader, fields));
        let widget = Live::new(move |context| {
            let widget =
                shape.get(context).map_or_else(|| place.dash(), |shape| place.with_shape(shape));
            Widget { ink: ink.get(context), ..widget }
        });
        (widget, shows_if)
    }
}
