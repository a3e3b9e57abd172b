//! Real font files: their glyphs against FreeType's, and their way from the configuration to the glass.

use std::path::{Path, PathBuf};
use std::process::Command;

use base::frame::Bitmap;
use content::font::{FontChoice, read_font, sample};

use crate::rig::*;

const TERMINUS: &str = "usr/share/fonts/X11/misc/ter-u16n_unicode.pcf.gz";

fn test_font(name: &str) -> PathBuf {
    let path = project("target/fonts").join(name);
    assert!(path.exists(), "{name} is missing; scripts/test fetches it");
    path
}

fn letters() -> Vec<String> {
    ('!'..='~').chain("äéßµ°ñÅ".chars()).map(String::from).collect()
}

fn freetype(file: &Path, size: u32, texts: &[String]) -> Vec<Bitmap> {
    let printed = succeed(
        Command::new("/usr/bin/python3")
            .arg(project("tests/support/freetype.py"))
            .arg(file)
            .arg(size.to_string())
            .args(texts),
    );
    let read = |art: &str| {
        let rows: Vec<&[u8]> = art.lines().map(str::as_bytes).collect();
        Bitmap::from_fn(rows[0].len() as u32, rows.len() as u32, |x, y| {
            rows[y as usize][x as usize] == b'#'
        })
    };
    let all: Vec<Bitmap> = printed.split_terminator("\n\n").map(read).collect();
    assert_eq!(all.len(), texts.len());
    all
}

fn ours(file: &Path, size: u32, texts: &[String]) -> Vec<Bitmap> {
    let font = FontChoice::any_size(read_font(std::fs::read(file).unwrap()).unwrap())
        .with_size("font", Some(size))
        .unwrap();
    texts.iter().map(|text| sample(&font, text)).map(|dots| dots.cropped(dots.ink())).collect()
}

/// The mean, over the texts, of the dots that both drawings have as a share of those that either has.
fn overlap(file: &Path, size: u32, texts: &[String]) -> f64 {
    let of_pair = |(one, other): (Bitmap, Bitmap)| {
        let count = |is_counted: fn(bool, bool) -> bool| {
            one.area()
                .joined(other.area())
                .points()
                .filter(|(x, y)| is_counted(one.get(*x, *y), other.get(*x, *y)))
                .count() as f64
        };
        count(|a, b| a && b) / count(|a, b| a || b)
    };
    ours(file, size, texts).into_iter().zip(freetype(file, size, texts)).map(of_pair).sum::<f64>()
        / texts.len() as f64
}

#[test]
fn bitmap_fonts_have_exactly_freetypes_dots() {
    let files = [
        (TERMINUS, 16),
        ("usr/share/fonts/X11/75dpi/helvR12.pcf.gz", 12),
        ("helvR12.bdf", 12),
        ("usr/share/fonts/opentype/terminus/terminus-normal.otb", 16),
        ("usr/share/fonts/opentype/terminus/terminus-normal.otb", 28),
    ];
    for (name, size) in files {
        assert_eq!(
            ours(&test_font(name), size, &letters()),
            freetype(&test_font(name), size, &letters()),
            "{name}"
        );
    }
    // FreeType cannot read PSF, but has the same Terminus in another format.
    for (name, same, size) in
        [("Lat15-Terminus16", "ter-u16n", 16), ("Uni2-Terminus20x10", "ter-u20n", 20)]
    {
        let (file, same) = (
            test_font(&format!("usr/share/consolefonts/{name}.psf.gz")),
            test_font(&TERMINUS.replace("ter-u16n", same)),
        );
        assert_eq!(ours(&file, size, &letters()), freetype(&same, size, &letters()), "{name}");
    }
}

#[test]
fn dejavu_is_drawn_as_freetype_draws_it() {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in [("sans", dejavu::sans::regular()), ("sans-bold", dejavu::sans::bold())] {
        let file = folder.path().join(name);
        std::fs::write(&file, bytes).unwrap();
        for size in [11, 12, 14, 16, 24, 40] {
            let overlap = overlap(&file, size, &letters());
            println!("{name} {size}: {overlap:.3}");
            assert!(overlap >= 0.95, "{name} {size}: {overlap}");
        }
    }
}

#[test]
fn devanagari_forms_its_conjuncts() {
    let file = test_font("usr/share/fonts/truetype/lohit-devanagari/Lohit-Devanagari.ttf");
    let overlap = overlap(&file, 40, &["क्ष", "त्र", "ज्ञ", "कि", "र्क"].map(String::from));
    assert!(overlap >= 0.75, "{overlap}");
}

#[test]
fn a_postscript_font_keeps_its_stems_at_small_sizes() {
    for size in 8..14 {
        for stem in ours(
            &test_font("usr/share/fonts/opentype/inter/Inter-Regular.otf"),
            size,
            &["I".into(), "l".into()],
        ) {
            assert!(
                stem.width() == 1 && stem.height() >= size / 2 && !stem.art().contains('.'),
                "{size}: {stem:?}"
            );
        }
    }
}

#[test]
fn a_configured_font_is_listed_drawn_and_reloaded() {
    let mut rig = Rig::idle(&format!("{DOTS}font = 'shop'\n[font.shop]\nfile = 'shop.font'"));
    rig.write("shop.font", std::fs::read(test_font(TERMINUS)).unwrap());
    rig.start(&[]);
    let listed = rig.lcdbus("fonts");
    assert!(
        listed.lines().any(|line| line.starts_with("shop")
            && line.contains(" 16 ")
            && line.ends_with("shop.font")),
        "{listed}"
    );
    rig.lcdbus("text dots Hello");
    rig.lcdbus("fonts shop --text Hello -o sample.pbm");
    let ink = |file: &[u8]| Bitmap::from_pbm(file).map(|dots| dots.cropped(dots.ink())).unwrap();
    let before = ink(&rig.dots("dots"));
    assert_eq!(before, ink(&rig.read("sample.pbm")));

    rig.write("shop.font", &std::fs::read(test_font(TERMINUS)).unwrap()[..999]);
    let (_, error) = rig.refused("reload");
    assert!(error.contains("shop.font is damaged"), "{error}");
    assert_eq!(ink(&rig.dots("dots")), before);
    rig.write("shop.font", dejavu::sans::bold());
    rig.lcdbus("reload");
    assert!(ink(&rig.dots("dots")).height() > 2 * before.height());
}

#[test]
fn a_font_that_cannot_be_had_names_its_file() {
    let rig = Rig::idle("");
    std::fs::File::create(rig.path("huge.ttf")).unwrap().set_len(1 << 30).unwrap();
    let cases = [
        ("shop", "gone.ttf", "gone.ttf cannot be read"),
        ("shop", "huge.ttf", "huge.ttf is too large"),
        ("shop", "lcdbus.toml", "lcdbus.toml is not a font"),
        ("Sans", "gone.ttf", "is built in"),
    ];
    for (name, file, expected) in cases {
        rig.write("lcdbus.toml", format!("{TEXT}[font.{name}]\nfile = '{file}'"));
        let (_, error) = rig.refused("check lcdbus.toml");
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn the_command_sends_columns_and_animations_which_survive_a_restart() {
    let mut rig = Rig::new(&format!("{TEXT}{DOTS}"));
    rig.lcdbus("widget|text|a|rows|rows=[{ columns = [{ label = 'In', text = 21 }, { label = 'Out', text = '-3' }] }]");
    assert_eq!(
        rig.reads("text").replace('|', " ").split_whitespace().collect::<Vec<_>>(),
        ["In", "Out", "21", "-3"]
    );
    for ending in ["gif", "webp", "png"] {
        let script = format!(
            "from PIL import Image; a, b = (Image.new('RGB', (8, 8), c) for c in ('black', 'white'))\n\
             a.save('{}', save_all=True, append_images=[b], duration=100, lossless=True)",
            rig.path(&format!("a.{ending}")).display()
        );
        succeed(Command::new("/usr/bin/python3").args(["-c", &script]));
        rig.lcdbus(&format!("image dots a.{ending} --animate"));
        rig.stop(nix::sys::signal::Signal::SIGTERM);
        rig.start(&[]);
        for is_blank in [true, false, true] {
            eventually(|| Bitmap::from_pbm(&rig.dots("dots")).unwrap().is_blank() == is_blank);
        }
    }
}
