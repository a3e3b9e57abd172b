//! A real file system of 256 KiB, which a test can fill up and make read-only.
//!
//! It is mounted in a namespace of its own, which needs no rights, and is reached through /proc.

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::rig::*;

pub struct SmallDisk {
    shell: Process,
    mount_point: tempfile::TempDir,
}

impl SmallDisk {
    /// It takes the place of one of the rig's folders.
    pub fn under(rig: &Rig, folder: &str) -> Self {
        let mut unshare = Command::new("unshare");
        unshare
            .args(["--map-root-user", "--mount", "sh", "-e"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut disk = Self {
            shell: Process(unshare.spawn().unwrap()),
            mount_point: tempfile::tempdir().unwrap(),
        };
        disk.mount("-t tmpfs -o size=256k small");
        std::fs::remove_dir(rig.path(folder)).unwrap();
        std::os::unix::fs::symlink(disk.path(), rig.path(folder)).unwrap();
        disk
    }

    fn path(&self) -> PathBuf {
        format!("/proc/{}/root{}", self.shell.0.id(), self.mount_point.path().display()).into()
    }

    /// A file that is being written makes a change to read-only fail for a moment.
    fn mount(&mut self, arguments: &str) {
        let script = format!(
            "for try in 1 2 3 4 5; do mount {arguments} {} && break; sleep 1; done; echo done",
            self.mount_point.path().display()
        );
        writeln!(self.shell.0.stdin.as_mut().unwrap(), "{script}").unwrap();
        let answer = BufReader::new(self.shell.0.stdout.as_mut().unwrap()).lines().next();
        assert_eq!(answer.unwrap().unwrap(), "done");
    }

    pub fn set_read_only(&mut self, is_read_only: bool) {
        self.mount(if is_read_only { "-o remount,ro" } else { "-o remount,rw" });
    }

    pub fn set_full(&mut self, is_full: bool) {
        let filler = self.path().join("filler");
        if is_full {
            let error = std::fs::write(filler, vec![0; 1 << 20]).unwrap_err();
            assert_eq!(error.kind(), std::io::ErrorKind::StorageFull);
        } else {
            std::fs::remove_file(filler).unwrap();
        }
    }
}
