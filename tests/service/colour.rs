//! Colour and grey panels.

use base::frame::Pixels;
use nix::sys::signal::Signal;
use serde_json::Value as Json;

use crate::rig::*;

pub const HAT: &str = "[panel.hat]\nboard = 'waveshare-lcd-1in3'\n";

/// Takes a board or a panel, as the command lists it.
pub fn is_colour(listed: &Json) -> bool {
    ["st7789", "st7735", "ili9341", "gc9a01"].contains(&listed["controller"].as_str().unwrap())
}

pub fn pixels(rig: &Rig, panel: &str) -> Pixels {
    rig.lcdbus(&format!("snapshot {panel} glass.ppm"));
    Pixels::from_ppm(&rig.read("glass.ppm")).unwrap()
}

#[test]
fn every_colour_board_can_be_added_and_its_card_has_red_green_and_blue_in_order() {
    let rig = Rig::untraced("");
    let boards: Vec<Json> = serde_json::from_str(&rig.lcdbus("boards --json")).unwrap();
    let names = Vec::from_iter(
        boards.iter().filter(|board| is_colour(board)).map(|board| board["name"].as_str().unwrap()),
    );
    assert_eq!(names.len(), 11);
    for name in names {
        let printed = rig.lcdbus(&format!("add front --config lcdbus.toml --board {name}"));
        assert!(
            ["header pin", "bgr = ", "inversion = ", "column_offset"]
                .iter()
                .all(|text| printed.contains(text)),
            "{printed}"
        );
        let card = pixels(&rig, "front");
        let (width, height) = (card.width() as i32, card.height() as i32);
        let bars = [0, 1, 2]
            .map(|bar| card.get(width / 6 + bar * (width * 2 / 9), height / 6 + height * 2 / 9));
        assert_eq!(bars, [[255, 0, 0], [0, 255, 0], [0, 0, 255]], "{name}");
        assert_eq!(
            [card.get(0, 9), card.get(1, 9), card.get(width - 1, height - 1)],
            [[255; 3], [0; 3], [255; 3]],
            "{name}"
        );
        assert_eq!(rig.status("front")["broken_rules"], 0, "{name}");
        std::fs::remove_file(rig.path("conf.d/front.toml")).unwrap();
        rig.lcdbus("reload");
    }
}

#[test]
fn a_trace_of_a_colour_panel_replays_to_its_picture() {
    let rig = Rig::new(
        "[panel.small]\ncontroller = 'st7735'\nsize = '64x48'\nfont = 'sans'\npins = { rs = 25, reset = 27 }",
    );
    rig.lcdbus("widget small a text text=Hi color=orange");
    assert_eq!(rig.replayed("small", "ppm"), pixels(&rig, "small").to_ppm());
    assert!(pixels(&rig, "small").to_ppm().windows(3).any(|pixel| pixel == [255, 166, 0]));
}

#[test]
fn pictures_and_pixels_keep_their_colours_over_a_restart() {
    let mut rig = Rig::untraced(&format!("{HAT}[panel.plain]\nboard = 'ssd1306-128x64'"));
    assert!(rig.status("hat")["capabilities"].to_string().contains("\"rgb\""));
    image::RgbImage::from_fn(240, 240, |x, _| image::Rgb([0, if x < 120 { 255 } else { 0 }, 255]))
        .save(rig.path("a.png"))
        .unwrap();
    rig.lcdbus("image hat a.png");
    rig.lcdbus("widget hat w image file=a.png y=200 width=40 height=40");
    let set = Vec::from_iter("SetColorPixels uuuuay 5 6 1 1 3 255 0 0".split(' '));
    rig.busctl("hat", "Canvas", &set);
    let before = pixels(&rig, "hat");
    let expected = [[0, 255, 255], [0, 0, 255], [255, 0, 0], [0, 0, 255]];
    assert_eq!(
        [before.get(0, 0), before.get(239, 0), before.get(5, 6), before.get(39, 239)],
        expected
    );
    rig.stop(Signal::SIGKILL);
    rig.launch(&["--simulate"], &[]);
    assert!(pixels(&rig, "hat") == before);
}

#[test]
fn one_changed_digit_costs_a_hundredth_of_a_frame() {
    let rig = Rig::untraced(&format!(
        "{HAT}refresh_seconds = 0\n[page.a]\nrows = [{{ left = 'kiosk', right = '{{value:t}}', title = true }}, 'Hello']"
    ));
    let bytes_after = |time: &str| {
        rig.lcdbus(&format!("set t {time}"));
        pixels(&rig, "hat");
        rig.status("hat")["bytes"].as_u64().unwrap()
    };
    let (before, after) = (bytes_after("14:05"), bytes_after("14:06"));
    assert!((100..=1150).contains(&(after - before)), "{}", after - before);
}

#[test]
fn a_qr_code_scans_on_any_theme() {
    let rig = Rig::untraced(&format!(
        "{HAT}[page.a]\nrows = ['Menu', {{ qr = 'https://example.com/menu' }}]"
    ));
    rig.lcdbus("snapshot hat glass.png");
    let code = succeed(rig.command("zbarimg").args(["--quiet", "--raw", "--nodbus", "glass.png"]));
    assert_eq!(code.trim(), "https://example.com/menu");
}
