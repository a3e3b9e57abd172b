//! Amendments to a saved file that have not been worked into it yet, as one line of JSON each.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::PathBuf;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

const FORMAT_VERSION: u32 = 1;

/// The first line.
#[derive(Serialize, Deserialize)]
struct Header {
    version: u32,
    /// The file that the amendments belong to. A crash can leave the journal of an earlier one.
    file_id: u32,
}

pub struct Journal {
    pub path: PathBuf,
    /// What has been read from it or written to it since it was last removed.
    bytes: usize,
}

impl Journal {
    pub fn new(path: PathBuf) -> Self {
        Self { path, bytes: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Gives the amendments, and whether any were lost to damage. A last line that was cut short is
    /// no damage: it was never reported as saved.
    pub fn read<T: DeserializeOwned>(&mut self, file_id: u32) -> io::Result<(Vec<T>, bool)> {
        let text = match std::fs::read(&self.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
            read => read?,
        };
        self.bytes = text.len();
        let mut lines = text.split(|byte| *byte == b'\n');
        match lines.next().and_then(|line| serde_json::from_slice(line).ok()) {
            Some(Header { version: FORMAT_VERSION, file_id: own }) if own == file_id => {}
            Some(Header { version: FORMAT_VERSION, .. }) => return Ok((Vec::new(), false)),
            _ => return Ok((Vec::new(), lines.next().is_some())),
        }
        let amendments =
            lines.by_ref().map_while(|line| serde_json::from_slice(line).ok()).collect();
        Ok((amendments, lines.next().is_some()))
    }

    /// Adds an amendment, and gives the open file. After a failure, nothing more may be added until
    /// the journal has been removed.
    pub fn append(&mut self, file_id: u32, amendment: &impl Serialize) -> io::Result<File> {
        let (mut file, mut text) = if self.bytes == 0 {
            let header = Header { version: FORMAT_VERSION, file_id };
            (File::create(&self.path)?, serde_json::to_vec(&header)?)
        } else {
            (File::options().append(true).open(&self.path)?, Vec::new())
        };
        text.push(b'\n');
        serde_json::to_writer(&mut text, amendment)?;
        self.bytes += text.len();
        file.write_all(&text)?;
        Ok(file)
    }

    /// Removes the journal. If that fails it does no harm, since its `file_id` is out of date.
    pub fn remove(&mut self) {
        self.bytes = 0;
        let _ = std::fs::remove_file(&self.path);
    }
}
