//! Opens a file only if nobody but its rightful owners could have put it there, or changed it.

use std::ffi::OsString;
use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use nix::libc::{O_NOFOLLOW, O_NONBLOCK, S_ISVTX};
use nix::unistd::Uid;

/// As many as Linux follows in one path.
const MOST_LINKS: usize = 40;

/// Who may own the file, and each folder and link on the way to it.
#[derive(Clone, Copy)]
pub enum Owners {
    RootAnd(Uid),
    /// Any one user, as long as others cannot write.
    Anyone,
}

#[derive(Debug)]
pub enum Distrust {
    OthersCanWrite(PathBuf),
    Unchecked(io::Error),
}

impl From<io::Error> for Distrust {
    fn from(error: io::Error) -> Self {
        Self::Unchecked(error)
    }
}

impl std::fmt::Display for Distrust {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::OthersCanWrite(path) => {
                let path = path.display();
                write!(
                    f,
                    "others can write {path}; run sudo chown -h root {path} && sudo chmod go-w {path}"
                )
            }
            Self::Unchecked(error) => {
                write!(f, "it cannot be checked: {error}; put a regular file there")
            }
        }
    }
}

impl Owners {
    fn include(self, about: &Metadata) -> bool {
        match self {
            Self::RootAnd(user) => [0, user.as_raw()].contains(&about.uid()),
            Self::Anyone => true,
        }
    }

    fn alone_can_write(self, about: &Metadata) -> bool {
        // A user's files are often writable by a group that has only that user in it.
        let is_for_root = matches!(self, Self::RootAnd(user) if user.is_root());
        let has_own_group = about.gid() == about.uid() && !is_for_root;
        self.include(about) && about.mode() & if has_own_group { 0o002 } else { 0o022 } == 0
    }

    /// Whether only they can replace what they own in this folder. In a sticky one, such as /tmp,
    /// others can add names of their own, but no more.
    fn control(self, folder: &Metadata) -> bool {
        self.alone_can_write(folder) || (self.include(folder) && folder.mode() & S_ISVTX != 0)
    }
}

fn require(is_safe: bool, path: &Path) -> Result<(), Distrust> {
    if is_safe { Ok(()) } else { Err(Distrust::OthersCanWrite(path.into())) }
}

fn names_from_the_last(path: &Path) -> Vec<OsString> {
    path.components().rev().map(|name| name.as_os_str().into()).collect()
}

/// Follows `path` from the root, one name at a time. Each step is checked before the next rests on
/// it, so nobody else can change the result afterwards.
fn resolve(path: &Path, owners: Owners) -> Result<PathBuf, Distrust> {
    let (mut names, mut links) = (names_from_the_last(&std::path::absolute(path)?), 0);
    let mut reached = PathBuf::from("/");
    while let Some(name) = names.pop() {
        let folder = reached.symlink_metadata()?;
        // Even in a sticky folder, others could link one of root's files under the last name.
        let is_last = names.is_empty();
        require(
            if is_last { owners.alone_can_write(&folder) } else { owners.control(&folder) },
            &reached,
        )?;
        if name == ".." {
            reached.pop();
            continue;
        }
        let next = reached.join(name);
        let about = next.symlink_metadata()?;
        require(owners.include(&about), &next)?;
        if !about.is_symlink() {
            reached = next;
        } else if links < MOST_LINKS {
            links += 1;
            names.extend(names_from_the_last(&next.read_link()?));
        } else {
            return Err(io::Error::from(nix::errno::Errno::ELOOP).into());
        }
    }
    Ok(reached)
}

/// The file that is returned is the very one that was checked.
pub fn open(path: &Path, owners: Owners) -> Result<File, Distrust> {
    let real = resolve(path, owners)?;
    let file = File::options().read(true).custom_flags(O_NOFOLLOW | O_NONBLOCK).open(&real)?;
    let about = file.metadata()?;
    if !about.is_file() {
        return Err(io::Error::other("it is a folder, pipe or device").into());
    }
    require(owners.alone_can_write(&about), &real)?;
    Ok(file)
}

#[cfg(test)]
mod tests {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    /// A folder with `a/b/file`, `links/to-file` and `links/to-b`.
    fn tree() -> tempfile::TempDir {
        let top = tempfile::tempdir().unwrap();
        let path = |name: &str| top.path().join(name);
        ["a/b", "links"].iter().for_each(|name| fs::create_dir_all(path(name)).unwrap());
        fs::write(path("a/b/file"), "").unwrap();
        symlink("../a/b/file", path("links/to-file")).unwrap();
        symlink(path("a/b"), path("links/to-b")).unwrap();
        symlink("loop", path("links/loop")).unwrap();
        top
    }

    fn open_as_self(path: &Path) -> Result<File, Distrust> {
        open(path, Owners::RootAnd(Uid::effective()))
    }

    #[test]
    fn every_folder_and_link_on_the_way_counts() {
        let names = ["a/b/file", "links/to-file", "links/to-b/file"];
        let cases = [
            ("a/b/file", 0o644, [true, true, true]),
            ("a/b/file", 0o646, [false, false, false]),
            ("a/b", 0o777, [false, false, false]),
            ("a/b", 0o1777, [false, false, false]),
            ("a", 0o777, [false, false, false]),
            ("a", 0o1777, [true, true, true]),
            ("links", 0o777, [true, false, false]),
            ("", 0o757, [false, false, false]),
        ];
        for (changed, mode, expected) in cases {
            let top = tree();
            fs::set_permissions(top.path().join(changed), Permissions::from_mode(mode)).unwrap();
            let trusted = names.map(|name| open_as_self(&top.path().join(name)).is_ok());
            assert_eq!(trusted, expected, "{changed} {mode:o}");
        }
    }

    #[test]
    fn what_cannot_be_checked_is_not_trusted() {
        let top = tree();
        nix::unistd::mkfifo(&top.path().join("pipe"), nix::sys::stat::Mode::S_IRWXU).unwrap();
        for name in ["gone", "a/gone/file", "links/loop", "pipe", "a"] {
            let opened = open_as_self(&top.path().join(name));
            assert!(matches!(opened, Err(Distrust::Unchecked(_))), "{name}");
        }
    }
}
