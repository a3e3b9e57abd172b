//! `lcdbus test`: a card on which each kind of misconfiguration looks different.

use serde_json::json;

use super::client::{Client, Panel};
use super::guide::counting;
use super::output::{Failure, Outcome, print_line, table};
use super::proxies::CanvasProxy;
use super::widgets::set_widgets;

struct Card {
    /// Each is a kind, then options, separated by `|`.
    widgets: Vec<String>,
    expected: String,
    /// A symptom, and what fixes it.
    symptoms: Vec<(&'static str, &'static str)>,
}

const TURNED: [(&str, &str); 2] = [
    ("upside down or sideways", "rotate = 90, 180 or 270"),
    ("text reads backwards", "mirror = true"),
];

/// For glass with room for only one row of text. Each block of eight columns has its own number.
fn strip(panel: &Panel) -> Card {
    let (blocks, height) = (panel.number("width") / 8, panel.number("height"));
    let top = height.saturating_sub(6) / 2;
    let number = |block| {
        format!(
            "text|x={}|y={top}|width=4|height=6|font=4x6|text={}",
            8 * block + 2,
            (block + 1) % 10
        )
    };
    let (edges, border) = if height > 8 {
        ("box", "an unbroken border on all four edges")
    } else {
        ("box|height=1|fill=true", "an unbroken line along the top")
    };
    Card {
        widgets: (0..blocks).map(number).chain([edges.into()]).collect(),
        expected: format!("{border}, and {blocks} upright digits that count up from 1 at the left"),
        symptoms: TURNED.into(),
    }
}

fn graphic(panel: &Panel) -> Card {
    let (width, height, size) = (panel.number("width"), panel.number("height"), panel.size());
    let is_low = height < 46;
    let (size_top, number_top, number_font, rise) =
        if is_low { (10, 19, "5x8", 4) } else { (14, 26, "10x20", 16) };
    let mut widgets = vec![
        "box".to_owned(),
        "box|x=2|y=2|width=6|height=6|fill=true".into(),
        format!("text|x={}|y=2|height=8|font=5x8|text=TOP LEFT", 10.min(width - 1)),
        format!("text|y={size_top}|height=10|font=6x10|align=center|text={size}"),
        format!("line|x=0|y={}|width={width}|height={rise}|rising=true", height - rise),
    ];
    let strips = (width / 64).max(1);
    widgets.extend((0..strips).map(|strip| {
        let (left, across, down) = (strip * 64, width.min(64), if is_low { 8 } else { 20 });
        let place = format!("x={left}|y={number_top}|width={across}|height={down}");
        format!("text|{place}|font={number_font}|align=center|text={}", strip + 1)
    }));
    let mut symptoms = vec![
        TURNED[0],
        TURNED[1],
        ("light on dark where dark on light is wanted", "invert = true"),
    ];
    if !panel.can("paper") {
        symptoms.push((
            "stray dots or missing stripes that change",
            "timing = \"safe\", then waits = { write = \"120us\" }",
        ));
    }
    let expected = format!(
        "an unbroken border on all four edges, a filled square and TOP LEFT in the top left corner, {size} below them, \
         the numbers 1 to {strips} from left to right, and one straight line rising to the right along the bottom"
    );
    Card { widgets, expected, symptoms }
}

/// All that must be read is near the middle, so that it suits round glass too.
fn colour(panel: &Panel) -> Card {
    const GREYS: u32 = 16;
    let (width, height) = (panel.number("width"), panel.number("height"));
    let (left, top, across, down) = (width / 6, height / 6, width * 2 / 3, height * 2 / 9);
    let names: &[&str] = if panel.can("rgb") { &["red", "green", "blue"] } else { &["white"] };
    let mut widgets = vec![
        "box|fill=true|color=black".to_owned(),
        "box|color=white".into(),
        format!(
            "text|x={left}|y={top}|width={across}|height={down}|font=sans-bold|align=center|color=white|text=TOP {}",
            panel.size()
        ),
    ];
    let part = across / names.len() as u32;
    widgets.extend((0..).zip(names).map(|(index, name)| {
        let place =
            format!("x={}|y={}|width={part}|height={down}", left + index * part, top + down);
        format!(
            "text|{place}|font=sans|align=center|valign=middle|invert=true|color={name}|text={name}"
        )
    }));
    widgets.extend((0..GREYS).map(|step| {
        let place = format!(
            "x={}|y={}|width={}|height={down}",
            left + step * (across / GREYS),
            top + 2 * down,
            across / GREYS
        );
        format!("box|{place}|fill=true|color=#{step:x}{step:x}{step:x}")
    }));
    let expected = format!(
        "a thin white border that touches all four edges, on black; TOP {} in white; a bar in each colour that it names ({}); \
         and steps of grey that grow lighter to the right",
        panel.size(),
        names.join(", ")
    );
    Card { widgets, expected, symptoms: TURNED.into() }
}

fn character(panel: &Panel) -> Card {
    // Each of these has a different code in each of the three ROMs.
    const ROM_PROBE: &str = "°äµ";
    let (columns, rows) = (panel.number("columns") as usize, panel.number("rows"));
    let row = |number: u32| {
        let middle = if number == 1 { ROM_PROBE } else { "" }.chars().chain(('a'..='z').cycle());
        let start: String = number.to_string().chars().chain(middle).take(columns - 1).collect();
        start + "]"
    };
    let lines: Vec<String> = (1..=rows).map(row).collect();
    Card {
        widgets: vec![format!("text|text={}", lines.join("\n"))],
        expected: format!("these rows, each from edge to edge:\n\n    {}", lines.join("\n    ")),
        symptoms: vec![
            ("] is missing, or is not in the last column", "size"),
            ("rows are out of order, or rows 3 and 4 start further in", "size, then row_addresses"),
            ("the right half of a 16x1 is blank", "layout = \"split\" or \"linear\""),
            ("other signs in place of °äµ", "rom = \"A00\", \"A02\", \"0B\" or \"cyrillic\""),
            ("other letters altogether", "the order of pins.data (lowest bit first), or backpack"),
            (
                "only a row of blocks, or nothing",
                if panel.can("contrast") {
                    "the contrast (lcdbus test --contrast), then the wiring"
                } else {
                    "the contrast trimmer, then pins.rs and pins.e"
                },
            ),
            (
                "letters missing now and then",
                "timing = \"safe\", then waits = { write = \"120us\" }",
            ),
        ],
    }
}

fn segment(panel: &Panel) -> Card {
    let count = panel.number("columns") as usize;
    let digits: Vec<String> =
        counting(count as u32).iter().map(|digit| (digit | 0x80).to_string()).collect();
    let reading: String = (1..=count).map(|digit| (digit % 10).to_string()).collect();
    Card {
        widgets: vec![format!("segments|colon=true|digits={}", digits.join(","))],
        expected: format!(
            "{reading} from left to right, with every point and colon of the glass lit"
        ),
        symptoms: Vec::new(),
    }
}

pub async fn show(client: &Client, name: &str, json: bool) -> Outcome {
    let panel = client.panel(name).await?;
    let mut card = match panel.text("kind") {
        "graphic" if panel.has_tones() => colour(&panel),
        "graphic" if panel.number("height") <= 16 => strip(&panel),
        "graphic" => graphic(&panel),
        "character" => character(&panel),
        _ => segment(&panel),
    };
    card.symptoms.extend(panel.spec().into_iter().flat_map(|spec| spec.symptoms));
    let canvas: CanvasProxy = panel.object.proxy().await?;
    canvas.clear().await?;
    set_widgets(&canvas, &card.widgets).await?;
    let line_fault =
        if panel.can("readback") { Some(panel.proxy.check_lines().await?) } else { None };
    let fault = line_fault.clone().filter(|fault| !fault.is_empty());
    if fault.is_none() {
        panel.sync().await?;
    }
    if json {
        let symptoms: Vec<_> = card
            .symptoms
            .iter()
            .map(|(symptom, fix)| json!({ "symptom": symptom, "mend": fix }))
            .collect();
        print_line(json!({
            "expected": card.expected,
            "symptoms": symptoms,
            "lines_checked": line_fault.is_some(),
            "line_fault": fault,
        }))?;
    } else if fault.is_none() {
        print_line(format_args!("Panel {} should show {}\n", panel.name(), card.expected))?;
        let rows = std::iter::once(&("IF YOU SEE", "CHANGE")).chain(&card.symptoms);
        table(
            &rows
                .map(|(symptom, fix)| vec![symptom.to_string(), fix.to_string()])
                .collect::<Vec<_>>(),
        )?;
        if let Some(wait) = panel.proxy.get_statistics().await?.get("next_update_ms") {
            print_line(format_args!(
                "\nThe e-paper has used up its allowance, so the card will show in {} s.",
                wait.div_ceil(1000)
            ))?;
        }
        print_line(format_args!(
            "\nOr be led to the right keys: sudo systemctl stop lcdbus; sudo lcdbus test {} --guide",
            panel.name()
        ))?;
        print_line(if line_fault.is_some() {
            "\nEvery data line reads back right."
        } else {
            "\nThe data lines were not checked, since readback is off."
        })?;
        print_line(format_args!(
            "The card is on the base screen, under any of higher priority. Remove it with: lcdbus clear {}",
            panel.name()
        ))?;
    }
    fault.map_or(Ok(()), |fault| Err(Failure::from(fault)))
}
