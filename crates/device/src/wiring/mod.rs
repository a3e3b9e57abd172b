//! The keys of a panel's table that describe its hardware, and the boards that fill them in.

mod backpack;
mod board;
mod bus;
mod keypad;
mod light;
mod line;
mod panel;
mod pins;
mod sharing;
#[cfg(test)]
pub mod testing;

pub use board::Board;
pub use panel::{UsedLine, Wiring};

use base::options::{Diagnostics, Entry, Fields};

use crate::hardware::GpioApi;

/// Reads the `[panel.NAME]` tables, and checks that they can be wired to one Pi. `read_rest` reads
/// the keys of each table that are not about hardware.
pub fn read_panels<T>(
    tables: &[&Entry],
    gpio_api: GpioApi,
    diagnostics: &Diagnostics,
    read_rest: impl Fn(&mut Fields) -> T,
) -> Vec<(Wiring, T)> {
    let read = |entry: &&Entry| {
        Fields::read(&board::expand(&entry.node, diagnostics)?, diagnostics, |fields| {
            let wiring = panel::read(fields, &entry.key, &entry.location, gpio_api);
            let rest = read_rest(fields);
            Some((wiring?, rest))
        })
    };
    let (wirings, rests): (Vec<Wiring>, Vec<T>) = tables.iter().filter_map(read).unzip();
    sharing::check(&wirings, diagnostics);
    wirings.into_iter().zip(rests).collect()
}
