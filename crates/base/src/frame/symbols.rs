//! Small pictures that serve as icons, and as one character in a text.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::Bitmap;

pub struct Symbol {
    /// The characters that show this symbol. The first is the one that lcdbus itself uses.
    pub characters: &'static str,
    /// Its name in an icon widget.
    pub name: &'static str,
    /// ASCII text with the same meaning, for a glass that cannot draw the symbol.
    pub stand_in: &'static str,
    /// 5x8 dots.
    pub rows: [u8; 8],
    /// For larger sizes, on a square of 16: `p` is a polygon, `o` a disc (x, y, radius), and `l` a
    /// line (width, then points). A `-` before one erases.
    outline: &'static str,
}

const fn symbol(
    characters: &'static str,
    name: &'static str,
    stand_in: &'static str,
    rows: u64,
    outline: &'static str,
) -> Symbol {
    Symbol { characters, name, stand_in, rows: rows.to_be_bytes(), outline }
}

pub const ELLIPSIS: char = '…';
/// Stands for every emoji that has no symbol of its own.
pub const ANY_EMOJI: char = '★';

#[rustfmt::skip]
pub const SYMBOLS: [Symbol; 44] = [
    symbol("✓✔✅☑👍👌", "ok",      "v", 0x00_01_03_16_1c_08_00_00, "l 2.6 2 9 6 13 14 3"),
    symbol("✗✘✖❌❎👎⛔🚫", "cross", "x", 0x00_1b_0e_04_0e_1b_00_00, "l 2.6 3 3 13 13;l 2.6 13 3 3 13"),
    symbol("⚠❗🚨", "warning",      "!", 0x04_04_0a_0a_11_15_11_1f, "p 8 0 16 15.5 0 15.5;-p 7.1 5 8.9 5 8.9 10.5 7.1 10.5;-p 7.1 12 8.9 12 8.9 13.8 7.1 13.8"),
    symbol("♥❤💖💙💚", "heart",     "*", 0x00_0a_1f_1f_0e_04_00_00, "o 4.5 5.5 3.9;o 11.5 5.5 3.9;p 1.4 7.9 8 5 14.6 7.9 8 15"),
    symbol("↑⬆▲", "up",             "^", 0x04_0e_15_04_04_04_04_00, "p 8 0 15 8 10 8 10 16 6 16 6 8 1 8"),
    symbol("↓⬇▼", "down",           "v", 0x04_04_04_04_15_0e_04_00, "p 8 16 15 8 10 8 10 0 6 0 6 8 1 8"),
    symbol("←⬅", "left",            "<", 0x00_04_08_1f_08_04_00_00, "p 0 8 8 15 8 10 16 10 16 6 8 6 8 1"),
    symbol("→➡➔", "right",          ">", 0x00_04_02_1f_02_04_00_00, "p 16 8 8 15 8 10 0 10 0 6 8 6 8 1"),
    symbol("↗", "up-right",         "/", 0x00_0f_03_05_09_10_00_00, "p 15 1 15 11 5 1;l 3 2.5 13.5 11 5"),
    symbol("↘", "down-right",       "`", 0x00_10_09_05_03_0f_00_00, "p 15 15 15 5 5 15;l 3 2.5 2.5 11 11"),
    symbol("↙", "down-left",        "/", 0x00_01_12_14_18_1e_00_00, "p 1 15 1 5 11 15;l 3 13.5 2.5 5 11"),
    symbol("↖", "up-left",          "`", 0x00_1e_18_14_12_01_00_00, "p 1 1 1 11 11 1;l 3 13.5 13.5 5 5"),
    symbol("🔔", "bell",            "!", 0x04_0e_0e_0e_1f_00_04_00, "o 8 6 4.5;p 3.5 6 12.5 6 13 10 15 12.5 1 12.5 3 10;o 8 14.6 1.5;o 8 1.3 1.1"),
    symbol("🔒🔐", "lock",          "L", 0x0e_11_11_1f_1b_1b_1f_00, "o 8 5 5;l 10 8 6 8 8;-l 6 8 5 8 8;p 2 7 14 7 14 16 2 16;-l 2 8 10.5 8 12.5"),
    symbol("📶", "signal",          "Y", 0x01_01_05_05_15_15_15_00, "p 0 12 3 12 3 16 0 16;p 4 9 7 9 7 16 4 16;p 8 5 11 5 11 16 8 16;p 12 1 15 1 15 16 12 16"),
    symbol("🌡", "thermometer",     "T", 0x04_0a_0a_0a_1b_1f_0e_00, "l 5 8 2.5 8 10;o 8 12.3 3.7;-l 2.4 8 2.6 8 5.5"),
    symbol("🕒⏰⌚⏱", "clock",      "t", 0x00_0e_15_17_11_0e_00_00, "o 8 8 8;-o 8 8 6.3;l 1.8 8 4 8 8 11 10"),
    symbol("🔋", "battery",         "B", 0x0e_1b_11_1f_1f_1f_1f_00, "p 6 0 10 0 10 2 13 2 13 16 3 16 3 2 6 2;-p 5 4 11 4 11 7 5 7"),
    symbol("█", "block",            "#", 0x1f_1f_1f_1f_1f_1f_1f_1f, "p 0 0 16 0 16 16 0 16"),
    symbol("▶⏵►⏯", "play",          ">", 0x08_0c_0e_0f_0e_0c_08_00, "p 3 1 15 8 3 15"),
    symbol("◀⏴◄", "reverse",        "<", 0x02_06_0e_1e_0e_06_02_00, "p 13 1 1 8 13 15"),
    symbol("⏸", "pause",            "\"", 0x00_1b_1b_1b_1b_1b_00_00, "p 2 2 7 2 7 14 2 14;p 9 2 14 2 14 14 9 14"),
    symbol("⏹■◼", "stop",           "#", 0x00_1f_1f_1f_1f_1f_00_00, "p 2 2 14 2 14 14 2 14"),
    symbol("⏭⏩", "next",           ">", 0x00_11_19_1d_19_11_00_00, "p 1 2 11 8 1 14;p 11 2 14 2 14 14 11 14"),
    symbol("⏮⏪", "previous",        "<", 0x00_11_13_17_13_11_00_00, "p 15 2 5 8 15 14;p 5 2 2 2 2 14 5 14"),
    symbol("●⏺", "record",          "o", 0x00_0e_1f_1f_1f_0e_00_00, "o 8 8 6.5"),
    symbol("♪♫♬♩🎵🎶", "note",      "d", 0x02_03_02_02_0e_1e_0c_00, "o 6 12.5 3.4;l 1.8 8.5 12 8.5 1 13 5"),
    symbol("☀☼🌞🌅🌄🔆", "sun",           "*", 0x00_15_0e_1f_0e_15_00_00, "l 1.5 8 0 8 16;l 1.5 0 8 16 8;l 1.5 2.8 2.8 13.2 13.2;l 1.5 13.2 2.8 2.8 13.2;-o 8 8 5.2;o 8 8 3.8"),
    symbol("☁⛅🌤🌥", "cloud",      "c", 0x00_00_0c_1e_1f_1f_00_00, "o 7 6.5 4;o 11.5 8 3;l 6 3 10 13 10"),
    symbol("☂☔🌧🌦🌂", "rain",       "r", 0x04_0e_1f_04_04_14_08_00, "o 7 4.3 3.8;l 5 3 6.5 13 6.5;l 1.4 4 11.5 3 15;l 1.4 8.5 11.5 7.5 15;l 1.4 13 11.5 12 15"),
    symbol("❄❅☃⛄🌨", "snow",       "*", 0x04_15_0e_04_0e_15_04_00, "l 1.6 8 1 8 15;l 1.6 2 4.5 14 11.5;l 1.6 14 4.5 2 11.5;l 1.2 5.5 1 8 3.5 10.5 1;l 1.2 5.5 15 8 12.5 10.5 15"),
    symbol("⚡⛈🌩", "storm",        "!", 0x02_04_08_1f_02_04_08_00, "p 11 0 2 9 7 9 5 16 14 6 9 6"),
    symbol("🌫🌁", "fog",           "=", 0x00_1e_00_0f_00_1e_00_00, "l 1.8 1 3 12 3;l 1.8 4 8 15 8;l 1.8 1 13 12 13"),
    symbol("🌬💨🌪🌀", "wind",      "w", 0x06_01_1e_00_1c_02_04_00, "l 1.6 1 6 11 6 13.5 4.5 13 2 10.5 1.5;l 1.6 1 10 9 10 11.5 11.5 11 14 8.5 14.5"),
    symbol("☾🌙🌚🌛🌜🌑🌒🌓🌔🌕🌖🌗🌘🌃", "moon", "(", 0x06_0c_18_18_18_0c_06_00, "o 8 8 7;-o 12 6 5.8"),
    symbol("💧💦🌊", "drop",            "o", 0x04_04_0e_0e_1f_1f_0e_00, "o 8 10.5 5;p 8 0 12.4 8.1 3.6 8.1"),
    symbol("☺🙂😀😃😄😊", "smile",  ")", 0x00_0a_00_00_11_0e_00_00, "o 8 8 8;-o 5.3 5.7 1.4;-o 10.7 5.7 1.4;-l 1.5 4.3 10 6.3 12 9.7 12 11.7 10"),
    symbol("☹🙁😞😢", "frown",      "(", 0x00_0a_00_00_0e_11_00_00, "o 8 8 8;-o 5.3 5.7 1.4;-o 10.7 5.7 1.4;-l 1.5 4.8 12 6.5 10.3 9.5 10.3 11.2 12"),
    symbol("★⭐", "star",           "*", 0x04_04_1f_0e_0e_11_00_00, "p 8 0 10.2 5.6 16 6 11.5 9.8 13 15.6 8 12.4 3 15.6 4.5 9.8 0 6 5.8 5.6"),
    symbol("♡", "empty-heart",      "o", 0x00_0a_15_11_0a_04_00_00, "o 4.5 5.5 3.9;o 11.5 5.5 3.9;p 1.4 7.9 8 5 14.6 7.9 8 15;-o 4.5 5.5 2.2;-o 11.5 5.5 2.2;-p 3 7 8 6.5 13 7 8 12.5"),
    symbol("☐", "unchecked",        "o", 0x00_1f_11_11_11_1f_00_00, "p 1 1 15 1 15 15 1 15;-p 3 3 13 3 13 13 3 13"),
    symbol("☒", "checked",          "x", 0x00_1f_1b_15_1b_1f_00_00, "p 1 1 15 1 15 15 1 15;-p 3 3 13 3 13 13 3 13;l 2 3 3 13 13;l 2 13 3 3 13"),
    symbol("▣", "half-checked",     "-", 0x00_1f_11_15_11_1f_00_00, "p 1 1 15 1 15 15 1 15;-p 3 3 13 3 13 13 3 13;p 5.5 5.5 10.5 5.5 10.5 10.5 5.5 10.5"),
    symbol("…", "ellipsis",         ">", 0x00_00_00_00_00_00_15_00, "o 2.5 13 1.7;o 8 13 1.7;o 13.5 13 1.7"),
];

type Point = (f32, f32);

fn distance((x, y): Point, from: Point, to: Point) -> f32 {
    let (across, down) = (to.0 - from.0, to.1 - from.1);
    let along = ((x - from.0) * across + (y - from.1) * down) / (across * across + down * down);
    let along = along.clamp(0.0, 1.0);
    (x - from.0 - along * across).hypot(y - from.1 - along * down)
}

fn covers(kind: &str, numbers: &[f32], (x, y): Point) -> bool {
    let points = |skip: usize| numbers[skip..].as_chunks().0.iter().map(|[x, y]| (*x, *y));
    match (kind, numbers) {
        ("o", [left, top, radius]) => (x - left).hypot(y - top) <= *radius,
        ("l", [width, ..]) => {
            points(1).zip(points(3)).any(|(from, to)| distance((x, y), from, to) <= width / 2.0)
        }
        // A point is inside if a ray from it crosses the edge an odd number of times.
        _ => {
            let crosses = |(a, b): &(Point, Point)| {
                (a.1 > y) != (b.1 > y) && x < a.0 + (y - a.1) * (b.0 - a.0) / (b.1 - a.1)
            };
            points(0).zip(points(0).cycle().skip(1)).filter(crosses).count() % 2 == 1
        }
    }
}

impl Symbol {
    pub fn of(c: char) -> Option<&'static Self> {
        static BY_CHARACTER: LazyLock<BTreeMap<char, &Symbol>> = LazyLock::new(|| {
            // In reverse, so that the first symbol with a character keeps it.
            let mut table = BTreeMap::new();
            for symbol in SYMBOLS.iter().rev() {
                table.extend(symbol.characters.chars().map(|c| (c, symbol)));
            }
            table
        });
        if c.is_ascii() { None } else { BY_CHARACTER.get(&c).copied() }
    }

    pub fn character(&self) -> char {
        self.characters.chars().next().unwrap_or('?')
    }

    pub fn small(&self) -> Bitmap {
        Bitmap::from_fn(5, 8, |x, y| self.rows[y as usize] << x & 0x10 != 0)
    }

    pub fn large(&self, side: u32) -> Bitmap {
        let mut dots = Bitmap::new(side, side);
        for part in self.outline.split(';') {
            let (kind, numbers) = part.split_once(' ').unwrap_or_default();
            let numbers: Vec<f32> =
                numbers.split(' ').filter_map(|word| word.parse().ok()).collect();
            let centre = |at: i32| (at as f32 + 0.5) * 16.0 / side as f32;
            for (x, y) in dots.area().points() {
                if covers(kind.trim_start_matches('-'), &numbers, (centre(x), centre(y))) {
                    dots.set(x, y, !kind.starts_with('-'));
                }
            }
        }
        dots
    }
}
