//! Plays any bytes as a client's, on each kind of glass, for the property tests and the fuzzer.
#![allow(clippy::unwrap_used, reason = "a panic is how they learn of a fault")]

use std::sync::Arc;

use device::worker::Setup;
use parking_lot::Mutex;
use tokio::runtime::Runtime;

use super::client::Client;
use crate::config::Configuration;
use crate::service::{Service, Session, Settings};
use crate::sources::SourceContext;

const PANELS: &str = "[panel.cells]\nboard = 'pcf8574'\nsize = '20x4'\n[panel.dots]\nboard = 'st7567s-i2c'\n[panel.digits]\nboard = 'pdc-6x1'";

pub struct Exercise {
    runtime: Runtime,
    service: Arc<Service>,
}

impl Default for Exercise {
    fn default() -> Self {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let load = Arc::new(|| Configuration::parse("built-in", PANELS));
        let settings = Settings {
            setup: Setup::instant(0, 0),
            load: load.clone(),
            source_context: SourceContext::alone(),
            trusted_user: None,
            state_folder: None,
            runtime_folder: None,
        };
        Self {
            service: runtime.block_on(Service::start(load().unwrap(), settings)).unwrap(),
            runtime,
        }
    }
}

impl Exercise {
    /// A line of `!` and a key's name presses that key. Gives the replies on each glass.
    pub fn play(&self, bytes: &[u8]) -> Vec<Vec<u8>> {
        let _entered = self.runtime.enter();
        let serve_client = |panel: Arc<crate::service::PanelHandle>| {
            let deliveries = Arc::new(Mutex::new(Vec::new()));
            let inbox = deliveries.clone();
            let session =
                Session::open(self.service.clone(), move |_, delivery| inbox.lock().push(delivery));
            let permit =
                |session: &Arc<Session>| self.runtime.block_on(session.enqueue(0).unwrap());
            let (mut client, finger) = (
                Client::new(permit(&session), panel.clone()),
                permit(&Session::open(self.service.clone(), |_, _| {})),
            );
            client.receive(b"hello\nclient_set name n\nscreen_add s\n");
            for line in bytes.split_inclusive(|byte| *byte == b'\n') {
                match line.strip_prefix(b"!") {
                    Some(key) => {
                        drop(finger.press_key(&panel, String::from_utf8_lossy(key).trim()))
                    }
                    None => client.receive(line),
                }
                client.catch_up().unwrap();
                panel.present();
                for delivery in std::mem::take(&mut *deliveries.lock()) {
                    client.deliver(delivery);
                }
            }
            assert_eq!(client.replies.bytes.last(), Some(&b'\n'));
            std::mem::take(&mut client.replies.bytes)
        };
        let replies = self.service.panels.all().into_iter().map(serve_client).collect();
        assert!(self.service.panels.all().iter().all(|panel| panel.screens().is_empty()));
        replies
    }
}
