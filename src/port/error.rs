use std::io;

use crate::base::printable;
use crate::config::{Chip, Line};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{wanted} was not found ({}); set chip to the label of one that is there", listed(.found))]
    NoChip { wanted: Chip, found: Vec<String> },
    #[error("{chip} has no {line}; correct it in pins (gpioinfo lists the lines)")]
    NoLine { chip: Chip, line: Line },
    #[error(
        "{0} is not on the 40-pin header, and may belong to the SD card or network; use BCM numbers 0 to 27, or name the chip on a Compute Module"
    )]
    OffHeader(Line),
    #[error("{0} and {1} are the same line; write it the same way everywhere")]
    SameLine(Line, Line),
    #[error("{line} is held by {}; stop that program or driver, or wire another line", holder_name(.holder))]
    Held { line: Line, holder: String },
    #[error(
        "panels that share lines can use at most 64 lines in all; give some lines of their own"
    )]
    TooManyLines,
    #[error(
        "this kernel lacks version {0} of the GPIO interface; remove gpio_api from the configuration"
    )]
    NoApi(u8),
    #[error("{what} was not found; {mend}")]
    Missing { what: String, mend: &'static str },
    #[error(
        "no permission for {0}; give the service's user the group that owns it (gpio, spi or i2c), and run udevadm trigger"
    )]
    Denied(String),
    #[error("{what} failed: {cause}; {mend}")]
    Failed { what: String, cause: String, mend: &'static str },
}

fn listed(found: &[String]) -> String {
    if found.is_empty() {
        "there is no GPIO chip at all".into()
    } else {
        format!("there are: {}", found.join(", "))
    }
}

fn holder_name(holder: &str) -> String {
    if holder.is_empty() { "the kernel".into() } else { format!("\"{}\"", printable(holder)) }
}

impl Error {
    /// Sorts a failure to open `path` by what will mend it. `mend` is for a path that is absent.
    pub fn opening(path: impl std::fmt::Display, error: &io::Error, mend: &'static str) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::Missing { what: path.to_string(), mend },
            io::ErrorKind::PermissionDenied => Self::Denied(path.to_string()),
            _ => Self::failed(format!("using {path}"), error, mend),
        }
    }

    pub fn failed(
        what: impl Into<String>,
        cause: impl std::fmt::Display,
        mend: &'static str,
    ) -> Self {
        Self::Failed { what: what.into(), cause: cause.to_string(), mend }
    }

    pub fn gpio_call(cause: impl std::fmt::Display) -> Self {
        Self::failed("a GPIO call", cause, "see the kernel's log (dmesg)")
    }
}
