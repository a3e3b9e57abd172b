//! Draws the pictures of docs/gallery.md, and fails if they are not the ones in docs/gallery.
//! With LCDBUS_REDRAW=1 it writes them instead.

use std::path::Path;

use base::frame::{Font, SYMBOLS};
use base::options::{Diagnostics, parse};
use image::RgbImage;

use super::*;
use crate::font::{FontName, Fonts, sample};
use crate::menu::Menu;
use crate::paint::snapshot::{Format, Tint, encode, montage};

#[path = "../../../../../tests/support/picture_difference.rs"]
mod picture_difference;

const SIZES: [(u32, u32); 4] = [(192, 64), (128, 64), (128, 32), (84, 48)];
const SANS: &str = "font = 'sans'\n";
const TINT: Tint =
    Tint { ground: [10, 12, 18], ink: [228, 242, 255], technology: base::frame::Technology::Lcd };

/// A glass, and its caption.
type Picture = (String, Glass);

fn picture(caption: impl Into<String>, glass: &Glass) -> Picture {
    (caption.into(), glass.clone())
}

fn of_dots(dots: Bitmap) -> Picture {
    picture(format!("{}x{}", dots.width(), dots.height()), &Glass::Dots(dots))
}

/// The picture has at most a few dozen colours, so a palette makes its file small.
fn with_palette(picture: &RgbImage, digest: String) -> Vec<u8> {
    let (mut palette, mut file) = (Vec::new(), Vec::new());
    let index = |colour: &[u8; 3]| {
        palette.iter().position(|known| known == colour).unwrap_or_else(|| {
            palette.push(*colour);
            palette.len() - 1
        }) as u8
    };
    let indices: Vec<u8> = picture.as_chunks().0.iter().map(index).collect();
    let mut encoder = png::Encoder::new(&mut file, picture.width(), picture.height());
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette.concat());
    encoder.add_text_chunk("Comment".into(), digest).unwrap();
    encoder.set_compression(png::Compression::High);
    encoder.write_header().unwrap().write_image_data(&indices).unwrap();
    file
}

/// A file holds a digest of its dots, so it need not be drawn to be compared.
fn compare(name: &str, rows: &[Vec<Picture>]) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../docs/gallery/{name}.png"));
    let mut crc = flate2::Crc::new();
    for (caption, glass) in rows.iter().flatten() {
        crc.update(&[caption.as_bytes(), glass.dots().bytes()].concat());
    }
    let digest = format!("dots {:08x}", crc.sum());
    let draw = || {
        let file = |(caption, glass): &Picture| {
            (caption.clone(), encode(glass, Format::Png, TINT).unwrap())
        };
        let sheet = montage(&Vec::from_iter(rows.iter().map(|row| row.iter().map(file).collect())));
        image::load_from_memory(&sheet.unwrap()).unwrap().into_rgb8()
    };
    if std::env::var_os("LCDBUS_REDRAW").is_some() {
        std::fs::write(&path, with_palette(&draw(), digest.clone())).unwrap();
    }
    let is_current =
        std::fs::read(&path).unwrap().windows(digest.len()).any(|part| part == digest.as_bytes());
    assert!(is_current, "{}", picture_difference::explain(&path, &draw()));
}

fn with_readings(panel: TestPanel) -> Scene {
    let (pages, mut scene) = (panel.settings.pages.clone(), Scene::of(panel));
    for source in pages.iter().flat_map(|page| page.sources()) {
        let wave = |step: i32| {
            50.0 + 7.0 * (f64::from(step) / 5.0).sin() + 4.0 * (f64::from(step) / 13.0).cos()
        };
        let latest = match source {
            Source::Time(format, _) => match format.as_str() {
                "%A" => "Thursday",
                "%-d %b" => "14 Jan",
                _ => "14:05",
            },
            Source::Hostname => "kiosk",
            Source::Undervoltage | Source::FailedUnits => "0",
            Source::Address { .. } => "192.168.1.20",
            Source::Uptime => "3d 4h",
            Source::Load => "0.42",
            Source::Memory => "21",
            Source::Disk(..) => "26",
            _ => "48",
        };
        // The readings cover most of a day.
        let texts = (0..90).map(|step| format!("{:.1}", wave(step))).chain([latest.into()]);
        for (step, text) in (0..).zip(texts) {
            scene.readings.record(source, Ok(Reading::new(text, step * 900 * SECOND)));
        }
    }
    scene
}

fn on_every_glass(page: &str) -> Vec<Vec<Picture>> {
    let graphic = SIZES.map(|size| {
        of_dots(with_readings(TestPanel::of_dots(size, &format!("{SANS}{page}"))).dots_at(0))
    });
    let others = [
        ("20x4", format!("{CHARACTERS}size = '20x4'")),
        ("16x2", format!("{CHARACTERS}size = '16x2'")),
        ("8x2", format!("{CHARACTERS}size = '8x2'")),
        ("segments", "controller = 'ht1621'\npins = { clock = 1, data = 2, cs = 3 }".into()),
    ];
    let others = others.map(|(name, keys)| {
        picture(name, &with_readings(TestPanel::new(&format!("{keys}\n{SANS}{page}"))).glass_at(0))
    });
    vec![graphic[..2].into(), [&graphic[2..], &others[3..]].concat(), others[..3].into()]
}

#[test]
fn pages() {
    let blocks = include_str!("../../../../../docs/gallery.md").split("```toml\n").skip(1);
    for page in blocks.map(|rest| rest.split("```").next().unwrap()) {
        let name = page.split(['.', ']']).nth(1).unwrap();
        if name == "widgets" {
            compare(
                name,
                &[vec![of_dots(
                    with_readings(TestPanel::of_dots(SIZES[1], &format!("{SANS}{page}")))
                        .dots_at(0),
                )]],
            );
        } else {
            compare(name, &on_every_glass(page));
        }
    }
}

/// One row of pictures for each font and size.
fn own_screens(keys: &str, draw: impl Fn(&mut Scene) -> Vec<Bitmap>) -> Vec<Vec<Picture>> {
    let panels =
        SIZES[1..].iter().map(|size| (SANS, *size)).chain([("", SIZES[1]), ("", SIZES[2])]);
    let row = |(font, size)| {
        draw(&mut with_readings(TestPanel::of_dots(size, &format!("{font}{keys}"))))
            .into_iter()
            .map(of_dots)
            .collect()
    };
    panels.map(row).collect()
}

#[test]
fn the_status_page() {
    compare(
        "status",
        &own_screens("status_page = true", |scene| {
            [0, 7, 13].map(|seconds| scene.dots_at(seconds)).into()
        }),
    );
}

#[test]
fn menus() {
    let menu = |title: &str, items: &[(&str, &str)]| {
        let item = |(index, (kind, keys)): (usize, &(&str, &str))| {
            (
                index.to_string(),
                kind.to_string(),
                parse("t", keys.replace("; ", "\n").as_bytes(), &Diagnostics::default()),
            )
        };
        Menu::from_options(title, &Vec::from_iter(items.iter().enumerate().map(item))).unwrap()
    };
    let settings = [
        ("checkbox", "text = 'Sound'; value = true"),
        ("slider", "text = 'Volume'; value = 60"),
        ("address", "text = 'Host'; value = '10.0.0.7'"),
        ("submenu", "text = 'Network'"),
        ("action", "text = 'Restart'"),
        ("action", "text = 'Shut down'"),
    ];
    let draw = |scene: &mut Scene| {
        scene
            .compositor
            .keys
            .set_inputs(["up", "down", "enter", "back"].map(String::from).into(), Vec::new());
        scene.open("", ScreenOptions::default());
        scene.compositor.set_screen_menu(0, menu("Settings", &settings), 0).unwrap();
        let after = |scene: &mut Scene, keys: &[&str]| {
            keys.iter().for_each(|key| scene.stroke(key, Stroke::Tap));
            scene.dots_at(0)
        };
        let mut seen = [&["down"][..], &["enter"], &["back", "down", "enter", "enter"]]
            .map(|keys| after(scene, keys))
            .to_vec();
        scene.compositor.screens.close_screens(|_| true);
        scene.open("", ScreenOptions::default());
        scene
            .compositor
            .set_screen_menu(
                1,
                menu("Restart now?", &[("action", "text = 'No'"), ("action", "text = 'Yes'")]),
                0,
            )
            .unwrap();
        seen.push(scene.dots_at(0));
        scene.compositor.screens.close_screens(|_| true);
        scene.notify("Backup done", 0);
        seen.push(scene.dots_at(0));
        seen
    };
    compare("menus", &own_screens("", draw));
}

#[test]
fn fonts() {
    let outlines = ["sans", "sans-bold"]
        .into_iter()
        .flat_map(|name| [10, 11, 14, 20].map(|size| format!("{name} {size}")));
    let draw = |name: String| {
        let text = sample(
            &Fonts::default().find(&FontName::parse(&name).unwrap(), Font::Normal).unwrap(),
            "Jog 21.5°C",
        );
        let mut dots = Bitmap::new(128, 24);
        dots.paste(&text, 0, (24 - text.height() as i32) / 2);
        picture(name, &Glass::Dots(dots))
    };
    let all: Vec<Picture> =
        outlines.chain(Font::NAMES[..8].iter().map(|font| font.0.into())).map(draw).collect();
    compare("fonts", &Vec::from_iter(all.chunks(2).map(Vec::from)));
}

#[test]
fn icons() {
    let draw = |symbol: &base::frame::Symbol| {
        let mut dots = Bitmap::new(25, 17);
        dots.paste(&symbol.large(17), 0, 0);
        dots.paste(&symbol.small(), 20, 5);
        picture(symbol.name, &Glass::Dots(dots))
    };
    compare("icons", &Vec::from_iter(SYMBOLS.chunks(7).map(|row| row.iter().map(draw).collect())));
}
