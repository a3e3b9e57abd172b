//! Widgets together, rows, and text that must get to show its end.

use super::*;

const SEGMENTS: &str = "controller = 'ht1621'\npins = { clock = 1, data = 2, cs = 3 }\n";

fn sixteen(more: &str) -> Scene {
    Scene::new(&format!("{CHARACTERS}size = '16x2'\n{more}"))
}

fn first_row(scene: &mut Scene, seconds: u64) -> String {
    scene.glass_at(seconds).text().lines().next().unwrap().into()
}

impl Scene {
    fn set(&mut self, key: &str, value: &str) {
        self.readings.set_value(key, value, 0);
    }

    /// Whether `wanted` shows at some second up to `until`. `each_second` comes before each look.
    fn ever_reads(
        &mut self,
        wanted: &str,
        until: u64,
        mut each_second: impl FnMut(&mut Self, u64),
    ) -> bool {
        (0..until).any(|second| {
            each_second(self, second);
            self.reads_at(second).contains(wanted)
        })
    }
}

#[test]
fn text_that_keeps_changing_shows_its_end() {
    let words = |second: u64| ["red", "green and blue", "x"][second as usize % 3];
    let changes: [&dyn Fn(u64) -> Change; 3] = [
        &|second| Change::Text(format!("count {second}\ntwo\nthe end")),
        &|second| {
            Change::Text(format!(
                "{}\n{}two\nthe end",
                words(second),
                "more\n".repeat(second as usize % 2)
            ))
        },
        &|second| Change::Line(0, format!("{} slides along to the end", words(second))),
    ];
    for change in changes {
        assert!(
            sixteen("")
                .ever_reads("the end", 12, |scene, second| scene.apply(change(second)).unwrap())
        );
    }
}

#[test]
fn a_different_text_starts_at_its_start() {
    const FIRST: &str = "The 10:15 to the airport is delayed today";
    let shown_after = |next: &str| {
        let mut scene = sixteen("");
        scene.apply(Change::Line(0, FIRST.into())).unwrap();
        scene.reads_at(0);
        scene.reads_at(4);
        scene.apply(Change::Line(0, next.into())).unwrap();
        scene.reads_at(4)
    };
    assert_eq!(shown_after("Platform change for all northbound trains"), "Platform change");
    assert_eq!(shown_after(&FIRST.replace("today", "again")), shown_after(FIRST));
    assert!(!shown_after(FIRST).starts_with("The"));

    let mut scene = sixteen("");
    for (second, text) in [(0, "one\ntwo\nthree"), (4, "Closed\nuntil\nMonday")] {
        scene.reads_at(second);
        scene.apply(Change::Text(text.into())).unwrap();
        assert!(scene.reads_at(second).starts_with(&text[..3]));
    }
}

#[test]
fn a_page_shows_its_end_however_short_its_turns() {
    for dwell in ["", "dwell_seconds = 1"] {
        for content in [
            "text = \"1\\n2\\n3\\n4\\n5\\nthe end\"",
            "rows = ['a marquee that takes its time to get to the end']",
        ] {
            let mut scene =
                sixteen(&format!("[page.a]\n{content}\n{dwell}\n[page.b]\ntext = 'b'\n{dwell}"));
            assert!(scene.ever_reads("the end", 40, |_, _| ()), "{content} {dwell}");
        }
    }
}

#[test]
fn a_large_page_that_keeps_changing_goes_on_in_its_next_turn() {
    let text = format!("{}the end {{value:n}}", "row\\n".repeat(100));
    let mut scene = sixteen(&format!(
        "page_ms = 200\n[page.a]\ntext = \"{text}\"\ndwell_seconds = 1\n[page.b]\ntext = 'b'\ndwell_seconds = 1"
    ));
    assert!(scene.ever_reads("the end", 30, |scene, second| scene.set("n", &second.to_string())));
}

#[test]
fn a_notice_lasts_until_all_has_shown_at_the_panels_pace() {
    let mut scene = sixteen("page_ms = 4000");
    scene.notify("1\n2\n3\n4\n5", 0);
    assert_eq!([0, 4, 11, 12].map(|second| scene.reads_at(second)), ["1 2", "3 4", "5", ""]);
}

#[test]
fn a_later_text_covers_only_its_own_cells() {
    let long = "{ kind = 'text', height = 10, overflow = 'cut', text = 'WWWWWWWWWWWWWWWWWWWWW' }";
    for invert in [false, true] {
        let clock =
            format!("{{ kind = 'text', text = '12:00', align = 'right', invert = {invert} }}");
        let dots = |widgets: &str| {
            Scene::new(&format!("{GRAPHIC}[page.a]\nwidgets = [{widgets}]")).glass_at(0).dots()
        };
        let (first, second) = (dots(long), dots(&clock));
        let expected = Bitmap::from_fn(128, 64, |x, y| {
            if x >= 98 && y < 10 { second.get(x, y) } else { first.get(x, y) }
        });
        assert_eq!(dots(&format!("{long}, {clock}")), expected);
    }
}

#[test]
fn an_icon_without_a_free_glyph_keeps_its_meaning() {
    let icon = |x: u32, name: &str| format!("{{ kind = 'icon', x = {x}, name = '{name}' }}");
    let graph = "{ kind = 'sparkline', y = 1, min = 0, values = [1, 2, 3, 4, 5, 6, 7, 8] }";
    let mut scene =
        sixteen(&format!("[page.a]\nwidgets = [{graph}, {}, {}]", icon(0, "ok"), icon(1, "cross")));
    assert_eq!(first_row(&mut scene, 0).trim(), "✓x");
}

#[test]
fn in_rows_the_right_stays_whole_and_the_left_shows_its_cut() {
    let page = "[page.a]\nrows = [{ left = 'Living room thermostat', right = '{value:t}°C' }]";
    let mut scene = sixteen(page);
    scene.set("t", "21.5");
    assert_eq!(first_row(&mut scene, 0), "Living r… 21.5°C");
    let mut scene = Scene::new(&format!("{SEGMENTS}{page}"));
    scene.set("t", "21.5");
    assert!(
        scene.ever_reads("LiuinG r", 1, |_, _| ()) && scene.ever_reads("21.5°C", 12, |_, _| ())
    );
    let mut scene =
        sixteen("[page.a]\nrows = [{ left = 'Tank', bar = '{value:t}', right = '{value:t}' }]");
    scene.set("t", "100,0 l");
    assert_eq!(first_row(&mut scene, 0), "Tank ███ 100,0 l");
}

#[test]
fn a_users_glyph_serves_as_an_icon_and_in_text() {
    let glyph = "[glyph.tick]\nrows = [0, 1, 3, 22, 28, 8]\ncharacter = '§'\n[glyph.big]\nrows = '''\n  ######\n  #....#\n'''\n";
    let mut scene = sixteen(&format!(
        "{glyph}[page.a]\nwidgets = [{{ kind = 'text', text = '{{glyph:tick}}§' }}, {{ kind = 'icon', x = 2, name = 'tick' }}]"
    ));
    assert_eq!(first_row(&mut scene, 0).trim(), "✓✓✓");
    let mut scene = Scene::new(&format!(
        "{GRAPHIC}{glyph}[page.a]\nwidgets = [{{ kind = 'icon', name = 'big' }}]"
    ));
    assert!(
        scene
            .glass_at(0)
            .dots()
            .art()
            .starts_with(&format!("######{0}\n#....#{0}\n", ".".repeat(122)))
    );
}

#[test]
fn a_sparkline_tells_a_list_from_a_number_with_a_comma() {
    let page = |values: &str| {
        format!(
            "{GRAPHIC}[page.a]\nwidgets = [{{ kind = 'sparkline', min = 0, max = 400, values = {values} }}]"
        )
    };
    for (value, expected) in [
        ("100,200,300", "[100, 200, 300]"),
        ("1, 200", "[1, 200]"),
        ("80,5 °C", "[80.5]"),
        ("80,5; 9", "[80.5, 9]"),
    ] {
        let mut scene = Scene::new(&page("'{value:v}'"));
        scene.set("v", value);
        assert_eq!(scene.glass_at(0), Scene::new(&page(expected)).glass_at(0), "{value}");
    }
}

#[test]
fn a_code_without_its_value_is_a_dash() {
    let dots = |widget: &str| {
        Scene::new(&format!("{GRAPHIC}[page.a]\nwidgets = [{{ {widget} }}]")).glass_at(0).dots()
    };
    assert_eq!(
        dots("kind = 'qr', text = 'http://{ip:wlan0}/'"),
        dots("kind = 'text', text = '-', align = 'center', valign = 'middle'")
    );
}

#[test]
fn a_derived_source_has_names_and_is_still_a_number() {
    let source = "[source.tank]\nfrom = '{value:raw}'\nscale = 0.1\nnames = { 0 = 'empty' }\nmissing = 'no probe'\n";
    let mut scene = sixteen(&format!(
        "{source}[page.a]\ntext = '{{source:tank}}'\n[page.low]\ntext = 'low {{source:tank}}'\npriority = 'high'\nbacklight = 7\nwhen = '{{source:tank}} < 1'"
    ));
    assert_eq!(scene.reads_at(0), "no probe");
    for (raw, shown, backlight, warning) in [
        ("805", "80.5", 100, ""),
        ("0", "low empty", 7, ""),
        ("full", "no probe", 100, "it is not a number"),
    ] {
        scene.set("raw", raw);
        assert_eq!(
            (scene.reads_at(0).as_str(), scene.target_at(0).modes.backlight),
            (shown, backlight)
        );
        let warnings = scene.compositor.warnings.current().concat();
        assert!(
            warnings.contains(warning) && warnings.is_empty() == warning.is_empty(),
            "{warnings}"
        );
    }
}

#[test]
fn check_tells_of_what_would_go_wrong_in_silence() {
    let cases = [
        ("goodbye = 'This is far too long to fit'", "will be cut"),
        ("[page.a]\ntext = '{time:HH:mm}'", "as in {time:%H:%M}"),
        ("[page.a]\ntext = 'a'\nwhen = '{time} > 75'", "not both numbers"),
    ];
    for (keys, expected) in cases {
        let said = TestPanel::read(&format!("{CHARACTERS}{keys}"))
            .map_or_else(|errors| errors.0, |panel| panel.warnings);
        assert!(said[0].message.contains(expected), "{said:?}");
    }
}

#[test]
fn texts_that_are_left_out_for_being_covered_change_no_dot() {
    use crate::view::{Align, Motion, Tile, TileKind};
    use base::frame::Area;
    let mut random = fastrand::Rng::with_seed(1);
    for keys in
        [GRAPHIC, &format!("{GRAPHIC}font = '10x20'"), &format!("{CHARACTERS}size = '20x4'")]
            .repeat(8)
    {
        let tile = |_| {
            let text = ["a b", "Wé\u{301}中", "0123456789"][random.usize(..3)]
                .repeat(random.usize(..9))
                .into();
            let kind = match random.u8(..4) {
                0 => TileKind::Text(text, [Align::Start, Align::Middle][random.usize(..2)]),
                1 => TileKind::Scroller(text, Motion::Rows, None),
                2 => TileKind::Scroller(text, Motion::Round, None),
                _ => TileKind::Bar { dots: 9, vertical: false },
            };
            Tile {
                area: Area::new(
                    random.i32(0..20),
                    random.i32(0..5),
                    random.i32(1..15),
                    random.i32(1..4),
                ),
                kind,
            }
        };
        let tiles: Vec<Tile> = (0..100).map(tile).collect();
        // A tile in a window of its own has no neighbour to be covered by.
        let alone = |tile: &Tile| Tile {
            area: Area::new(0, 0, 40, 8),
            kind: TileKind::Window { tiles: vec![tile.clone()], rows: 0, speed: None },
        };
        let [together, apart] = [tiles.clone(), tiles.iter().map(alone).collect()].map(|tiles| {
            let mut scene = Scene::new(keys);
            scene.apply(Change::Tiles(tiles)).unwrap();
            scene.glass_at(0)
        });
        assert_eq!(together, apart, "{keys}");
    }
}

#[test]
fn single_lines_keep_the_fixed_grid_on_a_panel_with_a_named_font() {
    let [named, plain] = ["font = 'sans'", ""].map(|font| {
        let mut scene = Scene::new(&format!("{GRAPHIC}{font}"));
        scene.apply(Change::Text("Hello".into())).unwrap();
        let alone = scene.dots_at(0);
        scene.apply(Change::Line(1, "there".into())).unwrap();
        (alone, scene.dots_at(0))
    });
    assert!(named.0.ink().height > 30 && plain.0.ink().height < 10);
    assert_eq!(named.1, plain.1);
}
