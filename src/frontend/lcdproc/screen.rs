//! One of a client's screens, and the service's options and tiles that it stands for.

use base::frame::Area;
use base::{Nanos, key, quoted};
use content::page::Priority;
use content::scene::{Arrival, Bindings, KeyAction, Light, ScreenOptions, Sharing};
use content::view::{Tile, TileKind};
use tokio::time::Instant;

use super::widgets::{TICK, Widgets, speed};
use super::words::{Result, integer, invalid, one_of};

const PRIORITIES: [(&str, Priority); 6] = [
    ("hidden", Priority::Hidden),
    ("background", Priority::Background),
    ("info", Priority::Normal),
    ("foreground", Priority::High),
    ("alert", Priority::Alert),
    ("input", Priority::Input),
];
const BINDINGS: Bindings = &[
    (key::LEFT, KeyAction::Previous),
    (key::RIGHT, KeyAction::Next),
    (key::ENTER, KeyAction::Hold),
];
const USUAL_TICKS: i32 = 32;
const OFF: Light = Light::Level(0);

/// The backlight's setting after a word such as `on` or `toggle`. `None` leaves the backlight to
/// the panel.
pub fn light(word: &str, before: Option<Light>) -> Result<Option<Light>> {
    let toggled = if before == Some(OFF) { Light::On } else { OFF };
    let (flash, blink) = (Light::Pulsed(8 * TICK), Light::Pulsed(16 * TICK));
    one_of(
        word,
        &[
            ("on", Some(Light::On)),
            ("off", Some(OFF)),
            ("toggle", Some(toggled)),
            ("blink", Some(blink)),
            ("flash", Some(flash)),
            ("open", None),
        ],
    )
}

fn priority(word: &str) -> Result<Priority> {
    match integer(word) {
        1..=64 => Ok(Priority::High),
        65..=191 => Ok(Priority::Normal),
        192.. => Ok(Priority::Background),
        _ => one_of(word, &PRIORITIES),
    }
}

pub struct ClientScreen {
    pub id: String,
    /// The service's number for this screen.
    pub number: u64,
    pub widgets: Widgets,
    /// The keys that this screen has claimed with `key_add`.
    pub keys: Vec<String>,
    /// A new screen stays hidden for one of LCDd's frames, so that its client has time to set its
    /// priority.
    pub hidden_until: Option<Instant>,
    /// A limit on the screen's time in view, which the service has not been told of yet.
    pub new_timeout: Option<Nanos>,
    pub has_changed: bool,
    priority: Priority,
    ticks: i32,
    light: Option<Light>,
    has_heartbeat: bool,
    /// The cursor, if there is one: true for a block, and false for an underline.
    cursor: Option<bool>,
    cursor_place: (i32, i32),
    size: (i32, i32),
}

impl ClientScreen {
    pub const OPTIONS: [&str; 11] = [
        "name",
        "wid",
        "hgt",
        "priority",
        "duration",
        "timeout",
        "heartbeat",
        "backlight",
        "cursor",
        "cursor_x",
        "cursor_y",
    ];

    pub fn new(id: &str, number: u64, size: (i32, i32)) -> Self {
        Self {
            id: id.into(),
            number,
            widgets: Widgets::default(),
            keys: Vec::new(),
            hidden_until: Some(Instant::now() + std::time::Duration::from_nanos(TICK)),
            new_timeout: None,
            has_changed: false,
            priority: Priority::Normal,
            ticks: USUAL_TICKS,
            light: None,
            has_heartbeat: false,
            cursor: None,
            cursor_place: (1, 1),
            size,
        }
    }

    pub fn set(&mut self, option: &str, word: &str) -> Result {
        let number = integer(word);
        let within = |most: i32| match number {
            1.. if number <= most => Ok(number),
            _ => invalid(format!("{} is outside the screen; give 1 to {most}", quoted(word))),
        };
        match option {
            "wid" if number > 0 => self.size.0 = number,
            "hgt" if number > 0 => self.size.1 = number,
            "priority" => (self.priority, self.hidden_until) = (priority(word)?, None),
            "duration" if number > 0 => self.ticks = number,
            "timeout" if number > 0 => self.new_timeout = Some(number as Nanos * TICK),
            "heartbeat" if ["on", "off", "open"].contains(&word) => {
                self.has_heartbeat = word == "on"
            }
            "backlight" => self.light = light(word, self.light)?,
            "cursor" if ["off", "on", "under", "block"].contains(&word) => {
                self.cursor = (word != "off").then_some(word != "under")
            }
            "cursor_x" => self.cursor_place.0 = within(self.size.0)?,
            "cursor_y" => self.cursor_place.1 = within(self.size.1)?,
            _ => {}
        }
        Ok(())
    }

    /// The client's own setting of the backlight overrides the screen's.
    pub fn options(&self, clients_light: Option<Light>) -> ScreenOptions {
        ScreenOptions {
            priority: if self.hidden_until.is_some() { Priority::Hidden } else { self.priority },
            dwell: Some(self.ticks as Nanos * TICK),
            light: clients_light.or(self.light),
            bindings: BINDINGS,
            arrival: Arrival::InCreationOrder,
            sharing: match self.priority {
                Priority::Normal | Priority::High => Sharing::TakesTurns,
                _ => Sharing::FirstComeOnly,
            },
            ..ScreenOptions::default()
        }
    }

    pub fn tiles(&self, (columns, rows): (i32, i32)) -> Vec<Tile> {
        // A screen that is taller than the glass rolls through its rows once in each turn.
        let window = TileKind::Window {
            tiles: self.widgets.tiles(None, (columns, rows)),
            rows: self.size.1,
            speed: speed((self.ticks / self.size.1.max(1)).max(1)),
        };
        let hearts =
            if self.has_heartbeat { vec![('♡', false), ('♥', true)] } else { Vec::new() };
        let heart = hearts.into_iter().map(|(symbol, blinks)| {
            Tile::on_row(0, columns - 1..columns, TileKind::Icon { symbol, blinks })
        });
        let (x, y) = self.cursor_place;
        let cursor = self
            .cursor
            .map(|is_block| Tile::on_row(y - 1, x - 1..x, TileKind::Cursor { is_block }));
        std::iter::once(Tile { area: Area::new(0, 0, columns, rows), kind: window })
            .chain(heart)
            .chain(cursor)
            .collect()
    }
}
