use base::frame::{Area, Color, Pixels};
use image::RgbaImage;

use super::*;
use crate::picture::{decode_image, to_png};
use crate::view::{ImageStyle, Theme};

const HAT: &str = "board = 'waveshare-lcd-1in3'\n";
const ROWS: &str = "rows = [
    { left = 'Title', right = '{value:n}', title = true },
    { left = 'A text that is far too long to fit, and so slides', invert = '{value:n} > 50' },
    { left = 'Tank', bar = '{value:n}', warning = 60, bad = 90, when = '{value:n} != 40' },
    { columns = [{ gauge = '{value:n}', text = '{value:n}' }, { icon = 'cloud-sun', text = 'Sun' }] },
    { graph = '{value:n}' },
]";

impl Scene {
    fn pixels_at(&mut self, seconds: u64) -> Pixels {
        let Frame::Pixels(pixels) = self.target_at(seconds).frame else {
            panic!("it has no colours")
        };
        (*pixels).clone()
    }
}

fn count(pixels: &Pixels, color: Color) -> usize {
    pixels.rows(pixels.area()).flatten().filter(|pixel| **pixel == color.0).count()
}

fn with_value(keys: &str, n: &str) -> Scene {
    let mut scene = Scene::new(keys);
    scene.readings.set_value("n", n, 0);
    scene
}

#[test]
fn painting_only_the_changes_gives_what_painting_everything_does() {
    let (mut scene, mut random) = (
        Scene::new(&format!("{HAT}menu = true\n[page.a]\nmarquee = 'smooth'\n{ROWS}")),
        fastrand::Rng::with_seed(1),
    );
    for second in 0..24 {
        scene.readings.set_value("n", &(10 * random.u32(..=10)).to_string(), second * SECOND);
        if second > 16 {
            scene.tap(["enter", "down", "back"][random.usize(..3)]);
        }
        let by_changes = scene.pixels_at(second);
        scene.compositor.output.forget_glass();
        assert!(by_changes == scene.pixels_at(second), "at {second} s");
    }
}

#[test]
fn a_bar_takes_the_colour_of_its_level_and_a_page_gives_the_accent() {
    let page =
        "[page.a]\ncolor = 'magenta'\nrows = [{ bar = '{value:n}', warning = 60, bad = 90 }]";
    let colors = [Color([255, 0, 255]), Theme::DARK.warning, Theme::DARK.bad];
    for (n, expected) in
        [("59", [true, false, false]), ("60", [false, true, false]), ("95", [false, false, true])]
    {
        let pixels = with_value(&format!("{HAT}{page}"), n).pixels_at(0);
        assert_eq!(colors.map(|color| count(&pixels, color) > 100), expected, "{n}");
    }
}

#[test]
fn an_alert_fills_the_glass_and_its_text_shows_on_any_colour() {
    for (key, ground, text) in [
        ("", Theme::DARK.bad, Color::WHITE),
        ("color = '{value:n}'", Theme::DARK.warning, Color::BLACK),
    ] {
        let page = format!(
            "[page.a]\npriority = 'alert'\nrows = [{{ left = 'Too hot', color = 'bad' }}]\n{key}"
        );
        let pixels = with_value(&format!("{HAT}{page}"), "warning").pixels_at(0);
        assert!(pixels.get(0, 0) == ground.0 && count(&pixels, text) > 100, "{key}");
    }
}

#[test]
fn a_theme_takes_what_it_lacks_from_the_one_that_suits_its_background() {
    let pixels = Scene::new(&format!(
        "{HAT}theme = 'sand'\n[theme.sand]\nbackground = '#f0e0c0'\n[page.a]\ntext = 'Hello'"
    ))
    .pixels_at(0);
    assert!(pixels.get(0, 0) == [0xf0, 0xe0, 0xc0] && count(&pixels, Theme::LIGHT.text) > 100);
    let refusal = TestPanel::read(&format!("{HAT}[theme.blind]\ntext = 'black'")).err().unwrap();
    assert!(refusal.to_string().contains("would not show"));
}

#[test]
fn on_round_glass_nothing_is_drawn_in_the_corners() {
    let long = "W".repeat(400);
    let pages = [
        ROWS.into(),
        format!("text = '{long}'"),
        format!("font = '6x10'\ntext = '{long}'"),
        "font = '6x10'\nrows = [{ left = 'a', right = 'b' }]".into(),
    ];
    let more = [
        "rows = [{ gauge = 100, text = '21.5°', label = 'Living room' }]",
        "widgets = [{ kind = 'qr', text = 'a' }]",
        "icon = 'warning'\ntext = 'Too hot'",
    ];
    for page in pages.into_iter().chain(more.map(String::from)) {
        let mut scene = with_value(
            &format!("board = 'waveshare-lcd-1in28'\nmenu = true\n[page.a]\n{page}"),
            "70",
        );
        let of_page = scene.pixels_at(0);
        scene.tap("enter");
        for pixels in [of_page, scene.pixels_at(0)] {
            let lit = Vec::from_iter(
                pixels.area().points().filter(|(x, y)| pixels.get(*x, *y) != [0; 3]),
            );
            let is_seen =
                |(x, y): &(i32, i32)| (2 * x - 239).pow(2) + (2 * y - 239).pow(2) <= 240 * 240;
            assert!(!lit.is_empty() && lit.iter().all(is_seen), "{page}");
        }
    }
}

fn showing(picture: &RgbaImage) -> Scene {
    let mut scene = Scene::new(HAT);
    let surface = scene.compositor.surface();
    let decoded =
        decode_image(&to_png(&[(picture, 0)]), &ImageStyle::default(), surface.area, surface)
            .unwrap();
    scene.apply(Change::Picture(decoded)).unwrap();
    scene
}

#[test]
fn a_gradient_has_no_bands_on_the_glass() {
    let mut scene =
        showing(&RgbaImage::from_fn(240, 240, |x, _| image::Rgba([x as u8 / 4, 0, 255, 255])));
    let Glass::Pixels { pixels, .. } = scene.glass_at(0) else { unreachable!() };
    for level in 0..60 {
        let sum: i32 = pixels
            .rows(Area::new(4 * level, 0, 4, 4))
            .flatten()
            .map(|pixel| i32::from(pixel[0]))
            .sum();
        assert!((sum - 16 * level).abs() <= 24, "{level}: {sum}");
    }
    assert_eq!(pixels.get(0, 0), [0, 0, 255]);
}

#[test]
fn a_black_shape_on_a_clear_ground_shows_on_a_black_theme() {
    let mut scene = showing(&RgbaImage::from_fn(240, 240, |x, _| {
        image::Rgba([0, 0, 0, if x < 100 { 255 } else { 0 }])
    }));
    assert_eq!(count(&scene.pixels_at(0), Theme::DARK.text), 100 * 240);
}

#[test]
fn dots_and_colours_cover_each_other_and_outlast_a_change_of_glass() {
    let mut scene = Scene::new(HAT);
    let surface = scene.compositor.surface().clone();
    let red = |x, width: u32| {
        Change::color_pixels(x, 0, width, 1, &[255, 0, 0].repeat(width as usize), &surface).unwrap()
    };
    for change in
        [red(0, 8), Change::pixels(2, 0, 4, 1, &[0b1010_0000], &surface).unwrap(), red(4, 1)]
    {
        scene.apply(change).unwrap();
    }
    let (red, on, off) = ([255, 0, 0], [255; 3], [0; 3]);
    assert_eq!(
        scene.pixels_at(0).rows(Area::new(0, 0, 9, 1)).next().unwrap(),
        [red, red, on, off, red, off, red, red, off]
    );
    let before = scene.pixels_at(0);
    scene.reload(GRAPHIC);
    assert!(scene.dots_at(0).get(2, 0));
    scene.reload(HAT);
    assert!(scene.pixels_at(0) == before);
}

#[test]
fn on_grey_glass_a_worse_level_is_brighter() {
    let brightest = |n| {
        let page = "[page.a]\nrows = [{ bar = '{value:n}', warning = 60, bad = 90 }]";
        let pixels = with_value(&format!("board = 'ssd1322-256x64'\n{page}"), n).pixels_at(0);
        pixels.rows(pixels.area()).flatten().map(|pixel| Color(*pixel).lightness()).max()
    };
    assert!(brightest("50") < brightest("70") && brightest("70") < brightest("95"));
}
