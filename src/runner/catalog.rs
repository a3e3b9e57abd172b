//! Finds a command in the configuration, and checks a request for it. Nothing that lcdbusd says is
//! taken on trust.

use std::path::PathBuf;
use std::sync::Arc;

use base::options::{Diagnostics, Fields};
use content::menu::{ConfiguredMenu, check_action_value};
use content::pages::{Command, Deed, Input, Names, Tables, digest};
use nix::unistd::Uid;

use crate::config::Files;
use crate::helpers::runner_messages::{Order, Table};

const CHANGED: &str = "the configuration has changed since it was loaded; run lcdbus reload";

pub struct Catalog {
    path: PathBuf,
    /// The files as they were last read, and what they define.
    known: Option<(Files, Names, Arc<[ConfiguredMenu]>)>,
}

/// It opens no font or picture, and passes over errors, which lcdbusd has reported.
fn definitions(files: &Files) -> (Names, Arc<[ConfiguredMenu]>) {
    let (diagnostics, mut tables) = (Diagnostics::default(), Tables::default());
    let trees = files.parse(&diagnostics);
    trees.iter().for_each(|tree| Fields::read(tree, &diagnostics, |top| tables.collect(top)));
    let names = Names::read(&tables, &diagnostics);
    let menus = ConfiguredMenu::read_all(&tables.menus, &names, &diagnostics);
    (names, menus)
}

impl Catalog {
    pub fn new(path: PathBuf) -> Self {
        Self { path, known: None }
    }

    pub fn find(&mut self, order: &Order) -> Result<Command, String> {
        let mut files = Files::read(&self.path);
        let distrusted = files.keep_only_those_of(Uid::effective());
        let known = self.known.take().filter(|(earlier, ..)| *earlier == files);
        let (_, names, menus) = self.known.insert(known.unwrap_or_else(|| {
            let (names, menus) = definitions(&files);
            (files, names, menus)
        }));
        let found = match &order.table {
            Table::Source(name) => {
                names.sources.iter().find_map(|(own, source)| match source.input() {
                    Some(Input::Command { command, .. })
                        if own == name && digest(command) == order.digest =>
                    {
                        Some(command)
                    }
                    _ => None,
                })
            }
            Table::Action(name) => names.actions.iter().find_map(|action| match &action.deed {
                Deed::Command(command)
                    if action.name == *name && digest(action) == order.digest =>
                {
                    Some(command)
                }
                _ => None,
            }),
        };
        let command =
            found.ok_or_else(|| distrusted.into_iter().next().unwrap_or(CHANGED.into()))?;
        let is_a_name = |panel: &str| {
            panel.len() <= 64
                && !panel.starts_with('-')
                && panel.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
        };
        match (&order.table, order.value.as_deref(), order.panel.as_deref()) {
            (Table::Action(name), value, panel) if panel.is_none_or(is_a_name) => {
                check_action_value(menus, name, value)?
            }
            (Table::Source(_), None, None) => {}
            _ => return Err("the request has a value or a panel that it cannot have".into()),
        }
        Ok(command.clone())
    }
}
