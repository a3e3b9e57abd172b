//! Finds a command in the configuration, and checks a request for it. Nothing that lcdbusd says is
//! taken on trust.

use std::path::PathBuf;

use base::digest;
use content::menu::check_action_value;
use content::page::ActionKind;
use content::reading::{Command, Input};

use crate::config::Commands;
use crate::helpers::runner_messages::{Order, Table};

const CHANGED: &str = "the configuration has changed since it was loaded; run lcdbus reload";

pub struct Catalog {
    path: PathBuf,
    /// What the files had at the last reload, so that an edit changes nothing before the next.
    loaded: Commands,
}

fn command_in<'a>(Commands { names, .. }: &'a Commands, order: &Order) -> Option<&'a Command> {
    match &order.table {
        Table::Source(name) => {
            names.sources.iter().find_map(|(own, source)| match source.input() {
                Some(Input::Command { command, .. })
                    if own == name && digest::of_settings(command) == order.digest =>
                {
                    Some(command)
                }
                _ => None,
            })
        }
        Table::Action(name) => names.actions.iter().find_map(|action| match &action.kind {
            ActionKind::Command(command)
                if action.name == *name && digest::of_settings(action) == order.digest =>
            {
                Some(command)
            }
            _ => None,
        }),
    }
}

fn is_a_name(panel: &str) -> bool {
    panel.len() <= 64
        && !panel.starts_with('-')
        && panel.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
}

impl Catalog {
    pub fn new(path: PathBuf) -> Self {
        Self { path, loaded: Commands::default() }
    }

    pub fn reload(&mut self) {
        self.loaded = Commands::read(&self.path);
    }

    pub fn has(&self, table: &Table) -> bool {
        let names = &self.loaded.names;
        match table {
            Table::Source(name) => names.sources.iter().any(|(own, _)| own == name),
            Table::Action(name) => names.actions.iter().any(|action| action.name == *name),
        }
    }

    pub fn find(&mut self, order: &Order) -> Result<Command, String> {
        // The files are read again for a runner that has just been restarted, or whose owner has
        // mended their permissions.
        if command_in(&self.loaded, order).is_none() {
            let fresh = Commands::read(&self.path);
            if command_in(&fresh, order).is_none() {
                return Err(fresh.distrust.unwrap_or(CHANGED.into()));
            }
            self.loaded = fresh;
        }
        match (&order.table, order.value.as_deref(), order.panel.as_deref()) {
            (Table::Action(name), value, panel) if panel.is_none_or(is_a_name) => {
                check_action_value(&self.loaded.menus, name, value)?
            }
            (Table::Source(_), None, None) => {}
            _ => return Err("the request has a value or a panel that it cannot have".into()),
        }
        command_in(&self.loaded, order).cloned().ok_or(CHANGED.into())
    }
}
