//! Reads the small text files of /proc and /sys.

use std::path::Path;

use crate::host::read_kernel_file;

pub fn text_of(path: impl AsRef<Path>) -> Result<String, String> {
    let path = path.as_ref();
    read_kernel_file(path).map_err(|error| format!("{}: {error}", path.display()))
}

pub fn numbers(line: &str) -> Vec<f64> {
    line.split_whitespace().filter_map(|word| word.parse().ok()).collect()
}

pub fn first_number(path: impl AsRef<Path>) -> Result<f64, String> {
    let first = numbers(&text_of(&path)?).first().copied();
    first.ok_or_else(|| format!("{} holds no number", path.as_ref().display()))
}

/// One of a device's attributes. It is empty if the device does not have it.
pub fn attribute(device: &Path, name: &str) -> String {
    text_of(device.join(name)).unwrap_or_default().trim().into()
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
