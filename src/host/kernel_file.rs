//! Reads a whole file of /proc or /sys in few system calls.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// Bytes that are not UTF-8 are replaced.
pub fn read_kernel_file(path: impl AsRef<Path>) -> io::Result<String> {
    // The kernel's files state no size, and a buffer that grew from nothing would take eight reads.
    let mut bytes = Vec::with_capacity(4096);
    // With `take`, the file is not asked for its size and position first.
    File::open(path)?.take(u64::MAX).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
