use std::sync::Arc;

use base::options::{ConfigErrors, Diagnostic, Diagnostics, parse};
use device::hardware::{Controller, Module};

use super::describe::describe;
use super::*;

pub const DATA: &str = "data = [16, 19, 20, 21, 22, 23, 24, 25]";

pub fn no_images(_: &std::path::Path) -> Result<Vec<u8>, String> {
    Err("is not there".into())
}

fn read(text: impl AsRef<[u8]>) -> Result<Vec<Panel>, ConfigErrors> {
    let diagnostics = Diagnostics::default();
    let super::describe::Description { panels, .. } = describe(
        &[parse("t.toml", text.as_ref(), &diagnostics)],
        no_images,
        no_images,
        &diagnostics,
    );
    diagnostics.finish().map(|_| panels)
}

/// `DATA` in the text stands for eight data lines.
pub fn panels(text: &str) -> Vec<Panel> {
    read(text.replace("DATA", DATA)).unwrap_or_else(|errors| panic!("{errors}"))
}

pub fn panel(keys: &str) -> Panel {
    panels(&format!("[panel.p]\n{keys}")).remove(0)
}

pub fn module(keys: &str) -> Arc<Module> {
    panel(keys).module
}

pub fn errors(text: &str) -> Vec<String> {
    read(text.replace("DATA", DATA)).unwrap_err().0.iter().map(Diagnostic::to_string).collect()
}

const CLEAN: &str = "[panel.p]\ncontroller = \"ks0108\"\nsize = \"192x64\"\n\
    pins = { data = [16, 19, 20, 21, 22, 23, 24, 25], rs = 4, e = 17, cs = [5, 6, 12], reset = 13 }\n";

#[test]
fn a_file_means_the_same_however_it_is_saved_or_typed() {
    let typed = [
        ("\"ks0108\"", "\"KS0108B\""),
        ("\"ks0108\"", "' ks0108 '"),
        ("192x64", "192 × 64"),
        ("192x64", "192*64"),
        ("192x64", "192X64"),
        ("e = 17", "E = \"17\""),
        ("e = 17", "en = \"GPIO17\""),
        ("rs = 4", "\"D/I\" = \"gpio 4\""),
        ("reset", "RST"),
        ("panel", "Panel"),
        ("controller", "CONTROLLER"),
        ("cs = [5, 6, 12]", "cs2 = 6, cs1 = 5, \"/CS3\" = 0x0c"),
        ("\n", "\r\n"),
        ("[panel", "\u{feff}[panel"),
    ];
    let mut files: Vec<Vec<u8>> =
        typed.iter().map(|(from, to)| CLEAN.replace(from, to).into_bytes()).collect();
    files.push([b"# caf\xe9 \xb0\n", CLEAN.as_bytes()].concat());
    files.push(format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect());
    for file in files {
        assert_eq!(
            read(&file).unwrap()[0].module,
            read(CLEAN).unwrap()[0].module,
            "{}",
            String::from_utf8_lossy(&file)
        );
    }
    let backpack = |part: &str, address: &str| {
        module(&format!("controller = '{part}'\nbus = 'I2C'\naddress = {address}"))
    };
    assert_eq!(backpack("HD44780", "\"0x3F\""), backpack("ST7066U-0A", "0x3f"));
}

#[test]
fn names_printed_on_modules_are_accepted() {
    let same = |controller: &str, printed: &str, plain: &str| {
        let wired = |pins| {
            module(&format!("controller = '{controller}'\nbus = 'serial'\npins = {{ {pins} }}"))
        };
        assert_eq!(wired(printed), wired(plain));
    };
    same("ht1621", "wr = 1, data = 2, cs = 3", "clock = 1, data = 2, cs = 3");
    same("st7567", "sclk = 1, sid = 2, a0 = 3, rst = 4", "clock = 1, data = 2, rs = 3, reset = 4");
    same("st7920", "e = 1, rw = 2, rs = 3", "clock = 1, data = 2, cs = 3");
}

#[test]
fn all_errors_come_in_one_run_with_place_cause_and_fix() {
    let found = errors(
        "[panel.a-b]\ncontroller = “st7066u”\nredback = true\npins = { data = [1, 2, 3], rs = 4, e = 4 }\nbacklight = { pin = 99, level = 120 }\n\
         [panel.A_B]\n[panel.c]\ncontroller = 'st7920'\nreadback = true\npins = { DATA, rs = 5, e = 6 }\n\
         [panel.d]\ncontroller = 'st7920'\npins = { DATA, rs = 5, e = 6 }\n",
    );
    let expected = [
        "t.toml:2:14: curly quotes are not TOML; retype them as straight quotes",
        "t.toml:3:1: unknown key \"redback\"; did you mean \"readback\"?",
        "t.toml:4:17: data has 3 pins, but this bus takes 4 or 8",
        "t.toml:4:40: line 4 is both rs of panel a-b (at t.toml:4:33) and e of panel a-b",
        "t.toml:5:21: pin: the Pi's GPIO chip has no line 99",
        "t.toml:5:33: level: 120 is not valid; give a whole number from 0 to 100",
        "t.toml:6:8: panel \"A_B\" collides with \"a-b\" (at t.toml:1:8)",
        "t.toml:9:12: readback needs the rw line; add rw to pins",
        "t.toml:13:63: line 6 is both e of panel c (at t.toml:10:63) and e of panel d: two panels cannot share a strobe",
    ];
    assert_eq!(found.len(), expected.len(), "{found:#?}");
    for (found, expected) in found.iter().zip(expected) {
        assert!(found.starts_with(expected), "{found}");
    }
}

#[test]
fn each_unsafe_or_impossible_wiring_is_refused() {
    let serial = "controller = 'st7567'\npins = { clock = 1, data = 2, rs = 3";
    let cases = [
        ("controller = 'ks0180'".to_owned(), "did you mean \"ks0108\""),
        ("controller = 'st75670'".into(), "not a controller"),
        ("controller = 'ks0108'\npins = { DATA, rs = 4, e = 5, cs = [1, 2] }".into(), "3 chips, but cs has 2 lines"),
        ("controller = 'ks0108'\npins = { DATA, rs = 4, cs = [1, 2, 3] }".into(), "pin e is missing"),
        ("controller = 'hd44780'\nsize = '40x4'\npins = { DATA, rs = 4, e = 5 }".into(), "two chips"),
        ("controller = 'hd44780'\nsize = '16x2'\ncell = '5x11'\npins = { DATA, rs = 4, e = 5 }".into(), "one-line mode"),
        ("controller = 'hd44780'\nrow_addresses = [0, 4]\npins = { DATA, rs = 4, e = 5 }".into(), "overlaps"),
        ("controller = 'hd44780'\nbus = 'i2c'\naddress = 27".into(), "hexadecimal"),
        ("controller = 'hd44780'\nbus = 'i2c'\nrotate = 180".into(), "only on graphic panels"),
        ("controller = 'hd44780'\nbus = 'i2c'\ncontrast = { level = 3 }".into(), "no contrast control of its own"),
        (format!("{serial} }}\nbacklight = {{ pwm_pin = 17 }}"), "line 17 has no PWM; use line 12, 13, 18 or 19"),
        (format!("{serial} }}\nbacklight = {{ pwm_pin = 18, pwm = 0 }}"), "exactly one of"),
        (format!("{serial}, cs = 18 }}\nbacklight = {{ pwm_pin = 'GPIO18' }}"), "line 18 is both cs of panel p"),
        (format!("{serial} }}\nreadback = true"), "this bus has none"),
        (format!("{serial} }}\nregulation_ratio = 6.5\nmax_volts = 8"), "over the ceiling"),
        (format!("{serial} }}\nwaits = {{ write = 60 }}"), "with its unit"),
        (format!("{serial} }}\nwaits = {{ home = '1ms' }}"), "unknown key \"home\""),
        (format!("{serial} }}\ntiming = 'klipper'"), "is for an ST7920"),
        (format!("{serial} }}\n[panel.q]\n{serial}, cs = 9 }}"), "a clock is a strobe"),
        (format!("{serial}, cs = 8, reset = 7 }}\n[panel.q]\n{serial}, cs = 9, reset = 7 }}"), "only data, rs, rw and clock"),
        ("controller = 'st7920'\nbus = 'spi'\n[panel.q]\ncontroller = 'st7920'\nbus = 'spi'\ndevice = '/dev/spidev0.1'".into(), "share an SPI bus"),
        ("controller = 'st7920'\npins = { DATA, rs = 1, e = 2, rw = 3 }\n[panel.q]\ncontroller = 'st7920'\npins = { DATA, rs = 3, e = 4 }".into(), "only as rw"),
        (format!("{serial} }}\n[page.x]\npanel = 'q'\ntext = 'a'"), "there is no panel \"q\""),
        (format!("{serial} }}\n[page.x]\nwidgets = [{{ kind = 'bar', valeu = 3 }}]"), "did you mean \"value\""),
        ("controller = 'ht1621'\npins = { clock = 1, data = 2, cs = 3\n".into(), "this is not TOML"),
    ];
    for (keys, expected) in cases {
        let found = errors(&format!("[panel.p]\n{keys}")).join("\n");
        assert!(found.contains(expected), "{keys}\n{found}");
    }
}

#[test]
fn a_file_that_needs_a_panel_and_has_none_says_so() {
    for text in ["[page.a]\ntext = 'a'", "[page.a]\ntext = 'a'\npanel = 'front'", "[lcdproc]"] {
        assert!(matches!(&errors(text)[..], [only] if only.contains("no panel at all")), "{text}");
    }
}

#[test]
fn a_syntax_error_names_its_real_cause() {
    let unmarked_utf16: Vec<u8> = CLEAN.encode_utf16().flat_map(u16::to_be_bytes).collect();
    assert!(read(unmarked_utf16).unwrap_err().to_string().contains("save the file as UTF-8"));
    assert!(errors(&format!("```toml\n{CLEAN}```"))[0].contains("Markdown fence"));
}

#[test]
fn the_33rd_panel_is_refused() {
    let file = |count: u32| {
        (0..count)
            .map(|n| {
                format!("[panel.p{n}]\ncontroller = 'hd44780'\nbus = 'i2c'\ndevice = 'i2c-{n}'\n")
            })
            .collect::<String>()
    };
    assert_eq!(panels(&file(32)).len(), 32);
    assert!(errors(&file(33))[0].contains("the limit is 32 panels"));
}

#[test]
fn full_contrast_stays_within_the_ceiling() {
    let drive = |more: &str| match &module(&format!(
        "controller = 'st7567'\npins = {{ clock = 1, data = 2, rs = 3 }}\n{more}"
    ))
    .variant
    .controller
    {
        Controller::St7567(drive) => drive.clone(),
        _ => unreachable!(),
    };
    // 5.0 x 2.1 x (99 + 55) / 162 is 9.98 V, and the chip resets to volume 32.
    assert_eq!([0, 100].map(|percent| drive("").volume(percent)), [0, 55]);
    assert_eq!(drive("").volume(drive("").usual_contrast()), 32);
    assert_eq!(drive("max_volts = 13.65\nregulation_ratio = 6.5").volume(100), 63);
}

#[test]
fn risky_wiring_that_may_be_meant_gets_a_warning() {
    let parallel = |name: &str, more: &str| {
        format!("[panel.{name}]\ncontroller = 'st7920'\npins = {{ {DATA}, rs = 4, {more}\n")
    };
    let cases = [
        (parallel("a", "e = 40 }"), "not on the 40-pin header"),
        (
            parallel("a", "e = 5 }\nbacklight = { pwm_pin = 18 }\ncontrast = { pwm_pin = 12 }"),
            "the same PWM channel on every Pi before the Pi 5",
        ),
        (
            parallel("a", "e = 5, rw = 6 }\nreadback = true") + &parallel("b", "e = 7 }"),
            "b must be 3.3 V",
        ),
        (
            parallel("a", "e = 3 }") + "[panel.b]\ncontroller = 'hd44780'\nbus = 'i2c'",
            "also carries /dev/i2c-1",
        ),
        (
            "[panel.a]\ncontroller = 'st7567'\npins = { clock = 1, data = 2, rs = 3 }".into(),
            "without cs",
        ),
    ];
    for (file, expected) in cases {
        let diagnostics = Diagnostics::default();
        describe(
            &[parse("t.toml", file.as_bytes(), &diagnostics)],
            no_images,
            no_images,
            &diagnostics,
        );
        assert!(
            matches!(&diagnostics.finish().unwrap()[..], [only] if only.message.contains(expected)),
            "{file}"
        );
    }
}
