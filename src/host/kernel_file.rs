//! Reads a whole file or folder of /proc or /sys.

use std::io;
use std::path::{Path, PathBuf};

/// Bytes that are not UTF-8, as in the name of a mount point, are replaced.
pub fn read_kernel_file(path: impl AsRef<Path>) -> io::Result<String> {
    Ok(String::from_utf8_lossy(&std::fs::read(path)?).into_owned())
}

/// For what only some machines have, such as /proc/mdstat. Any other error stands, since a failed read must
/// not pass for "there is none".
fn empty_if_missing<T: Default>(path: &Path, read: io::Result<T>) -> Result<T, String> {
    match read {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(T::default()),
        read => read.map_err(|error| format!("{}: {error}", path.display())),
    }
}

/// It is empty if this machine does not have the file.
pub fn read_optional_file(path: impl AsRef<Path>) -> Result<String, String> {
    empty_if_missing(path.as_ref(), read_kernel_file(&path))
}

/// The entries of a folder such as /sys/class/hwmon, in the order of their names. There are none if this
/// machine does not have the folder.
pub fn read_optional_folder(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let entries = folder.read_dir().and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = empty_if_missing(folder, entries)?;
    paths.sort();
    Ok(paths)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_missing_is_empty_but_what_cannot_be_read_is_an_error() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("mdstat");
        assert_eq!(read_optional_file(&path), Ok(String::new()));
        assert_eq!(read_optional_folder(&path), Ok(Vec::new()));
        std::fs::write(&path, "md0").unwrap();
        assert_eq!(read_optional_folder(folder.path()), Ok(vec![path.clone()]));
        assert!(read_optional_file(folder.path()).unwrap_err().contains("Is a directory"));
        assert!(read_optional_folder(&path).unwrap_err().contains("mdstat: Not a directory"));
    }
}
