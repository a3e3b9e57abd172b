//! The calling side of `io.lcdbus1`, with each failure put in a person's terms.

use std::collections::{BTreeMap, HashMap};

use serde::de::DeserializeOwned;
use serde::{Serialize, Serializer};
use serde_json::Value as Json;
use zbus::Connection;
use zbus::zvariant::{DynamicType, OwnedObjectPath, OwnedValue, Signature, Type, Value};

use super::output::{Failure, Outcome};
use crate::base::{quoted, suggest};
use crate::config::DEFAULT_PATH;
use crate::frontend::dbus::{BUS_NAME, ROOT_PATH, open_bus};
use crate::options::fold;

pub type Options<'a> = HashMap<&'a str, Value<'a>>;

/// Goes into a message as one block, where a plain vector would go byte by byte.
pub struct Bytes(pub Vec<u8>);

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.serialize_bytes(&self.0)
    }
}

impl Type for Bytes {
    const SIGNATURE: &'static Signature = <[u8]>::SIGNATURE;
}

pub fn no_panels() -> String {
    format!(
        "No panels are configured. To add one:\n  \
         1. Describe it in {DEFAULT_PATH}, or copy an example from /usr/share/doc/lcdbus/examples to /etc/lcdbus/conf.d.\n  \
         2. Run: lcdbus check\n  \
         3. Run: sudo systemctl reload lcdbus"
    )
}

fn explain(error: zbus::Error) -> Failure {
    let zbus::Error::MethodError(name, text, _) = &error else {
        return format!("the service did not answer: {error}; see systemctl status lcdbus").into();
    };
    let text = text.clone().unwrap_or_default();
    Failure::from(match name.rsplit('.').next().unwrap_or_default() {
        "AccessDenied" if !text.starts_with("this screen") => {
            "only root and the group lcdbus may do this; join it with: sudo usermod -aG lcdbus $USER, then log in again".into()
        }
        "ServiceUnknown" | "NameHasNoOwner" | "NoSuchUnit" | "NoReply" | "TimedOut" | "UnitMasked" => {
            "lcdbusd is not running; start it with: sudo systemctl enable --now lcdbus (lcdbus check shows a mistake that stops it)".into()
        }
        "InvalidArgs" | "NotSupported" | "LimitsExceeded" | "AccessDenied" | "Unavailable" => text,
        _ => format!("{name}: {text}; see systemctl status lcdbus"),
    })
}

fn to_json(value: &Value) -> Json {
    match value {
        Value::Bool(flag) => (*flag).into(),
        Value::U32(number) => (*number).into(),
        Value::U64(number) => (*number).into(),
        Value::Str(text) => text.as_str().into(),
        Value::Array(items) => items.iter().map(to_json).collect(),
        _ => Json::Null,
    }
}

/// "EffectiveBacklight" becomes "effective_backlight".
pub fn snake_case(name: &str) -> String {
    let parts = name.chars().enumerate().flat_map(|(at, c)| {
        [(at > 0 && c.is_uppercase()).then_some('_'), Some(c.to_ascii_lowercase())]
    });
    parts.flatten().collect()
}

#[derive(Clone)]
pub struct Object {
    bus: Connection,
    path: String,
}

impl Object {
    pub fn path(&self) -> &str {
        &self.path
    }

    /// `interface` is what follows `io.lcdbus1.`, or a whole name.
    pub async fn call<R: DeserializeOwned + Type>(
        &self,
        interface: &str,
        method: &str,
        body: &(impl Serialize + DynamicType),
    ) -> Outcome<R> {
        let interface = if interface.contains('.') {
            interface.into()
        } else {
            format!("{BUS_NAME}.{interface}")
        };
        let destination = self.bus.is_bus().then_some(BUS_NAME);
        let reply = self
            .bus
            .call_method(destination, self.path.as_str(), Some(interface.as_str()), method, body)
            .await;
        reply.and_then(|reply| reply.body().deserialize()).map_err(explain)
    }

    /// A call with nothing to give back.
    pub async fn tell(
        &self,
        interface: &str,
        method: &str,
        body: &(impl Serialize + DynamicType),
    ) -> Outcome {
        self.call(interface, method, body).await
    }
}

/// A panel, with its properties as they were when it was looked up.
pub struct Panel {
    pub object: Object,
    /// By their names in snake case.
    pub properties: BTreeMap<String, Json>,
    pub screens: Vec<BTreeMap<String, Json>>,
}

impl Panel {
    pub fn text(&self, property: &str) -> &str {
        self.properties.get(property).and_then(Json::as_str).unwrap_or_default()
    }

    pub fn number(&self, property: &str) -> u32 {
        self.properties.get(property).and_then(Json::as_u64).unwrap_or(0) as u32
    }

    pub fn name(&self) -> &str {
        self.text("name")
    }

    pub fn can(&self, capability: &str) -> bool {
        self.properties
            .get("capabilities")
            .and_then(Json::as_array)
            .is_some_and(|all| all.contains(&capability.into()))
    }

    /// In the unit that its configuration uses.
    pub fn size(&self) -> String {
        let (across, down) =
            if self.text("kind") == "graphic" { ("width", "height") } else { ("columns", "rows") };
        format!("{}x{}", self.number(across), self.number(down))
    }

    pub async fn sync(&self) -> Outcome {
        self.object.tell("Panel", "Sync", &()).await
    }

    pub async fn snapshot(&self, format: &str) -> Outcome<Vec<u8>> {
        self.object.call("Panel", "Snapshot", &format).await
    }

    pub async fn create_screen(&self, name: &str, options: Options<'_>) -> Outcome<Object> {
        let path: OwnedObjectPath =
            self.object.call("Panel", "CreateScreen", &(name, options)).await?;
        Ok(Object { bus: self.object.bus.clone(), path: path.to_string() })
    }
}

pub struct Client(pub Connection);

impl Client {
    pub async fn connect(session: bool) -> Outcome<Self> {
        Ok(Self(open_bus(session).await?))
    }

    pub fn manager(&self) -> Object {
        Object { bus: self.0.clone(), path: ROOT_PATH.into() }
    }

    /// In the order of their names.
    pub async fn panels(&self) -> Outcome<Vec<Panel>> {
        type Objects = HashMap<OwnedObjectPath, HashMap<String, HashMap<String, OwnedValue>>>;
        let objects: Objects = self
            .manager()
            .call("org.freedesktop.DBus.ObjectManager", "GetManagedObjects", &())
            .await?;
        let having = |interface: &str| -> BTreeMap<&str, BTreeMap<String, Json>> {
            let interface = format!("{BUS_NAME}.{interface}");
            let found = objects.iter().filter_map(|(path, interfaces)| {
                Some((path.as_str(), interfaces.get(&interface)?))
            });
            found
                .map(|(path, all)| {
                    (
                        path,
                        all.iter()
                            .map(|(name, value)| (snake_case(name), to_json(value)))
                            .collect(),
                    )
                })
                .collect()
        };
        let screens = having("Screen");
        let panel = |(path, properties): (&str, _)| Panel {
            object: Object { bus: self.0.clone(), path: path.into() },
            properties,
            screens: screens
                .iter()
                .filter(|(own, _)| own.starts_with(&format!("{path}/")))
                .map(|(_, screen)| screen.clone())
                .collect(),
        };
        Ok(having("Panel").into_iter().map(panel).collect())
    }

    pub async fn panel(&self, name: &str) -> Outcome<Panel> {
        let mut panels = self.panels().await?;
        if let Some(index) = panels.iter().position(|panel| fold(panel.name()) == fold(name)) {
            return Ok(panels.swap_remove(index));
        }
        let names: Vec<&str> = panels.iter().map(Panel::name).collect();
        Err(if names.is_empty() {
            no_panels()
        } else {
            format!("there is no panel {}; {}", quoted(name), suggest(name, &names))
        }
        .into())
    }

    pub async fn one_or_all(&self, name: Option<&str>) -> Outcome<Vec<Panel>> {
        match name {
            Some(name) => Ok(vec![self.panel(name).await?]),
            None => self.panels().await,
        }
    }
}
