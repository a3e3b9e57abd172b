//! Reads the small text files of /proc and /sys.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::host::read_kernel_file;

pub fn text_of(path: impl AsRef<Path>) -> Result<String, String> {
    let path = path.as_ref();
    read_kernel_file(path).map_err(|error| format!("{}: {error}", path.display()))
}

/// A file of /proc or /sys whose first lines are read often. It stays open, since the kernel writes it
/// anew for each read from its start.
pub struct PolledFile {
    path: PathBuf,
    file: Option<File>,
}

impl PolledFile {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), file: None }
    }

    /// Its first 256 bytes.
    pub fn start(&mut self) -> Result<String, String> {
        let failed = |error| format!("{}: {error}", self.path.display());
        let file = self.file.take().map_or_else(|| File::open(&self.path), Ok).map_err(failed)?;
        let mut bytes = [0; 256];
        let length = file.read_at(&mut bytes, 0).map_err(failed)?;
        self.file = Some(file);
        Ok(String::from_utf8_lossy(&bytes[..length]).into_owned())
    }

    pub fn first_number(&mut self) -> Result<f64, String> {
        let first = numbers(&self.start()?).first().copied();
        first.ok_or_else(|| format!("{} holds no number", self.path.display()))
    }
}

pub fn numbers(line: &str) -> Vec<f64> {
    line.split_whitespace().filter_map(|word| word.parse().ok()).collect()
}

pub fn first_number(path: impl Into<PathBuf>) -> Result<f64, String> {
    PolledFile::new(path).first_number()
}

/// One of a device's attributes. It is empty if the device does not have it.
pub fn attribute(device: &Path, name: &str) -> String {
    text_of(device.join(name)).unwrap_or_default().trim().into()
}

/// The devices of a class, such as /sys/class/hwmon, in the order of their names.
pub fn devices(class: &Path) -> Vec<PathBuf> {
    let mut all: Vec<PathBuf> =
        class.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    all.sort();
    all
}

pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

#[cfg(test)]
pub fn tree(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, format!("{text}\n")).unwrap();
    }
    folder
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_stays_open_still_gives_the_present_figures() {
        let mut uptime = PolledFile::new("/proc/uptime");
        let before = uptime.first_number().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(30));
        assert!(uptime.first_number().unwrap() > before);
    }
}
