//! A stand-in for systemd on the bus, with one unit: web-1.service, which has the alias `alias`.

use zbus::object_server::SignalEmitter;
use zbus::zvariant::OwnedObjectPath;

use crate::rig::Rig;

type Text = &'static str;
type Listed = (Text, Text, Text, Text, Text, Text, OwnedObjectPath, u32, Text, OwnedObjectPath);

#[derive(Default)]
pub struct Manager {
    pub is_subscribed: bool,
    pub failed: u32,
}

#[zbus::interface(name = "org.freedesktop.systemd1.Manager")]
impl Manager {
    fn subscribe(&mut self) {
        self.is_subscribed = true;
    }

    #[zbus(property, name = "NFailedUnits")]
    fn failed_units(&self) -> u32 {
        self.failed
    }

    fn list_units_filtered(&self, states: Vec<String>) -> Vec<Listed> {
        assert_eq!(states, ["failed"]);
        let path = || OwnedObjectPath::try_from("/").unwrap();
        (0..self.failed)
            .map(|_| ("a.path", "", "loaded", "failed", "failed", "", path(), 0, "", path()))
            .collect()
    }

    #[zbus(signal)]
    pub async fn reloading(emitter: &SignalEmitter<'_>, is_active: bool) -> zbus::Result<()>;
}

pub struct Unit {
    pub state: &'static str,
    pub load_state: &'static str,
    pub times_asked: std::sync::atomic::AtomicU32,
}

#[zbus::interface(name = "org.freedesktop.systemd1.Unit")]
impl Unit {
    #[zbus(property)]
    fn id(&self) -> &str {
        "web-1.service"
    }

    #[zbus(property)]
    fn active_state(&self) -> &str {
        self.state
    }

    #[zbus(property)]
    fn load_state(&self) -> &str {
        self.times_asked.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        self.load_state
    }
}

pub const MANAGER: &str = "/org/freedesktop/systemd1";
pub const UNIT: &str = "/org/freedesktop/systemd1/unit/web_2d1_2eservice";

pub async fn start(rig: &Rig, state: &'static str, load_state: &'static str) -> zbus::Connection {
    let systemd = rig.connect().await.0;
    systemd.object_server().at(MANAGER, Manager::default()).await.unwrap();
    for path in [UNIT, "/org/freedesktop/systemd1/unit/alias_2eservice"] {
        systemd
            .object_server()
            .at(path, Unit { state, load_state, times_asked: 0.into() })
            .await
            .unwrap();
    }
    systemd.request_name("org.freedesktop.systemd1").await.unwrap();
    systemd
}
