//! One client's connection. If a client stops reading replies, lcdbus stops reading its commands,
//! so no queue grows.

use std::sync::{Arc, Once};

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until};

use super::client::Client;
use crate::config::Lcdproc;
use crate::service::{PanelHandle, Service, Session};

/// After this many bytes of one client's commands, the other clients get a turn.
const CHUNK_BYTES: usize = 2048;
/// A client that has left this many keys unread loses later ones. One that reads never comes near it.
const QUEUED_KEYS: usize = 4096;

async fn serve(
    stream: &mut TcpStream,
    service: &Arc<Service>,
    panel: Arc<PanelHandle>,
) -> Option<()> {
    let (inbox, mut deliveries) = mpsc::channel(QUEUED_KEYS);
    let warned = Once::new();
    let session = Session::open(service.clone(), move |panel, delivery| {
        if inbox.try_send(delivery).is_err() {
            warned.call_once(|| {
                log::warn!(
                    "panel {panel}: an LCDproc client loses keys, since it does not read them"
                )
            });
        }
    });
    let mut client = Client::new(session.enqueue(0).ok()?.await, panel);
    let (mut changes, mut settings, mut chunk) =
        (service.panels.changes(), service.lcdproc.subscribe(), vec![0; CHUNK_BYTES]);
    while !client.has_said_bye {
        let due = client.due();
        tokio::select! {
            read = stream.read(&mut chunk) => client.receive(&chunk[..read.ok().filter(|count| *count > 0)?]),
            Some(delivery) = deliveries.recv() => client.deliver(delivery),
            Ok(()) = changes.changed() => {}
            () = sleep_until(due.unwrap_or_else(Instant::now)), if due.is_some() => {}
            Ok(()) = settings.changed() => client.redraw(),
        }
        while let Ok(delivery) = deliveries.try_recv() {
            client.deliver(delivery);
        }
        client.catch_up().ok()?;
        stream.write_all(&std::mem::take(&mut client.replies.bytes)).await.ok()?;
        tokio::task::yield_now().await;
    }
    Some(())
}

/// Serves a client until it leaves, or until a reload gives LCDproc another panel or none.
pub async fn serve_client(stream: &mut TcpStream, service: &Arc<Service>, panel: Arc<PanelHandle>) {
    let (mut settings, name) = (service.lcdproc.subscribe(), panel.name.clone());
    let is_dismissed = |settings: &Option<Lcdproc>| {
        settings.as_ref().is_none_or(|settings| settings.panel != name)
    };
    tokio::select! {
        biased;
        _ = settings.wait_for(is_dismissed) => {}
        _ = serve(stream, service, panel) => {}
    }
}
