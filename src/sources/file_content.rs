//! Finds the file that a source names, and reads as much of it as is needed.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// How much of the end of a long file is read, for a line that is counted from there.
const TAIL_BYTES: u64 = 64 * 1024;
const MOST_MATCHES_LISTED: usize = 8;

#[derive(PartialEq)]
pub struct FileContent {
    pub start: Vec<u8>,
    /// The last whole lines of a file that is longer than was asked for.
    pub tail: Option<Vec<u8>>,
}

/// A file whose name really has a `*` in it wins over the wildcard.
fn resolve(path: &Path) -> Result<PathBuf, String> {
    let pattern = path.to_string_lossy();
    if !pattern.contains(['*', '?', '[']) || path.exists() {
        return Ok(path.into());
    }
    if pattern.contains("**") {
        return Err(format!("{pattern}: ** would search whole trees; write a * for each folder"));
    }
    // As in a shell. Programs write a hidden file first, and then rename it.
    let options =
        glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let matches = glob::glob_with(&pattern, options)
        .map_err(|error| format!("{pattern}: {}; correct the wildcard", error.msg))?;
    match &matches.flatten().take(MOST_MATCHES_LISTED).collect::<Vec<_>>()[..] {
        [] => Err(format!(
            "{pattern} matches no file; check the path, and that the user lcdbus may list it"
        )),
        [only] => Ok(only.clone()),
        several => {
            let names: Vec<String> =
                several.iter().map(|path| path.display().to_string()).collect();
            Err(format!(
                "{pattern} matches several files; narrow it to one of {}",
                names.join(", ")
            ))
        }
    }
}

fn tail_of(file: &mut File) -> io::Result<Vec<u8>> {
    let length = file.seek(SeekFrom::End(0))?;
    file.seek(SeekFrom::Start(length.saturating_sub(TAIL_BYTES)))?;
    let mut bytes = Vec::new();
    file.take(2 * TAIL_BYTES).read_to_end(&mut bytes)?;
    let whole_lines = bytes.splitn(2, |byte| b"\n\r".contains(byte)).nth(1).unwrap_or_default();
    Ok(whole_lines.into())
}

fn explain(path: &Path, error: io::Error) -> String {
    format!("{}: {error}; check the path, and that the user lcdbus may read it", path.display())
}

/// It differs once a file has been written or replaced.
#[derive(PartialEq)]
pub struct FileVersion {
    pub length: u64,
    inode: u64,
    changed: (i64, i64),
}

pub fn version(path: &Path) -> Result<FileVersion, String> {
    let file = std::fs::metadata(resolve(path)?).map_err(|error| explain(path, error))?;
    Ok(FileVersion {
        length: file.len(),
        inode: file.ino(),
        changed: (file.ctime(), file.ctime_nsec()),
    })
}

/// Also gives the time at which it was written. It never waits on a pipe.
pub fn read(path: &Path, most: usize) -> Result<(FileContent, Option<SystemTime>), String> {
    let path = resolve(path)?;
    let failed = |error| explain(&path, error);
    if !std::fs::metadata(&path).map_err(failed)?.is_file() {
        return Err(format!("{} is not a regular file; name one that is", path.display()));
    }
    let mut file = File::options()
        .read(true)
        .custom_flags(nix::libc::O_NONBLOCK)
        .open(&path)
        .map_err(failed)?;
    let metadata = file.metadata().map_err(failed)?;
    let mut start = Vec::with_capacity(metadata.len().min(most as u64) as usize + 1);
    (&file).take(most as u64 + 1).read_to_end(&mut start).map_err(failed)?;
    let mut tail = None;
    if start.len() > most {
        // A cut in the middle of a character would make the text look like another encoding.
        start.truncate(start.iter().rposition(|byte| byte & 0xc0 != 0x80).unwrap_or(0));
        tail = Some(tail_of(&mut file).map_err(failed)?);
    }
    // The kernel makes its files anew for each read, whatever their times say.
    let is_live = path.starts_with("/sys") || path.starts_with("/proc");
    Ok((FileContent { start, tail }, if is_live { None } else { metadata.modified().ok() }))
}

#[cfg(test)]
mod tests {
    use base::encoding::decode;

    use super::*;
    use crate::sources::kernel_file::tree;

    #[test]
    fn a_wildcard_must_match_one_file() {
        let folder = tree(&[
            ("a/hwmon3/fan", "1"),
            ("b/1", "2"),
            ("b/2", "3"),
            ("c/x", "4"),
            ("c/.x.new", "5"),
            ("d/[1]", "6"),
            ("d/1", "7"),
        ]);
        let text = |pattern: &str| {
            read(&folder.path().join(pattern), 9).map(|(content, _)| decode(&content.start).text)
        };
        assert_eq!(
            ["a/*/fan", "c/*", "d/[1]"].map(|pattern| text(pattern).unwrap()),
            ["1\n", "4\n", "6\n"]
        );
        assert!(
            text("b/?")
                .unwrap_err()
                .ends_with(&format!("{0}/b/1, {0}/b/2", folder.path().display()))
        );
        assert!(text("e/*").unwrap_err().contains("matches no file") && text("**/fan").is_err());
    }

    #[test]
    fn the_tail_of_a_long_file_has_only_whole_lines() {
        let text: String = (0..30_000).map(|number| format!("{number} °C\r\n")).collect();
        let encodings =
            [text.clone().into_bytes(), encoding_rs::WINDOWS_1252.encode(&text).0.into_owned()];
        for bytes in encodings {
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, bytes).unwrap();
            let tail = decode(&read(file.path(), 1000).unwrap().0.tail.unwrap()).text;
            let lines: Vec<&str> = tail.trim_start().lines().collect();
            assert!(
                lines.len() > 1000
                    && lines
                        .iter()
                        .rev()
                        .zip((0..30_000).rev())
                        .all(|(line, number)| *line == format!("{number} °C"))
            );
        }
    }
}
