//! A JSON file of saved state, which is only ever replaced whole.

use std::io::{self, Write};
use std::path::PathBuf;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

const FORMAT_VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    version: u32,
    #[serde(flatten)]
    content: T,
}

pub struct StateFile {
    path: PathBuf,
    /// Its writes must survive a power cut.
    durable: bool,
    held: Vec<u8>,
    failing: bool,
}

impl StateFile {
    pub fn new(path: PathBuf, durable: bool) -> Self {
        Self { path, durable, held: Vec::new(), failing: false }
    }

    /// Reads the file. One that cannot be parsed is renamed, so that nothing in it is lost. One
    /// that cannot be read may be sound, so it stays as it is.
    pub fn read<T: DeserializeOwned>(&mut self) -> io::Result<Option<T>> {
        let path = self.path.display();
        let bytes = match std::fs::read(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            read => read.inspect_err(|error| {
                log::warn!("cannot read {path}: {error}; let the service read it, and restart");
            })?,
        };
        let problem = match serde_json::from_slice(&bytes) {
            Ok(Versioned { version: FORMAT_VERSION, content }) => {
                self.held = bytes;
                return Ok(Some(content));
            }
            Ok(Versioned { version, .. }) => {
                format!("it has format version {version}, and this lcdbus knows {FORMAT_VERSION}")
            }
            Err(error) => error.to_string(),
        };
        let damaged = self.path.with_extension("json.damaged");
        match std::fs::rename(&self.path, &damaged) {
            Ok(()) => log::warn!(
                "{path} cannot be used ({problem}); it is set aside as {}",
                damaged.display()
            ),
            Err(error) => {
                log::warn!("{path} cannot be used ({problem}) or set aside ({error}); remove it")
            }
        }
        Ok(None)
    }

    fn replace(&self, bytes: &[u8]) -> io::Result<()> {
        let fresh = self.path.with_extension("json.new");
        let mut file = std::fs::File::create(&fresh)?;
        file.write_all(bytes)?;
        if self.durable {
            file.sync_all()?;
        }
        std::fs::rename(&fresh, &self.path)?;
        match self.path.parent() {
            Some(folder) if self.durable => std::fs::File::open(folder)?.sync_all(),
            _ => Ok(()),
        }
    }

    /// Takes the result of a write, and warns once for each run of failures.
    pub fn note(&mut self, written: io::Result<()>) {
        if let Err(error) = &written
            && !self.failing
        {
            let path = self.path.display();
            log::warn!("cannot save {path}: {error}; free some space or make it writable");
        }
        self.failing = written.is_err();
    }

    /// Whether the latest attempt to save did not succeed.
    pub fn is_failing(&self) -> bool {
        self.failing
    }

    /// Its size when it was last read or written.
    pub fn bytes(&self) -> usize {
        self.held.len()
    }

    /// Writes only if something changed.
    pub fn save(&mut self, content: &impl Serialize) {
        let Ok(bytes) = serde_json::to_vec(&Versioned { version: FORMAT_VERSION, content }) else {
            return;
        };
        let written = if bytes == self.held { Ok(()) } else { self.replace(&bytes) };
        if written.is_ok() {
            self.held = bytes;
        }
        self.note(written);
    }

    pub fn remove(&self) {
        let _ = std::fs::remove_file(&self.path);
    }
}
