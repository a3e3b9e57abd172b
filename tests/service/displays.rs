//! OLED, Nokia and LED panels, from the command to the glass.

use crate::rig::*;

fn with_board(board: &str, keys: &str) -> Rig {
    Rig::new(&format!("[panel.p]\nboard = '{board}'\n{keys}"))
}

#[test]
fn digits_show_their_text_and_a_trace_of_it_replays() {
    let texts = [
        ("tm1637-clock", "12:34"),
        ("adafruit-7segment", "1.2-3"),
        ("adafruit-14segment", "KW.5S"),
        ("max7219-digits", "1234.5678"),
    ];
    for (board, text) in texts {
        let rig = with_board(board, "");
        rig.lcdbus(&format!("text p {text}"));
        assert_eq!(rig.reads("p"), text, "{board}");
        assert_eq!(text_of(&rig.replayed("p", "txt")), format!("{text}\n"), "{board}");
        assert!(rig.lcdbus("test p").contains("should show 1234"), "{board}");
    }
}

#[test]
fn fourteen_segments_read_as_the_letters_and_digits_that_were_sent() {
    let rig = with_board("adafruit-14segment", "");
    let all: Vec<char> = ('A'..='Z').chain('0'..='9').collect();
    for text in all.chunks(4).map(String::from_iter) {
        rig.lcdbus(&format!("text p {}", text.to_lowercase()));
        assert_eq!(rig.reads("p").trim_end(), text);
    }
}

#[test]
fn dots_show_a_test_card_and_a_trace_of_it_replays() {
    for board in ["ssd1306-128x32", "waveshare-oled-hat", "nokia-5110", "max7219-fc16"] {
        let rig = with_board(board, "");
        rig.lcdbus("test p");
        rig.lcdbus("snapshot p -o glass.pbm");
        assert_eq!(rig.replayed("p", "pbm"), rig.read("glass.pbm"), "{board}");
        assert!(rig.dots("p").iter().any(|byte| *byte != 0), "{board}");
        assert_eq!(rig.status("p")["broken_rules"], 0, "{board}");
    }
}

#[test]
fn a_long_text_scrolls_on_a_matrix() {
    // Pages stay for so long that a turn cannot pass for scrolling.
    let rig = with_board("max7219-fc16", "page_ms = 600000");
    rig.lcdbus("text p Supercalifragilistic");
    let first = rig.dots("p");
    assert!(first.iter().any(|byte| *byte != 0));
    eventually(|| rig.dots("p") != first);
}

#[test]
fn a_matrix_lights_the_letters_of_a_title_or_a_menu_and_not_their_ground() {
    let rig = with_board("max7219-fc16", "menu = true");
    let lit = || rig.dots("p").iter().map(|byte| byte.count_ones()).sum::<u32>();
    for key in ["left", "center"] {
        rig.lcdbus(&format!("widget p w rows rows=[{{{key}='Title',title=true}}]"));
        assert!((20..128).contains(&lit()), "{key}: {}", lit());
    }
    rig.press("p", "enter");
    assert!((20..128).contains(&lit()), "{}", lit());
}

#[test]
fn an_oled_moves_its_picture_sleeps_at_level_zero_and_is_dark_after_a_stop() {
    let mut rig = with_board("ssd1306-128x64", "pixel_shift_seconds = 1");
    rig.lcdbus("text p Hello");
    let first = rig.dots("p");
    eventually(|| rig.dots("p") != first);
    let is_dark = |rig: &Rig| rig.replayed("p", "pbm").ends_with(&[0; 1024]);
    rig.lcdbus("backlight p 0");
    assert!(is_dark(&rig));
    rig.lcdbus("backlight p 40");
    assert!(!is_dark(&rig));
    rig.stop(nix::sys::signal::Signal::SIGTERM);
    assert!(is_dark(&rig));
}

#[test]
fn adding_an_oled_suggests_a_timeout_only_if_a_key_can_wake_it() {
    for (board, suggests) in [("adafruit-oled-bonnet", true), ("adafruit-pioled", false)] {
        let said = Rig::new("").lcdbus(&format!("add front --config lcdbus.toml --board {board}"));
        assert_eq!(said.contains("timeout_seconds = 120"), suggests, "{said}");
        assert!(
            said.contains("sold as an SSD1306")
                && said.contains("com_pins")
                && said.contains("column_offset")
        );
    }
}
