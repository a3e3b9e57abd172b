//! Log lines on standard error, with the level in the form that the journal reads.

use std::io::Write;
use std::os::fd::AsFd;

use base::printable;
use log::{Level, LevelFilter, Log, Metadata, Record};

struct Logger {
    journal: bool,
}

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target().starts_with("lcdbus")
    }

    fn log(&self, record: &Record) {
        let (priority, word) = match record.level() {
            Level::Error => ("<3>", "error: "),
            Level::Warn => ("<4>", "warning: "),
            Level::Info => ("<6>", ""),
            Level::Debug | Level::Trace => ("<7>", "debug: "),
        };
        if self.enabled(record.metadata()) {
            let line = format!(
                "{}{}\n",
                if self.journal { priority } else { word },
                printable(&record.args().to_string())
            );
            let _ = std::io::stderr().write_all(line.as_bytes());
        }
    }

    fn flush(&self) {}
}

/// Checks that standard error is the stream that systemd names, since a child may inherit the
/// variable and write elsewhere.
fn writes_to_journal() -> bool {
    let stream = nix::sys::stat::fstat(std::io::stderr().as_fd())
        .map(|stat| format!("{}:{}", stat.st_dev, stat.st_ino));
    stream.is_ok_and(|stream| std::env::var("JOURNAL_STREAM").is_ok_and(|named| named == stream))
}

/// `LCDBUS_LOG` may ask for another level.
pub fn start(usual: LevelFilter) {
    if log::set_logger(Box::leak(Box::new(Logger { journal: writes_to_journal() }))).is_ok() {
        log::set_max_level(
            std::env::var("LCDBUS_LOG").ok().and_then(|level| level.parse().ok()).unwrap_or(usual),
        );
    }
}
