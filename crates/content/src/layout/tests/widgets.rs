use std::sync::Arc;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::property::for_all;
use crate::view::Shape;

fn corner(glass: &Glass, width: u32, height: u32) -> String {
    let dots = glass.dots();
    Bitmap::from_fn(width, height, |x, y| dots.get(x, y)).art().trim_end().replace('\n', " ")
}

#[test]
fn widgets_have_these_shapes() {
    let mut graphic = Easel::new(GRAPHIC);
    let cases = [
        (
            "bar",
            "value = 50; width = 8; height = 5",
            "######## #......# #.##...# #......# ########",
        ),
        (
            "line",
            "width = 5; height = 5; rising = true",
            "....#... ...#.... ..#..... .#...... #.......",
        ),
        ("box", "x = 1; width = 4; height = 3", ".####... .#..#... .####... ........ ........"),
        (
            "sparkline",
            "values = [0, 2, 4, 4, 0]; width = 5; height = 5; fill = true",
            "..##.... .###.... .###.... #####... #####...",
        ),
        (
            "sparkline",
            "values = [7]; width = 5; height = 5",
            "........ ........ #####... ........ ........",
        ),
        ("icon", "name = 'up'", "..#..... .###.... #.#.#... ..#..... ..#....."),
    ];
    for (kind, toml, expected) in cases {
        assert_eq!(corner(&graphic.widget(kind, toml), 8, 5), expected, "{kind}");
    }
    let mut cells = Easel::new(&characters("8x2"));
    assert_eq!(corner(&cells.widget("bar", "value = 30"), 16, 1), "############....");
    assert_eq!(cells.widget("box", "width = 4").text(), "+--+    \n+--+    \n");
    assert_eq!(cells.widget("digits", "text = '40'").text(), "█▒█ █▒█ \n  █ █▒█ \n");
    assert_eq!(
        cells.widget("digits", "text = '12345'").text(),
        "12345   \n        \n",
        "too wide to be big"
    );
    let mut segments = Easel::new(SEGMENTS);
    assert_eq!(segments.widget("sparkline", "values = [0, 5, 10]").text(), "_-‾     \n");
    assert_eq!(segments.widget("bar", "value = 19").text(), "▒I      \n");
}

#[test]
fn big_digits_and_bars_fit_the_custom_glyphs_exactly() {
    for (size, rom) in [("40x2", "A00"), ("40x2", "A02"), ("20x4", "A02")] {
        let surface = Easel::new(&format!("{}\nrom = '{rom}'", characters(size))).surface;
        for (kind, toml) in [
            ("digits", "text = '12:3.4'"),
            ("digits", "text = '5678'"),
            ("digits", "text = '-90°'"),
            ("sparkline", "values = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]"),
        ] {
            let drawing =
                Drawing::new(&sent_widget(kind, options(toml)).unwrap(), &surface).unwrap();
            assert!(glyphs_needed(drawing, &surface) <= surface.glyph_slots(), "{toml} on {size}");
        }
    }
}

#[test]
fn a_widget_that_a_glass_cannot_show_says_so() {
    let error =
        |keys: &str, kind, toml| Easel::new(keys).frame(kind, &options(toml), 0).unwrap_err();
    assert!(
        matches!(error(&characters("8x2"), "qr", "text = 'a'"), RequestError::Unsupported(why) if why.contains("use a graphic panel"))
    );
    assert!(matches!(
        error(&characters("8x2"), "text", "text = 'a'; invert = true"),
        RequestError::Unsupported(_)
    ));
    assert!(matches!(error(SEGMENTS, "icon", "name = 'ok'"), RequestError::Unsupported(_)));
    assert!(
        matches!(error(GRAPHIC, "qr", "text = 'a'; width = 20"), RequestError::Invalid(why) if why.contains("needs 23 dots"))
    );
    assert!(
        matches!(error(GRAPHIC, "box", "x = 100; width = 29"), RequestError::Invalid(why) if why.contains("128x64 dots"))
    );
}

#[test]
fn any_widget_options_are_drawn_or_refused() {
    let keys = [
        "x", "y", "width", "height", "min", "max", "align", "valign", "font", "overflow", "invert",
        "blink", "fill", "vertical", "rising", "fit",
    ];
    let values = [
        "0",
        "1",
        "2",
        "3",
        "7",
        "15",
        "63",
        "4096",
        "-1",
        "1e308",
        "-1e308",
        "nan",
        "true",
        "'right'",
        "'rom'",
        "'10x20'",
        "'marquee'",
        "'tail'",
        "'cover'",
        "[1, 2]",
        "''",
    ];
    let needed = [
        ("text", "text = 'A long 中文 line: 1.5'"),
        ("bar", "value = 1e308"),
        ("bar", "value = '-'"),
        ("digits", "text = '-1:2.'"),
        ("digits", "text = ''"),
        ("sparkline", "values = [1e308, -1e308, 3]"),
        ("sparkline", "values = []"),
        ("icon", "name = 'ok'"),
        ("line", ""),
        ("box", ""),
        ("qr", "text = 'a'"),
        ("image", "data = [80, 49, 32, 49, 32, 50, 32, 49, 48]"),
        ("segments", "digits = [255]"),
    ];
    let mut easels =
        [GRAPHIC, &characters("8x2"), &format!("{}\ncell = '5x11'", characters("16x1")), SEGMENTS]
            .map(Easel::new);
    // The first of each list suit every kind, so they are picked more often.
    let mostly_early = |all: &[&'static str]| prop_oneof![2 => select(all[..all.len() / 3].to_vec()), 1 => select(all.to_vec())];
    let (extras, mut drawn) = (vec((mostly_early(&keys), mostly_early(&values)), ..4), 0);
    for_all(
        40_000,
        (select(needed.to_vec()), extras, 0..easels.len(), 0..99 * SECOND),
        |((kind, base), extras, easel, now)| {
            let mut chosen = options(base);
            for (key, value) in extras {
                chosen.set(key, options(&format!("v = {value}")).take("v").unwrap().value);
            }
            match easels[easel].frame(kind, &chosen, now) {
                Ok(_) => drawn += 1,
                Err(error) => assert!(error.to_string().contains("; "), "{error}"),
            }
        },
    );
    assert!(drawn > 8000, "{drawn}");
}

#[test]
fn a_widget_shares_its_picture_with_its_options() {
    let file = Arc::new(b"P1 1 1 1".to_vec());
    let widget = crate::page::widget_from_client(
        "image",
        Node::table([("data", Value::Bytes(file.clone()))]),
    );
    assert!(
        matches!(widget.unwrap().shape, Shape::Image { data, .. } if Arc::ptr_eq(&data, &file))
    );
}
