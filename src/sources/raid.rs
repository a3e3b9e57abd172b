//! The state of the worst software RAID array, from /proc/mdstat.

use content::value::NoValue;

use super::kernel_file::text_of;
use crate::host::read_optional_file;

/// From the best to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    Ok,
    Rebuilding,
    Degraded,
}

/// `words` are those of one array's lines. A scrub is no fault, but /proc/mdstat calls one that waits or
/// repairs a resync. Only the array's `sync_action` tells them apart.
fn state_of(words: &[&str], sync_action: impl Fn(&str) -> Option<String>) -> State {
    let has = |start: &str| words.iter().any(|word| word.starts_with(start));
    let counts =
        words.iter().find_map(|word| word.strip_prefix('[')?.strip_suffix(']')?.split_once('/'));
    let lacks_a_disk = match counts {
        Some((wanted, working)) => wanted != working,
        // Linear and striped arrays have no counts.
        None => words.iter().any(|word| word.ends_with("(F)")),
    };
    // The container of a firmware RAID is always inactive.
    let is_stopped = (has("inactive") && !has("external:")) || has("broken");
    let is_scrubbing = || {
        let action = words.first().and_then(|array| sync_action(array));
        action.is_some_and(|action| ["check", "repair"].contains(&action.trim()))
    };
    if is_stopped || (lacks_a_disk && !has("recovery")) {
        State::Degraded
    } else if has("recovery") || (has("resync") && !is_scrubbing()) || has("reshape") {
        State::Rebuilding
    } else {
        State::Ok
    }
}

fn worst(mdstat: &str, sync_action: impl Fn(&str) -> Option<String>) -> Option<State> {
    let mut arrays: Vec<Vec<&str>> = Vec::new();
    for line in mdstat.lines() {
        if line.starts_with("md") {
            arrays.push(Vec::new());
        }
        if let Some(words) = arrays.last_mut() {
            words.extend(line.split_whitespace());
        }
    }
    arrays.iter().map(|words| state_of(words, &sync_action)).max()
}

pub fn state() -> Result<String, NoValue> {
    let sync_action = |array: &str| text_of(format!("/sys/block/{array}/md/sync_action")).ok();
    Ok(match worst(&read_optional_file("/proc/mdstat")?, sync_action) {
        Some(State::Ok) => "ok",
        Some(State::Rebuilding) => "rebuilding",
        Some(State::Degraded) => "degraded",
        None => {
            return Err(NoValue::Absent("there is no RAID array; assemble it with mdadm".into()));
        }
    }
    .into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worst_array_counts() {
        let mirror = |rest: &str| {
            format!(
                "md1 : active raid1 sdb1[1] sda1[0]\n      976630464 blocks super 1.2 {rest}\n\n"
            )
        };
        let cases = [
            (mirror("[2/2] [UU]\n      bitmap: 0/8 pages [0KB], 65536KB chunk"), State::Ok),
            (
                mirror("[2/2] [UU]\n      [==>.......]  check = 12.6% (1/9) finish=9.1min"),
                State::Ok,
            ),
            (mirror("[2/1] [U_]"), State::Degraded),
            (
                mirror("[2/1] [U_]\n      [>.........]  recovery =  0.4% (1/9) finish=80.2min"),
                State::Rebuilding,
            ),
            (mirror("[2/2] [UU]\n      \tresync=DELAYED"), State::Rebuilding),
            (mirror("[3/2] [U_U]\n      [>....]  reshape =  0.4% (1/9)"), State::Degraded),
            (
                "md2 : active raid1 sdc1[2] sdb1[1](F) sda1[0]\n      9 blocks [2/2] [UU]\n".into(),
                State::Ok,
            ),
            ("md2 : inactive sda1[0](S)\n      9 blocks super 1.2\n".into(), State::Degraded),
            (
                "md127 : inactive sda[1](S) sdb[0](S)\n      9 blocks super external:imsm\n".into(),
                State::Ok,
            ),
            (
                "md2 : broken raid0 sda1[0] sdb1[1]\n      9 blocks super 1.2 512k chunks\n".into(),
                State::Degraded,
            ),
        ];
        let file = |arrays: &str| {
            format!("Personalities : [raid1] [raid0]\n{arrays}unused devices: <none>\n")
        };
        for (array, expected) in cases {
            assert_eq!(
                worst(&file(&(mirror("[2/2] [UU]") + &array)), |_| None),
                Some(expected),
                "{array}"
            );
        }
        assert_eq!(worst(&file(""), |_| None), None);
        let waiting = file(&mirror("[2/2] [UU]\n      \tresync=DELAYED"));
        for (action, expected) in
            [("check\n", State::Ok), ("repair\n", State::Ok), ("resync\n", State::Rebuilding)]
        {
            assert_eq!(
                worst(&waiting, |array| (array == "md1").then(|| action.into())),
                Some(expected)
            );
        }
    }
}
