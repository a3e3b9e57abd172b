//! The pages that `status_page = true` turns on, written as a user would write them.

use crate::config::{self, Page};
use crate::options::{Diagnostics, Fields};
use crate::render::{Kind, Surface};

fn text(x: i32, y: i32, width: i32, height: i32, text: &str, more: &str) -> String {
    format!(
        r#"{{ kind = "text", x = {x}, y = {y}, width = {width}, height = {height}, text = "{text}", overflow = "marquee"{more} }}"#
    )
}

fn widgets(list: &[String]) -> String {
    format!("widgets = [{}]", list.join(", "))
}

/// A title bar, the address, and three gauges. A wide glass adds a clock and a graph.
fn for_dots(width: i32, height: i32) -> Vec<String> {
    const SMALL: &str = r#", font = "5x8""#;
    const SMALL_RIGHT: &str = r#", font = "5x8", align = "right""#;
    const TITLE: &str = r#", font = "6x10", invert = true, valign = "bottom""#;
    if width.min(height) < 64 || width.max(height) < 120 {
        return vec![r#"text = "{hostname}\n{ip}\nCPU {cpu}%""#.into()];
    }
    let (main, narrow) = (width.min(if width >= 192 { 122 } else { 132 }), width < 120);
    let clock = if width >= 192 || narrow { 0 } else { 32 };
    let mut list = vec![
        format!(r#"{{ kind = "box", width = {main}, height = 11, fill = true }}"#),
        text(2, 0, main - clock - 3, 11, "{hostname}", TITLE),
    ];
    list.extend((clock > 0).then(|| text(main - clock, 0, clock, 11, "{time}", TITLE)));
    list.push(text(0, 14, if narrow { main } else { main - 30 }, 10, "{ip}", r#", font = "6x10""#));
    let (top, pitch) = if narrow { (52, 22) } else { (26, 10) };
    let (x, y, room) = if narrow { (0, 26, main) } else { (main - 30, 14, 30) };
    list.push(text(
        x,
        y,
        room,
        10,
        "{temperature}°C",
        &format!(r#", font = "6x10", align = "{}""#, if narrow { "left" } else { "right" }),
    ));
    for (row, (label, source)) in
        (0..).zip([("CPU", "{cpu}"), ("MEM", "{memory}"), ("DISK", "{disk}")])
    {
        let y = top + row * pitch;
        let (left, down, length) = if narrow { (0, 9, main) } else { (23, 0, main - 45) };
        list.push(text(0, y, 20, 8, label, SMALL));
        list.push(text(main - 20, y, 20, 8, &format!("{source}%"), SMALL_RIGHT));
        list.push(format!(r#"{{ kind = "bar", x = {left}, y = {}, width = {length}, height = 7, value = "{source}" }}"#, y + down));
    }
    list.push(text(0, height - 8, if narrow { main } else { main / 2 }, 8, "up {uptime}", SMALL));
    list.push(if narrow {
        text(0, 37, main, 10, "{time}", r#", font = "6x10""#)
    } else {
        text(main / 2, height - 8, main / 2, 8, "load {load}", SMALL_RIGHT)
    });
    if width >= 192 {
        list.extend([
            r#"{ kind = "line", x = 125, height = 64 }"#.into(),
            r#"{ kind = "digits", x = 128, height = 22, text = "{time}", align = "center" }"#.into(),
            text(128, 26, 64, 8, "{date:%a %d %b}", r#", font = "5x8", align = "center""#),
            r#"{ kind = "box", x = 129, y = 37 }"#.into(),
            r#"{ kind = "sparkline", x = 131, y = 39, width = 59, height = 23, values = "{cpu}", min = 0, max = 100, fill = true }"#.into(),
        ]);
    }
    vec![widgets(&list)]
}

/// As many lines a page as there are rows.
fn for_cells(columns: i32, rows: i32) -> Vec<String> {
    const RIGHT: &str = r#", align = "right""#;
    let pair = |y: i32, left: &str, right: &str, room: i32| match columns >= 16 {
        true => vec![
            text(0, y, columns - room - 1, 1, left, ""),
            text(columns - room, y, room, 1, right, RIGHT),
        ],
        false => vec![text(0, y, columns, 1, left, "")],
    };
    let gauge = |y: i32, label: &str, source: &str| match columns >= 16 {
        true => {
            let bar = format!(
                r#"{{ kind = "bar", x = 4, y = {y}, width = {}, value = "{source}" }}"#,
                columns - 8
            );
            vec![
                text(0, y, 3, 1, label, ""),
                bar,
                text(columns - 4, y, 4, 1, &format!("{source}%"), RIGHT),
            ]
        }
        false => vec![text(0, y, columns, 1, &format!("{label} {source}%"), "")],
    };
    let y = |line: i32| line % rows;
    let lines = [
        pair(y(0), "{hostname}", "{time}", 5),
        vec![text(0, y(1), columns, 1, "{ip}", "")],
        gauge(y(2), "CPU", "{cpu}"),
        gauge(y(3), "MEM", "{memory}"),
        if columns >= 16 {
            pair(y(4), "up {uptime}", "{temperature}°C", 5)
        } else {
            pair(y(4), "{time}", "", 0)
        },
        if columns >= 16 {
            gauge(y(5), "DSK", "{disk}")
        } else {
            pair(y(5), "{temperature}°C", "", 0)
        },
    ];
    lines.chunks_exact(rows as usize).map(|page| widgets(&page.concat())).collect()
}

pub fn pages(surface: &Surface, diagnostics: &Diagnostics) -> Vec<Page> {
    let (width, height) = (surface.area.width, surface.area.height);
    let tables = match surface.kind {
        Kind::Dots { .. } => for_dots(width, height),
        Kind::Cells { .. } => for_cells(width, height),
        Kind::Segments { .. } => ["{time}", "CPU {cpu}", "{temperature}°C", "{ip}"]
            .map(|line| format!("text = \"{line}\""))
            .into(),
    };
    let read = |(number, table): (usize, &String)| {
        let name = format!("status.{number}");
        // Long enough for an address to slide past on the narrowest glass.
        let table = format!(
            "dwell_seconds = {}\n{table}",
            if table.contains("{ip}") && width < 15 { 7 } else { 5 }
        );
        Fields::read(
            &config::parse("status_page", table.as_bytes(), diagnostics),
            diagnostics,
            |fields| Page::read(fields, &name, |_| Err("is not built in".into())),
        )
    };
    tables.iter().enumerate().map(read).collect()
}
