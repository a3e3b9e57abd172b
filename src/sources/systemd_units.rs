//! Asks systemd for the state of a unit.

use zbus::zvariant::OwnedValue;

use super::provider::{Answer, Provider, single};

/// Without a bus, every question fails.
#[derive(Clone)]
pub struct SystemdUnits(pub Option<zbus::Connection>);

impl SystemdUnits {
    async fn property(&self, unit: &str, property: &str) -> zbus::Result<String> {
        let escape = |(at, byte): (usize, u8)| {
            let is_plain = byte.is_ascii_alphabetic() || (at > 0 && byte.is_ascii_digit());
            if is_plain { char::from(byte).to_string() } else { format!("_{byte:02x}") }
        };
        let escaped: String = unit.bytes().enumerate().map(escape).collect();
        let path = format!("/org/freedesktop/systemd1/unit/{escaped}");
        let (name, interface) =
            (Some("org.freedesktop.systemd1"), Some("org.freedesktop.DBus.Properties"));
        let body = ("org.freedesktop.systemd1.Unit", property);
        let bus = self.0.as_ref().ok_or(zbus::Error::Unsupported)?;
        let reply = bus.call_method(name, path, interface, "Get", &body).await?;
        Ok(reply.body().deserialize::<OwnedValue>()?.try_into()?)
    }

    /// Such as "active" or "failed".
    async fn state(&self, unit: &str) -> Result<String, String> {
        if self.0.is_none() {
            return Err("only the service can read it".into());
        }
        let state = self.property(unit, "ActiveState").await.map_err(|error| error.to_string())?;
        if state == "inactive"
            && self.property(unit, "LoadState").await.is_ok_and(|load| load == "not-found")
        {
            return Err("systemd knows no such unit".into());
        }
        Ok(state)
    }
}

pub struct Unit {
    pub units: SystemdUnits,
    pub name: String,
}

impl Provider for Unit {
    fn read(&mut self) -> Answer<'_> {
        Box::pin(async { single(self.units.state(&self.name).await) })
    }
}
