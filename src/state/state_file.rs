//! A JSON file of saved state with its journal, and the rules for every such file.
//!
//! | The file | On the card | In RAM |
//! |---|---|---|
//! | Is damaged, or of a later version | It is set aside | The same |
//! | Cannot be read | It may be sound, so nothing is saved until it can be read | It is set aside, since it would go stale |
//! | Cannot be written | It stays as it is | It is removed, so that a restart cannot bring back what has been replaced |
//!
//! A file is only ever replaced whole. A change to a large one goes to its journal, until that is as
//! large as the file. So saving costs about as much as the change.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, ErrorKind, Write};
use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use nix::unistd::{AccessFlags, access};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::journal::Journal;
use crate::host::clock;

/// A file of up to this size is written whole at every change. It is one block of a file system.
const SMALL_FILE: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Medium {
    /// For a restart of the service.
    Ram,
    /// For a reboot. Its writes must survive a power cut, and wear it out.
    Card,
}

/// What a file holds.
pub trait Format: Serialize + DeserializeOwned + Send + 'static {
    /// The version that is written. Each earlier one must still be read.
    const VERSION: u32;
    /// One line of the journal.
    type Amendment: Serialize + DeserializeOwned + Send;

    fn amend(&mut self, amendment: Self::Amendment);
}

/// How the state differs from what was last given to its file.
pub enum Change<T: Format> {
    Nothing,
    Part(T::Amendment),
    Whole,
}

pub enum Update<T: Format> {
    Amend(T::Amendment),
    Replace(T),
}

fn is_zero(id: &u32) -> bool {
    *id == 0
}

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    version: u32,
    /// The id by which a journal names this file.
    #[serde(default, skip_serializing_if = "is_zero")]
    id: u32,
    #[serde(flatten)]
    content: T,
}

pub struct StateFile<T> {
    path: PathBuf,
    medium: Medium,
    journal: Journal,
    id: u32,
    /// The size and hash of what the file holds, if it was written by this run and nothing has failed since.
    written: Option<(usize, u64)>,
    is_unread: bool,
    failure: Option<String>,
    format: PhantomData<fn(T)>,
}

fn with_ending(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

impl<T: Format> StateFile<T> {
    /// Nothing is saved until `read` has been called.
    pub fn new(folder: &Path, name: &str, medium: Medium) -> Self {
        Self {
            path: folder.join(format!("{name}.json")),
            medium,
            journal: Journal::new(folder.join(format!("{name}.journal"))),
            id: 0,
            written: None,
            is_unread: true,
            failure: None,
            format: PhantomData,
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    /// Where a file or journal that could not be used is put. Its owner may want to look into it.
    pub fn set_aside_path(&self) -> PathBuf {
        with_ending(&self.path, ".damaged")
    }

    /// Frees the name for what is set aside, and loses no earlier file that has it.
    fn free_set_aside_path(&self) -> io::Result<PathBuf> {
        let path = self.set_aside_path();
        match fs::rename(&path, with_ending(&path, &format!(".{}", clock::now()))) {
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
            _ => Ok(path),
        }
    }

    fn set_aside(&mut self) -> io::Result<()> {
        let aside = self.free_set_aside_path()?;
        fs::rename(&self.path, &aside)?;
        // Most files have no journal.
        let _ = fs::rename(&self.journal.path, with_ending(&aside, ".journal"));
        self.journal.remove();
        Ok(())
    }

    fn load(&mut self) -> io::Result<Option<T>> {
        let bytes = match fs::read(&self.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                self.journal.remove();
                return Ok(None);
            }
            read => read?,
        };
        let parsed = serde_json::from_slice::<Versioned<T>>(&bytes).ok();
        let Some(Versioned { id, mut content, .. }) =
            parsed.filter(|parsed| (1..=T::VERSION).contains(&parsed.version))
        else {
            return self.set_aside().map(|()| None);
        };
        let (amendments, is_damaged) = self.journal.read(id)?;
        if is_damaged {
            fs::copy(&self.journal.path, self.free_set_aside_path()?)?;
        }
        amendments.into_iter().for_each(|amendment| content.amend(amendment));
        self.id = id;
        Ok(Some(content))
    }

    pub fn read(&mut self) -> Option<T> {
        let loaded = match self.medium {
            Medium::Card => self.load(),
            // In a folder that cannot be written, a stale file could not have been removed.
            Medium::Ram if access(self.folder(), AccessFlags::W_OK).is_err() => Ok(None),
            Medium::Ram => self.load().or_else(|_| self.set_aside().map(|()| None)),
        };
        self.is_unread = loaded.is_err() && self.medium == Medium::Card;
        let path = self.path.display();
        self.failure = loaded.as_ref().err().map(|error| {
            format!(
                "cannot read {path}, or save over it: {error}; let the service read and write it"
            )
        });
        loaded.ok().flatten()
    }

    pub fn is_unread(&self) -> bool {
        self.is_unread
    }

    /// Why the file does not have the latest state.
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    /// What to write after a change. `whole` gives all of the state.
    pub fn update_for(&self, change: Change<T>, whole: impl FnOnce() -> T) -> Option<Update<T>> {
        let is_worth_amending =
            self.written.is_some_and(|(bytes, _)| bytes > SMALL_FILE.max(self.journal.bytes()));
        match change {
            _ if self.is_unread => None,
            Change::Nothing if self.failure.is_none() => None,
            Change::Part(amendment) if is_worth_amending => Some(Update::Amend(amendment)),
            _ => Some(Update::Replace(whole())),
        }
    }

    fn sync(&self, file: &File) -> io::Result<()> {
        if self.medium == Medium::Card { file.sync_all() } else { Ok(()) }
    }

    fn sync_folder(&self) -> io::Result<()> {
        if self.medium == Medium::Card { File::open(self.folder())?.sync_all() } else { Ok(()) }
    }

    fn amend(&mut self, amendment: &T::Amendment) -> io::Result<usize> {
        let before = self.journal.bytes();
        let file = self.journal.append(self.id, amendment)?;
        self.sync(&file)?;
        if before == 0 {
            self.sync_folder()?;
        }
        Ok(self.journal.bytes() - before)
    }

    fn replace(&mut self, content: &T) -> io::Result<usize> {
        let id = self.id.wrapping_add(u32::from(self.journal.bytes() > 0));
        let bytes = serde_json::to_vec(&Versioned { version: T::VERSION, id, content })?;
        let mut hasher = DefaultHasher::new();
        hasher.write(&bytes);
        let written = Some((bytes.len(), hasher.finish()));
        if written == self.written {
            return Ok(0);
        }
        let fresh = with_ending(&self.path, ".new");
        let put_in_place = || {
            let mut file = File::create(&fresh)?;
            file.write_all(&bytes)?;
            self.sync(&file)?;
            fs::rename(&fresh, &self.path)
        };
        put_in_place().inspect_err(|_| drop(fs::remove_file(&fresh)))?;
        self.sync_folder()?;
        (self.id, self.written) = (id, written);
        self.journal.remove();
        Ok(bytes.len())
    }

    /// Gives the number of bytes that were written.
    pub fn write(&mut self, update: &Update<T>) -> usize {
        let outcome = match update {
            Update::Amend(amendment) => self.amend(amendment),
            Update::Replace(content) => self.replace(content),
        };
        let path = self.path.display();
        self.failure = outcome.as_ref().err().map(|error| {
            format!("cannot save {path}: {error}; free some space or make it writable")
        });
        if self.failure.is_some() {
            self.written = None;
            if self.medium == Medium::Ram {
                self.remove();
            }
        }
        outcome.unwrap_or(0)
    }

    pub fn has_journal(&self) -> bool {
        self.journal.bytes() > 0
    }

    pub fn remove(&mut self) {
        // The journal must stay for as long as the file does.
        if fs::remove_file(&self.path).is_ok() {
            self.journal.remove();
        }
    }
}
