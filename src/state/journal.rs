//! Changes to a saved file that have not been worked into it yet, as one line of JSON each.

use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

const FORMAT_VERSION: u32 = 1;

/// The first line.
#[derive(Serialize, Deserialize, PartialEq)]
struct Header {
    version: u32,
    /// The file that the changes belong to. A crash can leave the journal of an earlier one.
    file_id: u32,
}

pub struct Journal {
    path: PathBuf,
    /// What this run has written since the journal was last removed.
    bytes: usize,
}

impl Journal {
    pub fn new(path: PathBuf) -> Self {
        Self { path, bytes: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Reads the changes, up to a line that was cut short. That line's change was never
    /// acknowledged, or was reported as not saved.
    pub fn read<T: DeserializeOwned>(&self, file_id: u32) -> Vec<T> {
        let text = std::fs::read(&self.path).unwrap_or_default();
        let mut lines = text.split(|byte| *byte == b'\n');
        let header = lines.next().and_then(|line| serde_json::from_slice(line).ok());
        if header != Some(Header { version: FORMAT_VERSION, file_id }) {
            return Vec::new();
        }
        lines.map_while(|line| serde_json::from_slice(line).ok()).collect()
    }

    /// Adds a change. After a failure, nothing more may be added until the journal has been
    /// removed.
    pub fn append(&mut self, file_id: u32, change: &impl Serialize) -> io::Result<()> {
        let (mut file, mut text) = if self.bytes == 0 {
            (
                File::create(&self.path)?,
                serde_json::to_vec(&Header { version: FORMAT_VERSION, file_id })?,
            )
        } else {
            (File::options().append(true).open(&self.path)?, Vec::new())
        };
        text.push(b'\n');
        serde_json::to_writer(&mut text, change)?;
        self.bytes += text.len();
        file.write_all(&text)
    }

    /// Removes the journal. If that fails it does no harm, since its `file_id` is out of date.
    pub fn remove(&mut self) {
        self.bytes = 0;
        let _ = std::fs::remove_file(&self.path);
    }
}
