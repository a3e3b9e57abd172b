//! Reads the small text files of /proc and /sys.

use std::io::Read;
use std::path::{Path, PathBuf};

/// The kernel's files state no size, and a buffer that grew from nothing would take eight reads.
pub fn text_of(path: impl AsRef<Path>) -> Result<String, String> {
    let (path, mut text) = (path.as_ref(), String::with_capacity(4096));
    let read = std::fs::File::open(path).and_then(|mut file| file.read_to_string(&mut text));
    read.map(|_| text).map_err(|error| format!("{}: {error}", path.display()))
}

pub fn numbers(line: &str) -> Vec<f64> {
    line.split_whitespace().filter_map(|word| word.parse().ok()).collect()
}

pub fn first_number(path: impl AsRef<Path>) -> Result<f64, String> {
    let path = path.as_ref();
    numbers(&text_of(path)?)
        .first()
        .copied()
        .ok_or_else(|| format!("{} holds no number", path.display()))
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
