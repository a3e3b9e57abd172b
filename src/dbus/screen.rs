//! `io.lcdbus1.Screen`, and the coming and going of screens' objects.

use std::sync::Arc;

use zbus::interface;
use zbus::message::Header;
use zbus::zvariant::OwnedObjectPath;

use super::canvas::Canvas;
use super::presenter::Readings;
use super::served::Served;
use super::typed::Typed;
use super::{Result, bus_failure};
use crate::base::{Nanos, RequestError, printable};
use crate::config::Priority;
use crate::options::{choose, name_of};
use crate::scene::{self, Compositor, ScreenId};

pub const INTERFACE: &str = "io.lcdbus1.Screen";

struct Screen {
    canvas: Canvas,
    name: String,
}

pub async fn export(served: &Arc<Served>, id: ScreenId, name: &str) -> Result<OwnedObjectPath> {
    let (server, path) = (served.service.bus.object_server(), served.screen_path(id));
    let canvas = || Canvas { served: served.clone(), screen: id };
    server.at(&path, Typed(canvas())).await.map_err(bus_failure)?;
    server
        .at(&path, Typed(Screen { canvas: canvas(), name: printable(name) }))
        .await
        .map_err(bus_failure)?;
    // It may have expired already, which the presenter will see.
    served.exported.lock().push(id);
    served.changed.notify_one();
    Ok(path)
}

pub async fn withdraw_closed(served: &Served) {
    let closed: Vec<ScreenId> = served
        .exported
        .lock()
        .iter()
        .copied()
        .filter(|id| served.peek(|compositor| compositor.screen(*id).is_err()))
        .collect();
    for id in closed {
        let (server, path) = (served.service.bus.object_server(), served.screen_path(id));
        // `Close` and the presenter may both get here, and the second finds nothing.
        let _ = (server.remove::<Screen, _>(&path).await, server.remove::<Canvas, _>(&path).await);
        served.exported.lock().retain(|known| *known != id);
    }
}

pub fn readings(screen: &scene::Screen, compositor: &Compositor, now: Nanos) -> Readings {
    vec![
        ("Priority", name_of(&Priority::NAMES, &screen.options.priority).into()),
        ("Visible", (compositor.visible() == Some(screen.id)).into()),
        ("Stale", screen.is_stale(now).into()),
    ]
}

impl Screen {
    fn read<T: Default>(&self, read: impl FnOnce(&scene::Screen) -> T) -> T {
        self.canvas
            .served
            .peek(|compositor| compositor.screen(self.canvas.screen).map(read).unwrap_or_default())
    }
}

#[interface(name = "io.lcdbus1.Screen")]
impl Screen {
    async fn set_priority(&self, #[zbus(header)] call: Header<'_>, priority: &str) -> Result<()> {
        let _turn = self.canvas.admit(&call).await?;
        let priority = choose(priority, &Priority::NAMES)
            .map_err(|problem| RequestError::Invalid(format!("priority {problem}")))?;
        self.canvas.served.change(|compositor, _| {
            compositor
                .screen_mut(self.canvas.screen)
                .map(|screen| screen.options.priority = priority)
        })
    }

    async fn close(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        let _turn = self.canvas.admit(&call).await?;
        self.canvas.served.change(|compositor, _| {
            compositor.close_screens(|screen| screen.id == self.canvas.screen)
        });
        withdraw_closed(&self.canvas.served).await;
        Ok(())
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn name(&self) -> &str {
        &self.name
    }

    #[zbus(property)]
    fn priority(&self) -> &str {
        name_of(&Priority::NAMES, &self.read(|screen| screen.options.priority))
    }

    #[zbus(property)]
    fn visible(&self) -> bool {
        self.canvas.served.look(Compositor::visible) == Some(self.canvas.screen)
    }

    #[zbus(property)]
    fn stale(&self) -> bool {
        self.read(|screen| screen.is_stale(self.canvas.served.service.now()))
    }
}
