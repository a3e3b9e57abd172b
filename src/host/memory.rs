//! Whether there is memory for a large piece of work. Running out would end the service.

use std::path::Path;

use crate::base::RequestError;

/// Left over for everything else.
const RESERVE: u64 = 8 << 20;

fn figure(path: impl AsRef<Path>, key: &str) -> Option<u64> {
    let text = std::fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next()?.parse().ok())
}

/// The least that the machine, or a control group such as systemd's `MemoryMax`, has left.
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
    let machine = figure("/proc/meminfo", "MemAvailable:").map(|kilobytes| kilobytes << 10);
    Path::new(own).ancestors().filter_map(left_in).chain(machine).min()
}

pub fn check_memory_for_image(bytes: u64) -> Result<(), RequestError> {
    let needed = bytes + RESERVE;
    // Reserving touches no page, but meets a limit on the address space.
    let can_reserve = |bytes| {
        let mut trial = Vec::<u8>::new();
        let has_room = trial.try_reserve_exact(bytes).is_ok();
        drop(std::hint::black_box(trial));
        has_room
    };
    if free_bytes().is_none_or(|free| needed <= free)
        && usize::try_from(needed).is_ok_and(can_reserve)
    {
        return Ok(());
    }
    Err(RequestError::OverLimit(format!(
        "decoding this image takes {} MiB, which the service does not have; scale the image down first",
        needed >> 20
    )))
}
