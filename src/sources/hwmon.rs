//! The kernel's hardware monitors, found by name since their numbers can change at each boot.

use std::path::{Path, PathBuf};

use content::reading::Sensor;
use content::value::NoValue;

use super::kernel_file::{attribute, first_number, name_of};
use crate::host::read_optional_folder;

pub const CLASS: &str = "/sys/class/hwmon";

/// The name of what a monitor watches, such as nvme0. It tells two of one kind apart.
fn device_name(monitor: &Path) -> String {
    name_of(&monitor.join("device").read_link().unwrap_or_default())
}

pub fn find(class: &Path, chip: &str) -> Result<PathBuf, NoValue> {
    let all = read_optional_folder(class)?;
    let is_it =
        |monitor: &&PathBuf| attribute(monitor, "name") == chip || device_name(monitor) == chip;
    match all.iter().filter(is_it).collect::<Vec<_>>()[..] {
        [only] => Ok(only.clone()),
        [] => {
            let names: Vec<String> = all.iter().map(|monitor| attribute(monitor, "name")).collect();
            let advice = if names.is_empty() {
                "this machine has none".into()
            } else {
                format!("use one of {}", names.join(", "))
            };
            Err(NoValue::Absent(format!("there is no such hardware monitor; {advice}")))
        }
        ref several => {
            let names: Vec<String> = several.iter().map(|monitor| device_name(monitor)).collect();
            Err(NoValue::Failed(format!(
                "several monitors have that name; use one of {} instead",
                names.join(", ")
            )))
        }
    }
}

/// It remembers its monitor, and looks again only when that has gone or has another name.
pub struct SensorReader {
    class: PathBuf,
    sensor: Sensor,
    found: Option<(PathBuf, String)>,
}

impl SensorReader {
    pub fn new(class: &Path, sensor: Sensor) -> Self {
        Self { class: class.into(), sensor, found: None }
    }

    pub fn read(&mut self) -> Result<String, NoValue> {
        let identity = |monitor: &Path| attribute(monitor, "name") + &device_name(monitor);
        let known = self.found.take().filter(|(monitor, was)| identity(monitor) == *was);
        let (monitor, _) = self.found.insert(match known {
            Some(known) => known,
            None => find(&self.class, &self.sensor.chip)
                .map(|monitor| (monitor.clone(), identity(&monitor)))?,
        });
        let input = &self.sensor.input;
        if attribute(monitor, &format!("{input}_fault")) == "1" {
            return Err(NoValue::Failed(
                "its chip reports a fault; check the sensor's wires".into(),
            ));
        }
        let files =
            ["_input", "_average", ""].map(|ending| monitor.join(format!("{input}{ending}")));
        let Some(file) = files.iter().find(|file| file.exists()) else {
            let inputs: Vec<String> = read_optional_folder(monitor)?
                .iter()
                .filter_map(|file| name_of(file).strip_suffix("_input").map(Into::into))
                .collect();
            return Err(format!("its chip has no such input; it has: {}", inputs.join(", ")).into());
        };
        Ok((first_number(file).map_err(NoValue::Failed)? / self.sensor.divisor()).to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sources::kernel_file::tree;

    fn reader(class: &Path, name: &str) -> SensorReader {
        SensorReader::new(class, Sensor::parse(name).unwrap())
    }

    #[test]
    fn inputs_come_in_their_usual_units_and_a_lack_names_what_there_is() {
        let class = tree(&[
            ("hwmon0/name", "nvme"),
            ("hwmon0/temp1_input", "41850"),
            ("hwmon1/name", "nvme"),
            ("hwmon1/temp1_input", "-1250"),
            ("hwmon2/name", "ina219"),
            ("hwmon2/in1_input", "5104"),
            ("hwmon2/power1_average", "2500000"),
            ("hwmon2/fan1_input", "0"),
            ("hwmon2/fan1_fault", "1"),
        ]);
        for number in 0..2 {
            std::os::unix::fs::symlink(
                format!("../../nvme{number}"),
                class.path().join(format!("hwmon{number}/device")),
            )
            .unwrap();
        }
        let cases = [
            ("nvme1/temp1", "Ok(\"-1.25\")"),
            ("ina219/in1", "Ok(\"5.104\")"),
            ("ina219/power1", "Ok(\"2.5\")"),
            ("nvme/temp1", "use one of nvme0, nvme1"),
            ("ina219/temp1", "it has: fan1, in1"),
            ("ina219/fan1", "reports a fault"),
            ("cpu/temp1", "use one of nvme, nvme, ina219"),
        ];
        for (name, expected) in cases {
            let outcome = format!("{:?}", reader(class.path(), name).read());
            assert!(outcome.contains(expected), "{name}: {outcome}");
        }
    }

    #[test]
    fn a_monitor_that_gets_another_number_is_followed() {
        let class = tree(&[
            ("hwmon0/name", "a"),
            ("hwmon0/temp1_input", "1000"),
            ("hwmon1/name", "b"),
            ("hwmon1/temp1_input", "2000"),
        ]);
        let mut sensor = reader(class.path(), "a/temp1");
        assert_eq!(sensor.read().as_deref(), Ok("1"));
        for (from, to) in [("hwmon0", "hwmon2"), ("hwmon1", "hwmon0")] {
            std::fs::rename(class.path().join(from), class.path().join(to)).unwrap();
        }
        assert_eq!(sensor.read().as_deref(), Ok("1"));
    }
}
