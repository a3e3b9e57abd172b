//! GPIO lines and chips, in the ways that people write them.

use base::options::{Node, Parsed, Value};

use crate::hardware::{GpioChip, Line};

pub fn read_line(node: &Node, chip: &GpioChip) -> Parsed<Line> {
    let wanted = "a BCM line number such as 17, or a line name such as \"GPIO17\"";
    let line = match &node.value {
        Value::Text(name) if name.trim().starts_with(char::is_alphabetic) => {
            match Line::bcm_number(name) {
                Some(offset) if chip.is_pi() => Line::Offset(offset),
                _ => Line::Named(name.trim().into()),
            }
        }
        _ => Line::Offset(node.whole(0..=65_535).map_err(|_| node.expected(wanted))?),
    };
    match (&line, chip.line_count()) {
        (Line::Offset(offset), Some(count)) if *offset >= count => {
            Err(format!("{chip} has no line {offset}; the header carries BCM lines 0 to 27"))
        }
        _ => Ok(line),
    }
}

pub fn read_chip(node: &Node) -> Parsed<GpioChip> {
    let name = node.text()?.trim().to_owned();
    let lower = name.to_lowercase();
    Ok(if name.starts_with('/') {
        GpioChip::Path(name)
    } else if lower.strip_prefix("gpiochip").is_some_and(|rest| rest.parse::<u32>().is_ok()) {
        GpioChip::Path(format!("/dev/{lower}"))
    } else if lower.parse::<u32>().is_ok() || name.is_empty() {
        return Err(node
            .expected("a label such as \"pinctrl-bcm2711\" or a path such as \"/dev/gpiochip0\""));
    } else {
        GpioChip::Label(lower)
    })
}
