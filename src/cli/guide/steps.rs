//! The order of the guide's steps, and what it says at its end.

use std::sync::Arc;

use base::frame::Kind;
use device::hardware::{Controller, wired_together};
use device::port::RealClock;
use device::worker::Setup;

use super::question::Question;
use super::user::AtTheTerminal;
use super::workbench::{Keys, Workbench, as_toml, key};
use super::{card, dots, multimeter, segments};
use crate::cli::arguments::Test;
use crate::cli::client::ask_if_running;
use crate::cli::output::{Outcome, print_line};
use crate::cli::replay::find_panel;
use crate::config::Configuration;

/// Keys that may mend a glass once all else has been tried. Those that the chip lacks are never tried.
fn last_resorts(controller: &Controller) -> Vec<Keys> {
    let texts = |name, values: &[&str]| {
        values.iter().map(|value| key(name, format!("{value:?}"))).collect()
    };
    match controller {
        Controller::Oled(_) => texts("controller", &["sh1106", "ssd1306"]),
        Controller::St7066u(_) => texts("layout", &["split", "linear"]),
        Controller::Tm1637(_) | Controller::Ht16k33(_) => {
            texts("glass", &["clock", "points", "7-segment", "14-segment"])
        }
        _ => Vec::new(),
    }
}

fn is_right(bench: &mut Workbench, candidates: Vec<Keys>) -> Outcome<bool> {
    let question = Question::IsRight(card::description(&bench.module().abilities()));
    bench.find_among(candidates, &question)
}

/// Tries what keys can do, and tells whether the glass is then right.
fn try_keys(bench: &mut Workbench) -> Outcome<bool> {
    if is_right(bench, Vec::new())? {
        return Ok(true);
    }
    let module = bench.module();
    match &module.variant.controller {
        Controller::Ks0108(_) => dots::find_selects(bench)?,
        Controller::St7567(drive) => dots::find_drive(bench, drive)?,
        _ => {}
    }
    if !bench.find_among(vec![key("spi_mode", 3), key("spi_mode", 0)], &Question::ShowsAnything)? {
        return Ok(false);
    }
    if !matches!(module.variant.kind, Kind::Dots { .. }) {
        segments::find_glass(bench)?;
    } else if bench.find_among(dots::ways_of_scanning(), &Question::IsLetterWhole)? {
        dots::find_orientation(bench)?;
        dots::find_colors(bench)?;
        dots::find_offsets(bench)?;
    }
    is_right(bench, last_resorts(&module.variant.controller))
}

/// Tells whether it has ended with a right glass.
pub fn lead(bench: &mut Workbench) -> Outcome<bool> {
    let outcome =
        (|| Ok(try_keys(bench)? || (multimeter::check_wires(bench)? && try_keys(bench)?)))();
    bench.stop();
    outcome
}

pub async fn run(options: &Test, session: bool) -> Outcome {
    let panels = Configuration::load(&options.config)?.panels;
    let panel = find_panel(&panels, &options.panel)?;
    let name = &panel.module.name;
    if !options.simulate && ask_if_running(session, async |_| Ok(())).await.is_ok() {
        return Err("the guide drives the panel itself; run sudo systemctl stop lcdbus, and then the guide with sudo".to_owned().into());
    }
    let table = Configuration::panel_table(&options.config, name)
        .ok_or_else(|| "the configuration has just changed; try again".to_owned())?;
    let modules = Vec::from_iter(panels.iter().map(|panel| panel.module.clone()));
    let sets = wired_together(&modules, |module| module).into_iter();
    let neighbours = sets
        .filter(|set| set.contains(&panel.module))
        .flatten()
        .filter(|module| module.name != *name)
        .collect();
    let setup = Setup {
        built_as: Some(panel.module.clone()).filter(|_| options.simulate),
        logs_states: false,
        ..Setup::new(Arc::new(RealClock::calibrated()), options.simulate.then_some(0), 0)
    };
    let mut user = AtTheTerminal;
    let mut bench = Workbench::new(table, panel.module.clone(), neighbours, setup, &mut user);
    print_line("Answer by what the glass shows. No file is changed, and q leaves.")?;
    let outcome = lead(&mut bench);
    match (as_toml(&bench.needed_keys()), &outcome) {
        (keys, Ok(true)) if keys.is_empty() => print_line("\nThe configuration is right as it is."),
        (keys, _) if keys.is_empty() => Ok(()),
        (keys, _) => print_line(format_args!(
            "\nPut these in [panel.{name}], at {}, in place of any keys of the same names:\n\n{keys}",
            panel.location
        )),
    }?;
    print_line("Start the service again with: sudo systemctl start lcdbus")?;
    match outcome? {
        true => Ok(()),
        false => Err("the glass is still not right; check its controller and size, and see troubleshooting.md for what to report".to_owned().into()),
    }
}
