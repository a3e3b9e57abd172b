//! The waits of a panel, from its controller's tables and its own keys.

use base::Nanos;

use crate::hardware::{Module, Profile, Wait, WaitRow};
use crate::wire::Waits;

/// A controller's waits under one profile, before any override.
pub fn profile_waits(module: &Module, profile: Profile) -> Vec<(Wait, Nanos)> {
    let mut rows: Vec<WaitRow> = Vec::new();
    for row in module.spec.waits.iter().copied().flatten().chain(module.bus_spec.waits) {
        rows.retain(|earlier| earlier.0 != row.0);
        rows.push(*row);
    }
    let klipper = |wait| module.bus_spec.klipper_waits.iter().find(|row| row.0 == wait).copied();
    let figure = |(wait, safe, nominal): WaitRow| match profile {
        Profile::Safe => (wait, safe),
        Profile::Datasheet => (wait, nominal),
        Profile::Klipper => klipper(wait).unwrap_or((wait, safe)),
    };
    rows.into_iter().map(figure).collect()
}

pub fn waits(module: &Module) -> Waits {
    profile_waits(module, module.timing.profile)
        .into_iter()
        .chain(module.timing.overrides.iter().copied())
        .collect()
}
