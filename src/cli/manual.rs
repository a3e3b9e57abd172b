//! The manual pages and shell completions, made from the command lines themselves.

use std::path::Path;

use clap::CommandFactory;
use clap_complete::Shell;

use super::arguments::Arguments;
use super::output::Outcome;
use crate::daemon;

/// Writes a page for a command and for each of its subcommands.
fn write_pages(command: &clap::Command, section: &str, folder: &Path) -> std::io::Result<()> {
    let source = concat!("lcdbus ", env!("CARGO_PKG_VERSION"));
    clap_mangen::Man::new(command.clone())
        .section(section)
        .source(source)
        .manual("lcdbus")
        .generate_to(folder)?;
    command
        .get_subcommands()
        .filter(|inner| !inner.is_hide_set())
        .try_for_each(|inner| write_pages(inner, section, folder))
}

pub fn write(folder: &Path) -> Outcome {
    let all = || -> std::io::Result<()> {
        std::fs::create_dir_all(folder)?;
        for (command, section) in [(Arguments::command(), "1"), (daemon::Arguments::command(), "8")]
        {
            let (name, mut command) =
                (command.get_name().to_owned(), command.disable_help_subcommand(true));
            for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
                clap_complete::generate_to(shell, &mut command, &name, folder)?;
            }
            write_pages(&command, section, folder)?;
        }
        Ok(())
    };
    Ok(all().map_err(|error| {
        format!("cannot write to {}: {error}; choose another folder", folder.display())
    })?)
}
