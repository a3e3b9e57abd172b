//! Keeps a listener running for each panel that has keys, and passes the keys to the panel.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use content::scene::Trust;
use device::hardware::keypad::Keypad;
use device::input::{Listener, Report};
use tokio::sync::mpsc;
use tokio::time::timeout;

use super::PanelHandle;
use super::supervisor::{Supervisor, Task};

const QUEUED_REPORTS: usize = 64;
/// Opening or closing inputs takes longer only on a stuck I2C bus, which must not hold up a reload.
const LISTENER_TIMEOUT: Duration = Duration::from_secs(1);

struct Running {
    panel: Arc<PanelHandle>,
    keypad: Keypad,
    listener: Listener,
    forwarder: Task,
}

#[derive(Default)]
pub struct Keypads(HashMap<String, Running>);

fn forward(panel: &PanelHandle, report: Report) {
    match report {
        // A panel that has closed takes no keys.
        Report::Key(key, stroke) => drop(panel.press(&key, stroke, Trust::Local)),
        Report::State { keys, problems } => panel.note_inputs(keys, problems),
    }
}

impl Keypads {
    /// Frees the lines of keypads that have changed or gone, since a display may want them next.
    pub async fn stop_outdated(&mut self, panels: &[Arc<PanelHandle>]) {
        let is_current = |running: &Running| {
            panels
                .iter()
                .any(|panel| Arc::ptr_eq(panel, &running.panel) && panel.keypad() == running.keypad)
        };
        let outdated: Vec<_> = self.0.extract_if(|_, running| !is_current(running)).collect();
        for (_, Running { listener, forwarder, .. }) in outdated {
            drop(forwarder);
            let _ = timeout(LISTENER_TIMEOUT, listener.stop()).await;
        }
    }

    pub async fn start_missing(&mut self, panels: &[Arc<PanelHandle>], supervisor: &Supervisor) {
        for panel in panels {
            let (keypad, (reports, mut received)) = (panel.keypad(), mpsc::channel(QUEUED_REPORTS));
            if keypad.is_empty() || self.0.contains_key(&panel.name) {
                continue;
            }
            let listener = match Listener::start(keypad.clone(), panel.is_simulated(), reports) {
                Ok(listener) => listener,
                Err(error) => {
                    panel.note_inputs(
                        Vec::new(),
                        vec![format!(
                            "input: cannot start a thread: {error}; raise TasksMax, and reload"
                        )],
                    );
                    continue;
                }
            };
            if let Ok(Some(first)) = timeout(LISTENER_TIMEOUT, received.recv()).await {
                forward(panel, first);
            }
            let own = panel.clone();
            let forwarder = supervisor.spawn("keys", async move {
                while let Some(report) = received.recv().await {
                    forward(&own, report);
                    tokio::task::yield_now().await;
                }
            });
            self.0.insert(
                panel.name.clone(),
                Running { panel: panel.clone(), keypad, listener, forwarder },
            );
        }
    }
}
