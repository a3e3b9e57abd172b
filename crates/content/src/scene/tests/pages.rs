use super::*;

#[test]
fn pages_show_values_rotate_and_raise_alerts() {
    let mut scene = Scene::new(&format!(
        "{CHARACTERS}[page.a]\ntext = 'A {{value:door}}'\n[page.b]\ndwell_seconds = 2\nwidgets = [{{ kind = 'bar', value = '{{value:door}}' }}]\n\
         [page.c]\ntext = 'DOWN'\npriority = 'alert'\nwhen = '{{unit:web}} == failed'"
    ));
    assert_eq!([0, 5, 7].map(|time| scene.reads_at(time)), ["A -", "-", "A -"]);
    scene.readings.set_value("door", "{cpu}", 0);
    assert_eq!(scene.reads_at(8), "A {cpu}");
    scene.readings.set_value("door", "50", 0);
    assert_eq!(scene.reads_at(12), "████");
    scene.readings.record(&Source::Unit("web.service".into()), Ok(Reading::new("failed", 0)));
    assert_eq!(scene.reads_at(13), "DOWN");
}

#[test]
fn night_and_timeout_dim_the_backlight_and_an_alert_wakes_it() {
    const HOUR: u64 = 3600;
    let mut night = Scene::new(&format!(
        "{CHARACTERS}backlight = {{ level = 80, night = {{ from = '22:00', to = 06:30:00, level = 10 }} }}"
    ));
    assert_eq!(
        [0, 6 * HOUR + 1799, 6 * HOUR + 1800, 22 * HOUR - 1, 22 * HOUR]
            .map(|time| night.target_at(time).modes.backlight),
        [10, 10, 80, 80, 10]
    );
    night.open("alert", at(Priority::Alert));
    assert_eq!(night.target_at(23 * HOUR).modes.backlight, 80);

    let mut sleepy = Scene::new(&format!("{CHARACTERS}backlight = {{ timeout_seconds = 60 }}"));
    assert_eq!([59, 60].map(|time| sleepy.target_at(time).modes.backlight), [100, 0]);
    sleepy.open("alert", ScreenOptions { lifetime: Some(100 * SECOND), ..at(Priority::Alert) });
    assert_eq!(
        [61, 160, 219, 220].map(|time| sleepy.target_at(time).modes.backlight),
        [100, 100, 100, 0]
    );
}

#[test]
fn every_glass_has_a_status_page() {
    let sizes = ["8x1", "8x2", "16x1", "16x2", "16x4", "20x4", "40x2"]
        .map(|size| format!("{CHARACTERS}size = '{size}'"));
    let wide = "controller = 'ks0108'\npins = { data = [1, 2, 3, 4, 5, 6, 7, 8], rs = 9, e = 10, cs = [11, 12, 13] }\n";
    let turned = [wide, GRAPHIC]
        .into_iter()
        .flat_map(|keys| ["", "rotate = 90"].map(|more| format!("{keys}{more}")));
    let narrow = [8, 63, 64, 96, 132].into_iter().flat_map(|width| {
        [0, 90].map(|angle| format!("{GRAPHIC}size = '{width}x64'\nrotate = {angle}"))
    });
    for keys in sizes
        .into_iter()
        .chain(turned)
        .chain(narrow)
        .chain(["controller = 'ht1621'\npins = { clock = 1, data = 2, cs = 3 }".into()])
    {
        let mut scene = Scene::new(&format!("{keys}\nstatus_page = true"));
        assert!(!scene.glass_at(0).dots().is_blank(), "{keys}");
    }
}

#[test]
fn four_rows_show_one_status_page_and_sample_only_what_it_has() {
    let needs = |size: &str| {
        let mut scene = Scene::new(&format!("{CHARACTERS}size = '{size}'\nstatus_page = true"));
        let turns = scene.glass_at(0) != scene.glass_at(6);
        let sources: Vec<_> = scene.compositor.needed_sources().map(ToString::to_string).collect();
        (turns, sources.iter().any(|source| source.contains("temperature")))
    };
    assert_eq!([needs("20x4"), needs("16x2")], [(false, false), (true, true)]);
}

#[test]
fn a_page_that_its_glass_cannot_show_is_an_error_with_a_place() {
    let errors = TestPanel::read(&format!(
        "{CHARACTERS}[page.a]\nwidgets = [{{ kind = 'qr', text = '{{ip}}' }}]"
    ))
    .err()
    .unwrap();
    assert!(
        errors
            .to_string()
            .starts_with("t.toml:5:12: page a: a character panel cannot show a QR code"),
        "{errors}"
    );
}
