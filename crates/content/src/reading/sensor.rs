//! One input of one of the kernel's hardware monitors.

use base::options::Parsed;

/// Each kind of input, by what its figure is divided to give the usual unit, and how many decimals
/// show. The kernel's Documentation/hwmon/sysfs-interface gives the units.
const KINDS: [(&str, f64, u32); 9] = [
    ("temp", 1e3, 1),
    ("fan", 1.0, 0),
    ("in", 1e3, 2),
    ("curr", 1e3, 2),
    ("power", 1e6, 1),
    ("energy", 1e6, 0),
    ("humidity", 1e3, 1),
    ("freq", 1.0, 0),
    ("pwm", 1.0, 0),
];

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Sensor {
    pub chip: String,
    /// Such as "temp1".
    pub input: String,
    /// Its place in `KINDS`.
    kind: usize,
}

impl Sensor {
    pub fn parse(detail: &str) -> Parsed<Self> {
        let (chip, input) = detail
            .trim()
            .split_once('/')
            .filter(|(chip, _)| !chip.is_empty())
            .ok_or("it needs a chip and an input, as in {sensor:nvme/temp1}")?;
        let input = input.trim_end_matches("_input").to_lowercase();
        let name = input.trim_end_matches(|c: char| c.is_ascii_digit());
        let kind =
            KINDS.iter().position(|kind| kind.0 == name && name != input).ok_or_else(|| {
                format!(
                    "its input is not known; give one of {} with a number, as in temp1",
                    KINDS.map(|kind| kind.0).join(", ")
                )
            })?;
        Ok(Self { chip: chip.into(), input, kind })
    }

    pub fn divisor(&self) -> f64 {
        KINDS[self.kind].1
    }

    pub fn decimals(&self) -> u32 {
        KINDS[self.kind].2
    }
}
