//! The charge of the battery or UPS that the kernel knows.

use std::path::{Path, PathBuf};

use content::value::NoValue;

use super::kernel_file::{attribute, first_number, name_of};
use crate::host::read_optional_folder;

pub const CLASS: &str = "/sys/class/power_supply";

/// The battery of a wireless mouse has the scope "Device".
fn feeds_this_machine(supply: &Path) -> bool {
    ["Battery", "UPS"].contains(&attribute(supply, "type").as_str())
        && attribute(supply, "scope") != "Device"
}

pub fn percent(class: &Path, name: Option<&str>) -> Result<String, NoValue> {
    let is_it = |supply: &PathBuf| {
        name.map_or_else(|| feeds_this_machine(supply), |name| name_of(supply) == name)
            && attribute(supply, "present") != "0"
    };
    match &read_optional_folder(class)?.into_iter().filter(is_it).collect::<Vec<_>>()[..] {
        [] => Err(NoValue::Absent(
            "the kernel knows no such battery; load the overlay of its board".into(),
        )),
        [only] => Ok(first_number(only.join("capacity"))
            .map_err(NoValue::Failed)?
            .clamp(0.0, 100.0)
            .to_string()),
        several => {
            let names: Vec<String> =
                several.iter().map(|supply| format!("{{battery:{}}}", name_of(supply))).collect();
            Err(NoValue::Failed(format!("there are several; use one of {}", names.join(", "))))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sources::kernel_file::tree;

    #[test]
    fn neither_the_mains_nor_a_mouse_is_the_battery_and_two_need_a_name() {
        let mut files = vec![
            ("ac/type", "Mains"),
            ("ups/type", "UPS"),
            ("ups/capacity", "87"),
            ("mouse/type", "Battery"),
            ("mouse/scope", "Device"),
            ("mouse/capacity", "5"),
            ("bay/type", "Battery"),
            ("bay/present", "0"),
        ];
        assert_eq!(percent(tree(&files).path(), None).as_deref(), Ok("87"));
        assert_eq!(percent(tree(&files).path(), Some("mouse")).as_deref(), Ok("5"));
        files.pop();
        let several =
            NoValue::Failed("there are several; use one of {battery:bay}, {battery:ups}".into());
        assert_eq!(percent(tree(&files).path(), None), Err(several));
    }
}
