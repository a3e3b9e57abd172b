//! What each code of a character ROM looks like. `◌` is a shape that Unicode lacks, or one unconfirmed.

use base::frame::CharacterRom;

/// Codes 10 to 1F, then 80 to FF. The rest is ASCII, but for the exceptions in `character`.
#[rustfmt::skip]
const A00: [&str; 9] = [
    "                ", "                ", "                ",
    " ｡｢｣､･ｦｧｨｩｪｫｬｭｮｯ", "ｰｱｲｳｴｵｶｷｸｹｺｻｼｽｾｿ", "ﾀﾁﾂﾃﾄﾅﾆﾇﾈﾉﾊﾋﾌﾍﾎﾏ", "ﾐﾑﾒﾓﾔﾕﾖﾗﾘﾙﾚﾛﾜﾝﾞ°",
    "αäβεµσρ◌√◌◌◌¢◌ñö", "◌◌θ∞ΩüΣπ◌◌千万円÷ █",
];
#[rustfmt::skip]
const A02: [&str; 9] = [
    "▶◀“”◌◌●↲↑↓→←≤≥▲▼", "БДЖЗИЙЛПУЦЧШЩЪЫЭ", "α♪ΓπΣσ♬τ🔔ΘΩδ∞♥ε∩",
    "‖¡¢£¤¥¦§ƒ©ª«ЮЯ®‘", "°±²³◌µ¶·ω¹º»¼½¾¿", "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏ", "ÐÑÒÓÔÕÖ×ΦÙÚÛÜÝÞß",
    "àáâãäåæçèéêëìíîï", "ðñòóôõö÷◌ùúûüýþÿ",
];
#[rustfmt::skip]
const B0: [&str; 9] = [
    "±≡◌◌◌◌◌◌◌◌≈∫◌◌²³", "ÇüéâäàåçêëèïîìÄÅ", "ÉæÆôöòûùÿÖÜñÑªº¿",
    "áíóú¢£¥◌ƒ¡ÃãÕõØø", "˙¨°`´½¼×÷≤≥«»≠√◌", "⌠⌡∞◌↲↑↓→←┌┐└┘●®©", "™†§¶ΓΔΘΛΞΠΣΥΦΨΩα",
    "βγδεζηθικλµνξπρσ", "τυχψω▼▶◀◌◌◌◌◌◌◌◌",
];

#[rustfmt::skip]
const CYRILLIC: [&str; 9] = [
    "", "", "", "БГЁЖЗИЙЛПУФЧШЪЫЭ", "ЮЯбвгёжзийклмнпт", "чшъыьэюя", "", "ДЦЩдфцщ", "",
];

pub fn character(rom: CharacterRom, code: u8) -> char {
    let chart = match rom {
        CharacterRom::A00 => A00,
        CharacterRom::A02 => A02,
        CharacterRom::B0 => B0,
        CharacterRom::Cyrillic => CYRILLIC,
        CharacterRom::St7032 => [""; 9],
    };
    let row = match (rom, code) {
        (CharacterRom::A00, 0x5c) => return '¥',
        (CharacterRom::A00, 0x7e) => return '→',
        (CharacterRom::A00, 0x7f) => return '←',
        (CharacterRom::Cyrillic, 0x5c | 0x7b..=0x7f)
        | (CharacterRom::St7032, 0x5c | 0x7e | 0x7f) => return '◌',
        (_, 0x7f) => return '⌂',
        (_, 0x20..0x7f) => return code.into(),
        (_, 0..0x20) => 0,
        _ => code / 16 - 7,
    };
    chart[usize::from(row)].chars().nth(usize::from(code % 16)).unwrap_or('◌')
}
