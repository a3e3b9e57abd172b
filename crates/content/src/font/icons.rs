//! The outlines of icons, at any size: lcdbus's own, and those of the Lucide set.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use base::frame::{Area, Bitmap, Coverage, SYMBOLS, Symbol};
use base::options::fold;

use super::cache::Cache;
use super::fill::Outline;

/// Lucide's own characters clash with those of users' glyphs, so they are moved to Unicode's last plane.
const LUCIDE_PLANE: u32 = 0x10_0000;
/// Lucide's thin strokes run together on fewer dots a side, so the nearest of our own icons is better.
const SMALLEST_LUCIDE: i32 = 12;

/// Each of our own icons, and the Lucide icons that mean the same. A name that only resembles one, such
/// as bell-off, must not be here.
#[rustfmt::skip]
const NEAREST: [(&str, &str); 35] = [
    ("ok", "check check-check circle-check circle-check-big badge-check shield-check thumbs-up"),
    ("cross", "x circle-x square-x octagon-x shield-x ban thumbs-down"),
    ("warning", "triangle-alert circle-alert octagon-alert shield-alert badge-alert siren"),
    ("bell", "bell-ring bell-dot"), ("lock", "lock-keyhole"), ("signal", "signal-high wifi"),
    ("battery", "battery-full battery-charging"), ("clock", "alarm-clock timer watch hourglass"),
    ("up", "arrow-up arrow-big-up chevron-up move-up upload"), ("down", "arrow-down arrow-big-down chevron-down move-down download"),
    ("left", "arrow-left arrow-big-left chevron-left move-left"), ("right", "arrow-right arrow-big-right chevron-right move-right"),
    ("up-right", "arrow-up-right trending-up"), ("down-right", "arrow-down-right trending-down"),
    ("down-left", "arrow-down-left"), ("up-left", "arrow-up-left"),
    ("play", "circle-play"), ("pause", "circle-pause"), ("stop", "circle-stop"),
    ("next", "skip-forward fast-forward"), ("previous", "skip-back rewind"), ("note", "music music-2 music-3 music-4"),
    ("sun", "sun-medium sun-dim sunrise"), ("cloud", "cloudy cloud-sun cloud-moon"), ("moon", "moon-star"),
    ("rain", "cloud-rain cloud-drizzle cloud-rain-wind cloud-sun-rain cloud-moon-rain umbrella"),
    ("snow", "snowflake cloud-snow cloud-hail"), ("storm", "cloud-lightning zap"), ("fog", "cloud-fog haze"),
    ("wind", "tornado"), ("drop", "droplet droplets"), ("thermometer", "thermometer-sun thermometer-snowflake"),
    ("checked", "square-check square-check-big"), ("unchecked", "square"), ("smile", "laugh"),
];

/// The character that stands for the Lucide icon of this name.
pub fn lucide_character(name: &str) -> Option<char> {
    let icon = lucide_icons::Icon::try_from(fold(name).replace('_', "-").as_str()).ok()?;
    char::from_u32(LUCIDE_PLANE + u32::from(char::from(icon)))
}

fn lucide_icon(character: char) -> Option<lucide_icons::Icon> {
    char::from_u32(u32::from(character).checked_sub(LUCIDE_PLANE)?)?.try_into().ok()
}

pub fn is_lucide(character: char) -> bool {
    lucide_icon(character).is_some()
}

pub fn lucide_names() -> impl Iterator<Item = String> {
    ('\u{e000}'..='\u{f8ff}')
        .filter_map(|c| lucide_icons::Icon::try_from(c).ok())
        .map(|icon| icon.to_string())
}

/// The icon of our own that has this character, or that means the same as the Lucide icon that has it.
pub fn nearest_symbol(character: char) -> Option<&'static Symbol> {
    static OF_LUCIDE: LazyLock<HashMap<char, &str>> = LazyLock::new(|| {
        let pairs =
            NEAREST.iter().flat_map(|(own, names)| names.split(' ').map(move |name| (name, *own)));
        pairs.filter_map(|(name, own)| Some((lucide_character(name)?, own))).collect()
    });
    if !is_lucide(character) {
        return Symbol::of(character);
    }
    let name = OF_LUCIDE.get(&character)?;
    SYMBOLS.iter().find(|symbol| symbol.name == *name)
}

/// A Lucide icon's outline on a square.
fn lucide_outline(character: char, side: i32) -> Option<Outline> {
    let font = skrifa::Font::new(lucide_icons::LUCIDE_FONT_BYTES, 0)?;
    let id = font.charmap().map_unicode(char::from(lucide_icon(character)?))?;
    let mut outline = Outline::default();
    skrifa::ScalerFont::unhinted(font, Some(side as f32))
        .outline(id)?
        .draw(skrifa::DrawMemory::Scratch, &mut outline)
        .ok()?;
    Some(outline)
}

/// The dots of the icon that has this character, on a square. They are blank if there is no such icon.
pub fn icon_dots(character: char, side: i32) -> Arc<Bitmap> {
    static FILLED: LazyLock<Cache<(char, i32), Arc<Bitmap>>> = LazyLock::new(|| Cache::new(32));
    let fill = || match nearest_symbol(character) {
        Some(symbol) if side < SMALLEST_LUCIDE || !is_lucide(character) => {
            symbol.large(side as u32)
        }
        // An icon stands on the baseline.
        _ => lucide_outline(character, side)
            .map_or(Bitmap::new(0, 0), |outline| outline.fill(Area::new(0, -side, side, side))),
    };
    FILLED.get_or_make(&(character, side), || fill().into())
}

/// Like `icon_dots`, with smooth edges.
pub fn icon_coverage(character: char, side: i32) -> Arc<Coverage> {
    static FILLED: LazyLock<Cache<(char, i32), Arc<Coverage>>> = LazyLock::new(|| Cache::new(16));
    /// Our own icons have no outline to fill, so they are drawn this many times too large.
    const FINENESS: i32 = 3;
    let area = Area::new(0, 0, side, side);
    let fill = || match nearest_symbol(character) {
        Some(symbol) if side < SMALLEST_LUCIDE || !is_lucide(character) => {
            Coverage::of_dots(&symbol.large((side * FINENESS) as u32), FINENESS)
        }
        _ => {
            let filled = lucide_outline(character, side)
                .and_then(|outline| outline.fill_smoothly(Area { y: -side, ..area }));
            Coverage { area, shares: filled.map(|filled| filled.shares).unwrap_or_default() }
        }
    };
    FILLED.get_or_make(&(character, side), || fill().into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_that_has_a_nearest_icon_is_one_of_lucides() {
        for (own, names) in NEAREST {
            for name in names.split(' ') {
                assert_eq!(
                    lucide_character(name).and_then(nearest_symbol).map(|symbol| symbol.name),
                    Some(own),
                    "{name}"
                );
            }
        }
    }

    #[test]
    fn every_lucide_icon_has_dots() {
        for name in lucide_names() {
            assert!(!icon_dots(lucide_character(&name).unwrap(), 13).is_blank(), "{name}");
        }
    }
}
