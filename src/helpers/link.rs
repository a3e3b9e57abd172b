//! Messages between lcdbusd and a helper: one line of JSON each, on a Unix socket.

use std::io;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::UnixStream;
use tokio::net::unix::{OwnedReadHalf, OwnedWriteHalf};

/// Room for a command's whole output, even if each byte of it has to be escaped.
const LONGEST_MESSAGE: usize = 8 << 20;
/// A peer that takes nothing for this long has hung.
const WRITE_TIMEOUT: Duration = Duration::from_secs(5);

pub struct Incoming {
    reader: BufReader<OwnedReadHalf>,
    /// The start of a message, if a `receive` was given up in the middle of it.
    line: Vec<u8>,
}

pub struct Outgoing(OwnedWriteHalf);

pub fn split(stream: UnixStream) -> (Incoming, Outgoing) {
    let (reader, writer) = stream.into_split();
    (Incoming { reader: BufReader::new(reader), line: Vec::new() }, Outgoing(writer))
}

impl Incoming {
    /// Whether the next `receive` may complete without letting other tasks run.
    pub fn has_more(&self) -> bool {
        !self.reader.buffer().is_empty()
    }

    /// Gives nothing once the peer has gone, or has sent something that is not a message.
    pub async fn receive<T: DeserializeOwned>(&mut self) -> Option<T> {
        let room = LONGEST_MESSAGE.saturating_sub(self.line.len()) as u64;
        (&mut self.reader).take(room).read_until(b'\n', &mut self.line).await.ok()?;
        serde_json::from_slice(std::mem::take(&mut self.line).strip_suffix(b"\n")?).ok()
    }
}

impl Outgoing {
    pub async fn send(&mut self, message: &impl Serialize) -> io::Result<()> {
        let mut line = serde_json::to_vec(message)?;
        line.push(b'\n');
        tokio::time::timeout(WRITE_TIMEOUT, self.0.write_all(&line)).await?
    }
}
