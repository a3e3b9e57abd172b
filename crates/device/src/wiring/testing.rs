//! Panels from TOML, for the tests of everything that drives them.

use std::sync::Arc;

use base::options::{ConfigErrors, Diagnostic, Diagnostics, Fields, collect_named, parse};

use super::{Wiring, read_panels};
use crate::hardware::{GpioApi, Module};

pub const DATA: &str = "data = [16, 19, 20, 21, 22, 23, 24, 25]";

/// `DATA` in the text stands for eight data lines. Gives the warnings too.
pub fn read(text: &str) -> Result<(Vec<Wiring>, Vec<Diagnostic>), ConfigErrors> {
    let (diagnostics, mut tables) = (Diagnostics::default(), Vec::new());
    let file = parse("t.toml", text.replace("DATA", DATA).as_bytes(), &diagnostics);
    let api = Fields::read(&file, &diagnostics, |top| {
        collect_named(top, "panel", usize::MAX, &mut tables);
        top.get("gpio_api", |node| node.choice(&GpioApi::NAMES)).unwrap_or_default()
    });
    let panels =
        read_panels(&tables, api, &diagnostics, |fields| fields.ignore(&["status_page", "font"]));
    Ok((panels.into_iter().map(|(wiring, ())| wiring).collect(), diagnostics.finish()?))
}

pub fn panels(text: &str) -> Vec<Wiring> {
    read(text).unwrap_or_else(|errors| panic!("{errors}")).0
}

pub fn panel(keys: &str) -> Wiring {
    panels(&format!("[panel.p]\n{keys}")).remove(0)
}

pub fn module(keys: &str) -> Arc<Module> {
    panel(keys).module
}

pub fn errors(text: &str) -> Vec<String> {
    read(text).unwrap_err().0.iter().map(Diagnostic::to_string).collect()
}
