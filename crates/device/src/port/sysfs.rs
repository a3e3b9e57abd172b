//! Small helpers for the files under /sys.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::{Error, Result};

pub const ROOT: &str = "/sys";

/// What is in a folder, in order. A folder that cannot be listed has nothing.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let listed = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = listed.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// `fix` is what to do if the file is absent.
pub fn write(path: &Path, value: u64, fix: &'static str) -> Result<()> {
    let file = fs::OpenOptions::new().write(true).truncate(true).open(path);
    file.and_then(|mut file| file.write_all(value.to_string().as_bytes()))
        .map_err(|error| Error::opening(path, &error, fix))
}

pub fn read(path: &Path, fix: &'static str) -> Result<u64> {
    let text = fs::read_to_string(path).map_err(|error| Error::opening(path, &error, fix))?;
    let failed = |error| Error::failed(format!("reading {}", path.display()), error, fix);
    text.trim().parse().map_err(failed)
}
