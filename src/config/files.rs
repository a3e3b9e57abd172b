//! Finds and reads the configuration files.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use base::encoding::decode;
use base::limits::{self, Limit};
use base::options::{Diagnostic, Diagnostics, Location, Node, Parsed};
use nix::unistd::Uid;

fn read_up_to(file: io::Result<File>, limit: &Limit) -> Parsed<Vec<u8>> {
    let mut bytes = Vec::new();
    file.and_then(|file| file.take(limit.most as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| format!("cannot be read: {error}; check the path and its permissions"))?;
    limit.check(bytes.len()).map_err(|error| format!("is too large: {error}"))?;
    Ok(bytes)
}

/// Reads a file that the user named, which may be a pipe. The error completes a sentence that
/// begins with the file's name.
pub fn read_limited(path: &Path, limit: &Limit) -> Parsed<Vec<u8>> {
    read_up_to(File::open(path), limit)
}

/// Like `read_limited`, but it never waits for a writer.
pub fn read_stored(path: &Path, limit: &Limit) -> Parsed<Vec<u8>> {
    if path.metadata().is_ok_and(|file| file.file_type().is_fifo()) {
        return Err("is a pipe; put a regular file there".into());
    }
    read_up_to(File::options().read(true).custom_flags(nix::libc::O_NONBLOCK).open(path), limit)
}

fn location_of(path: &Path) -> Location {
    Location { file: Some(path.display().to_string().into()), ..Location::default() }
}

/// The `*.toml` files in a folder, in the order of their names.
fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    if folder.symlink_metadata().is_err_and(|error| error.kind() == ErrorKind::NotFound) {
        return Ok(Vec::new());
    }
    let mut files =
        folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    files.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        name.ends_with(".toml") && !name.starts_with('.')
    });
    files.sort();
    Ok(files)
}

/// Says why a file's commands must not be run for `owner`: somebody else, root apart, could change it.
fn distrust(path: &Path, owner: Option<Uid>) -> Option<String> {
    let real = path.canonicalize().ok()?;
    let named = std::path::absolute(path).ok()?;
    let is_open = |place: &&Path| {
        let Ok(about) = place.metadata() else { return true };
        // A user's files are often writable by a group that has only that user in it.
        let has_own_group =
            about.gid() == about.uid() && owner.is_none_or(|owner| !owner.is_root());
        let is_foreign =
            owner.is_some_and(|owner| about.uid() != 0 && about.uid() != owner.as_raw());
        is_foreign || about.mode() & if has_own_group { 0o002 } else { 0o022 } != 0
    };
    let open = [Some(&*real), real.parent(), named.parent()]
        .into_iter()
        .flatten()
        .find(is_open)?
        .display()
        .to_string();
    Some(format!(
        "its commands are not run, since others can write {open}; run sudo chown root {open} && sudo chmod go-w {open}"
    ))
}

type Content = (PathBuf, Parsed<Vec<u8>>);

/// A main file, and those of the conf.d beside it.
#[derive(PartialEq)]
pub struct Files {
    main: Content,
    pub extras: Vec<Content>,
    /// Why conf.d was left out, if it is there but could not be listed.
    pub unlisted: Option<Diagnostic>,
}

impl Files {
    pub fn read(main: &Path) -> Self {
        let folder = main.with_file_name("conf.d");
        let mut files = Self {
            main: (main.into(), read_limited(main, &limits::CONFIG_BYTES)),
            extras: Vec::new(),
            unlisted: None,
        };
        let read = |path: PathBuf| (path.clone(), read_stored(&path, &limits::CONFIG_BYTES));
        match list(&folder) {
            Ok(paths) => files.extras.extend(paths.into_iter().map(read)),
            Err(error) => {
                let message =
                    format!("cannot be listed: {error}; make it a folder that everyone can read");
                match error.kind() {
                    ErrorKind::PermissionDenied => files.extras.push((folder, Err(message))),
                    _ => {
                        files.unlisted =
                            Some(Diagnostic { location: location_of(&folder), message })
                    }
                }
            }
        }
        files
    }

    fn all(&self) -> impl Iterator<Item = &Content> {
        std::iter::once(&self.main).chain(&self.extras)
    }

    /// A warning for each file that has a command, and that no runner would trust.
    pub fn writable_by_anyone(&self) -> impl Iterator<Item = Diagnostic> {
        let has_command = |(_, bytes): &&Content| {
            bytes.as_ref().is_ok_and(|bytes| decode(bytes).text.contains("command"))
        };
        self.all().filter(has_command).filter_map(|(path, _)| {
            Some(Diagnostic { location: location_of(path), message: distrust(path, None)? })
        })
    }

    /// Empties each file that somebody other than root and `owner` could change, and says why.
    pub fn keep_only_those_of(&mut self, owner: Uid) -> Vec<String> {
        let empty = |(path, bytes): &mut Content| {
            let reason = distrust(path, Some(owner))?;
            *bytes = Ok(Vec::new());
            Some(format!("{}: {reason}", path.display()))
        };
        std::iter::once(&mut self.main).chain(&mut self.extras).filter_map(empty).collect()
    }

    pub fn parse(&self, diagnostics: &Diagnostics) -> Vec<Node> {
        let parse = |(path, bytes): &Content| {
            let bytes = bytes
                .as_ref()
                .map_err(|problem| diagnostics.error(&location_of(path), problem))
                .ok()?;
            Some(base::options::parse(&path.display().to_string(), bytes, diagnostics))
        };
        self.all().filter_map(parse).collect()
    }
}
