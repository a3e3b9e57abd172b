//! `lcdbus add`: from a board's name to a panel that shows the test card, or to no change at all.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use base::frame::Technology;
use base::options::fold;
use device::chips::identify_oled;
use device::hardware::{I2cPort, Module};
use device::port::I2c;
use device::wiring::Board;

use super::arguments::Add;
use super::client::Client;
use super::output::{Failure, Outcome, print_error, print_line};
use super::{boards, test_card};
use crate::config::{Configuration, Panel};
use crate::daemon::stop_request;

const STATUS_PAGE: (&str, &str) = ("status_page", "true");

/// On lower glass, an outline font would be too small to be clean.
fn suits_sans(panel: &Panel) -> bool {
    panel.settings.surface.is_graphic() && panel.settings.surface.area.height >= 32
}

/// Writes a `--set` value as TOML. One that is not valid TOML becomes a string, so that `size=20x4`
/// needs no quotes. A goodbye is always a string, even if it looks like a number or has a `#`.
fn as_toml(key: &str, value: &str) -> String {
    match value.parse::<toml::Value>() {
        Ok(parsed) if parsed.is_str() || key != "goodbye" => value.into(),
        _ => toml::Value::from(value).to_string(),
    }
}

/// `usual` are keys that the panel gets unless the user has set them.
fn file_text(options: &Add, board: &Board, usual: &[(&str, &str)]) -> String {
    let is_bare = options.name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_');
    let name =
        if is_bare { options.name.clone() } else { toml::Value::from(&*options.name).to_string() };
    let flags = [("size", &options.size), ("address", &options.address)];
    let flags = flags.into_iter().filter_map(|(key, value)| Some((key, value.as_deref()?)));
    let mut keys: Vec<_> = flags
        .chain(options.set.iter().map(|(key, value)| (key.as_str(), value.as_str())))
        .collect();
    for (key, value) in usual {
        if keys.iter().all(|(given, _)| fold(given) != *key) {
            keys.push((key, value));
        }
    }
    let keys: String =
        keys.into_iter().map(|(key, value)| format!("{key} = {}\n", as_toml(key, value))).collect();
    let board = board.name;
    format!(
        "# `lcdbus boards {board}` shows what the board sets. Any key here overrides it.\n\n\
         [panel.{name}]\nboard = \"{board}\"\n{keys}"
    )
}

/// Creates the file so that the service can read it, whatever the caller's umask.
fn create(path: &Path, text: &str) -> io::Result<()> {
    if let Some(folder) = path.parent().filter(|folder| !folder.exists()) {
        fs::create_dir(folder)?;
        fs::set_permissions(folder, Permissions::from_mode(0o755))?;
    }
    let mut file = File::create_new(path)?;
    let written = file
        .set_permissions(Permissions::from_mode(0o644))
        .and_then(|()| file.write_all(text.as_bytes()));
    written.and_then(|()| file.sync_all()).inspect_err(|_| drop(fs::remove_file(path)))
}

fn cannot_create(path: &Path, error: &io::Error) -> Failure {
    let fix = match error.kind() {
        ErrorKind::AlreadyExists => "choose another name, or edit that file",
        ErrorKind::PermissionDenied => "run it with sudo",
        _ => "check that the disk is writable and has room",
    };
    format!("cannot create {}: {error}; {fix}", path.display()).into()
}

/// Explains why a chip on I2C does not answer. `answers` gives `None` if the bus cannot be used.
fn explain_silence(
    board: &Board,
    module: &Module,
    answers: impl Fn(&I2cPort) -> Option<bool>,
) -> Option<String> {
    let silent = module.i2c_ports().find(|port| answers(port) == Some(false))?;
    if module.bus.i2c_port() != Some(silent) {
        return Some(format!(
            "the backlight does not answer at {silent}; it may be another version of the board, so see lcdbus boards"
        ));
    }
    let is_there =
        |address: &&u8| answers(&I2cPort { address: **address, ..silent.clone() }) == Some(true);
    let found: Vec<String> =
        board.addresses.iter().filter(is_there).map(|address| format!("{address:#04x}")).collect();
    Some(match found.first() {
        Some(first) => format!(
            "the board does not answer at {silent}, but of its usual addresses these do: {}; if that is the board, add --address {first}",
            found.join(", ")
        ),
        None => format!(
            "the board does not answer at {silent}, nor at any of its usual addresses; check its power, SDA and SCL"
        ),
    })
}

async fn bring_up(client: &Client, board: &Board, module: &Module) -> Outcome {
    client.manager().await?.reload().await?;
    let find = async || -> Outcome<_> {
        let panel = client.panels().await?.into_iter().find(|panel| panel.name() == module.name);
        Ok(panel.ok_or_else(|| {
            "the service reads another configuration; name that one with --config".to_owned()
        })?)
    };
    // E-paper proves itself only with its first update. If that fails, its state says why.
    let _ = find().await?.sync().await;
    let panel = find().await?;
    if panel.text("state") == "ready" {
        return Ok(());
    }
    let answers = |port: &I2cPort| I2c::open(port).ok().map(I2c::answers);
    let silence = (!panel.can("simulated")).then(|| explain_silence(board, module, answers));
    Err(silence.flatten().unwrap_or(panel.text("reason").into()).into())
}

async fn undo(client: &Client, path: &Path, Failure { message, .. }: Failure) -> Outcome {
    let ending = match fs::remove_file(path) {
        Ok(()) => {
            // If this reload fails, the service is not running the panel either, so there is
            // nothing to undo.
            let _ = async { client.manager().await?.reload().await }.await;
            "Nothing was added.".into()
        }
        Err(error) => format!("cannot remove {}: {error}; remove it yourself", path.display()),
    };
    Err(format!("{message}\n{ending}").into())
}

fn added_panel<'a>(planned: &'a Configuration, options: &Add) -> Outcome<&'a Panel> {
    let panel = planned.panels.iter().find(|panel| panel.module.name == options.name);
    Ok(panel.ok_or_else(|| "a panel needs a name; use letters, digits, - and _".to_owned())?)
}

/// The chip that is really at the module's address, if that is clearly not the one planned.
fn other_oled(module: &Module) -> Option<&'static str> {
    if module.size != (128, 64) {
        return None;
    }
    let mut bus = I2c::open(module.bus.i2c_port()?).ok()?;
    identify_oled(|written, read| bus.exchange(written, read)).filter(|part| *part != module.part())
}

fn would_gain_from_a_timeout(panel: &Panel) -> bool {
    panel.module.spec.colors.technology == Technology::Oled
        && !panel.settings.keys.is_empty()
        && panel.settings.dimming.timeout_seconds.is_none()
}

pub async fn run(client: &Client, options: &Add) -> Outcome {
    let board = boards::find(&options.board)?;
    let path = options.config.with_file_name("conf.d").join(format!("{}.toml", options.name));
    if path.symlink_metadata().is_ok() {
        return Err(cannot_create(&path, &ErrorKind::AlreadyExists.into()));
    }
    let plan = |usual: &[(&str, &str)]| {
        let text = file_text(options, &board, usual);
        let planned = Configuration::load_with(&options.config, Some((&path, text.as_bytes())));
        planned
            .map(|planned| (text, planned))
            .map_err(|errors| format!("{errors}\nNothing was added."))
    };
    let mut usual = vec![STATUS_PAGE];
    let (_, first_plan) = plan(&usual)?;
    let panel = added_panel(&first_plan, options)?;
    usual.extend(suits_sans(panel).then_some(("font", "sans")));
    let is_chosen = options.set.iter().any(|(key, _)| fold(key) == "controller");
    // A service on the session bus is for trying things out, so no real chip is written to for it.
    if board.has_either_oled
        && !is_chosen
        && !client.is_on_session_bus
        && let Some(part) = other_oled(&panel.module)
    {
        print_line(format_args!(
            "The chip answers as an {}, so it is set up as one.\n",
            part.to_uppercase()
        ))?;
        usual.push(("controller", part));
    }
    let (text, planned) = plan(&usual)?;
    let panel = added_panel(&planned, options)?;
    boards::print_wiring(&board, panel)?;
    let own =
        planned.warnings.iter().filter(|warning| warning.location.file == panel.location.file);
    own.for_each(|warning| print_error(format_args!("warning: {}", warning.message)));

    if panel.module.variant.paper.is_some() {
        print_line(
            "\nWaiting for the first update. That takes a few seconds, or up to a minute if the board does not answer.",
        )?;
    }

    let stop_request = stop_request()?;
    create(&path, &text).map_err(|error| cannot_create(&path, &error))?;
    let outcome = tokio::select! {
        outcome = bring_up(client, &board, &panel.module) => outcome,
        () = stop_request => Err("interrupted".to_owned().into()),
    };
    if let Err(failure) = outcome {
        return undo(client, &path, failure).await;
    }
    print_line(format_args!("\nAdded {}.\n", path.display()))?;
    if would_gain_from_a_timeout(panel) {
        print_line(
            "An OLED wears while it is lit. To let this one sleep until a key is pressed, add this line to that file:\n\n    backlight = { timeout_seconds = 120 }\n",
        )?;
    }
    test_card::show(client, &options.name, false).await
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::tests::module;

    #[test]
    fn a_silent_board_is_looked_for_at_its_own_addresses_only() {
        let explain = |name: &str, present: &[u8]| {
            let (board, module) =
                (Board::named(name).unwrap(), module(&format!("board = '{name}'")));
            explain_silence(&board, &module, |port| Some(present.contains(&port.address)))
                .unwrap_or_default()
        };
        assert!(
            explain("pcf8574", &[0x3f, 0x68])
                .ends_with("these do: 0x3f; if that is the board, add --address 0x3f")
        );
        assert!(explain("pcf8574", &[0x68]).contains("0x27 on /dev/i2c-1, nor at any"));
        assert!(
            explain("grove-rgb", &[0x3e, 0x30])
                .starts_with("the backlight does not answer at 0x62")
        );
        assert_eq!(explain("grove-rgb", &[0x3e, 0x62]), "");
    }

    #[test]
    fn a_value_that_is_more_than_toml_stays_the_text_that_it_is() {
        for text in ["42 # the answer", "1.50", "true", "Bye"] {
            assert_eq!(as_toml("goodbye", text), format!("\"{text}\""));
        }
        assert_eq!(as_toml("goodbye", "'Bye'"), "'Bye'");
        let others = ["180", "[1, 2]", "20x4", "1 # pad"].map(|value| as_toml("input", value));
        assert_eq!(others, ["180", "[1, 2]", "\"20x4\"", "\"1 # pad\""]);
    }
}
