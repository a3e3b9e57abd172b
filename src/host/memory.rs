//! Whether there is memory for a large piece of work. Running out would end the service.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};

/// This much memory is always left for everything else.
const RESERVE: u64 = 8 << 20;

/// Bytes that running work has reserved. The kernel still counts them as free until they are used.
static PROMISED: AtomicU64 = AtomicU64::new(0);

fn figure(path: impl AsRef<Path>, key: &str) -> Option<u64> {
    let text = std::fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next()?.parse().ok())
}

/// What a limit such as systemd's `LimitAS` leaves. `used` is its line in /proc/self/status.
fn left_by_limit(resource: Resource, used: &str) -> Option<u64> {
    let (limit, _) = getrlimit(resource).ok().filter(|(limit, _)| *limit != RLIM_INFINITY)?;
    #[allow(clippy::useless_conversion, reason = "a limit has 32 bits on a 32-bit Pi")]
    Some(u64::from(limit).saturating_sub(figure("/proc/self/status", used)? << 10))
}

/// The least that the machine, a control group such as systemd's `MemoryMax`, or a limit has left.
fn free_bytes() -> Option<u64> {
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let own = groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or_default();
    let left_in = |group: &Path| {
        let folder = Path::new("/sys/fs/cgroup").join(group);
        // Cached files do not count, since the kernel drops them first.
        Some(
            figure(folder.join("memory.max"), "")?
                .saturating_sub(figure(folder.join("memory.stat"), "anon ")?),
        )
    };
    let others = [
        figure("/proc/meminfo", "MemAvailable:").map(|kilobytes| kilobytes << 10),
        left_by_limit(Resource::RLIMIT_AS, "VmSize:"),
        left_by_limit(Resource::RLIMIT_DATA, "VmData:"),
    ];
    Path::new(own).ancestors().filter_map(left_in).chain(others.into_iter().flatten()).min()
}

pub fn has_room_for(bytes: u64) -> bool {
    free_bytes().is_none_or(|free| bytes + PROMISED.load(Ordering::Relaxed) + RESERVE <= free)
}

/// Memory that no other work may count on until this is dropped.
pub struct Reservation(u64);

impl Reservation {
    /// Reserves `bytes`, if `spare` more are free besides. The error gives the cause, and the
    /// caller adds the fix.
    pub fn for_image(bytes: u64, spare: u64) -> Result<Self, String> {
        PROMISED.fetch_add(bytes, Ordering::Relaxed);
        let reservation = Self(bytes);
        if has_room_for(spare) {
            return Ok(reservation);
        }
        Err(format!(
            "decoding this image takes {} MiB, which the service does not have",
            bytes.div_ceil(1 << 20)
        ))
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        PROMISED.fetch_sub(self.0, Ordering::Relaxed);
    }
}
