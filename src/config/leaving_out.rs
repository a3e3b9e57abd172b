//! Takes the parts that have errors out of a configuration, so that the service can start with the rest.
//!
//! Nothing that describes hardware is ever left out, since guessing there could do harm.

use base::encoding::decode;
use base::nearest;
use base::options::{ConfigErrors, Diagnostic, Entry, Location, Node, Value, fold};

/// The tables and keys at the top of a file that only say what to show and do.
const CONTENT: [&str; 10] =
    ["page", "source", "map", "theme", "font", "glyph", "locale", "action", "menu", "mqtt"];
/// The parts of `CONTENT` that have no named tables such as `[page.NAME]`, so an error in one
/// leaves all of it out.
const UNDIVIDED: [&str; 2] = ["locale", "mqtt"];
const OTHERS: [&str; 3] = ["panel", "lcdproc", "gpio_api"];
/// The keys of a panel that can name a part which has been left out.
const DEPENDENT_KEYS: [&str; 2] = ["font", "menu"];

/// Whether a file that cannot be parsed may describe a panel.
pub fn opens_a_panel(file: &[u8]) -> bool {
    decode(file).text.split(['\n', '\r']).any(|line| {
        let line = line
            .trim_start_matches(|c: char| c.is_whitespace() || "\u{feff}\u{200b}".contains(c))
            .to_lowercase();
        let name = line.trim_start_matches(|c: char| c.is_whitespace() || "[\"'“”‘’".contains(c));
        name.starts_with("panel.") || (line.starts_with('[') && name.starts_with("panel"))
    })
}

fn holds(node: &Node, location: &Location) -> bool {
    node.location == *location
        || match &node.value {
            Value::List(items) => items.iter().any(|item| holds(item, location)),
            _ => node.entries().iter().any(|entry| entry_holds(entry, location)),
        }
}

fn entry_holds(entry: &Entry, location: &Location) -> bool {
    entry.location == *location || holds(&entry.node, location)
}

/// Takes out the entries of a table for which `why` finds an error, and says so in `left_out`.
fn take_out<'a>(
    table: &mut Node,
    kind: &str,
    left_out: &mut Vec<String>,
    why: impl Fn(&Entry) -> Option<&'a Diagnostic>,
) {
    let Value::Table(entries) = &mut table.value else { return };
    entries.retain(|entry| {
        let reason = why(entry)
            .map(|error| format!("{kind}{} is left out: {error}", base::printable(&entry.key)));
        left_out.extend(reason.clone());
        reason.is_none()
    });
}

fn tables_of(node: &mut Node) -> impl Iterator<Item = &mut Entry> {
    let entries =
        if let Value::Table(entries) = &mut node.value { &mut entries[..] } else { &mut [] };
    entries.iter_mut().filter(|entry| matches!(entry.node.value, Value::Table(_)))
}

/// One wrong item must not cost a menu its "Restart". Tells whether it took any out.
fn take_out_items(menus: &mut Node, errors: &[Diagnostic], left_out: &mut Vec<String>) -> bool {
    let count = left_out.len();
    for Entry { key: name, node, .. } in tables_of(menus) {
        let Value::Table(entries) = &mut node.value else { continue };
        for entry in entries {
            let Value::List(items) = &mut entry.node.value else { continue };
            items.retain(|item| {
                let error = errors.iter().find(|error| holds(item, &error.location));
                left_out.extend(
                    error.map(|error| format!("an item of menu {name} is left out: {error}")),
                );
                error.is_none()
            });
        }
    }
    left_out.len() > count
}

/// Adds a line to `left_out` for each part that it takes out. What depends on such a part has an error
/// at the next check, and goes then.
fn leave_out_faulty_parts(files: &mut [Node], errors: &[Diagnostic], left_out: &mut Vec<String>) {
    let error_in = |entry: &Entry| errors.iter().find(|error| entry_holds(entry, &error.location));
    let is_table = |entry: &Entry| matches!(entry.node.value, Value::Table(_));
    let is_follow_up = !left_out.is_empty();
    for file in files {
        for group in tables_of(file) {
            let (kind, error_of_group) = (fold(&group.key), error_in(group));
            if UNDIVIDED.contains(&kind.as_str()) {
                continue;
            }
            if kind == "menu" && take_out_items(&mut group.node, errors, left_out) {
                continue;
            }
            if kind == "panel" && is_follow_up {
                for panel in tables_of(&mut group.node) {
                    let is_dependent =
                        |entry: &Entry| DEPENDENT_KEYS.contains(&fold(&entry.key).as_str());
                    let kind = format!("panel {}'s on_key.", panel.key);
                    for on_key in
                        tables_of(&mut panel.node).filter(|entry| fold(&entry.key) == "on_key")
                    {
                        take_out(&mut on_key.node, &kind, left_out, error_in);
                    }
                    take_out(
                        &mut panel.node,
                        &format!("panel {}'s ", panel.key),
                        left_out,
                        |entry| if is_dependent(entry) { error_in(entry) } else { None },
                    );
                }
            } else if CONTENT.contains(&kind.as_str()) && group.node.entries().iter().all(is_table)
            {
                take_out(&mut group.node, &format!("{kind} "), left_out, error_in);
            } else if CONTENT.contains(&kind.as_str()) {
                // A table that has no name, such as [page], keeps the named ones from being read.
                take_out(&mut group.node, &format!("{kind}."), left_out, |entry| {
                    if is_table(entry) { None } else { error_of_group }
                });
            }
        }
        let names = [&CONTENT[..], &OTHERS].concat();
        take_out(file, "", left_out, |entry| {
            let meant =
                nearest(&fold(&entry.key), &names).filter(|meant| CONTENT.contains(meant))?;
            let was_seen_to =
                fold(&entry.key) == meant && is_table(entry) && !UNDIVIDED.contains(&meant);
            if was_seen_to { None } else { error_in(entry) }
        });
    }
}

/// Takes parts out of `files` until `check` passes, or until its errors lie in none that may go.
pub fn check_leaving_out<T>(
    mut files: Vec<Node>,
    left_out: &mut Vec<String>,
    check: impl Fn(&[Node]) -> Result<T, ConfigErrors>,
) -> Result<T, ConfigErrors> {
    loop {
        let errors = match check(&files) {
            Ok(checked) => return Ok(checked),
            Err(errors) => errors,
        };
        let count = left_out.len();
        leave_out_faulty_parts(&mut files, &errors.0, left_out);
        if left_out.len() == count {
            return Err(errors);
        }
    }
}
