use std::io::Write;
use std::sync::Arc;

use base::frame::{Bitmap, Font};
use proptest::prelude::*;
use proptest::sample::Index;

use super::*;
use crate::property::for_all;

/// An L of 3x4 dots that stands on the baseline, as the only glyph of each kind of file.
const L: [u8; 4] = [0x80, 0x80, 0x80, 0xe0];

fn bdf(registry: &str, encoding: &str, code: u32) -> Vec<u8> {
    format!(
        "STARTFONT 2.1\r\nPIXEL_SIZE 6\r\nCHARSET_REGISTRY \"{registry}\"\r\nCHARSET_ENCODING \"{encoding}\"\r\nCHARS 1\r\n\
         STARTCHAR L\r\nENCODING {code}\r\nDWIDTH 4 0\r\nBBX 3 4 0 0\r\nBITMAP\r\n80\r\n80\r\n80\r\nE0\r\nENDCHAR\r\nENDFONT\r\n"
    )
    .into()
}

fn psf1() -> Vec<u8> {
    let table = [&[b'L', 0, 0xfe, 0xff, b'x', 0, b'y', 0][..], &[0xff; 512]].concat();
    [&[0x36, 0x04, 0x02, 4][..], &L, &[0; 4 * 255], &table].concat()
}

fn psf2() -> Vec<u8> {
    let header = [0x864a_b572, 0, 32, 1, 1, 4, 4, 3].map(u32::to_le_bytes).concat();
    [&header[..], &L, "LЛ".as_bytes(), &[0xff]].concat()
}

fn pcf(is_big_endian: bool, is_top_bit_first: bool) -> Vec<u8> {
    let in_order = |mut bytes: Vec<u8>| {
        if is_big_endian {
            bytes.reverse();
        }
        bytes
    };
    let longs = |all: &[u32]| {
        all.iter().flat_map(|one| in_order(one.to_le_bytes().into())).collect::<Vec<u8>>()
    };
    let shorts = |all: &[u16]| {
        all.iter().flat_map(|one| in_order(one.to_le_bytes().into())).collect::<Vec<u8>>()
    };
    let row =
        |row: u8| if is_top_bit_first { u32::from(row) << 24 } else { row.reverse_bits().into() };
    // Rows are padded to four bytes, and read in units of four.
    let format = 0x22 | u32::from(is_big_endian) << 2 | u32::from(is_top_bit_first) << 3;
    let tables = [
        (0x01, longs(&[0, 0])),
        (0x04, [longs(&[1]), shorts(&[0, 3, 4, 4, 0, 0])].concat()),
        (0x08, [longs(&[1, 0, 0, 0, 0, 0]), longs(&L.map(row))].concat()),
        (0x20, shorts(&[76, 76, 0, 0, 0, 0])),
    ];
    let (mut list, mut bodies) = ([*b"\x01fcp", 4u32.to_le_bytes()].concat(), Vec::new());
    for (kind, body) in tables {
        list.extend(
            [kind, format, body.len() as u32, 72 + bodies.len() as u32]
                .map(u32::to_le_bytes)
                .concat(),
        );
        bodies.extend(format.to_le_bytes().into_iter().chain(body));
    }
    [list, bodies].concat()
}

fn gzipped(file: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(file).unwrap();
    encoder.finish().unwrap()
}

fn samples() -> Vec<Vec<u8>> {
    let orders = [(false, false), (false, true), (true, false), (true, true)];
    let others = [bdf("ISO10646", "1", 76), psf1(), psf2(), gzipped(&psf2())];
    orders.map(|(bytes, bits)| pcf(bytes, bits)).into_iter().chain(others).collect()
}

fn sans(name: &str) -> Arc<SizedFont> {
    Fonts::default().find(&FontName::parse(name).unwrap(), Font::Normal).unwrap().at_most(u32::MAX)
}

fn from_file(file: Vec<u8>) -> Arc<SizedFont> {
    FontChoice::any_size(read_font(file).unwrap()).at_most(16)
}

fn ink(font: &SizedFont, text: &str) -> Bitmap {
    let mut dots = Bitmap::new(300, 100);
    let clip = dots.area();
    font.line(text, Vec::new(), false).draw(&mut dots, (0, 60), clip, true, false);
    dots.cropped(dots.ink())
}

#[test]
fn every_kind_of_bitmap_file_gives_its_dots() {
    for (index, file) in samples().into_iter().enumerate() {
        assert_eq!(ink(&from_file(file), "L").art(), "#..\n#..\n#..\n###\n", "sample {index}");
    }
    for file in [psf2(), bdf("KOI8", "R", 0xec), bdf("ISO8859", "5", 0xbb)] {
        assert_eq!(ink(&from_file(file), "Л").art(), "#..\n#..\n#..\n###\n");
    }
}

#[test]
fn a_font_that_cannot_be_used_says_why() {
    let dejavu = dejavu::sans::regular();
    let huge_glyph = String::from_utf8(bdf("", "", 76)).unwrap().replace("BBX 3", "BBX 30000");
    let cases = [
        (Vec::new(), "is not a font"),
        (b"wOF2....".into(), "use a TTF"),
        (dejavu[..dejavu.len() / 2].into(), "cut short"),
        (gzipped(&vec![0; (32 << 20) + 1]), "32 MiB"),
        (huge_glyph.into(), "over 256 dots"),
        (bdf("JISX0208.1983", "0", 76), "Unicode"),
    ];
    for (file, expected) in cases {
        let error = read_font(file).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_damaged_font_is_used_or_refused() {
    for whole in samples() {
        assert!(exercise(&whole) && !exercise(&whole[..whole.len() / 2]));
        for_all(40, proptest::collection::vec((any::<Index>(), any::<u8>()), 1..4), |changes| {
            let mut file = whole.clone();
            let length = file.len().min(256);
            for (place, byte) in changes {
                *place.get_mut(&mut file[..length]) = byte;
            }
            exercise(&file);
        });
    }
}

#[test]
fn no_letter_vanishes_at_any_small_size() {
    for name in ["sans", "sans-bold"]
        .into_iter()
        .flat_map(|name| (4..12).map(move |size| format!("{name} {size}")))
    {
        let font = sans(&name);
        for c in '!'..='~' {
            assert!(!ink(&font, &c.to_string()).is_blank(), "{c} in {name}");
        }
    }
}

#[test]
fn pairs_are_kerned_and_arabic_joins() {
    let font = sans("sans 24");
    let width = |text: &str| font.line(text, Vec::new(), false).width;
    assert!(width("AV") < width("A") + width("V"));
    // Final beh, then initial beh, as the font has them under their own codes.
    assert_eq!(ink(&font, "بب"), ink(&font, "\u{fe91}\u{fe90}"));
    assert_ne!(ink(&font, "بب"), ink(&font, "ب\u{200c}ب"));
}

#[test]
fn what_a_font_lacks_comes_from_sans_and_then_from_unifont() {
    let font = from_file(bdf("ISO10646", "1", 76));
    assert_eq!(ink(&font, "Ж"), ink(&sans("sans 5"), "Ж"));
    assert_eq!(ink(&font, "好"), ink(&sans("8x16"), "好"));
    assert!(font.can_draw('好', true) && !font.can_draw('好', false));
}

#[test]
fn icons_grow_with_the_text_and_do_not_touch() {
    for size in [11, 20, 40] {
        let font = sans(&format!("sans {size}"));
        let (one, two) = (ink(&font, "⚠"), ink(&font, "⚠⚠"));
        assert!((font.capital_height - 1..=size).contains(&(one.height() as i32)), "{one:?}");
        assert!(two.width() > 2 * one.width());
    }
}

#[test]
fn a_name_may_have_a_size() {
    let read = |name| FontName::parse(name).map(|name| name.to_string());
    assert_eq!(
        [" Sans  12 ", "7x13 bold", "FIXED", "sans 12px"].map(|name| read(name).unwrap()),
        ["Sans 12", "7x13-bold", "fixed", "sans 12"]
    );
    assert!(
        read("sans 0").unwrap_err().contains("4 to 256")
            && read("6x10 12").unwrap_err().contains("only one size")
    );
    let find = |name| Fonts::default().find(&FontName::parse(name).unwrap(), Font::Normal).err();
    assert!(
        find("snas 12").unwrap().contains("did you mean \"sans\"") && find("Sans Bold").is_none()
    );
}

#[test]
fn small_sans_has_even_gaps_and_no_bold_corners() {
    for size in 12..=16 {
        let draw = |text: &str| {
            let mut dots = base::frame::Bitmap::new(100, 20);
            let (line, clip) =
                (super::typeface::SANS.at(size).line(text, Vec::new(), false), dots.area());
            line.draw(&mut dots, (1, 15), clip, true, false);
            dots.cropped(dots.ink())
        };
        for word in ["Pankow", "Frankfurt"] {
            let dots = draw(word);
            let columns = (0..dots.area().width)
                .map(|x| if (0..20).any(|y| dots.get(x, y)) { '#' } else { ' ' });
            let columns = String::from_iter(columns);
            let gaps = Vec::from_iter(columns.split('#').map(str::len).filter(|gap| *gap > 0));
            assert!(
                gaps.len() == word.len() - 1 && gaps.iter().all(|gap| *gap <= 2),
                "{size} {dots:?}"
            );
        }
        assert!(
            !draw("o").art().lines().any(|row| row.starts_with("##.")),
            "{size} {:?}",
            draw("o")
        );
    }
}

#[test]
fn a_cross_is_no_fainter_than_a_tick() {
    for side in (9..=31).step_by(2) {
        let [tick, cross] =
            ['✓', '✗'].map(|c| super::icon_dots(c, side).art().matches('#').count());
        assert!((tick..2 * tick + 2).contains(&cross), "{side}: {tick} {cross}");
    }
}

#[test]
fn no_two_accented_letters_share_a_cell_of_dots() {
    let mut seen = std::collections::HashMap::new();
    for c in ('À'..='ž').filter(|c| c.is_alphabetic()) {
        assert_eq!(
            base::frame::font::pattern(c).and_then(|pattern| seen.insert(pattern, c)),
            None,
            "{c}"
        );
    }
}
