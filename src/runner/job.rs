//! Runs one command, within its limits of time and output.

use std::time::Duration;

use base::encoding::decode;
use base::limits;
use content::reading::Command;
use content::value::clean_lines;
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::time::sleep;

use super::guard_handle::GuardHandle;
use crate::helpers::decode_and_warn;
use crate::helpers::runner_messages::{Failure, Order, Table};

/// An action's output is not kept, so it may have far more than a source's.
const MOST_UNKEPT_BYTES: usize = 16 << 20;
const OUTPUT: &str = "a command's output";
const TAIL_BYTES: usize = 2048;
const LONGEST_LAST_LINE: usize = 200;
/// A command that is followed is read at this pace, and a flood is held up by its pipe.
const BETWEEN_READS: Duration = Duration::from_millis(50);
/// Every line is passed on. This many hold lcdbusd up for a few milliseconds at most.
const LINES_AT_ONCE: usize = 128;
const LONGEST_LINE: usize = 64 * 1024;

/// What a command has written to one of its streams.
struct Capture {
    bytes: Vec<u8>,
    /// How many of the last bytes are kept.
    kept: usize,
    /// How many it may write in all. With no limit, it is read at a limited pace.
    most: Option<usize>,
}

impl Capture {
    fn new(kept: usize, most: Option<usize>) -> Self {
        Self { bytes: Vec::new(), kept, most }
    }

    /// Reads to the end. `on_read` may take from what has come so far.
    async fn read(
        &mut self,
        mut stream: impl AsyncRead + Unpin,
        mut on_read: impl AsyncFnMut(&mut Vec<u8>) -> Result<(), String>,
    ) -> Result<(), String> {
        let mut total = 0;
        loop {
            self.bytes.reserve(if self.most.is_some() { 4096 } else { LONGEST_LINE });
            let count = match stream.read_buf(&mut self.bytes).await {
                Ok(0) => return Ok(()),
                Ok(count) => count,
                Err(error) => return Err(format!("its command's output cannot be read: {error}")),
            };
            total = count.saturating_add(total);
            on_read(&mut self.bytes).await?;
            self.bytes.drain(..self.bytes.len().saturating_sub(self.kept));
            match self.most {
                Some(most) if total > most => {
                    return Err(format!(
                        "its command wrote over {} KiB, and was ended",
                        most >> 10
                    ));
                }
                Some(_) => {}
                None => sleep(BETWEEN_READS).await,
            }
        }
    }

    fn last_line(&self) -> Option<String> {
        // The kept bytes may start in the middle of a character, so only the line itself is decoded.
        let bytes = self.bytes.trim_ascii_end().rsplit(|byte| *byte == b'\n').next()?;
        let line =
            clean_lines(&decode(bytes).text).filter(|line| !line.trim().is_empty()).last()?;
        Some(line.trim().chars().take(LONGEST_LAST_LINE).collect())
    }
}

/// Takes the whole lines out of what a command has written.
fn take_lines(bytes: &mut Vec<u8>) -> Result<Vec<String>, String> {
    let end = bytes.iter().rposition(|byte| b"\n\r".contains(byte)).map_or(0, |last| last + 1);
    let text = decode_and_warn(bytes.drain(..end).as_slice(), OUTPUT);
    let lines: Vec<String> =
        text.split(['\n', '\r']).filter(|line| !line.is_empty()).map(String::from).collect();
    if bytes.len() > LONGEST_LINE || lines.iter().any(|line| line.len() > LONGEST_LINE) {
        return Err("its command wrote a line of over 64 KiB, and was ended".into());
    }
    Ok(lines)
}

fn judge(status: Option<i32>) -> Result<(), String> {
    match status {
        Some(0) => Ok(()),
        Some(code) => Err(format!("its command ended with exit status {code}")),
        None => Err("its command was killed".into()),
    }
}

/// Gives a source's output, or the last line of an action's. Nothing of the command is left when it
/// returns, even if `stop` completes. `idle_guard` takes and gives one that can run the command again.
pub async fn run(
    command: &Command,
    order: &Order,
    idle_guard: &mut Option<GuardHandle>,
    on_lines: tokio::sync::mpsc::Sender<Vec<String>>,
    stop: impl Future<Output = ()>,
) -> Result<String, Failure> {
    // A guard that has waited may have ended meanwhile.
    let restarted = idle_guard.take().and_then(|guard| Some((guard.start().ok()?, guard)));
    let ([stdout, stderr], mut guard) = match restarted {
        Some(restarted) => restarted,
        None => {
            let guard = GuardHandle::spawn(command, order)?;
            (
                guard.start().map_err(|error| format!("its command cannot be started: {error}"))?,
                guard,
            )
        }
    };
    let is_action = matches!(order.table, Table::Action(_));
    let (mut output, mut errors) = match (is_action, command.is_followed()) {
        (_, true) => (Capture::new(LONGEST_LINE, None), Capture::new(TAIL_BYTES, None)),
        (true, _) => (
            Capture::new(TAIL_BYTES, Some(MOST_UNKEPT_BYTES)),
            Capture::new(TAIL_BYTES, Some(MOST_UNKEPT_BYTES)),
        ),
        (false, _) => (
            Capture::new(usize::MAX, Some(limits::SOURCE_BYTES.most)),
            Capture::new(TAIL_BYTES, Some(MOST_UNKEPT_BYTES)),
        ),
    };
    let is_followed = command.is_followed();
    let pass_on = async move |bytes: &mut Vec<u8>| {
        let lines = if is_followed { take_lines(bytes)? } else { Vec::new() };
        for some in lines.chunks(LINES_AT_ONCE) {
            let _ = on_lines.send(some.into()).await;
        }
        Ok(())
    };
    let work = async {
        tokio::try_join!(output.read(stdout, pass_on), errors.read(stderr, async |_| Ok(())))?;
        Ok(guard.wait().await)
    };
    let seconds = command.timeout_seconds.unwrap_or(0);
    let outcome: Result<_, String> = tokio::select! {
        outcome = work => outcome,
        () = sleep(Duration::from_secs(seconds.into())), if !is_followed => Err(format!("its command took over {seconds} s, and was ended")),
        () = stop => Err("its command was stopped".into()),
    };
    if outcome == Ok(Some(0)) && !is_action && !is_followed {
        *idle_guard = Some(guard);
    } else {
        guard.end().await;
    }
    match outcome.map(judge) {
        Ok(Ok(())) if is_action => Ok(output.last_line().unwrap_or_default()),
        Ok(Ok(())) if is_followed => Ok(String::new()),
        Ok(Ok(())) => Ok(decode_and_warn(&output.bytes, OUTPUT)),
        Ok(Err(cause)) => {
            // Many programs write their errors to standard output. A source's has its readings.
            let last_line = if is_action {
                errors.last_line().or(output.last_line())
            } else {
                errors.last_line()
            };
            Err(Failure { last_line: last_line.unwrap_or_default(), ..cause.into() })
        }
        Err(cause) => Err(cause.into()),
    }
}
