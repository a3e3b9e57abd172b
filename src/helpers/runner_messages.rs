//! What lcdbusd and the runner say to each other. A command's text is never among it.

use std::hash::{DefaultHasher, Hasher};
use std::time::Duration;

use serde::{Deserialize, Serialize};

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Table {
    Source(String),
    Action(String),
}

#[derive(Serialize, Deserialize)]
pub struct Order {
    pub table: Table,
    /// Of the definition as lcdbusd has it.
    pub digest: u32,
    pub value: Option<String>,
    pub panel: Option<String>,
    /// The fingerprint of the output that lcdbusd has.
    pub known: Option<u64>,
}

/// Each job has a number.
#[derive(Serialize, Deserialize)]
pub enum Request {
    Start(u64, Order),
    /// Ends a source's command. An action always runs to its end or its time limit.
    Stop(u64),
    /// The lines that a job has sent have been read, so it may send its next ones.
    MoreLines(u64),
    /// The runner reads the configuration again, and then ends this job.
    Reload(u64),
}

#[derive(Serialize, Deserialize)]
pub struct Failure {
    /// Such as "its command ended with exit status 3".
    pub cause: String,
    /// The last line that the command wrote about it, which may be empty. It may hold a secret, so it
    /// goes into no warning and no log.
    pub last_line: String,
    /// A server has answered, and would answer the same if it were asked again at once. It may have
    /// named a wait.
    pub retry_after: Option<Duration>,
}

impl<T: Into<String>> From<T> for Failure {
    fn from(cause: T) -> Self {
        Self { cause: cause.into(), last_line: String::new(), retry_after: None }
    }
}

/// What a job has given: a source's whole output, or the last line of an action's.
#[derive(Default, Serialize, Deserialize)]
pub struct Output {
    /// It is left out if lcdbusd has it already.
    pub text: Option<String>,
    pub fingerprint: u64,
}

impl Output {
    pub fn new(text: String, known: Option<u64>) -> Self {
        let mut hasher = DefaultHasher::new();
        hasher.write(text.as_bytes());
        let fingerprint = hasher.finish();
        Self { text: (known != Some(fingerprint)).then_some(text), fingerprint }
    }
}

#[derive(Serialize, Deserialize)]
pub enum JobEvent {
    /// The next lines of a command that is followed.
    Lines(Vec<String>),
    Ended(Result<Output, Failure>),
}
