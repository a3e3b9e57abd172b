//! Finds and reads the configuration files.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use base::encoding::decode;
use base::limits::{self, Limit};
use base::options::{Diagnostic, Diagnostics, Location, Node, Parsed};

use super::trust::{self, Distrust, Owners};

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

fn read_if_trusted(path: &Path, owners: Owners) -> Parsed<Vec<u8>> {
    let file = trust::open(path, owners)
        .map_err(|distrust| format!("is not trusted, since {distrust}"))?;
    read_up_to(Ok(file), &limits::CONFIG_BYTES)
}

/// Like `read_stored`, for a file that only root and this process's user can have put there.
pub fn read_own(path: &Path) -> Parsed<Vec<u8>> {
    read_if_trusted(path, Owners::RootAnd(nix::unistd::Uid::effective()))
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

type Content = (PathBuf, Parsed<Vec<u8>>);

/// A main file, and those of the conf.d beside it.
pub struct Files {
    main: Content,
    pub extras: Vec<Content>,
    /// Why conf.d was left out, if it is there but could not be listed.
    pub unlisted: Option<Diagnostic>,
}

impl Files {
    pub fn read(main: &Path) -> Self {
        let bytes = read_limited(main, &limits::CONFIG_BYTES);
        Self::with_conf_d((main.into(), bytes), |path| read_stored(path, &limits::CONFIG_BYTES))
    }

    /// A file that others than `owners` could have changed counts as one that cannot be read.
    pub fn read_trusted(main: &Path, owners: Owners) -> Self {
        let read = |path: &Path| read_if_trusted(path, owners);
        Self::with_conf_d((main.into(), read(main)), read)
    }

    fn with_conf_d(main: Content, read: impl Fn(&Path) -> Parsed<Vec<u8>>) -> Self {
        let folder = main.0.with_file_name("conf.d");
        let mut files = Self { main, extras: Vec::new(), unlisted: None };
        let read = |path: PathBuf| (path.clone(), read(&path));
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
            // A file that is only planned cannot be checked yet.
            let Err(distrust @ Distrust::OthersCanWrite(_)) = trust::open(path, Owners::Anyone)
            else {
                return None;
            };
            let message = format!("its commands are not run, since {distrust}");
            Some(Diagnostic { location: location_of(path), message })
        })
    }

    /// The first file that could not be read, and why.
    pub fn first_problem(&self) -> Option<String> {
        self.all()
            .find_map(|(path, bytes)| Some(format!("{} {}", path.display(), bytes.as_ref().err()?)))
    }

    pub fn parse_those_that_are_sound(&self) -> Vec<Node> {
        let parse = |(path, bytes): &Content| {
            let diagnostics = Diagnostics::default();
            let tree = base::options::parse(
                &path.display().to_string(),
                bytes.as_ref().ok()?,
                &diagnostics,
            );
            diagnostics.finish().ok().map(|_| tree)
        };
        self.all().filter_map(parse).collect()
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
