//! Reaching the bus, and owning the service's name on it.

use std::time::Duration;

use zbus::Connection;
use zbus::connection::Builder;
use zbus::fdo::{DBusProxy, RequestNameFlags};
use zbus::names::WellKnownName;

use super::BUS_NAME;

/// Long enough for a large photo on the slowest Pi.
const CALL_TIMEOUT: Duration = Duration::from_secs(120);

pub async fn open_bus(session: bool) -> Result<Connection, String> {
    let (builder, which) =
        if session { (Builder::session(), "session") } else { (Builder::system(), "system") };
    let open = async { builder?.method_timeout(CALL_TIMEOUT).build().await };
    open.await.map_err(|error| {
        format!("cannot reach the {which} bus: {error}; start D-Bus, or try lcdbus demo, which needs none")
    })
}

fn explain(error: zbus::Error) -> String {
    match error {
        zbus::Error::NameTaken => format!(
            "{BUS_NAME} is already served; stop the other lcdbusd first (systemctl stop lcdbus)"
        ),
        error => format!(
            "cannot take the name {BUS_NAME}: {error}; run as root or lcdbus with the bus policy installed, or use --session"
        ),
    }
}

/// Whether the service is on the bus. Asking does not start it.
pub async fn is_served(bus: &Connection) -> zbus::Result<bool> {
    let name = WellKnownName::from_static_str_unchecked(BUS_NAME);
    Ok(DBusProxy::new(bus).await?.name_has_owner(name.into()).await?)
}

/// Fails if another daemon is running. A second one must find that out before it touches a pin or a
/// file.
pub async fn check_name_is_free(bus: &Connection) -> Result<(), String> {
    if is_served(bus).await.map_err(explain)? {
        Err(explain(zbus::Error::NameTaken))
    } else {
        Ok(())
    }
}

pub async fn take_name(bus: &Connection) -> Result<(), String> {
    let flags = RequestNameFlags::DoNotQueue.into();
    bus.request_name_with_flags(BUS_NAME, flags).await.map(drop).map_err(explain)
}
