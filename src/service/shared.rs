//! What all panels have in common, and need without knowing the service.

use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use content::reading::{Readings, Source};
use content::scene::{Delivery, Run};
use parking_lot::Mutex;
use tokio::sync::{Notify, broadcast, watch};

use super::budget::Budget;
use super::problems::Problems;
use crate::host::clock;

/// A listener that falls further behind loses the oldest.
const PUBLIC_KEYS_WAITING: usize = 64;

/// Takes a panel's name, and a key or menu event from it. It must not wait.
pub type Inbox = Box<dyn Fn(&str, Delivery) + Send>;

/// What a key has asked of the service.
pub enum KeyRequest {
    Run(Run),
    SetValue { key: String, text: String },
}

/// Takes a panel's name, and its request. It must not wait.
pub type KeyRequestHandler = Box<dyn Fn(&str, KeyRequest) + Send + Sync>;

pub struct Shared {
    pub key_requests: OnceLock<KeyRequestHandler>,
    pub values: Mutex<Readings>,
    /// The sources that each panel needs now.
    pub demand: watch::Sender<HashMap<String, HashSet<Source>>>,
    /// Where each session takes its keys and menu events, by the session's id.
    pub inboxes: Mutex<HashMap<u64, Inbox>>,
    /// A panel's name, and a key that was pressed on it and is no secret.
    pub public_keys: broadcast::Sender<(String, String)>,
    pub problems: Problems,
    pub budget: Budget,
    pub levels_changed: Notify,
    pub recent_changed: Notify,
    /// A value or a reading may now expire sooner than any did.
    pub deadlines_changed: Notify,
}

impl Default for Shared {
    fn default() -> Self {
        Self {
            key_requests: OnceLock::new(),
            budget: Budget::default(),
            values: Readings::new(clock::zone).into(),
            demand: watch::Sender::default(),
            inboxes: Mutex::default(),
            public_keys: broadcast::Sender::new(PUBLIC_KEYS_WAITING),
            problems: Problems::default(),
            levels_changed: Notify::new(),
            recent_changed: Notify::new(),
            deadlines_changed: Notify::new(),
        }
    }
}
