//! The keys of each kind of row.

use base::options::{Diagnostics, Fields, Node, Parsed, Value};

use super::keys::require;
use super::live::Live;
use super::reader::{LiveList, Reader};
use super::style::{ALIGNS, word};
use crate::font::FontName;
use crate::value::MISSING;
use crate::view::{Column, Gauge, Middle, Row, RowKind, RowLine, SplitPart, TableCell, Width};

const MOST_ROWS: usize = 64;
/// Of one widget, with those in its splits.
const MOST_ROWS_IN_ALL: usize = 256;
const MOST_PARTS: usize = 4;
/// A part of a split may be split once more.
const DEEPEST: usize = 2;

/// Its last argument is how many splits the row lies in.
type KindReader = fn(&Reader, &mut Fields, usize) -> Live<RowKind>;

/// The keys that fill a row, and so decide its kind. A row that has none of them is a line.
const KINDS: [(&str, KindReader); 6] = [
    ("cells", read_cells),
    ("columns", read_columns),
    ("gauge", read_gauge),
    ("image", read_image),
    ("qr", read_qr),
    ("split", read_split),
];
const MIDDLES: [&str; 3] = ["bar", "graph", "center"];

/// A table may be written as the value of its `key` alone.
pub fn as_table(node: &Node, key: &str) -> Node {
    let mut table = node.clone();
    if !matches!(node.value, Value::Table(_)) {
        table.value = Value::Table(Vec::new());
        table.set(key, node.value.clone());
    }
    table
}

/// Whether a row has a place for an icon at its start.
pub fn takes_an_icon(row: &Node) -> bool {
    KINDS.iter().all(|(key, _)| *key == "cells" || row.find(key).is_none())
}

/// The 1 to `most` tables under `key`, each of which may be written as its `short` key alone.
fn tables(fields: &mut Fields, key: &'static str, most: usize, short: &str) -> Vec<Node> {
    let read =
        |node: &Node| match node.items() {
            items if (1..=most).contains(&items.len()) => {
                Ok(items.iter().map(|item| as_table(item, short)).collect())
            }
            _ => Err(node
                .expected(&format!("1 to {most} {}", if key == "split" { "parts" } else { key }))),
        };
    fields.get(key, read).unwrap_or_default()
}

fn dash() -> RowKind {
    RowKind::Line(RowLine::centred(MISSING))
}

fn read_middle(reader: &Reader, fields: &mut Fields) -> Live<Middle> {
    reader.check_span(fields, "graph");
    let (bar, graph) = (reader.meter(fields, "bar"), reader.graph(fields, "graph"));
    // The ends of a scale may stay while the bar itself is left out.
    fields.ignore(&["min", "max"]);
    match (bar, graph, reader.optional_text(fields, "center")) {
        (Some(bar), ..) => Live::new(move |context| Middle::Bar(bar.get(context))),
        (_, Some(graph), _) => Live::new(move |context| {
            let (series, scale) = graph.get(context);
            Middle::Graph(series, scale)
        }),
        (.., Some(center)) => Live::new(move |context| Middle::Text(center.get(context))),
        _ => Live::default(),
    }
}

fn read_line(reader: &Reader, fields: &mut Fields) -> Live<RowKind> {
    let (icon, left, right) =
        (reader.icon(fields), reader.text(fields, "left"), reader.text(fields, "right"));
    let (middle, marquee) = (read_middle(reader, fields), fields.flag("marquee"));
    Live::new(move |context| {
        let (left, middle, right) = (left.get(context), middle.get(context), right.get(context));
        RowKind::Line(RowLine { icon: icon.get(context), left, middle, right, marquee })
    })
}

fn read_cell(reader: &Reader, fields: &mut Fields) -> Live<TableCell> {
    let (icon, text, ink) = (reader.icon(fields), reader.text(fields, "text"), reader.ink(fields));
    let (align, font) = (word(fields, "align", &ALIGNS), fields.get("font", FontName::read));
    Live::new(move |context| TableCell {
        icon: icon.get(context),
        text: text.get(context),
        align,
        font: font.clone(),
        ink: ink.get(context),
    })
}

fn read_cells(reader: &Reader, fields: &mut Fields, _: usize) -> Live<RowKind> {
    let icon = fields.node("icon").map(|_| reader.icon(fields));
    let tables = tables(fields, "cells", Row::MOST_COLUMNS, "text");
    let cells = Vec::from_iter(
        tables
            .iter()
            .map(|table| Fields::read(table, fields.diagnostics, |cell| read_cell(reader, cell))),
    );
    Live::new(move |context| {
        let icon =
            icon.as_ref().map(|icon| TableCell { icon: icon.get(context), ..TableCell::default() });
        RowKind::Cells(icon.into_iter().chain(cells.iter().map(|cell| cell.get(context))).collect())
    })
}

fn read_column(reader: &Reader, fields: &mut Fields) -> Live<Column> {
    if fields.node("icon").is_none() && fields.node("gauge").is_none() {
        require(fields, "text", "\"Hello\"");
    }
    let [label, text, note] = ["label", "text", "note"].map(|key| reader.text(fields, key));
    let (icon, gauge, ink) =
        (reader.icon(fields), reader.meter(fields, "gauge"), reader.ink(fields));
    Live::new(move |context| Column {
        label: label.get(context),
        icon: icon.get(context),
        text: text.get(context),
        note: note.get(context),
        gauge: gauge.as_ref().map(|gauge| gauge.get(context)),
        ink: ink.get(context),
    })
}

fn read_columns(reader: &Reader, fields: &mut Fields, _: usize) -> Live<RowKind> {
    fields.ignore(&["min", "max", "marquee"]);
    let tables = tables(fields, "columns", Row::MOST_COLUMNS, "text");
    let (columns, _) =
        reader.list(&tables, fields.diagnostics, |column| read_column(reader, column));
    Live::new(move |context| match columns.get(context) {
        none if none.is_empty() => RowKind::Line(RowLine::default()),
        columns => RowKind::Columns(columns),
    })
}

fn read_gauge(reader: &Reader, fields: &mut Fields, _: usize) -> Live<RowKind> {
    let meter = reader.meter(fields, "gauge").unwrap_or_default();
    let (label, text) = (reader.text(fields, "label"), reader.text(fields, "text"));
    Live::new(move |context| {
        RowKind::Gauge(Gauge {
            meter: meter.get(context),
            label: label.get(context),
            text: text.get(context),
        })
    })
}

fn read_image(reader: &Reader, fields: &mut Fields, _: usize) -> Live<RowKind> {
    let file = fields.get("image", |node| reader.picture(node)).unwrap_or_default();
    Live::new(move |context| file.get(context).map_or_else(dash, RowKind::Image))
}

fn read_qr(reader: &Reader, fields: &mut Fields, _: usize) -> Live<RowKind> {
    let text = reader.code(fields, "qr");
    Live::new(move |context| text.get(context).map_or_else(dash, RowKind::Qr))
}

fn read_width(node: &Node) -> Parsed<Width> {
    let width = match node.text()?.trim().ends_with('%') {
        true => node.percent().ok().filter(|percent| *percent > 0).map(Width::Percent),
        false => node.whole(1..=4096).ok().map(Width::Dots),
    };
    width.ok_or_else(|| node.expected("a share such as \"40%\", or a number of dots"))
}

/// A part is a list of rows, or the keys of one row.
fn read_part(
    reader: &Reader,
    mut table: Node,
    depth: usize,
    diagnostics: &Diagnostics,
) -> (Option<Width>, Live<Vec<Row>>) {
    if table.find("rows").is_none() {
        let width = table.take("width");
        table = as_table(&Node { value: Value::List(vec![table.clone()]), ..table }, "rows");
        width.into_iter().for_each(|width| table.insert("width", width));
    }
    Fields::read(&table, diagnostics, |fields| {
        let width = fields.get("width", read_width);
        let ((rows, _), when) =
            reader.guarded(fields, |fields| read_rows(reader, fields, depth + 1));
        (
            width,
            Live::new(
                move |context| {
                    if context.shows(when.as_deref()) { rows.get(context) } else { Vec::new() }
                },
            ),
        )
    })
}

fn read_split(reader: &Reader, fields: &mut Fields, depth: usize) -> Live<RowKind> {
    if depth == DEEPEST {
        fields.error(
            "split",
            format!("the limit is {DEEPEST} splits within each other; use columns or cells"),
        );
        return Live::new(|_| dash());
    }
    let tables = tables(fields, "split", MOST_PARTS, "left");
    let parts = Vec::from_iter(
        tables.into_iter().map(|table| read_part(reader, table, depth, fields.diagnostics)),
    );
    let percent = |(width, _): &(Option<Width>, _)| {
        if let Some(Width::Percent(percent)) = width { *percent } else { 0 }
    };
    if parts.iter().map(percent).sum::<u32>() > 100 {
        fields.error("split", "the widths of the parts add up to over 100%; make one narrower");
    }
    Live::new(move |context| {
        let parts =
            parts.iter().map(|(width, rows)| SplitPart { width: *width, rows: rows.get(context) });
        RowKind::Split(parts.filter(|part| !part.rows.is_empty()).collect())
    })
}

fn read_kind(reader: &Reader, fields: &mut Fields, depth: usize) -> Live<RowKind> {
    let keys = KINDS.iter().map(|(key, _)| *key).chain(MIDDLES);
    let given = Vec::from_iter(keys.filter(|key| fields.node(key).is_some()));
    if given.len() > 1 {
        fields.error(
            "",
            format!(
                "a row has room for only one of {}; give each a row of its own",
                given.join(" and ")
            ),
        );
    }
    let Some((key, read)) = KINDS.into_iter().find(|(key, _)| given.contains(key)) else {
        return read_line(reader, fields);
    };
    let is_set = |side: &&&'static str| {
        fields
            .node(side)
            .is_some_and(|node| node.text() != Ok(String::new()) && node.flag() != Ok(false))
    };
    let sides = if key == "cells" {
        &["left", "right", "title"][..]
    } else {
        &["icon", "left", "right", "title"]
    };
    if sides.iter().filter(is_set).count() > 0 {
        let fills = if key.ends_with('s') { "fill their" } else { "fills its" };
        fields.error(
            key,
            format!("{key} {fills} row; put its {} in another row", sides.join(" or ")),
        );
    }
    read(reader, fields, depth)
}

/// The rows of a split take its font, colour and inversion, unless they have their own.
fn hand_down(row: &mut Row) {
    let RowKind::Split(parts) = &mut row.kind else { return };
    for inner in parts.iter_mut().flat_map(|part| &mut part.rows) {
        (inner.font, inner.ink) = (inner.font.take().or(row.font.clone()), inner.ink.or(row.ink));
        inner.invert |= row.invert;
        hand_down(inner);
    }
    row.invert = false;
}

fn read_row(reader: &Reader, fields: &mut Fields, depth: usize) -> Live<Row> {
    let (kind, ink) = (read_kind(reader, fields, depth), reader.ink(fields));
    let (font, title) = (fields.get("font", FontName::read), fields.flag("title"));
    let (invert, blink) = (reader.switch(fields, "invert"), reader.switch(fields, "blink"));
    Live::new(move |context| {
        let (kind, ink, invert, blink) =
            (kind.get(context), ink.get(context), invert.get(context), blink.get(context));
        let mut row =
            Row { kind, font: font.clone(), ink, title, invert, blink, is_repeated: false };
        hand_down(&mut row);
        row
    })
}

pub fn read_rows(reader: &Reader, fields: &mut Fields, depth: usize) -> LiveList<Row> {
    require(fields, "rows", "[{ left = \"CPU\", right = \"5%\" }]");
    let mut tables = tables(fields, "rows", MOST_ROWS, "left");
    reader.rows_read.set(reader.rows_read.get() + tables.len());
    if reader.rows_read.get() > MOST_ROWS_IN_ALL {
        fields.error(
            "rows",
            format!("the limit is {MOST_ROWS_IN_ALL} rows, with those in splits; remove some"),
        );
        tables.clear();
    }
    reader.list(&tables, fields.diagnostics, |row| read_row(reader, row, depth))
}
