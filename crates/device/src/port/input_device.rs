//! Input devices: finding one, and the rule that lets the service read it.

use std::fs::File;
use std::io::ErrorKind;
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use base::quoted;
use evdev::raw_stream::RawDevice;

use super::{Error, Result, sysfs};

fn name_of(root: &Path, node: &Path) -> Option<String> {
    let file = root.join("sys/class/input").join(sysfs::file_name(node)).join("device/name");
    Some(std::fs::read_to_string(file).ok()?.trim_end_matches('\n').into())
}

/// The node of a device that is given by name or path. Names are in /sys, so no other device is opened.
pub fn find(root: &Path, wanted: &str) -> Result<PathBuf> {
    let nodes = sysfs::entries(&root.join("dev/input")).into_iter();
    let events = nodes.filter(|node| sysfs::file_name(node).starts_with("event"));
    let named: Vec<_> = events.filter_map(|node| Some((name_of(root, &node)?, node))).collect();
    let found = match wanted.strip_prefix('/') {
        Some(path) => root.join(path).canonicalize().ok(),
        None => named
            .iter()
            .find(|(name, _)| name.trim() == wanted.trim())
            .map(|(_, node)| node.clone()),
    };
    found.ok_or_else(|| Error::NoInputDevice {
        wanted: quoted(wanted),
        found: named.iter().map(|(name, _)| quoted(name)).collect(),
    })
}

/// A udev rule that gives the service this one device. A group would give it to every client too.
pub fn rule(root: &Path, wanted: &str) -> String {
    let name = find(root, wanted).ok().and_then(|node| name_of(root, &node));
    // udev takes these for a pattern, or for the end of one.
    let literal = |text: &str| text.replace(['*', '[', ']', '|', '"', '\\'], "?");
    let matches = match (wanted.strip_prefix("/dev/"), name) {
        (Some(link), _) if !link.starts_with("input/event") => {
            format!("SYMLINK==\"{}\"", literal(link))
        }
        (Some(node), None) => {
            format!("KERNEL==\"{}\"", literal(&sysfs::file_name(Path::new(node))))
        }
        (_, name) => format!("ATTRS{{name}}==\"{}\"", literal(name.as_deref().unwrap_or(wanted))),
    };
    format!("SUBSYSTEM==\"input\", KERNEL==\"event*\", {matches}, OWNER=\"lcdbus\"")
}

pub const RULE_FIX: &str =
    "put this line in /etc/udev/rules.d/70-lcdbus-input.rules, and run sudo udevadm trigger";

pub fn refusal(wanted: &str) -> String {
    let rule = rule(Path::new("/"), wanted);
    format!("the service may not read the input device {}; {RULE_FIX}: {rule}", quoted(wanted))
}

/// Opens a device and grabs it, so that its keys do not also reach a console.
pub fn open(wanted: &str) -> Result<RawDevice> {
    let path = find(Path::new("/"), wanted)?;
    let fix = "name an event device under /dev/input that no other program has grabbed";
    let failed = |error: std::io::Error| match error.kind() {
        ErrorKind::PermissionDenied => Error::Denied(refusal(wanted)),
        _ => Error::failed(format!("opening the input device {}", quoted(wanted)), error, fix),
    };
    if !path.metadata().map_err(failed)?.file_type().is_char_device() {
        return Err(failed(ErrorKind::InvalidInput.into()));
    }
    let file = File::options()
        .read(true)
        .custom_flags(nix::libc::O_NONBLOCK | nix::libc::O_NOCTTY)
        .open(&path);
    let mut device = RawDevice::from_fd(file.map_err(failed)?.into()).map_err(failed)?;
    device.grab().map_err(failed)?;
    Ok(device)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fake_pi::FakePi;

    #[test]
    fn a_device_is_found_by_name_or_path_and_its_rule_matches_no_other() {
        let pi = FakePi::pi_4();
        for (node, name) in [("event0", "Keyboard"), ("event1", "Pad [USB] ")] {
            pi.write(&format!("dev/input/{node}"), "");
            pi.write(&format!("sys/class/input/{node}/device/name"), format!("{name}\n"));
        }
        pi.link("dev/input/by-id/pad", "dev/input/event1");
        for (wanted, matches) in [
            ("Pad [USB]", "ATTRS{name}==\"Pad ?USB? \""),
            ("/dev/input/event1", "ATTRS{name}==\"Pad ?USB? \""),
            ("/dev/input/by-id/pad", "SYMLINK==\"input/by-id/pad\""),
        ] {
            assert!(find(pi.root(), wanted).unwrap().ends_with("event1"));
            assert!(rule(pi.root(), wanted).contains(matches), "{}", rule(pi.root(), wanted));
        }
        assert_eq!(
            find(pi.root(), "Pad").unwrap_err().to_string(),
            "the input device \"Pad\" was not found; plug it in, or name one that is there: \"Keyboard\", \"Pad [USB] \""
        );
    }
}
