//! The client's view of `io.lcdbus1`. Properties come all at once, from the object manager.

use std::collections::{BTreeMap, HashMap};

use serde::{Serialize, Serializer};
use zbus::zvariant::{OwnedObjectPath, Signature, Type, Value, as_value};
use zbus::{Result, proxy};

pub type Options<'a> = HashMap<&'a str, Value<'a>>;

/// Bytes that go into a message as one block. zbus would encode a plain vector byte by byte.
pub struct Bytes(pub Vec<u8>);

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, output: S) -> std::result::Result<S::Ok, S::Error> {
        output.serialize_bytes(&self.0)
    }
}

impl Type for Bytes {
    const SIGNATURE: &'static Signature = <[u8]>::SIGNATURE;
}

/// A widget's option. The service reads numbers and flags from strings.
pub enum Setting<'a> {
    Word(&'a str),
    List(Vec<&'a str>),
    File(Bytes),
    Tree(Value<'static>),
}

impl Type for Setting<'_> {
    const SIGNATURE: &'static Signature = &Signature::Variant;
}

impl Serialize for Setting<'_> {
    fn serialize<S: Serializer>(&self, output: S) -> std::result::Result<S::Ok, S::Error> {
        match self {
            Self::Word(word) => as_value::serialize(word, output),
            Self::List(items) => as_value::serialize(items, output),
            Self::Tree(tree) => tree.serialize(output),
            Self::File(bytes) => as_value::serialize(bytes, output),
        }
    }
}

/// A widget's id, kind and options.
pub type WidgetUpdate<'a> = (String, &'a str, HashMap<&'a str, Setting<'a>>);

#[proxy(
    interface = "io.lcdbus1.Manager",
    default_service = "io.lcdbus1",
    default_path = "/io/lcdbus1"
)]
pub trait Manager {
    fn list_fonts(&self) -> Result<Vec<(String, String)>>;
    fn get_health(&self) -> Result<(u32, String)>;
    fn get_values(&self) -> Result<BTreeMap<String, String>>;
    fn set_kept_value(&self, key: &str, value: &str) -> Result<()>;
    fn reload(&self) -> Result<()>;
    fn set_expiring_value(&self, key: &str, value: &str, milliseconds: u32) -> Result<()>;
}

#[proxy(interface = "io.lcdbus1.Panel", default_service = "io.lcdbus1")]
pub trait Panel {
    fn set_backlight(&self, percent: u32) -> Result<()>;
    fn set_color(&self, color: &str) -> Result<()>;
    fn set_contrast(&self, percent: u32) -> Result<()>;
    fn set_power(&self, on: bool) -> Result<()>;
    fn press_key(&self, name: &str) -> Result<()>;
    fn listen_for_keys(&self, names: &[String]) -> Result<()>;
    fn get_origins(&self) -> Result<Vec<(String, String, i64)>>;
    fn get_command_errors(&self) -> Result<BTreeMap<String, String>>;
    fn sync(&self) -> Result<()>;
    fn snapshot(&self, format: &str) -> Result<Vec<u8>>;
    fn notify(&self, text: &str, milliseconds: u32) -> Result<()>;
    fn queue_notice(&self, text: &str, milliseconds: u32) -> Result<()>;
    fn show_page(&self, name: &str) -> Result<()>;
    fn create_screen(&self, name: &str, options: Options<'_>) -> Result<OwnedObjectPath>;
    fn check_lines(&self) -> Result<String>;
    fn get_statistics(&self) -> Result<BTreeMap<String, u64>>;
}

#[proxy(interface = "io.lcdbus1.Canvas", default_service = "io.lcdbus1")]
pub trait Canvas {
    fn set_text(&self, text: &str) -> Result<()>;
    fn set_line(&self, row: u32, text: &str) -> Result<()>;
    fn set_image(&self, file: Bytes, options: Options<'_>) -> Result<()>;
    fn set_widgets(&self, widgets: &[WidgetUpdate<'_>]) -> Result<()>;
    fn clear(&self) -> Result<()>;
    fn get_warnings(&self) -> Result<Vec<String>>;
}

#[proxy(interface = "io.lcdbus1.Screen", default_service = "io.lcdbus1")]
pub trait Screen {
    fn close(&self) -> Result<()>;
    fn set_menu(&self, title: &str, items: &[(String, &str, Options<'_>)]) -> Result<()>;
    #[zbus(signal)]
    fn key(&self, name: String) -> Result<()>;
    #[zbus(signal)]
    fn menu_event(&self, event: String, id: String, value: String) -> Result<()>;
}

/// The members of all controllers' interfaces. The caller names the interface when it builds the
/// proxy.
#[proxy(default_service = "io.lcdbus1")]
pub trait Chip {
    fn set_start_line(&self, line: u32) -> Result<()>;
    fn set_cursor(&self, row: u32, column: u32, style: &str) -> Result<()>;
    fn set_glyph(&self, slot: u32, rows: &[u8]) -> Result<()>;
    fn set_shift(&self, cells: i32) -> Result<()>;
    fn set_rom_text(&self, text: &str) -> Result<()>;
    fn set_reverse(&self, row: u32, on: bool) -> Result<()>;
    fn set_inverse(&self, on: bool) -> Result<()>;
    fn set_all_on(&self, on: bool) -> Result<()>;
    fn set_icons(&self, bits: &[u8]) -> Result<()>;
    fn set_segments(&self, digits: &[u8], colon: bool) -> Result<()>;
    fn set_ram(&self, nibbles: &[u8]) -> Result<()>;
    fn set_timer(&self, hertz: u32) -> Result<()>;
    fn set_watchdog(&self, milliseconds: u32) -> Result<()>;
    fn feed_watchdog(&self) -> Result<()>;
    #[zbus(signal)]
    fn interrupt(&self, count: u64) -> Result<()>;
}

#[proxy(interface = "io.lcdbus1.Simulator", default_service = "io.lcdbus1")]
pub trait Simulator {
    fn inject_fault(&self, fault: &str) -> Result<()>;
    fn inspect(&self) -> Result<Vec<String>>;
}
