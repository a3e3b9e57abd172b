//! The command line of `lcdbus`. The manual page and completions are made from it.

use std::ffi::OsString;
use std::path::PathBuf;

use base::Nanos;
use base::options::{Node, Value};
use clap::builder::BoolishValueParser;
use clap::{Args, Parser, Subcommand};

use super::chip::Feature;
use super::input::HIDDEN;
use crate::config::DEFAULT_PATH;

/// Show text and pictures on the LCD panels that lcdbusd drives
#[derive(Parser)]
#[command(
    name = "lcdbus",
    version,
    after_long_help = "\
A text or file given as - is read from standard input. Drawing commands end once the glass is up to date. \
DBUS_SYSTEM_BUS_ADDRESS names another bus.

Exit status: 0 on success, 1 on failure, 2 for a wrong command line."
)]
pub struct Arguments {
    /// Print JSON, for scripts
    #[arg(long, global = true)]
    pub json: bool,
    /// Talk to a daemon on the session bus
    #[arg(long, global = true)]
    pub session: bool,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    #[command(flatten)]
    Service(PanelCommand),
    /// List the boards that lcdbus knows, or show one's wiring and settings
    Boards { board: Option<String> },
    /// List the fonts, or draw a sample of one
    Fonts(Fonts),
    /// Check a configuration and print its wiring. Needs no hardware
    Check {
        /// The conf.d folder beside it is read too. A file in a conf.d folder is checked with the rest
        #[arg(default_value = DEFAULT_PATH)]
        file: PathBuf,
        /// Check FILE as if it were in the conf.d beside this main file, which by default is the installed one
        #[arg(long, value_name = "MAIN", num_args = 0..=1, require_equals = true, default_missing_value = DEFAULT_PATH)]
        with: Option<PathBuf>,
    },
    /// Print one line for a monitor. Exits 0 if all is well, 1 for a warning, and 2 for an offline panel or no service
    Health,
    /// Find out why nothing shows. It drives no pin, and exits 1 if it finds a fault
    Doctor {
        /// The configuration that the service uses
        #[arg(default_value = DEFAULT_PATH)]
        file: PathBuf,
    },
    /// Draw the pages of a configuration. Needs no service and no hardware
    Preview(Preview),
    /// Play a VCD capture into a panel's model. Exits 1 if a rule was broken, 2 if it cannot be played
    Replay(Replay),
    /// Measure the calls, time and CPU that a full screen takes
    Bench(Bench),
    /// Run the service on eight simulated modules, and draw them in the terminal
    Demo(Demo),
    /// Write the manual pages and shell completions, for packaging
    #[command(hide = true)]
    Manuals { folder: PathBuf },
}

#[derive(Subcommand)]
pub enum PanelCommand {
    /// Set up a board as a new panel, and show the test card on it. Run it with sudo
    Add(Add),
    /// List the panels
    List,
    /// Show the state, settings and counters of one panel or all
    Status { panel: Option<String> },
    /// Replace a screen with text
    Text {
        #[command(flatten)]
        target: Target,
        #[arg(allow_hyphen_values = true, default_value = "-")]
        text: OsString,
        /// Further words
        more: Vec<OsString>,
        /// Read \n, \t, \\, \xHH and \uHHHH as the characters that they stand for
        #[arg(short, long)]
        escapes: bool,
        /// Keep reading standard input, and scroll it like a log. A form feed or "clear" starts a new frame
        #[arg(short, long)]
        follow: bool,
    },
    /// Replace one row of text, counted from 0
    Line {
        #[command(flatten)]
        target: Target,
        row: u32,
        #[arg(allow_hyphen_values = true)]
        text: OsString,
        /// Further words
        more: Vec<OsString>,
    },
    /// Replace a screen with a PNG, JPEG, SVG, GIF, WebP, BMP, ICO, PBM, PGM, PPM or XBM file
    Image {
        #[command(flatten)]
        target: Target,
        file: PathBuf,
        #[command(flatten)]
        style: ImageStyle,
    },
    /// Add or replace a widget, as in: widget front load bar y=20 value=42
    Widget {
        #[command(flatten)]
        target: Target,
        id: String,
        /// text, rows, bar, digits, sparkline, icon, line, box, image, qr or segments; none removes the widget
        kind: String,
        /// Lists take commas, an image takes file=PATH, and rows are written as in TOML
        #[arg(value_name = "KEY=VALUE")]
        options: Vec<String>,
    },
    /// Empty the base screen, or close the one named with --screen
    Clear {
        #[command(flatten)]
        target: Target,
    },
    /// Set or print the backlight
    Backlight {
        panel: String,
        /// 0 to 100, on or off
        #[arg(value_parser = level)]
        level: Option<u32>,
    },
    /// Set or print the backlight's colour
    #[command(alias = "colour")]
    Color {
        panel: String,
        /// A name such as red, or hexadecimal digits such as ff8000
        color: Option<String>,
    },
    /// Set or print the contrast
    Contrast {
        panel: String,
        /// 0 to 100
        #[arg(value_parser = percent)]
        level: Option<u32>,
    },
    /// Turn the glass and backlight on or off, or print which
    Power {
        panel: String,
        /// on or off
        #[arg(value_parser = BoolishValueParser::new(), hide_possible_values = true)]
        state: Option<bool>,
    },
    /// Cover a panel with a message for a while
    Notify {
        panel: String,
        #[arg(allow_hyphen_values = true)]
        text: OsString,
        /// Further words
        more: Vec<OsString>,
        /// As for text
        #[arg(short, long)]
        escapes: bool,
        /// For how many milliseconds. 0 is until all of it has shown, and at least 5 seconds
        #[arg(long, default_value_t = 0)]
        ms: u32,
        /// Show it after the earlier notices, instead of in their place, and return at once
        #[arg(long)]
        queue: bool,
    },
    /// Turn a panel to one of its pages
    Page { panel: String, name: String },
    /// Print one value, or all of them. Exits 1 if the key is not set
    Get { key: Option<String> },
    /// Set a value that pages show as {value:KEY}. An empty one removes it
    Set {
        key: String,
        #[arg(allow_hyphen_values = true)]
        value: OsString,
        /// Remove it after this long, unless it is set again
        #[arg(long, value_name = "MS", value_parser = clap::value_parser!(u32).range(1..))]
        expire_ms: Option<u32>,
        /// Keep it over a reboot
        #[arg(long, conflicts_with = "expire_ms")]
        keep: bool,
    },
    /// Press a key, as if it were one of the panel's
    Key {
        panel: String,
        /// up, down, left, right, enter, back, or any other name. long-enter is a long press
        name: String,
    },
    /// Take all of a panel's keys, and print each press
    Keys {
        panel: String,
        /// Cover nothing, and print only these keys, whenever no menu, screen or action takes them
        #[arg(long, value_name = "NAME", num_args = 1..)]
        listen: Vec<String>,
    },
    /// Offer a menu, and print the item chosen. Exits 1 on back or a time-out
    Choose {
        #[command(flatten)]
        question: Question,
        #[arg(required = true, value_name = "ITEM", allow_negative_numbers = true, value_parser = unhidden)]
        items: Vec<String>,
    },
    /// Ask for a number, a text or an IP address, and print it. Exits 1 on back or a time-out
    Ask(Ask),
    /// Save what a panel shows as .png, .pbm, .ppm or .txt, or draw it in the terminal
    Snapshot {
        panel: String,
        file: Option<PathBuf>,
        /// The same as FILE
        #[arg(short, long, value_name = "FILE", conflicts_with = "file")]
        output: Option<PathBuf>,
        /// Write this format, whatever the file's ending. With - for FILE, it goes to standard output
        #[arg(long, value_parser = ["png", "pbm", "ppm", "txt"])]
        format: Option<String>,
    },
    /// Draw the glass of one panel or all, live. The arrow keys, Enter and Escape act as its keys
    Watch { panel: Option<String> },
    /// Show a test card, and say which key fixes each symptom
    Test(Test),
    /// Use a feature that only some controllers have
    Chip {
        panel: String,
        #[command(subcommand)]
        feature: Feature,
    },
    /// Inject a fault into a simulated panel, or print the rules that were broken
    Fault {
        panel: String,
        #[arg(value_parser = device::sim::Fault::NAMES.map(|fault| fault.0))]
        fault: Option<String>,
    },
    /// Apply the configuration files again
    Reload,
}

#[derive(Args)]
pub struct Add {
    /// The new panel's name, such as front
    pub name: String,
    /// One that lcdbus boards lists
    #[arg(long)]
    pub board: String,
    /// If it is not the board's usual one, as in 20x4
    #[arg(long)]
    pub size: Option<String>,
    /// Its I2C address, if that is not the usual one, as in 0x3f
    #[arg(long)]
    pub address: Option<String>,
    /// Any other key of a panel, as in --set rotate=180 or --set pins.rs=4
    #[arg(long, value_name = "KEY=VALUE", value_parser = pair)]
    pub set: Vec<(String, String)>,
    /// The service's configuration. The new file goes in the conf.d beside it
    #[arg(long, value_name = "FILE", default_value = DEFAULT_PATH)]
    pub config: PathBuf,
}

#[derive(Args)]
pub struct Fonts {
    /// A name such as sans or "sans-bold 24", or a font file
    pub font: Option<String>,
    /// Draw this, up to 64 characters, in place of the usual sample
    #[arg(long, requires = "font", allow_hyphen_values = true)]
    pub text: Option<String>,
    /// Save the sample as .png, .pbm, .ppm or .txt, instead of drawing it in the terminal
    #[arg(short, long, value_name = "FILE", requires = "font")]
    pub output: Option<PathBuf>,
    /// Take the fonts from this configuration, instead of asking the service
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
}

#[derive(Args)]
pub struct Question {
    pub panel: String,
    /// The question to show
    #[arg(long, value_parser = unhidden)]
    pub title: Option<String>,
    /// Give up if it has not shown after this long, or has then had no key for as long. The default is the panel's menu_timeout_seconds
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(1..=4_000_000))]
    pub timeout: Option<u32>,
}

#[derive(Args)]
pub struct Ask {
    #[command(flatten)]
    pub question: Question,
    #[arg(value_parser = ["number", "text", "address", "ip"])]
    pub kind: String,
    /// What to start from. An IPv6 address asks for one
    #[arg(long, allow_hyphen_values = true)]
    pub value: Option<String>,
    /// The lowest number, or the shortest text. The default is 0
    #[arg(long, allow_negative_numbers = true)]
    pub min: Option<f64>,
    /// The highest number, or the longest text. The defaults are 100 and 32
    #[arg(long, allow_negative_numbers = true)]
    pub max: Option<f64>,
    /// How many decimals a number has. The default is as many as --value, --min or --max has
    #[arg(long)]
    pub decimals: Option<u32>,
    /// Those that a text may have, as in 0123456789
    #[arg(long, allow_hyphen_values = true)]
    pub characters: Option<String>,
    /// Show stars in place of a text
    #[arg(long)]
    pub secret: bool,
}

/// Which screen to draw on.
#[derive(Args)]
pub struct Target {
    pub panel: String,
    /// Use a screen of your own that stays until it is cleared, instead of the base screen
    #[arg(long, value_name = "NAME")]
    pub screen: Option<String>,
    /// Its priority
    #[arg(long, requires = "screen", value_parser = content::page::Priority::NAMES.map(|priority| priority.0))]
    pub priority: Option<String>,
    /// How long it shows before the next screen of the same priority
    #[arg(long, requires = "screen", value_name = "MS")]
    pub dwell_ms: Option<u32>,
    /// Close it after this long
    #[arg(long, requires = "screen", value_name = "MS")]
    pub expire_ms: Option<u32>,
    /// Show it only for this long after each update, as a pop-up
    #[arg(long, requires = "screen", value_name = "MS")]
    pub hide_ms: Option<u32>,
    /// Mark it stale after this long without an update
    #[arg(long, requires = "screen", value_name = "MS")]
    pub stale_ms: Option<u32>,
    /// The backlight's colour while it shows
    #[arg(long, requires = "screen")]
    pub color: Option<String>,
}

#[derive(Args)]
pub struct ImageStyle {
    /// How to scale it. The default only ever scales down
    #[arg(long, value_parser = ["shrink", "contain", "cover", "stretch", "none"])]
    pub fit: Option<String>,
    /// Play a GIF, APNG or WebP that has several frames
    #[arg(long)]
    pub animate: bool,
    /// Turn light pixels on instead of dark ones
    #[arg(long)]
    pub invert: bool,
    /// Pixels darker than this percentage of white are on. The default suits the picture
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    pub threshold: Option<u32>,
    /// Show greys as patterns
    #[arg(long, num_args = 0..=1, default_missing_value = "floyd-steinberg", value_parser = ["none", "bayer", "floyd-steinberg"])]
    pub dither: Option<String>,
}

#[derive(Args)]
pub struct Preview {
    /// The conf.d folder beside it is read too
    #[arg(default_value = DEFAULT_PATH, value_name = "CONFIG")]
    pub file: PathBuf,
    /// Only this panel
    #[arg(long)]
    pub panel: Option<String>,
    /// Only this page. The built-in one is "status"
    #[arg(long, value_name = "NAME")]
    pub page: Option<String>,
    /// Draw CONFIG as if it were in the conf.d beside this main file, which by default is the installed one
    #[arg(long, value_name = "MAIN", num_args = 0..=1, require_equals = true, default_missing_value = DEFAULT_PATH)]
    pub with: Option<PathBuf>,
    /// Give {value:KEY} a value, or any other placeholder, as in --set cpu=95. A graph takes several, as in cpu="5 80 20". source:NAME=@FILE stands in for all that a source reads
    #[arg(long, value_name = "KEY=VALUE", value_parser = pair)]
    pub set: Vec<(String, String)>,
    /// Save as .png, .pbm, .ppm or .txt, instead of drawing in the terminal
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Draw again whenever the configuration is saved
    #[arg(long)]
    pub watch: bool,
}

#[derive(Args)]
pub struct Test {
    pub panel: String,
    /// Step through the contrasts instead, with each value on the glass
    #[arg(long)]
    pub contrast: bool,
    /// Find the keys for a blank or garbled glass, by asking what it shows. Stop the service first
    #[arg(long, conflicts_with = "contrast")]
    pub guide: bool,
    /// The configuration for --guide
    #[arg(long, value_name = "FILE", default_value = DEFAULT_PATH, requires = "guide")]
    pub config: PathBuf,
    /// Try --guide on a simulated module, which is drawn in the terminal
    #[arg(long, requires = "guide")]
    pub simulate: bool,
}

#[derive(Args)]
pub struct Replay {
    pub config: PathBuf,
    pub panel: String,
    pub trace: PathBuf,
    /// Save the glass as .png, .pbm, .ppm or .txt, instead of drawing it in the terminal
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Which channel carries a signal, as in: --map rs=D0,e=D1
    #[arg(long, value_name = "SIGNAL=CHANNEL", value_delimiter = ',')]
    pub map: Vec<String>,
}

#[derive(Args)]
pub struct Bench {
    /// Measure the real panels in this file instead of simulated ones. Stop the service first
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Only this panel
    pub panel: Option<String>,
    /// Simulate the panels of --config
    #[arg(long)]
    pub simulate: bool,
    /// Add this to every simulated call, as in 1.5us for a Pi 4 or 20us for a Zero W
    #[arg(long, value_name = "TIME", value_parser = span, default_value = "0ns")]
    pub call_cost: Nanos,
    /// Frames for each panel. The default is as many as begin within two seconds
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    pub frames: Option<u32>,
}

#[derive(Args)]
pub struct Demo {
    /// Save a picture of the eight modules
    #[arg(short = 'o', long, value_name = "FILE")]
    pub png: Option<PathBuf>,
    /// Which scene to save
    #[arg(long, value_parser = ["widgets", "text", "status"], default_value = "widgets")]
    pub scene: String,
    /// Run for this long. The default is until Ctrl-C on a terminal, and one pass otherwise
    #[arg(long)]
    pub seconds: Option<u32>,
}

impl Arguments {
    /// Like `parse`, but a word of a text may be "-3.5°C" or "->". Those cannot be flags.
    pub fn read() -> Self {
        let hide = |word: OsString| match word.to_string_lossy().strip_prefix('-') {
            Some(rest)
                if !["", "-"].contains(&rest)
                    && !rest.trim_start_matches('-').starts_with(char::is_alphabetic) =>
            {
                OsString::from_iter([HIDDEN.into(), word])
            }
            _ => word,
        };
        Self::try_parse().unwrap_or_else(|error| {
            use PanelCommand::{Choose, Line, Notify, Text};
            let has_words = |read: &Self| {
                matches!(
                    read.command,
                    Command::Service(Text { .. } | Line { .. } | Notify { .. } | Choose { .. })
                )
            };
            Self::try_parse_from(std::env::args_os().map(hide))
                .ok()
                .filter(has_words)
                .unwrap_or_else(|| error.exit())
        })
    }
}

fn unhidden(word: &str) -> Result<String, std::convert::Infallible> {
    Ok(word.trim_start_matches(HIDDEN).into())
}

fn pair(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("write it like door=open")?;
    Ok((key.into(), value.into()))
}

fn percent(text: &str) -> Result<u32, String> {
    Node::from(Value::Text(text.into())).percent()
}

fn level(text: &str) -> Result<u32, String> {
    Node::from(Value::Text(text.into()))
        .flag()
        .map_or_else(|_| percent(text), |on| Ok(if on { 100 } else { 0 }))
}

fn span(text: &str) -> Result<Nanos, String> {
    Node::from(Value::Text(text.into())).span()
}
