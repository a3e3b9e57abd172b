//! Finds the disk that `{disk:PATH}` stands for. A path can easily lead to another disk than the
//! one that is meant.

use std::collections::HashSet;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use super::read_optional_file;

const MOUNT_TABLE: &str = "/proc/self/mountinfo";
/// What systemd mounts over a folder to hide it from a service.
const HIDING_ROOT: &str = "/systemd/inaccessible";
/// File systems that are there for the kernel's sake, and hold nobody's files.
const NOT_DISKS: [&str; 3] = ["devtmpfs", "proc", "sysfs"];

/// File systems that have no device under /dev, and yet are disks of this machine.
const POOLS: [&str; 2] = ["zfs", "fuse.mergerfs"];
/// Packed images, which are always full.
const IMAGES: [&str; 4] = ["squashfs", "erofs", "iso9660", "udf"];

struct Mount {
    /// The folder of the file system that is mounted here.
    root: PathBuf,
    point: PathBuf,
    kind: String,
    device: PathBuf,
}

pub struct Disks {
    /// In the order of mounting, so a later one covers an earlier.
    mounts: Vec<Mount>,
    /// The mount points in /etc/fstab.
    planned: Vec<PathBuf>,
}

/// The kernel and fstab write these characters of a path in octal.
fn unescaped(field: &str) -> PathBuf {
    if !field.contains('\\') {
        return field.into();
    }
    let escapes = [("\\040", " "), ("\\011", "\t"), ("\\012", "\n"), ("\\134", "\\")];
    escapes.iter().fold(field.to_owned(), |path, (code, plain)| path.replace(code, plain)).into()
}

impl Mount {
    /// From a line of /proc/self/mountinfo.
    fn parse(line: &str) -> Option<Self> {
        let (place, file_system) = line.split_once(" - ")?;
        let (mut place, mut file_system) = (place.split(' ').skip(3), file_system.split(' '));
        Some(Self {
            root: unescaped(place.next()?),
            point: unescaped(place.next()?),
            kind: file_system.next()?.into(),
            device: unescaped(file_system.next()?),
        })
    }
}

impl Disks {
    fn parse(mountinfo: &str, fstab: &str) -> Self {
        let entries = fstab.lines().filter(|line| !line.trim_start().starts_with('#'));
        let points = entries.filter_map(|line| line.split_whitespace().nth(1)).map(unescaped);
        Self {
            mounts: mountinfo.lines().filter_map(Mount::parse).collect(),
            planned: points.filter(|point| point.is_absolute()).collect(),
        }
    }

    pub fn read() -> Result<Self, String> {
        Ok(Self::parse(&read_optional_file(MOUNT_TABLE)?, &read_optional_file("/etc/fstab")?))
    }

    fn holder(&self, path: &Path) -> Option<&Mount> {
        let above = self.mounts.iter().filter(|mount| path.starts_with(&mount.point));
        above.max_by_key(|mount| mount.point.components().count())
    }

    fn folder_of_device(&self, device: &Path) -> Result<PathBuf, String> {
        let is_its = |mount: &&Mount| resolved(&mount.device) == device;
        let folders = self.mounts.iter().filter(is_its).map(|mount| &mount.point);
        let mut uncovered =
            folders.filter(|folder| self.holder(folder).is_some_and(|top| is_its(&top)));
        uncovered.next().cloned().ok_or_else(|| {
            format!(
                "{} is not mounted where the service can see it; mount it, and name that folder",
                device.display()
            )
        })
    }

    fn check_folder(&self, path: &Path) -> Result<(), String> {
        let Some(holder) = self.holder(path) else { return Ok(()) };
        let is_missing =
            |point: &&PathBuf| path.starts_with(point) && !holder.point.starts_with(point);
        if holder.root.starts_with(HIDING_ROOT) {
            Err(format!(
                "{} is hidden from the service; use {{disk}} if it is on the main disk, or set ProtectHome=read-only with systemctl edit lcdbus",
                holder.point.display()
            ))
        } else if let Some(point) = self.planned.iter().find(is_missing) {
            Err(format!("nothing is mounted on {}; plug its disk in and mount it", point.display()))
        } else if NOT_DISKS.contains(&holder.kind.as_str()) {
            Err(format!(
                "{} is not on a disk; name the folder where one is mounted",
                path.display()
            ))
        } else {
            Ok(())
        }
    }

    /// The folder whose figures are those of the disk at `path`.
    pub fn locate(&self, path: &Path) -> Result<PathBuf, String> {
        let path = resolved(path);
        if path.metadata().is_ok_and(|file| file.file_type().is_block_device()) {
            return self.folder_of_device(&path);
        }
        self.check_folder(&path).map(|()| path)
    }

    /// The folder and the device of each of this machine's own disks. A sandbox mounts parts of a disk
    /// again, so each device counts once, under its shortest path. A network's disk could hang the whole list.
    pub fn mounted(&self) -> Vec<(&Path, &Path)> {
        let is_disk = |mount: &&Mount| {
            let is_local = mount.device.starts_with("/dev")
                || POOLS.contains(&mount.kind.as_str())
                || mount.point == Path::new("/");
            let is_covered =
                self.holder(&mount.point).is_some_and(|top| top.device != mount.device);
            is_local && !is_covered && !IMAGES.contains(&mount.kind.as_str())
        };
        let mut disks = Vec::from_iter(
            self.mounts
                .iter()
                .filter(is_disk)
                .map(|mount| (mount.point.as_path(), mount.device.as_path())),
        );
        disks.sort_by_key(|(folder, _)| folder.components().count());
        let mut seen = HashSet::new();
        disks.retain(|(_, device)| seen.insert(*device));
        disks.sort();
        disks
    }

    pub fn is_mount_point(&self, folder: &Path) -> bool {
        self.holder(folder).is_some_and(|holder| holder.point == folder)
    }

    /// Says whose figure a folder gives, if it is no mount point itself.
    pub fn remark(&self, path: &Path) -> Option<String> {
        let folder = self.locate(path).ok().filter(|folder| !self.is_mount_point(folder))?;
        let holder = self.holder(&folder)?.point.display();
        Some(format!(
            "{} is not a mount point, so it shows the disk that is mounted on {holder}; mount its own disk, or write {{disk:{holder}}}",
            path.display()
        ))
    }
}

fn resolved(path: &Path) -> PathBuf {
    if path.is_absolute() {
        path.canonicalize().unwrap_or_else(|_| path.into())
    } else {
        path.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As the service sees a Pi with one more disk.
    fn disks() -> Disks {
        Disks::parse(
            "25 1 179:2 / / ro,noatime shared:1 - ext4 /dev/root rw\n\
             26 25 0:5 / /dev rw - devtmpfs udev rw\n\
             27 25 8:1 / /mnt/my\\040films ro shared:9 master:2 - ext4 /dev/sdx1 rw\n\
             28 25 8:2 / /home ro - ext4 /dev/sdx2 rw\n\
             29 28 0:22 /systemd/inaccessible/dir /home ro - tmpfs tmpfs rw\n",
            "# <file system> /mnt/old\nPARTUUID=1 / ext4 defaults 0 1\n\
             LABEL=a /mnt/my\\040films ext4 nofail\nLABEL=b /mnt/data/ ext4 nofail\n/swap none swap sw\n",
        )
    }

    #[test]
    fn a_path_gives_its_own_disk_or_the_reason_why_not() {
        let refusal = |path: &str| disks().check_folder(Path::new(path)).err().unwrap_or_default();
        assert!(refusal("/home/pi").starts_with("/home is hidden from the service"));
        assert!(refusal("/mnt/data/films").starts_with("nothing is mounted on /mnt/data"));
        assert!(refusal("/dev").starts_with("/dev is not on a disk"));
        assert_eq!(["/", "/mnt/my films/new", "/mnt/old", "/mnt/database"].map(refusal), [""; 4]);
        let folder = |device: &str| disks().folder_of_device(Path::new(device)).ok();
        assert_eq!(
            ["/dev/sdx1", "/dev/sdx2", "/dev/sdx3"].map(folder),
            [Some("/mnt/my films".into()), None, None]
        );
    }

    #[test]
    fn the_list_has_each_disk_once_and_none_that_is_covered() {
        let mut disks = disks();
        let more = [
            "30 25 179:2 /var/lib/lcdbus /var/lib/lcdbus rw - ext4 /dev/root rw",
            "31 25 7:0 / /snap/core ro - squashfs /dev/loop0 ro",
            "32 25 0:40 / /mnt/nas rw - nfs4 nas:/all rw",
            "33 25 0:41 / /tank rw - zfs tank rw",
        ];
        disks.mounts.extend(more.into_iter().filter_map(Mount::parse));
        let folders =
            Vec::from_iter(disks.mounted().into_iter().filter_map(|(folder, _)| folder.to_str()));
        assert_eq!(folders, ["/", "/mnt/my films", "/tank"]);
    }

    #[test]
    fn a_plain_folder_is_told_whose_figure_it_shows() {
        let remark = |path: &str| disks().remark(Path::new(path));
        assert!(remark("/mnt/old").unwrap().contains("the disk that is mounted on /;"));
        assert_eq!(["/", "/mnt/my films"].map(remark), [None, None]);
    }
}
