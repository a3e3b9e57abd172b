//! One connection. Nothing more is read until the replies have been sent, so no queue grows.

use std::sync::Arc;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until};

use super::client::Client;
use crate::service::{PanelHandle, Service, Session};

/// One client's work between two turns of all the others.
const CHUNK_BYTES: usize = 2048;
/// A client that has left this many keys unread loses later ones.
const QUEUED_KEYS: usize = 256;

/// Ends when the client does, or when a reload gives LCDproc another panel or none.
pub async fn converse(
    stream: &mut TcpStream,
    service: &Arc<Service>,
    panel: Arc<PanelHandle>,
) -> Option<()> {
    let (inbox, mut deliveries) = mpsc::channel(QUEUED_KEYS);
    let session = Session::open(service.clone(), move |_, delivery| drop(inbox.try_send(delivery)));
    let mut client = Client::new(session.enqueue(0).ok()?.await, panel.clone());
    let (mut changes, mut settings, mut chunk) =
        (service.panels.changes(), service.lcdproc.subscribe(), vec![0; CHUNK_BYTES]);
    while !client.has_said_bye {
        let due = client.due();
        tokio::select! {
            read = stream.read(&mut chunk) => client.receive(&chunk[..read.ok().filter(|count| *count > 0)?]),
            Some(delivery) = deliveries.recv() => client.hear(delivery),
            Ok(()) = changes.changed() => {}
            () = sleep_until(due.unwrap_or_else(Instant::now)), if due.is_some() => {}
            Ok(()) = settings.changed() => {
                settings.borrow().as_ref().filter(|settings| settings.panel == panel.name)?;
                client.redraw();
            }
        }
        client.catch_up().ok()?;
        stream.write_all(&std::mem::take(&mut client.replies.bytes)).await.ok()?;
        tokio::task::yield_now().await;
    }
    Some(())
}
