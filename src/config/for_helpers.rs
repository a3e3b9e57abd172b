//! The parts of the configuration that the helpers read for themselves, since they do not trust
//! lcdbusd. No font or picture is opened. Whatever has an error is left out, as it is in lcdbusd.

use std::path::Path;
use std::sync::Arc;

use base::options::{ConfigErrors, Diagnostics, Fields, Node};
use content::menu::ConfiguredMenu;
use content::page::{Names, Tables};
use nix::unistd::Uid;

use super::files::Files;
use super::leaving_out::check_leaving_out;
use super::trust::Owners;
use super::{Login, Mqtt};

/// The sources, actions and menus of the files that only root and this process's user can change.
#[derive(Default)]
pub struct Commands {
    pub names: Names,
    pub menus: Arc<[ConfiguredMenu]>,
    /// Why the first file that was not trusted was not.
    pub distrust: Option<String>,
}

fn names_and_menus(files: &[Node]) -> Result<Commands, ConfigErrors> {
    let (diagnostics, mut tables) = (Diagnostics::default(), Tables::default());
    for file in files {
        Fields::read(file, &diagnostics, |top| {
            top.ignore(&["panel", "lcdproc", "gpio_api", "font", "mqtt"]);
            tables.collect(top);
        });
    }
    let names = Names::read(&tables, &diagnostics);
    let menus = ConfiguredMenu::read_all(&tables.menus, &names, &diagnostics);
    diagnostics.finish().map(|_| Commands { names, menus, distrust: None })
}

impl Commands {
    pub fn read(main: &Path) -> Self {
        let files = Files::read_trusted(main, Owners::RootAnd(Uid::effective()));
        let checked =
            check_leaving_out(files.parse_those_that_are_sound(), &mut Vec::new(), names_and_menus);
        let distrust = files.first_problem();
        Self { distrust, ..checked.unwrap_or_default() }
    }
}

fn login_in(files: &Files) -> Option<Login> {
    let (trees, diagnostics) = (files.parse_those_that_are_sound(), Diagnostics::default());
    let table = trees.iter().find_map(|tree| tree.find("mqtt"))?;
    let mqtt =
        Fields::read(table, &diagnostics, |fields| Mqtt::read(fields, &[], &Names::default()));
    diagnostics.finish().ok()?;
    Some(mqtt?.login)
}

/// The broker and login of `[mqtt]`. A password goes only to a broker that others cannot change.
pub fn read_login(main: &Path) -> Result<Login, String> {
    let missing = |files: &Files| {
        let usual = format!("{} has no sound [mqtt] now; run lcdbus check", main.display());
        files.first_problem().unwrap_or(usual)
    };
    let all = Files::read(main);
    let login = login_in(&all).ok_or_else(|| missing(&all))?;
    if login.password_file.is_none() {
        return Ok(login);
    }
    let trusted = Files::read_trusted(main, Owners::Anyone);
    login_in(&trusted).ok_or_else(|| missing(&trusted))
}
