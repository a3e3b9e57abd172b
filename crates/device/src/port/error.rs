use std::io;
use std::path::Path;

use base::printable;

use super::access::Account;
use crate::hardware::{GpioChip, I2cPort, Line, PwmOutput, PwmPin};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{wanted} was not found ({}); set chip to the label of one that is there", listed(.found))]
    NoChip { wanted: GpioChip, found: Vec<String> },
    #[error("{chip} has no {line}; correct it in pins (gpioinfo lists the lines)")]
    NoLine { chip: GpioChip, line: Line },
    #[error(
        "{0} is not on the 40-pin header, and may belong to the SD card or network; use BCM numbers 0 to 27, or name the chip on a Compute Module"
    )]
    OffHeader(Line),
    #[error("{0} and {1} are the same line; write it the same way everywhere")]
    SameLine(Line, Line),
    #[error("{line} is held by {}; stop that program or driver, or wire another line", holder_name(.holder))]
    Held { line: Line, holder: String },
    #[error(
        "a kernel driver holds the address {0} (i2cdetect shows UU); remove its dtoverlay from config.txt and reboot, or use another address"
    )]
    AddressHeld(I2cPort),
    #[error(
        "panels that share lines can use at most 64 lines in all; give some lines of their own"
    )]
    TooManyLines,
    #[error(
        "this kernel lacks version {0} of the GPIO interface; remove gpio_api from the configuration"
    )]
    NoApi(u8),
    #[error("the input device {wanted} was not found; plug it in{}", or_name_one_of(.found))]
    NoInputDevice { wanted: String, found: Vec<String> },
    #[error("{what} was not found; {fix}")]
    Missing { what: String, fix: &'static str },
    #[error("the line changes far faster than a contact can; check its wire and its pull-up")]
    Chatter,
    #[error(
        "BUSY stays high, so the panel is missing, has no power or has hung; check its ribbon cable, pins.busy and pins.power"
    )]
    StillBusy,
    #[error(
        "BUSY did not rise for an update, so the panel is missing, or too cold or hot; check its ribbon cable, pins.busy and pins.power"
    )]
    NeverBusy,
    #[error("{0}")]
    Denied(String),
    #[error("PWM is not turned on for line {}; add dtoverlay={} to config.txt and reboot (for two PWM lines, use one dtoverlay=pwm-2chan with pin2 and func2 as well)", .0.line, .0.overlay())]
    NoPwmOverlay(PwmPin),
    #[error(
        "{output} needs channel {channel}, which another backlight or contrast has; before the Pi 5, use one of lines 12 and 18, and one of 13 and 19"
    )]
    PwmInUse { output: PwmOutput, channel: u32 },
    #[error("{what} failed: {cause}; {fix}")]
    Failed { what: String, cause: String, fix: &'static str },
}

fn listed(found: &[String]) -> String {
    if found.is_empty() {
        "there is no GPIO chip at all".into()
    } else {
        format!("there are: {}", found.join(", "))
    }
}

fn or_name_one_of(found: &[String]) -> String {
    if found.is_empty() {
        ", or add its overlay to config.txt".into()
    } else {
        format!(", or name one that is there: {}", found.join(", "))
    }
}

fn holder_name(holder: &str) -> String {
    if holder.is_empty() { "the kernel".into() } else { format!("\"{}\"", printable(holder)) }
}

impl Error {
    /// Sorts a failure to open `path` by its fix. `fix` is for a path that is absent.
    pub fn opening(path: impl AsRef<Path>, error: &io::Error, fix: &'static str) -> Self {
        let path = path.as_ref();
        match error.kind() {
            io::ErrorKind::NotFound => Self::Missing { what: path.display().to_string(), fix },
            io::ErrorKind::PermissionDenied => {
                Self::Denied(Account::current().explain_refusal(path))
            }
            _ => Self::failed(format!("using {}", path.display()), error, fix),
        }
    }

    pub fn failed(
        what: impl Into<String>,
        cause: impl std::fmt::Display,
        fix: &'static str,
    ) -> Self {
        Self::Failed { what: what.into(), cause: cause.to_string(), fix }
    }

    pub fn gpio_call(cause: impl std::fmt::Display) -> Self {
        Self::failed("a GPIO call", cause, "see the kernel's log (dmesg)")
    }
}
