//! One task for each panel: composes frames when they are due, and announces what changed.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use zbus::object_server::SignalEmitter;
use zbus::zvariant::{OwnedObjectPath, Value};

use super::chips::Ht1621;
use super::served::Served;
use super::{panel, screen};
use crate::base::Nanos;

/// Changes that follow this closely make one frame. `Sync` does not wait for it.
const BREATHER: Duration = Duration::from_millis(10);

/// The properties of one object that can change.
pub type Readings = Vec<(&'static str, Value<'static>)>;

type Announced = HashMap<(OwnedObjectPath, &'static str), Readings>;

fn readings(served: &Served) -> Announced {
    let now = served.service.now();
    let mut all: Announced = served.peek(|compositor| {
        compositor
            .client_screens()
            .map(|each| {
                (
                    (served.screen_path(each.id), screen::INTERFACE),
                    screen::readings(each, compositor, now),
                )
            })
            .collect()
    });
    all.insert((served.path.clone(), panel::INTERFACE), panel::readings(served));
    all
}

async fn announce(served: &Served, before: &Announced, now: &Announced) -> zbus::Result<()> {
    for (key @ (path, interface), readings) in now {
        // A new screen's object may have been read at any point since it appeared.
        let is_news =
            |reading: &&(&str, Value)| before.get(key).is_none_or(|known| !known.contains(reading));
        let changed: HashMap<&str, &Value> =
            readings.iter().filter(is_news).map(|(name, value)| (*name, value)).collect();
        if changed.contains_key("State") {
            served.service.states_changed.notify_one();
        }
        if !changed.is_empty() {
            let body = (interface, changed, Vec::<&str>::new());
            served
                .service
                .bus
                .emit_signal(
                    None::<&str>,
                    path,
                    "org.freedesktop.DBus.Properties",
                    "PropertiesChanged",
                    &body,
                )
                .await?;
        }
    }
    Ok(())
}

pub async fn run(served: Arc<Served>) {
    let mut status = served.mailbox.watch();
    let (mut announced, mut interrupts) = (readings(&served), served.mailbox.status().interrupts);
    loop {
        let next_frame = served.present().1;
        let next_save = served.save_by(served.service.now());
        screen::withdraw_closed(&served).await;
        let current = readings(&served);
        let mut outcome = announce(&served, &announced, &current).await;
        announced = current;
        let count = status.borrow().interrupts;
        if std::mem::replace(&mut interrupts, count) != count {
            let emitter =
                SignalEmitter::from_parts(served.service.bus.clone(), served.path.as_ref());
            outcome = outcome.and(Ht1621::interrupt(&emitter, count).await);
        }
        if let Err(error) = outcome {
            log::debug!("a signal was not sent: {error}");
        }
        tokio::time::sleep(BREATHER).await;
        let wait = next_frame
            .into_iter()
            .chain(next_save)
            .min()
            .map(|time: Nanos| time.saturating_sub(served.service.now()));
        tokio::select! {
            () = served.changed.notified() => {}
            _ = status.changed() => {}
            () = tokio::time::sleep(Duration::from_nanos(wait.unwrap_or(0))), if wait.is_some() => {}
        }
    }
}
