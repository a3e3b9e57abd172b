//! A device's events, kept in a pipe so that `poll` and `read` need no stand-in.

use std::fs::File;
use std::io::{PipeWriter, Read, Write};
use std::os::fd::{AsRawFd, IntoRawFd, RawFd};
use std::os::unix::fs::OpenOptionsExt;

use nix::libc::O_NONBLOCK;

pub struct Queue {
    reader: File,
    writer: PipeWriter,
    event_size: usize,
}

/// Unlike a duplicate, a descriptor that is opened anew has flags of its own.
fn reopen(pipe: &impl AsRawFd, flags: i32) -> File {
    let path = format!("/proc/self/fd/{}", pipe.as_raw_fd());
    File::options().read(true).custom_flags(flags).open(path).unwrap()
}

impl Queue {
    pub fn new(event_size: usize) -> Self {
        let (reader, writer) = std::io::pipe().unwrap();
        Self { reader: reopen(&reader, O_NONBLOCK), writer, event_size }
    }

    /// A descriptor for the code under test.
    pub fn open(&self, flags: i32) -> RawFd {
        reopen(&self.reader, flags).into_raw_fd()
    }

    /// Changes the events that have not been read yet.
    pub fn edit(&mut self, edit: impl FnOnce(&mut Vec<Vec<u8>>)) {
        let mut bytes = Vec::new();
        let emptied = self.reader.read_to_end(&mut bytes).unwrap_err();
        assert_eq!(emptied.kind(), std::io::ErrorKind::WouldBlock);
        let mut events = bytes.chunks(self.event_size).map(Vec::from).collect();
        edit(&mut events);
        self.writer.write_all(&events.concat()).unwrap();
    }
}
