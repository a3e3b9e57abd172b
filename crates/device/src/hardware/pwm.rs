//! Hardware PWM outputs, and the header lines that can carry them.

use std::fmt;

#[derive(Debug, Clone, PartialEq)]
pub struct Pwm {
    pub output: PwmOutput,
    pub hertz: u32,
    pub active_low: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub enum PwmOutput {
    /// A header line, whatever its channel on this Pi.
    Pin(PwmPin),
    /// `chip` is a name under /sys/class/pwm, or of its device. The default is the Pi's own.
    Channel { chip: Option<String>, channel: u32 },
}

impl fmt::Display for PwmOutput {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Pin(pin) => write!(f, "PWM on line {}", pin.line),
            Self::Channel { chip: None, channel } => write!(f, "PWM channel {channel}"),
            Self::Channel { chip: Some(chip), channel } => {
                write!(f, "PWM channel {channel} of {chip}")
            }
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PwmPin {
    pub line: u32,
    pi_5_channel: u32,
    /// The overlay's number for the function that puts PWM on this line: 4 is ALT0, and 2 is ALT5.
    function: u32,
}

impl PwmPin {
    pub fn of(line: u32) -> Option<Self> {
        let (pi_5_channel, function) = match line {
            12 => (0, 4),
            13 => (1, 4),
            18 => (2, 2),
            19 => (3, 2),
            _ => return None,
        };
        Some(Self { line, pi_5_channel, function })
    }

    /// Earlier Pis have two channels for the four lines.
    pub fn channel(self, is_pi_5: bool) -> u32 {
        if is_pi_5 { self.pi_5_channel } else { self.pi_5_channel % 2 }
    }

    pub fn overlay(self) -> String {
        format!("pwm,pin={},func={}", self.line, self.function)
    }
}
