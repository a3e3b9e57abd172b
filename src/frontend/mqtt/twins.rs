//! Notices another lcdbusd with this one's prefix or machine id, as a copy of an SD card has.
//!
//! Each says its own random id when it connects, and goes on saying it for as long as it hears another.

use std::time::Duration;

use tokio::sync::Notify;
use tokio::time::{Instant, timeout};

use super::topics::Clash;
use crate::helpers::bridge_messages::Message;
use crate::service::Problems;

const REPEAT_EVERY: Duration = Duration::from_secs(20);
/// A twin has gone once it has missed two repeats.
const GONE_AFTER: Duration = Duration::from_secs(50);

pub struct Twin<'a> {
    clash: Clash,
    own_id: &'a str,
    problems: &'a Problems,
    was_heard: Notify,
}

impl<'a> Twin<'a> {
    pub fn new(clash: Clash, own_id: &'a str, problems: &'a Problems) -> Self {
        Self { clash, own_id, problems, was_heard: Notify::new() }
    }

    fn report(&self, is_there: bool) {
        let problem = match self.clash {
            Clash::Prefix => {
                "another lcdbus has the same MQTT prefix, so both obey each message; give each its own prefix in [mqtt]"
            }
            Clash::MachineId => {
                "another lcdbus on the broker has the same machine id, so Home Assistant takes them for one device; on one of them, empty /etc/machine-id and reboot"
            }
        };
        self.problems.set(problem, is_there.then_some(problem));
    }

    pub fn hear(&self, message: &Message) {
        let is_another = |id: &str| id.len() == self.own_id.len() && id != self.own_id;
        if !message.is_retained && message.text.as_deref().is_some_and(is_another) {
            self.was_heard.notify_one();
        }
    }

    /// `say` publishes this lcdbusd's id.
    pub async fn watch<F: Future<Output = ()>>(&self, say: impl Fn() -> F) {
        say().await;
        loop {
            self.was_heard.notified().await;
            self.report(true);
            let mut heard_at = Instant::now();
            while heard_at.elapsed() < GONE_AFTER {
                say().await;
                let listen = async {
                    loop {
                        self.was_heard.notified().await;
                        heard_at = Instant::now();
                    }
                };
                let _ = timeout(REPEAT_EVERY, listen).await;
            }
            self.report(false);
        }
    }
}

impl Drop for Twin<'_> {
    fn drop(&mut self) {
        self.report(false);
    }
}

#[cfg(test)]
mod tests {
    use tokio::time::sleep;

    use super::*;

    #[tokio::test(start_paused = true)]
    async fn the_warning_lasts_while_the_twin_is_heard() {
        let problems = Problems::default();
        let twin = Twin::new(Clash::Prefix, "aaaa", &problems);
        let hear_and_wait = async |id: &str, seconds| {
            twin.hear(&Message { topic: String::new(), text: Some(id.into()), is_retained: false });
            sleep(Duration::from_secs(seconds)).await;
            problems.all().len()
        };
        let script = async {
            let steps = [("aaaa", 1, 0), ("bbbb", 45, 1), ("bbbb", 45, 1), ("aaaa", 30, 0)];
            for (id, seconds, warnings) in steps {
                assert_eq!(hear_and_wait(id, seconds).await, warnings);
            }
        };
        tokio::select! { () = twin.watch(|| async {}) => panic!("it has ended"), () = script => {} }
    }
}
