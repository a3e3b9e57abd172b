//! Finds out whether LCDd, LCDproc's own server, is running or holds the port.

use std::path::Path;

use device::port::sysfs::entries;

/// The state of a listening socket in /proc/net/tcp.
const LISTENING: &str = "0A";

pub fn is_port_held(port: u16) -> bool {
    let ending = format!(":{port:04X}");
    let listens = |line: &str| matches!(line.split_whitespace().collect::<Vec<_>>()[..], [_, local, _, LISTENING, ..] if local.ends_with(&ending));
    ["/proc/net/tcp", "/proc/net/tcp6"]
        .iter()
        .any(|table| std::fs::read_to_string(table).is_ok_and(|text| text.lines().any(listens)))
}

/// The service's sandbox hides other users' processes, so only a command can tell.
pub fn is_running() -> bool {
    entries(Path::new("/proc"))
        .iter()
        .any(|process| std::fs::read(process.join("comm")).is_ok_and(|name| name == b"LCDd\n"))
}

pub fn explain_held_port(port: u16) -> String {
    format!(
        "another program, most likely LCDd, holds port {port}; run sudo systemctl disable --now lcdproc (or LCDd, as some systems name it), then sudo systemctl restart lcdbus"
    )
}
