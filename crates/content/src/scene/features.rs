//! A panel's settings and its controller's own features, checked against what the module has.

use base::RequestError;
use base::frame::{Abilities, Color, Cursor, GlyphFormat, Modes, Timer};

use super::PanelSettings;
use crate::text::ClientGlyphs;

pub enum Feature {
    Backlight(u32),
    Color(Color),
    Contrast(u32),
    Power(bool),
    StartLine(u32),
    Shift(i32),
    Cursor { row: u32, column: u32, style: String },
    Glyph { slot: u32, rows: Vec<u8> },
    Reverse { row: u32, on: bool },
    Inverse(bool),
    AllOn(bool),
    Icons(Vec<u8>),
    Timer { hertz: u32 },
    Watchdog { milliseconds: u32 },
    FeedWatchdog,
}

fn within(name: &str, value: u32, most: u32) -> Result<u32, RequestError> {
    if value <= most {
        Ok(value)
    } else {
        Err(RequestError::Invalid(format!("{name} {value} is out of range; give 0 to {most}")))
    }
}

/// Checks that `index` names one of `count` things. `what` is their name, for the error.
fn index(what: &str, index: u32, count: u32) -> Result<u32, RequestError> {
    let last = count.checked_sub(1).ok_or_else(|| {
        RequestError::Unsupported(format!(
            "this controller has no {what} to set; see its interface for what it has"
        ))
    })?;
    within(what, index, last)
}

fn cursor(
    row: u32,
    column: u32,
    style: &str,
    abilities: &Abilities,
) -> Result<Option<Cursor>, RequestError> {
    let styles = [
        ("none", None),
        ("underline", Some((true, false))),
        ("blink", Some((false, true))),
        ("both", Some((true, true))),
    ];
    let style = base::options::choose(style, &styles)
        .map_err(|problem| RequestError::Invalid(format!("cursor style {problem}")))?;
    let (columns, rows) = abilities.text_grid;
    let (row, column) = (index("row", row, rows)?, index("column", column, columns)?);
    Ok(style.map(|(underline, blink)| Cursor { row, column, underline, blink }))
}

fn check_glyph(slot: u32, rows: &[u8], abilities: &Abilities) -> Result<(), RequestError> {
    let GlyphFormat { slots, width, height } =
        abilities.glyphs.unwrap_or(GlyphFormat { slots: 0, width: 0, height: 0 });
    index("slot", slot, slots)?;
    let (length, highest) = (width.div_ceil(8) * height, (1 << width.min(8)) - 1);
    if rows.len() == length as usize && rows.iter().all(|row| u32::from(*row) <= highest) {
        return Ok(());
    }
    let shape = if width > 8 {
        "two bytes a row".into()
    } else {
        format!("one byte of 0 to {highest} a row")
    };
    Err(RequestError::Invalid(format!(
        "a glyph on this panel takes {length} bytes; send {shape}, top row first"
    )))
}

/// The number of the timer's rate that gives `asked`, or nothing for 0, which means off.
fn rate(
    asked: u32,
    figures: &[u32],
    unit: &str,
    panel: &PanelSettings,
) -> Result<Option<u8>, RequestError> {
    if asked > 0 && !panel.abilities.has_interrupt_line {
        return Err(RequestError::Unsupported(format!(
            "panel {} has no /INT line; add int = LINE to its pins",
            panel.name
        )));
    }
    match figures.iter().position(|figure| *figure == asked) {
        None if asked > 0 => Err(RequestError::Invalid(format!(
            "the chip cannot do {asked} {unit}; give 0 for off, or one of {figures:?}"
        ))),
        rate => Ok(rate.map(|rate| rate as u8)),
    }
}

/// Gives how often it has been fed.
fn feed_watchdog(timer: &mut Timer) -> Result<u32, RequestError> {
    let Timer::Watchdog { feeds, .. } = timer else {
        return Err(RequestError::Invalid(
            "the watchdog is not running; start it with SetWatchdog".into(),
        ));
    };
    *feeds = feeds.wrapping_add(1);
    Ok(*feeds)
}

/// After a reload, drops the settings that the changed module cannot have.
pub(super) fn drop_unsupported(
    modes: &mut Modes,
    glyphs: &mut ClientGlyphs,
    old: &Abilities,
    abilities: &Abilities,
) {
    if abilities.part != old.part {
        let Modes { power, backlight, color, contrast, .. } = *modes;
        (*modes, *glyphs) = (
            Modes { power, backlight, color, contrast, ..Modes::default() },
            ClientGlyphs::default(),
        );
    }
    let (columns, rows) = abilities.text_grid;
    modes.cursor.take_if(|cursor| cursor.column >= columns || cursor.row >= rows);
    if !abilities.has_interrupt_line {
        modes.timer = Timer::Off;
    }
    for (slot, glyph) in (0..).zip(&mut glyphs.0) {
        glyph.take_if(|rows| check_glyph(slot, rows, abilities).is_err());
    }
}

impl Feature {
    /// Refuses a level for a part that the panel does not have.
    fn check_is_wired(
        &self,
        PanelSettings { name, abilities, .. }: &PanelSettings,
    ) -> Result<(), RequestError> {
        Err(RequestError::Unsupported(match self {
            Self::Backlight(_) if abilities.backlight.is_none() => format!(
                "panel {name} has no backlight wired; add backlight = {{ pin = LINE }} to its configuration"
            ),
            Self::Color(_) if !abilities.has_colors() => format!(
                "panel {name} has no colour backlight; wire one and add backlight = {{ pin = [RED, GREEN, BLUE] }} to its configuration"
            ),
            Self::Contrast(_) if !abilities.has_contrast => format!(
                "the {} has no contrast control; turn the module's trimmer, or wire a PWM output to V0 and add contrast = {{ pwm_pin = LINE }} to panel {name}",
                abilities.part
            ),
            _ => return Ok(()),
        }))
    }

    pub(super) fn apply(
        self,
        modes: &mut Modes,
        glyphs: &mut ClientGlyphs,
        panel: &PanelSettings,
    ) -> Result<(), RequestError> {
        self.check_is_wired(panel)?;
        let (abilities, features) = (&panel.abilities, &panel.abilities.features);
        match self {
            Self::Backlight(level) => modes.backlight = within("level", level, 100)?,
            Self::Color(color) => modes.color = Some(color),
            Self::Contrast(level) => modes.contrast = within("level", level, 100)?,
            Self::Power(on) => modes.power = on,
            Self::StartLine(line) => {
                modes.start_line = index("start line", line, features.start_lines)? as u8
            }
            Self::Shift(cells) => {
                modes.shift =
                    cells.checked_rem_euclid(features.shift_cells as i32).unwrap_or(0) as u8
            }
            Self::Cursor { row, column, style } => {
                modes.cursor = cursor(row, column, &style, abilities)?
            }
            Self::Glyph { slot, rows } => {
                check_glyph(slot, &rows, abilities)?;
                glyphs.0[slot as usize] = Some(rows);
            }
            Self::Reverse { row, on } => {
                let bit = 1 << index("row", row, abilities.text_grid.1)?;
                modes.reversed_rows =
                    if on { modes.reversed_rows | bit } else { modes.reversed_rows & !bit };
            }
            Self::Inverse(on) => modes.inverse = on,
            Self::AllOn(on) => modes.all_on = on,
            Self::Icons(bits) => {
                within(
                    "the number of bytes",
                    bits.len() as u32,
                    abilities.icon_columns.div_ceil(8),
                )?;
                modes.icons = std::array::from_fn(|index| bits.get(index).copied().unwrap_or(0));
            }
            Self::Timer { hertz } => {
                modes.timer = rate(hertz, features.timer_hertz, "Hz", panel)?
                    .map_or(Timer::Off, |rate| Timer::Tick { rate })
            }
            Self::Watchdog { milliseconds } => {
                let rate = rate(milliseconds, features.watchdog_milliseconds, "ms", panel)?;
                let feeds = feed_watchdog(&mut modes.timer).unwrap_or(0);
                modes.timer = rate.map_or(Timer::Off, |rate| Timer::Watchdog { rate, feeds });
            }
            Self::FeedWatchdog => drop(feed_watchdog(&mut modes.timer)?),
        }
        Ok(())
    }
}
