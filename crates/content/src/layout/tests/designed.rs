//! Text in named fonts, and rows that are sized and spread.

use base::frame::Area;
use proptest::collection::vec;
use proptest::sample::select;

use super::*;
use crate::font::FontName;
use crate::property::for_all;
use crate::view::Overflow;

fn sans(size: (u32, u32)) -> Surface {
    TestPanel::of_dots(size, "font = 'sans'").settings.surface
}

fn prepare(kind: &str, toml: &str, surface: &Surface) -> Result<Drawing, RequestError> {
    let mut drawing = Drawing::new(&sent_widget(kind, options(toml))?, surface)?;
    drawing.run_from_the_start();
    Ok(drawing)
}

fn dots_at(drawing: &mut Drawing, now: Nanos, surface: &Surface) -> (Bitmap, Option<Nanos>) {
    let (marks, next_change) = marks_at(drawing, now);
    let frame =
        Painter::default().paint(&marks, surface.theme, surface, &ClientGlyphs::default()).0;
    let Frame::Dots(dots) = frame else { panic!("not graphic") };
    (dots.bitmap, next_change)
}

fn dots(kind: &str, toml: &str, surface: &Surface) -> Bitmap {
    dots_at(&mut prepare(kind, toml, surface).unwrap(), 0, surface).0
}

fn rows_of(
    text: &str,
    overflow: Overflow,
    font: &str,
    area: Area,
    surface: &Surface,
) -> Vec<crate::text::typeset::SetRow> {
    let choice = surface.font_choice(Some(&FontName::parse(font).unwrap())).unwrap();
    crate::text::typeset::typeset(&plain_text::lines(text), overflow, &choice, area, surface)
}

#[test]
fn a_text_takes_the_largest_size_that_breaks_no_word() {
    let surface = sans((128, 64));
    let texts = |text| {
        Vec::from_iter(
            rows_of(text, Overflow::Wrap, "sans", surface.area, &surface)
                .into_iter()
                .map(|row| row.phrase.text),
        )
    };
    assert_eq!(texts("Please go to desk 3 now"), ["Please go", "to desk 3", "now"]);
    assert_eq!(texts("Unterspannung!"), ["Unterspannung!"]);
    let ink = dots("text", "text = '42'", &surface).ink();
    assert!(ink.height >= 58 && (ink.x - (128 - ink.right())).abs() <= 4, "{ink:?}");
    assert_eq!(dots("text", "text = 'H'; font = 'sans 11'", &surface).ink().height, 8);
}

#[test]
fn a_number_keeps_its_size_until_its_length_changes() {
    let surface = sans((128, 64));
    let step = |text| rows_of(text, Overflow::Wrap, "sans", surface.area, &surface)[0].step;
    assert!(
        ["111.1", "408.0", "999.9"].map(step) == [step("000.0"); 3] && step("99.9") > step("100.0")
    );
    let label = |value: &str| {
        let rows =
            format!("rows = [{{ left = 'Tank', right = '{value}' }}, {{ center = '{value}' }}]");
        dots("rows", &rows, &surface).cropped(Area::new(0, 0, 40, 14))
    };
    assert_eq!(label("11"), label("80"));
}

const PIECES: [&str; 14] = [
    "a",
    " ",
    "word ",
    "\n",
    "Ågj",
    "好",
    "⚠",
    "مرحبا ",
    "שלום",
    "12:30",
    "longerthananyrowcouldeverhold",
    "é\u{301}",
    "😀",
    "W",
];

#[test]
fn no_text_is_lost_without_a_mark() {
    let surface = sans((128, 64));
    let (fonts, overflows) = (
        select(vec!["sans", "sans 11", "sans-bold 30"]),
        select(vec![Overflow::Wrap, Overflow::Marquee, Overflow::Cut]),
    );
    for_all(
        150,
        (vec(select(PIECES.to_vec()), 1..12), fonts, overflows, 36..128, 20..64),
        |(pieces, font, overflow, width, height)| {
            let (text, area) = (pieces.concat(), Area::new(0, 0, width, height));
            let rows = rows_of(&text, overflow, font, area, &surface);
            let shown = rows
                .iter()
                .map(|row| row.phrase.text.as_str())
                .collect::<String>()
                .replace(' ', "");
            let whole = plain_text::lines(&text).concat().replace(' ', "");
            let is_marked = overflow == Overflow::Cut
                && shown.strip_suffix('…').is_some_and(|kept| whole.starts_with(kept));
            assert!(shown == whole || is_marked, "{text:?} as {shown:?}");
            for row in &rows {
                assert!(
                    overflow == Overflow::Marquee
                        || row.line.width <= width
                        || row.phrase.text.chars().count() <= 2,
                    "{row:?} in {area:?}"
                );
                assert!(
                    row.line.above <= row.above
                        && row.above + row.line.below <= row.height.min(height),
                    "{row:?} in {area:?}"
                );
            }
        },
    );
}

#[test]
fn no_ink_lies_outside_a_widgets_area() {
    let widgets = [
        ("text", "text = 'TEXT'"),
        ("text", "text = 'TEXT'; font = 'sans-bold 40'; marquee = 'smooth'"),
        ("text", "text = 'TEXT'; icon = 'bell'; invert = true"),
        ("digits", "text = 'S TEXT'"),
        (
            "rows",
            "rows = [{ left = 'TEXT', right = 'TEXT', title = true }, { center = 'TEXT' }, { graph = [1, 5, 2] }]",
        ),
        (
            "rows",
            "rows = [{ icon = 'ok', left = 'TEXT', bar = 50, right = 'TEXT' }, { left = 'TEXT', center = 'TEXT', font = 'sans 30' }]",
        ),
        (
            "rows",
            "rows = [{ columns = [{ label = 'TEXT', text = '1' }, { text = 'TEXT' }] }, { left = 'a', graph = [1e308, -1e308] }]",
        ),
        (
            "rows",
            "rows = [{ title = true, bar = '-', font = '10x20' }, { center = '', icon = 'sun' }, '']; font = '6x10'",
        ),
    ];
    let (surface, mut drawn) = (sans((128, 64)), 0);
    let place = (0..60, 0..30, 1..68, 1..34);
    for_all(
        300,
        (select(widgets.to_vec()), vec(select(PIECES.to_vec()), ..4), place, 0..20 * SECOND),
        |((kind, keys), pieces, (x, y, width, height), now)| {
            let keys = keys.replace("TEXT", &pieces.concat().replace('\n', " "));
            match prepare(
                kind,
                &format!("{keys}; x = {x}; y = {y}; width = {width}; height = {height}"),
                &surface,
            ) {
                Ok(mut drawing) => {
                    let (ink, area) = (
                        dots_at(&mut drawing, now, &surface).0.ink(),
                        Area::new(x, y, width, height),
                    );
                    assert!(
                        ink.is_empty() || ink.within(area) == ink,
                        "{keys}: {ink:?} in {area:?}"
                    );
                    drawn += usize::from(!ink.is_empty());
                }
                Err(error) => assert!(error.to_string().contains("enlarge the widget"), "{error}"),
            }
        },
    );
    assert!(drawn > 200, "{drawn}");
}

#[test]
fn every_row_shows_on_some_sheet_of_any_glass() {
    let rows = "rows = [{ left = 'T', right = 't', title = true }, { columns = [{ label = 'A', text = 'a' }, { label = 'Bedroom', text = 'b' }, \
        { label = 'Cellar', text = 'c' }, { label = 'Dining', text = 'd' }] }, { center = 'E' }, { left = 'F', bar = 1, right = 'f' }, 'G', 'H']";
    for size in [(192, 64), (128, 64), (128, 32), (84, 48), (64, 128), (64, 16)] {
        let surface = sans(size);
        let (drawing, mut shown) = (prepare("rows", rows, &surface).unwrap(), Vec::new());
        drawing.parts[0].walk(&mut |part| {
            if let part::Part::Text(block) = part {
                shown.extend(block.texts())
            }
        });
        for text in "T t A a Bedroom b Cellar c Dining d E F f G H".split(' ') {
            assert!(
                shown.iter().any(|own| own.rsplit(' ').next() == Some(text)),
                "{text} on {size:?}: {shown:?}"
            );
        }
    }
}

#[test]
fn a_smooth_marquee_moves_by_dots_and_comes_round() {
    let surface = sans((128, 32));
    let text = "text = 'A title that is much too long for this glass'; marquee = 'smooth'; marquee_ms = 240";
    for font in ["sans 14", "6x10"] {
        let mut drawing = prepare("text", &format!("{text}; font = '{font}'"), &surface).unwrap();
        let (round, now) = (drawing.round(), 2 * SECOND);
        let mut at = |now| dots_at(&mut drawing, now, &surface);
        let (start, (before, next)) = (at(0).0, at(now));
        assert_eq!(next, Some(now + 40 * MILLISECOND));
        let part = |dots: &Bitmap, x| dots.cropped(Area::new(x, 0, 100, 32));
        assert_eq!(part(&before, 11), part(&at(now + 40 * MILLISECOND).0, 10));
        assert_eq!(part(&at(round - 1).0, 11), part(&start, 10));
        assert_eq!(at(round).0, start);
    }
}

#[test]
fn a_ticket_with_a_letter_cannot_be_read_as_a_number() {
    let mut graphic = Easel::new(GRAPHIC);
    let [ticket, number] =
        ["S015", "5015"].map(|text| graphic.widget("digits", &format!("text = '{text}'")).dots());
    assert!(ticket != number && ticket.ink().height > 30);
    let mut cells = Easel::new(&characters("20x4"));
    assert_eq!(cells.widget("digits", "text = 'S015'").text().trim(), "S015");
    assert!(!cells.widget("digits", "text = '21°C'").text().contains('2'));
}

#[test]
fn fixed_fonts_have_a_dash_and_outlines_for_icons() {
    let mut easel = Easel::new(GRAPHIC);
    let mut text = |text: &str, font: &str| {
        easel.widget("text", &format!("text = '{text}'; font = '{font}'")).dots()
    };
    assert_eq!((text("—", "6x10").ink().width, text("——", "6x10").ink().height), (6, 1));
    assert_eq!((text("🔒", "10x20").ink().height, text("⚠", "6x10").ink().width), (15, 9));
    let after_two_cells = |dots: Bitmap| dots.cropped(Area::new(12, 0, 100, 10));
    assert_eq!(after_two_cells(text("⚠ Hot", "6x10")), after_two_cells(text("! Hot", "6x10")));
}

#[test]
fn narrow_digits_need_no_more_than_eight_glyphs() {
    for size in ["20x4", "20x2"] {
        let surface = Easel::new(&characters(size)).surface;
        let mut patterns = std::collections::HashSet::new();
        for time in ["01:23:45", "67:89:00"] {
            let drawing = prepare("digits", &format!("text = '{time}'"), &surface).unwrap();
            assert!((5..=8).contains(&glyphs_needed(drawing, &surface)));
            let cells =
                narrow_digits::cells(time, Default::default(), false, surface.area).unwrap();
            patterns.extend(cells.into_iter().filter_map(|(_, piece)| {
                if let narrow_digits::Piece::Dots(rows) = piece { Some(rows) } else { None }
            }));
        }
        assert!(patterns.len() <= 8, "{size}");
    }
}

#[test]
fn a_wrong_font_or_a_crowded_row_is_refused_on_any_glass() {
    let cases = [
        ("rows = [{ left = 'a', font = 'snas' }]", "did you mean \"sans\""),
        ("rows = [{ icon = 'bel' }]", "did you mean \"bell\""),
        ("rows = [{ center = 'a', bar = 1 }]", "only one of"),
        ("rows = [{ left = 'a', columns = [{ text = 'b' }] }]", "columns fill their row"),
    ];
    for surface in [GRAPHIC, &characters("16x2"), SEGMENTS].map(|keys| Easel::new(keys).surface) {
        for (keys, expected) in cases {
            assert!(
                prepare("rows", keys, &surface).unwrap_err().to_string().contains(expected),
                "{keys}"
            );
        }
    }
}
