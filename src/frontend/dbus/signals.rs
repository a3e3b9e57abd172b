//! The service's events as signals.

use content::menu::{Closing, MenuEvent};
use content::scene::{Delivery, Input};
use zbus::Message;
use zbus::zvariant::ObjectPath;

use super::ROOT_PATH;
use super::object::{
    Interfaces, Properties, panel_interfaces, panel_path, screen_interfaces, screen_path,
};
use super::standard::{OBJECT_MANAGER, PROPERTIES};
use crate::service::Event;

/// An object that is not there has no interfaces.
fn differences(
    path: &ObjectPath,
    before: Option<Interfaces>,
    after: Option<Interfaces>,
) -> zbus::Result<Vec<Message>> {
    let (before, mut signals) = (before.unwrap_or_default(), Vec::new());
    let (kept, added): (Interfaces, Interfaces) =
        after.into_iter().flatten().partition(|(name, _)| before.contains_key(name));
    let removed: Vec<&String> = before.keys().filter(|name| !kept.contains_key(*name)).collect();
    if !removed.is_empty() {
        signals.push(
            Message::signal(ROOT_PATH, OBJECT_MANAGER, "InterfacesRemoved")?
                .build(&(path, removed))?,
        );
    }
    if !added.is_empty() {
        signals.push(
            Message::signal(ROOT_PATH, OBJECT_MANAGER, "InterfacesAdded")?.build(&(path, added))?,
        );
    }
    for (name, properties) in kept {
        let changed: Properties = properties
            .into_iter()
            .filter(|(key, value)| before[&name].get(key) != Some(value))
            .collect();
        if !changed.is_empty() {
            let body = (name, changed, Vec::<&str>::new());
            signals.push(Message::signal(path, PROPERTIES, "PropertiesChanged")?.build(&body)?);
        }
    }
    Ok(signals)
}

pub fn of(event: &Event) -> zbus::Result<Vec<Message>> {
    match event {
        Event::Screen { panel, before, after } => {
            let Some(screen) = after.as_ref().or(before.as_ref()) else { return Ok(Vec::new()) };
            let [before, after] = [before, after].map(|info| info.as_ref().map(screen_interfaces));
            differences(&screen_path(panel, screen.number), before, after)
        }
        Event::Panel { before, after } => {
            let Some(panel) = after.as_ref().or(before.as_ref()) else { return Ok(Vec::new()) };
            let (path, interrupts) = (panel_path(&panel.module.name), panel.status.interrupts);
            let [old, new] = [before, after].map(|info| info.as_deref().map(panel_interfaces));
            let mut signals = differences(&path, old, new)?;
            if before.as_ref().is_some_and(|before| before.status.interrupts != interrupts) {
                signals.push(
                    Message::signal(&path, "io.lcdbus1.Ht1621", "Interrupt")?.build(&interrupts)?,
                );
            }
            Ok(signals)
        }
    }
}

/// Makes the signal that tells `client`, and nobody else, of a key or menu event. Some menu events
/// have no signal.
pub fn for_owner(
    client: &str,
    panel: &str,
    Delivery { screen, input, .. }: Delivery,
) -> Option<Message> {
    let (path, interface) = match screen {
        Some(number) => (screen_path(panel, number), "io.lcdbus1.Screen"),
        None => (panel_path(panel), "io.lcdbus1.Panel"),
    };
    let signal = |name| Message::signal(&path, interface, name)?.destination(client);
    let (event, id, value) = match input {
        Input::Key(name) => return signal("Key").and_then(|signal| signal.build(&name)).ok(),
        Input::Menu(MenuEvent::Entered(_) | MenuEvent::Left(_)) => return None,
        Input::Menu(MenuEvent::Selected(id)) => ("select", id, String::new()),
        Input::Menu(MenuEvent::Changed(id, item)) => ("change", id, item.value()),
        Input::Menu(MenuEvent::Stepped { id, range, .. }) => {
            ("change", id, range.spell(range.value))
        }
        Input::Menu(MenuEvent::Closed(how)) => {
            let reason = match how {
                Closing::Back => "back",
                Closing::Done => "done",
                Closing::Idle => "timeout",
                Closing::Withdrawn => "withdrawn",
            };
            ("close", String::new(), reason.into())
        }
    };
    signal("MenuEvent").and_then(|signal| signal.build(&(event, id, value))).ok()
}
