//! The calling side of `io.lcdbus1`, with each failure put in plain words.

use std::collections::BTreeMap;
use std::time::Duration;

use base::options::fold;
use base::{quoted, suggest};
use device::chips::catalog;
use device::hardware::ControllerSpec;
use serde_json::Value as Json;
use zbus::fdo::{ManagedObjects, ObjectManagerProxy};
use zbus::proxy::{Builder, CacheProperties, Defaults};
use zbus::zvariant::{OwnedObjectPath, Value};
use zbus::{Connection, Proxy};

use super::output::{Failure, Outcome};
use super::proxies::{ManagerProxy, Options, PanelProxy};
use crate::config::DEFAULT_PATH;
use crate::frontend::dbus::{BUS_NAME, ROOT_PATH, is_served, open_bus};

pub fn no_panels() -> String {
    format!(
        "No panels are configured. To add one, find it with `lcdbus boards`, and run:\n  \
         sudo lcdbus add front --board BOARD\n\
         For other wirings, describe the panel in {DEFAULT_PATH}, and run lcdbus check and lcdbus reload."
    )
}

impl From<zbus::Error> for Failure {
    fn from(error: zbus::Error) -> Self {
        let zbus::Error::MethodError(name, text, reply) = &error else {
            return format!("the service did not answer: {error}; see systemctl status lcdbus")
                .into();
        };
        let text = text.clone().unwrap_or_default();
        let is_from_the_bus =
            reply.header().sender().is_some_and(|sender| sender == "org.freedesktop.DBus");
        Self::from(match name.rsplit('.').next().unwrap_or_default() {
            "AccessDenied" if is_from_the_bus => {
                "only root and the group lcdbus may do this; join it with: sudo usermod -aG lcdbus $USER, then log in again".into()
            }
            "ServiceUnknown" | "NameHasNoOwner" | "NoSuchUnit" | "NoReply" | "TimedOut" | "UnitMasked" => {
                "lcdbusd is not running; start it with: sudo systemctl enable --now lcdbus (lcdbus check shows an error that stops it)".into()
            }
            "InvalidArgs" | "NotSupported" | "LimitsExceeded" | "AccessDenied" | "Unavailable" => text,
            _ => format!("{name}: {text}; see systemctl status lcdbus"),
        })
    }
}

fn to_json(value: &Value) -> Json {
    match value {
        Value::Bool(flag) => (*flag).into(),
        Value::U32(number) => (*number).into(),
        Value::U64(number) => (*number).into(),
        Value::Str(text) => text.as_str().into(),
        Value::Array(items) => items.iter().map(to_json).collect(),
        Value::Dict(entries) => {
            let entry = |(key, value): (&Value, &Value)| {
                Some((key.downcast_ref::<&str>().ok()?.to_owned(), to_json(value)))
            };
            Json::Object(entries.iter().filter_map(entry).collect())
        }
        _ => Json::Null,
    }
}

/// "EffectiveBacklight" becomes "effective_backlight".
fn snake_case(name: &str) -> String {
    let parts = name.chars().enumerate().flat_map(|(at, c)| {
        [(at > 0 && c.is_uppercase()).then_some('_'), Some(c.to_ascii_lowercase())]
    });
    parts.flatten().collect()
}

pub type Properties = BTreeMap<String, Json>;

#[derive(Clone)]
pub struct Object {
    bus: Connection,
    pub path: OwnedObjectPath,
}

impl Object {
    pub fn builder<P: Defaults>(&self) -> zbus::Result<Builder<'static, P>> {
        let builder = Builder::new(&self.bus).cache_properties(CacheProperties::No);
        builder.destination(BUS_NAME)?.path(self.path.clone())
    }

    /// One of its interfaces.
    pub async fn proxy<P: Defaults + From<Proxy<'static>>>(&self) -> zbus::Result<P> {
        self.builder()?.build().await
    }
}

pub struct ListedScreen {
    pub object: Object,
    pub properties: Properties,
}

/// A panel, with its properties as they were when it was looked up.
pub struct Panel {
    pub object: Object,
    pub proxy: PanelProxy<'static>,
    /// The properties, by their names in snake case.
    pub properties: Properties,
    pub screens: Vec<ListedScreen>,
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

    /// A newer service may have a controller that this program does not know.
    pub fn spec(&self) -> Option<&'static ControllerSpec> {
        catalog::find(self.text("controller"))
    }

    /// Why a part of it, such as "backlight", does not work.
    pub fn fault(&self, part: &str) -> Option<&str> {
        self.properties.get("faults")?.get(part)?.as_str()
    }

    pub fn list(&self, property: &str) -> impl Iterator<Item = &str> {
        self.properties
            .get(property)
            .and_then(Json::as_array)
            .into_iter()
            .flatten()
            .filter_map(Json::as_str)
    }

    /// Whether its dots have colours or greys.
    pub fn has_tones(&self) -> bool {
        self.can("rgb") || self.can("grey")
    }

    pub fn can(&self, capability: &str) -> bool {
        self.list("capabilities").any(|known| known == capability)
    }

    /// The panel's size in dots, cells or digits, as its configuration gives it.
    pub fn size(&self) -> String {
        let (across, down) =
            if self.text("kind") == "graphic" { ("width", "height") } else { ("columns", "rows") };
        format!("{}x{}", self.number(across), self.number(down))
    }

    pub async fn sync(&self) -> Outcome {
        Ok(self.proxy.sync().await?)
    }

    pub async fn create_screen(&self, name: &str, options: Options<'_>) -> Outcome<Object> {
        let path = self.proxy.create_screen(name, options).await?;
        Ok(Object { path, ..self.object.clone() })
    }
}

pub struct Client {
    pub connection: Connection,
    pub is_on_session_bus: bool,
}

impl Client {
    pub async fn connect(session: bool) -> Outcome<Self> {
        Ok(Self { connection: open_bus(session).await?, is_on_session_bus: session })
    }

    pub async fn manager(&self) -> zbus::Result<ManagerProxy<'_>> {
        ManagerProxy::new(&self.connection).await
    }

    /// Every panel, in the order of their names.
    pub async fn panels(&self) -> Outcome<Vec<Panel>> {
        let manager = ObjectManagerProxy::new(&self.connection, BUS_NAME, ROOT_PATH).await?;
        // The plain proxy is used because it leaves an error's D-Bus name as it came.
        let objects: ManagedObjects = manager.inner().call("GetManagedObjects", &()).await?;
        let mut objects = Vec::from_iter(objects);
        objects.sort_by(|one, other| one.0.as_str().cmp(other.0.as_str()));
        let mut panels: Vec<Panel> = Vec::new();
        for (path, interfaces) in objects {
            let object = Object { bus: self.connection.clone(), path };
            let properties_of = |interface: &str| {
                let all = interfaces.get(interface)?.iter();
                Some(all.map(|(name, value)| (snake_case(name), to_json(value))).collect())
            };
            // Paths are sorted, so each panel's screens follow it.
            if let Some(properties) = properties_of("io.lcdbus1.Panel") {
                let proxy = object.proxy().await?;
                panels.push(Panel { object, proxy, properties, screens: Vec::new() });
            } else if let Some((properties, panel)) =
                properties_of("io.lcdbus1.Screen").zip(panels.last_mut())
            {
                panel.screens.push(ListedScreen { object, properties });
            }
        }
        Ok(panels)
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

/// Far longer than the slowest Pi takes to list its panels.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(10);

const NOT_RUNNING: &str = "lcdbusd is not running; start it with sudo systemctl enable --now lcdbus. If it stops again, journalctl -u lcdbus says why";
const NO_ANSWER: &str = "lcdbusd does not answer; run sudo systemctl restart lcdbus";

/// Asks the service something. One that is stopped stays stopped, though any call to it would start it.
pub async fn ask_if_running<T>(
    session: bool,
    ask: impl AsyncFnOnce(Client) -> Outcome<T>,
) -> Outcome<T> {
    let ask = async {
        let client = Client::connect(session).await?;
        let is_running = is_served(&client.connection).await.unwrap_or(false);
        if is_running { ask(client).await } else { Err(NOT_RUNNING.to_owned().into()) }
    };
    tokio::time::timeout(ANSWER_TIMEOUT, ask).await.unwrap_or(Err(NO_ANSWER.to_owned().into()))
}
