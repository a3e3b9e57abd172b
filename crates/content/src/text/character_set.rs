//! Where a character is in a controller's ROM.

use base::frame::{CharacterRom, ChineseRom, font};

/// Runs of consecutive characters in the ROM, each with the code of its first. ROM shapes that only
/// resemble a character are left out.
const A00: &[(u8, &str)] = &[
    (0x5c, "¥"),
    (0x7e, "→←"),
    (0xa1, "。「」、・"),
    (0xdf, "°αäβεµσρ"),
    (0xe8, "√"),
    (0xec, "¢"),
    (0xee, "ñö"),
    (0xf2, "θ∞ΩüΣπ"),
    (0xfa, "千万円÷"),
    (0xff, "█"),
];
const A02: &[(u8, &str)] = &[
    (0x10, "▶◀“”"),
    (0x16, "●↲↑↓→←≤≥▲▼"),
    (0x80, "БДЖЗИЙЛПУЦЧШЩЪЫЭα♪ΓπΣσ♬τ🔔ΘΩδ∞♥ε∩"),
    (0xa1, "¡¢£¤¥¦§ƒ©ª«ЮЯ®"),
    (0xb0, "°±²³"),
    (0xb5, "µ¶·ω¹º»¼½¾¿ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖ×ΦÙÚÛÜÝÞßàáâãäåæçèéêëìíîïðñòóôõö÷"),
    (0xf9, "ùúûüýþÿ"),
];
const B0: &[(u8, &str)] = &[
    (0x10, "±≡"),
    (0x1a, "≈∫"),
    (0x1e, "²³"),
    (0x80, "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜñÑªº¿áíóú¢£¥"),
    (0xa8, "ƒ¡ÃãÕõØø˙¨°"),
    (0xb4, "´½¼×÷≤≥«»≠√"),
    (0xc2, "∞"),
    (0xc4, "↲↑↓→←┌┐└┘●®©™†§¶ΓΔΘΛΞΠΣΥΦΨΩαβγδεζηθικλµνξπρστυχψω▼▶◀"),
];

const CYRILLIC: &[(u8, &str)] =
    &[(0xa0, "БГЁЖЗИЙЛПУФЧШЪЫЭЮЯбвгёжзийклмнптчшъыьэюя"), (0xe0, "ДЦЩдфцщ")];

pub fn code(rom: CharacterRom, c: char) -> Option<u8> {
    let runs = match (rom, c) {
        (CharacterRom::A00 | CharacterRom::St7032, '\\' | '~') => return None,
        (CharacterRom::Cyrillic, '\\' | '{'..='~') => return None,
        (_, ' '..='~') => return Some(c as u8),
        (CharacterRom::A00, '｡'..='ﾟ') => return Some((c as u32 - '｡' as u32) as u8 + 0xa1),
        (CharacterRom::A00, _) => A00,
        (CharacterRom::A02, _) => A02,
        (CharacterRom::B0, _) => B0,
        (CharacterRom::St7032, _) => &[],
        (CharacterRom::Cyrillic, _) => CYRILLIC,
    };
    let c = if c == 'μ' { 'µ' } else { c };
    runs.iter()
        .find_map(|(first, run)| Some(first + run.chars().position(|known| known == c)? as u8))
}

/// Like `code`, but a character may borrow another's identical shape, as Cyrillic А does Latin A's.
pub fn code_or_twin(rom: CharacterRom, c: char) -> Option<u8> {
    code(rom, c).or_else(|| code(rom, font::recognise(&font::pattern(c)?)?))
}

/// The two bytes of a full-width character on an ST7920. The encoders cover more than its ROMs do.
pub fn full_width_code(rom: ChineseRom, c: char) -> Option<[u8; 2]> {
    let encoding = if rom == ChineseRom::Big5 { encoding_rs::BIG5 } else { encoding_rs::GBK };
    let mut utf8 = [0; 4];
    let (bytes, _, unmappable) = encoding.encode(c.encode_utf8(&mut utf8));
    if unmappable {
        return None;
    }
    let code: [u8; 2] = bytes.as_ref().try_into().ok()?;
    let in_rom = match rom {
        ChineseRom::Gb2312 => {
            matches!(code, [0xa1 | 0xa3..=0xa5 | 0xa9 | 0xb0..=0xf7, 0xa1..=0xfe])
        }
        ChineseRom::Big5 => {
            matches!(u16::from_be_bytes(code), 0xa140..=0xa3bf | 0xa440..=0xc67e | 0xc940..=0xd75f)
        }
    };
    in_rom.then_some(code)
}
