//! Tables such as `[panel.front]`, of which each file may have any number.

use super::{Entry, Fields, Node, Value, fold};
use crate::quoted;

/// Gathers the `[kind.NAME]` tables of one file, refusing names that are unusable or taken.
pub fn collect_named<'a>(
    top: &mut Fields<'a>,
    kind: &'static str,
    most: usize,
    all: &mut Vec<&'a Entry>,
) {
    let Some(parent) = top.node(kind) else { return };
    let is_table = |node: &Node| matches!(node.value, Value::Table(_));
    if !is_table(parent) || !parent.entries().iter().all(|entry| is_table(&entry.node)) {
        return top.error(
            kind,
            format!("a {kind} needs a name; start it with a line like [{kind}.front]"),
        );
    }
    for entry in parent.entries() {
        let name = quoted(&entry.key);
        let plain = entry.key.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_');
        if all.len() == most {
            return top
                .diagnostics
                .error(&entry.location, format!("the limit is {most} {kind}s; remove some"));
        } else if !plain || !(1..=64).contains(&entry.key.len()) || entry.key.starts_with('-') {
            top.diagnostics.error(
                &entry.location,
                format!("{name} cannot name a {kind}; use up to 64 letters, digits, - and _"),
            );
        } else if let Some(first) = all.iter().find(|first| first.key == entry.key) {
            let message = format!(
                "{kind} {name} is described at {} already; keep all of it in one file, or rename one",
                first.location
            );
            top.diagnostics.error(&entry.location, message);
        } else if let Some(first) = all.iter().find(|first| fold(&first.key) == fold(&entry.key)) {
            let message = format!(
                "{kind} {name} collides with {} (at {}), since case does not count, and - equals _; rename one",
                quoted(&first.key),
                first.location
            );
            top.diagnostics.error(&entry.location, message);
        } else {
            all.push(entry);
        }
    }
}
