//! What is read from this machine.

mod conflicts;

use std::path::Path;

use crate::base::show_nanos;
use crate::config::Panel;
use crate::controller::profile_waits;
use crate::hardware::Profile;
use crate::options::{ConfigErrors, Diagnostic};
use crate::scene::Description;

fn short_waits(panel: &Panel) -> impl Iterator<Item = Diagnostic> {
    let (nominal, used) =
        (profile_waits(&panel.module, Profile::Datasheet), crate::controller::waits(&panel.module));
    nominal.into_iter().filter(move |(wait, span)| used[*wait] < *span).map(|(wait, span)| {
        Diagnostic {
            location: panel.location.clone(),
            message: format!(
                "the wait \"{}\" is shorter than the datasheet's {}; the panel may garble",
                wait.name(),
                show_nanos(span)
            ),
        }
    })
}

/// Reads a configuration, with warnings about how it fits this machine.
pub fn load(path: &Path) -> Result<Description, ConfigErrors> {
    let mut description = Description::load(path)?;
    description.warnings.extend(conflicts::find(&description.panels, Path::new("/")));
    description.warnings.extend(description.panels.iter().flat_map(short_waits));
    Ok(description)
}
