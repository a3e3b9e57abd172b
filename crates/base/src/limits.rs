//! How much a client or a file may ask for. docs/dbus.md lists these for users.

use super::RequestError;

const KIB: usize = 1024;
const MIB: usize = 1024 * KIB;

pub struct Limit {
    pub most: usize,
    counted: &'static str,
    fix: &'static str,
}

impl Limit {
    pub fn check(&self, amount: usize) -> Result<(), RequestError> {
        if amount <= self.most {
            return Ok(());
        }
        Err(RequestError::OverLimit(format!(
            "the limit is {} {}; {}",
            self.most, self.counted, self.fix
        )))
    }
}

const fn limit(most: usize, counted: &'static str, fix: &'static str) -> Limit {
    Limit { most, counted, fix }
}

pub const TEXT_BYTES: Limit = limit(64 * KIB, "bytes of text (64 KiB) a call", "send less text");
pub const IMAGE_BYTES: Limit =
    limit(16 * MIB, "bytes (16 MiB) an image", "scale the image down first");
pub const IMAGE_PIXELS: Limit =
    limit(25_000_000, "pixels (25 megapixels) an image", "scale the image down first");
pub const PANEL_SCREENS: Limit = limit(64, "screens a panel", "close one first");
pub const CLIENT_SCREENS: Limit = limit(16, "screens a client", "close one first");
pub const WIDGETS: Limit = limit(256, "widgets a screen", "remove one first");
pub const SCREEN_BYTES: Limit =
    limit(MIB, "bytes (1 MiB) of widget content a screen", "remove or shorten a widget");
pub const VALUES: Limit = limit(1024, "values", "set one to the empty string to remove it");
pub const VALUE_BYTES: Limit =
    limit(4 * MIB, "bytes (4 MiB) of values in all", "shorten or remove some");
pub const KEPT_BYTES: Limit = limit(
    256 * KIB,
    "bytes (256 KiB) of kept values in all",
    "shorten some, or set them without keeping",
);
pub const QUEUED_NOTICES: Limit =
    limit(16, "notices waiting on a panel", "try again when some have shown");
pub const QUEUED_NOTICE_BYTES: Limit =
    limit(KIB, "bytes (1 KiB) a queued notice", "send less text");
pub const WAITING_RUNS: Limit = limit(64, "presses waiting for an action", "wait for them to run");
pub const NAME_BYTES: Limit = limit(128, "bytes a name", "choose a shorter name");
pub const LIST_ITEMS: Limit = limit(1024, "items a list", "send only the newest");
pub const WAITING_BYTES: Limit = limit(
    40 * MIB,
    "bytes (40 MiB) of unanswered calls a client",
    "wait for replies before sending more",
);
pub const ALL_WAITING_BYTES: Limit =
    limit(64 * MIB, "bytes (64 MiB) of unanswered calls from all clients", "try again in a moment");
pub const CONFIG_BYTES: Limit =
    limit(MIB, "bytes (1 MiB) a configuration file", "split it into files under conf.d");
pub const SOURCE_BYTES: Limit =
    limit(MIB, "bytes (1 MiB) in a source's file", "write the reading to a smaller file");
pub const READING_ITEMS: Limit = limit(10_000, "items in a list", "have its source give fewer");
pub const REPEATS: Limit = limit(256, "items that one each shows", "give it a limit or a when");
pub const PAGE_REPEATS: Limit = limit(4096, "items that a page shows", "give each list a limit");
pub const RECENT_BYTES: Limit = limit(KIB, "bytes (1 KiB) a recent value", "pick a part of it");
pub const PAYLOAD_BYTES: Limit =
    limit(64 * KIB, "bytes (64 KiB) an MQTT message", "publish the reading on a topic of its own");
pub const FONT_BYTES: Limit =
    limit(32 * MIB, "bytes (32 MiB) a font, once unpacked", "use a subset of it");
pub const ANIMATION_FRAMES: Limit = limit(256, "frames an animation", "shorten it");
pub const ANIMATION_PIXELS: Limit = limit(
    50_000_000,
    "pixels (50 megapixels) in all the frames of an animation",
    "scale it down first",
);
pub const COLOR_ANIMATION_PIXELS: Limit = limit(
    4 << 20,
    "pixels of the glass in all frames of a colour animation",
    "shorten it, or give it a smaller widget",
);
pub const PANELS: Limit = limit(32, "panels", "remove some");
pub const OPTION_VALUES: Limit = limit(65_536, "option values a call", "split the update");
pub const KEYS: Limit = limit(64, "keys a panel, screen or client", "name fewer");
pub const MENU_ITEMS: Limit = limit(256, "items a menu tree", "remove some");
pub const MENU_LEVELS: Limit = limit(8, "levels a menu tree", "nest it less deeply");
pub const MENU_BYTES: Limit =
    limit(256 * KIB, "bytes (256 KiB) of text a menu tree", "shorten or remove some items");
pub const CONNECTIONS: Limit = limit(32, "LCDproc clients", "close one first");
pub const LINE_BYTES: Limit = limit(16 * KIB, "bytes (16 KiB) a line", "send less text");
