//! The terminal's keys as a panel's.

use std::io::{Read, stdin};
use std::time::Duration;

use base::key;
use tokio::sync::mpsc;

use super::client::Client;
use super::output::Outcome;
use super::terminal::Display;

/// A terminal sends a whole sequence at once, so an escape with nothing after it is the key itself.
fn keys_in(mut bytes: &[u8]) -> Vec<String> {
    let mut keys = Vec::new();
    while let Some(first) = bytes.first() {
        let (name, length) = match bytes {
            [0x1b, b'[' | b'O', rest @ ..] => {
                let end = rest.iter().position(|byte| *byte >= b'@').unwrap_or(rest.len());
                let arrow = b"ABDC".iter().position(|letter| rest.get(end) == Some(letter));
                (arrow.map(|index| key::ALL[index].into()), end + 3)
            }
            [0x1b, ..] => (Some(key::BACK.into()), 1),
            [0x7f | 0x08, ..] => (Some(key::BACKSPACE.into()), 1),
            [b' ', ..] => (Some("space".into()), 1),
            [b'\r' | b'\n', ..] => (Some(key::ENTER.into()), 1),
            _ => (first.is_ascii_graphic().then(|| char::from(*first).into()), 1),
        };
        keys.extend(name);
        bytes = bytes.get(length..).unwrap_or_default();
    }
    keys
}

pub struct Keyboard {
    keys: mpsc::Receiver<String>,
}

impl Keyboard {
    /// Starts reading keys. It reads none without a terminal, or in the background, where reading
    /// would stop the process.
    pub fn open(display: &Display) -> Self {
        let (sender, keys) = mpsc::channel(64);
        if display.has_keys() {
            let read = move || {
                let mut bytes = [0; 256];
                while let Ok(count @ 1..) = stdin().read(&mut bytes) {
                    for key in keys_in(&bytes[..count]) {
                        drop(sender.blocking_send(key));
                    }
                }
            };
            // If the thread cannot start, the picture still shows, without keys.
            let _ = std::thread::Builder::new().spawn(read);
        }
        Self { keys }
    }

    /// Waits this long, or until a key comes, which it presses on one panel or all. Gives true if
    /// one came.
    pub async fn press_within(
        &mut self,
        time: Duration,
        client: &Client,
        name: Option<&str>,
    ) -> Outcome<bool> {
        let key = tokio::select! {
            Some(key) = self.keys.recv() => key,
            () = tokio::time::sleep(time) => return Ok(false),
        };
        let panels = client.one_or_all(name).await?;
        for key in std::iter::once(key).chain(std::iter::from_fn(|| self.keys.try_recv().ok())) {
            for panel in &panels {
                panel.proxy.press_key(&key).await?;
            }
        }
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arrows_enter_and_escape_are_our_keys() {
        let keys = keys_in(b"\x1b[A\x1bOB\x1b[1;5D\x1b[C\n\x1b[15~7\x1b\x1b[");
        assert_eq!(keys, ["up", "down", "left", "right", "enter", "7", "back"]);
        assert_eq!(keys_in(b"[ \x7f"), ["[", "space", "backspace"]);
    }
}
