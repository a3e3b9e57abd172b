//! `lcdbus chip` and `lcdbus fault`: the interfaces that only some panels have.

use std::ffi::OsString;

use base::frame::ChipFeatures;
use base::options::{Node, Value};
use clap::Subcommand;
use clap::builder::BoolishValueParser;
use device::chips::catalog::SPECS;
use device::hardware::ControllerSpec;
use futures_lite::StreamExt;

use super::client::Client;
use super::input;
use super::output::{Outcome, print_line};
use super::proxies::{ChipProxy, SimulatorProxy};

fn byte(text: &str) -> Result<u8, String> {
    let binary = text.strip_prefix("0b").and_then(|bits| u8::from_str_radix(bits, 2).ok());
    binary.map_or_else(|| Ok(Node::from(Value::Text(text.into())).whole(0..=255)? as u8), Ok)
}

#[derive(Subcommand)]
pub enum Feature {
    /// Roll the picture up by 0 to 63 rows of dots (ks0108, st7920, st7567)
    StartLine { line: u32 },
    /// Target the cursor (st7066u, st7920)
    Cursor {
        #[arg(value_parser = ["none", "underline", "blink", "both"])]
        style: String,
        #[arg(default_value_t = 0)]
        row: u32,
        #[arg(default_value_t = 0)]
        column: u32,
    },
    /// Define the glyph that character U+E000 + SLOT shows (st7066u, st7920)
    Glyph {
        slot: u32,
        /// Top row first, in decimal, 0x or 0b
        #[arg(value_parser = byte, required = true)]
        bytes: Vec<u8>,
    },
    /// Roll the rows left by some cells, or right if negative (st7066u)
    Shift {
        #[arg(allow_negative_numbers = true)]
        cells: i32,
    },
    /// Lay text in the chip's own font over the base screen (st7920)
    RomText { text: OsString },
    /// Invert one of the four text rows (st7920)
    Reverse {
        row: u32,
        #[arg(value_parser = BoolishValueParser::new(), action = clap::ArgAction::Set, value_name = "on|off", hide_possible_values = true)]
        on: bool,
    },
    /// Invert the whole glass (st7567)
    Inverse {
        #[arg(value_parser = BoolishValueParser::new(), action = clap::ArgAction::Set, value_name = "on|off", hide_possible_values = true)]
        on: bool,
    },
    /// Light every dot (st7567)
    AllOn {
        #[arg(value_parser = BoolishValueParser::new(), action = clap::ArgAction::Set, value_name = "on|off", hide_possible_values = true)]
        on: bool,
    },
    /// Set the icon row, leftmost in the top bit (st7567)
    Icons {
        #[arg(value_parser = byte)]
        bytes: Vec<u8>,
    },
    /// Light segments a to g (bits 0 to 6) and the point (bit 7) of each digit (ht1621)
    Segments {
        #[arg(value_parser = byte)]
        digits: Vec<u8>,
        /// Light the colon too
        #[arg(long)]
        colon: bool,
    },
    /// Light only these nibbles of RAM, from ADDRESS on (ht1621)
    Ram {
        #[arg(value_parser = byte)]
        address: u8,
        #[arg(value_parser = byte)]
        nibbles: Vec<u8>,
    },
    /// Pulse /INT at 1, 2, 4 ... 128 Hz; 0 stops it (ht1621)
    Timer { hertz: u32 },
    /// Pull /INT low unless fed within 4000, 2000, 1000 ... 31 ms; 0 stops it (ht1621)
    Watchdog { milliseconds: u32 },
    /// Restart the watchdog (ht1621)
    Feed,
    /// Wait until /INT falls (ht1621)
    Wait,
}

impl Feature {
    fn is_among(&self, features: &ChipFeatures) -> bool {
        match self {
            Self::StartLine { .. } => features.start_lines > 0,
            Self::Cursor { .. } => features.has_cursor,
            Self::Glyph { .. } => features.has_user_glyphs,
            Self::Shift { .. } => features.shift_cells > 0,
            Self::RomText { .. } => features.has_rom_text,
            Self::Reverse { .. } => features.has_row_reverse,
            Self::Inverse { .. } => features.has_inverse,
            Self::AllOn { .. } => features.has_all_on,
            Self::Icons { .. } => features.has_icons,
            Self::Segments { .. } | Self::Ram { .. } => features.has_raw_segments,
            Self::Timer { .. } | Self::Wait => !features.timer_hertz.is_empty(),
            Self::Watchdog { .. } | Self::Feed => !features.watchdog_milliseconds.is_empty(),
        }
    }

    /// The D-Bus interface through which a controller offers this feature, if it does.
    fn interface_on(&self, spec: &ControllerSpec) -> Option<&'static str> {
        if self.is_among(&spec.features) { spec.interface } else { None }
    }
}

pub async fn run(client: &Client, name: &str, feature: Feature) -> Outcome {
    let panel = client.panel(name).await?;
    let Some(interface) = panel.spec().and_then(|spec| feature.interface_on(spec)) else {
        let mut able: Vec<&str> =
            SPECS.iter().filter_map(|spec| feature.interface_on(spec)).collect();
        able.dedup();
        return Err(format!(
            "panel {name} is a {}, and this feature needs {}; see lcdbus chip --help",
            panel.text("controller"),
            able.join(" or ").to_lowercase()
        )
        .into());
    };
    let interface = format!("io.lcdbus1.{interface}");
    let chip: ChipProxy = panel.object.builder()?.interface(interface)?.build().await?;
    match feature {
        Feature::StartLine { line } => chip.set_start_line(line).await,
        Feature::Cursor { style, row, column } => chip.set_cursor(row, column, &style).await,
        Feature::Glyph { slot, bytes } => chip.set_glyph(slot, &bytes).await,
        Feature::Shift { cells } => chip.set_shift(cells).await,
        Feature::RomText { text } => chip.set_rom_text(&input::text(text, Vec::new())?).await,
        Feature::Reverse { row, on } => chip.set_reverse(row, on).await,
        Feature::Inverse { on } => chip.set_inverse(on).await,
        Feature::AllOn { on } => chip.set_all_on(on).await,
        Feature::Icons { bytes } => chip.set_icons(&bytes).await,
        Feature::Segments { digits, colon } => chip.set_segments(&digits, colon).await,
        Feature::Ram { address, nibbles } => {
            chip.set_ram(&[vec![0; address.into()], nibbles].concat()).await
        }
        Feature::Timer { hertz } => chip.set_timer(hertz).await,
        Feature::Watchdog { milliseconds } => chip.set_watchdog(milliseconds).await,
        Feature::Feed => chip.feed_watchdog().await,
        Feature::Wait => {
            let interrupt = chip.receive_interrupt().await?.next().await;
            Ok(interrupt
                .map(drop)
                .ok_or_else(|| "the bus went away before /INT fell".to_owned())?)
        }
    }?;
    panel.sync().await
}

pub async fn fault(client: &Client, name: &str, fault: Option<&str>) -> Outcome {
    let panel = client.panel(name).await?;
    if !panel.can("simulated") {
        return Err(format!(
            "panel {name} is real; faults are for lcdbusd --simulate and lcdbus demo"
        )
        .into());
    }
    let simulator: SimulatorProxy = panel.object.proxy().await?;
    match fault {
        Some(fault) => Ok(simulator.inject_fault(fault).await?),
        None => simulator.inspect().await?.iter().try_for_each(print_line),
    }
}
