//! Reads a whole file of /proc or /sys.

use std::io;
use std::path::Path;

/// Bytes that are not UTF-8, as in the name of a mount point, are replaced.
pub fn read_kernel_file(path: impl AsRef<Path>) -> io::Result<String> {
    Ok(String::from_utf8_lossy(&std::fs::read(path)?).into_owned())
}
