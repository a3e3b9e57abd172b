//! Why a user cannot open a device, and what to do about it.

use std::ffi::CString;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use nix::unistd::{Gid, Group, Uid, User, getegid, geteuid, getgrouplist, getgroups};

const READ_WRITE: u32 = 0o6;

pub struct Account {
    pub name: String,
    uid: Uid,
    groups: Vec<Gid>,
}

fn user_name(uid: Uid) -> String {
    User::from_uid(uid).ok().flatten().map_or(uid.to_string(), |user| user.name)
}

fn group_name(gid: Gid) -> String {
    Group::from_gid(gid).ok().flatten().map_or(gid.to_string(), |group| group.name)
}

impl Account {
    /// This process, with the groups that it was started with.
    pub fn current() -> Self {
        let groups = getgroups().unwrap_or_default().into_iter().chain([getegid()]).collect();
        Self { name: user_name(geteuid()), uid: geteuid(), groups }
    }

    /// A user, with the groups that a new process of theirs would have.
    pub fn named(name: &str) -> Option<Self> {
        let user = User::from_name(name).ok()??;
        let groups = getgrouplist(&CString::new(name).ok()?, user.gid).ok()?;
        Some(Self { name: user.name, uid: user.uid, groups })
    }

    pub fn is_root(&self) -> bool {
        self.uid.is_root()
    }

    pub fn is_in(&self, group: &str) -> bool {
        Group::from_name(group).ok().flatten().is_some_and(|found| self.groups.contains(&found.gid))
    }

    /// The cause and the fix, if a file's owner and mode keep this account out.
    pub fn objection(&self, path: &Path) -> Option<String> {
        let file = path.metadata().ok()?;
        let fix = self.fix(path, file.uid().into(), file.gid().into(), file.mode())?;
        Some(format!("{}; {fix}", self.no_permission(path)))
    }

    /// The cause and the fix for a file that the kernel has refused to open.
    pub(super) fn explain_refusal(&self, path: &Path) -> String {
        self.objection(path).unwrap_or_else(|| {
            let fix = "these allow it, so the sandbox does not: restart the service if the device's driver was loaded after it, or add the device to the unit's DeviceAllow";
            format!("{}; {fix}", self.no_permission(path))
        })
    }

    fn no_permission(&self, path: &Path) -> String {
        let ownership = path.metadata().map_or(String::new(), |file| {
            let (owner, group) = (user_name(file.uid().into()), group_name(file.gid().into()));
            format!(" (owner {owner}, group {group}, mode {:03o})", file.mode() & 0o777)
        });
        format!("user {} has no permission for {}{ownership}", self.name, path.display())
    }

    fn fix(&self, path: &Path, owner: Uid, group: Gid, mode: u32) -> Option<String> {
        let allows = |shift: u32| mode >> shift & READ_WRITE == READ_WRITE;
        let own_bits = match (self.uid == owner, self.groups.contains(&group)) {
            (true, _) => 6,
            (false, true) => 3,
            (false, false) => 0,
        };
        if self.is_root() || allows(own_bits) {
            None
        } else if group.as_raw() == 0 {
            Some(
                "run sudo udevadm trigger, which lets the package's udev rule give it a group"
                    .into(),
            )
        } else if !allows(3) {
            let path = path.display();
            Some(format!("run sudo chmod g+rw {path}, and correct the udev rule that set its mode"))
        } else {
            let (group, user) = (group_name(group), &self.name);
            Some(format!("run sudo usermod -aG {group} {user}, then sudo systemctl restart lcdbus"))
        }
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[test]
    fn the_fix_fits_the_owner_and_mode_and_never_joins_root() {
        let service =
            Account { name: "lcdbus".into(), uid: 990.into(), groups: vec![61_001.into()] };
        let fix = |group: u32, mode| service.fix(Path::new("/dev/x"), 0.into(), group.into(), mode);
        assert_eq!([fix(61_001, 0o660), fix(0, 0o666)], [None, None]);
        assert!(fix(61_002, 0o660).unwrap().contains("usermod -aG 61002 lcdbus"));
        assert!(fix(61_001, 0o640).unwrap().contains("chmod g+rw /dev/x"));
        assert!(fix(0, 0o660).unwrap().contains("udevadm trigger"));
    }

    #[test]
    fn a_refusal_names_the_real_owner_group_and_mode() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::set_permissions(&file, std::fs::Permissions::from_mode(0o640)).unwrap();
        let (user, group) = (user_name(geteuid()), group_name(getegid()));
        let expected = format!("(owner {user}, group {group}, mode 640)");
        let stranger = Account { name: "stranger".into(), uid: 61_000.into(), groups: Vec::new() };
        assert!(stranger.objection(file.path()).unwrap().contains(&expected));
        assert!(Account::current().explain_refusal(file.path()).contains("DeviceAllow"));
    }
}
