//! The pages and menus that an action or a key can lead to.

use base::options::{Node, Parsed, choose};

/// What stands for the menu that `menu = true` gives a panel.
pub const BUILT_IN_MENU: &str = "built-in";

/// The names of the tables that an action or a key can lead to.
#[derive(Default)]
pub struct Destinations {
    pub pages: Vec<String>,
    pub menus: Vec<String>,
}

pub fn one_of<'a>(kind: &str, node: &Node, known: impl Iterator<Item = &'a str>) -> Parsed<String> {
    let known: Vec<(&str, &str)> = known.map(|name| (name, name)).collect();
    match choose(&node.text()?, &known) {
        Ok(name) => Ok(name.into()),
        Err(_) if known.is_empty() => Err(format!("there is no {kind}; add a [{kind}.NAME] table")),
        Err(problem) => Err(format!("{kind} {problem}")),
    }
}

impl Destinations {
    pub fn page(&self, node: &Node) -> Parsed<String> {
        one_of("page", node, self.pages.iter().map(String::as_str).chain(["status"]))
    }

    pub fn menu(&self, node: &Node) -> Parsed<String> {
        one_of("menu", node, self.menus.iter().map(String::as_str).chain([BUILT_IN_MENU]))
    }
}
