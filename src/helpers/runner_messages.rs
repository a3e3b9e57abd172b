//! What lcdbusd and the runner say to each other. A command's text is never among it.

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
}

impl<T: Into<String>> From<T> for Failure {
    fn from(cause: T) -> Self {
        Self { cause: cause.into(), last_line: String::new() }
    }
}

#[derive(Serialize, Deserialize)]
pub enum JobEvent {
    /// The next lines of a command that is followed.
    Lines(Vec<String>),
    /// A source's whole output. That of an action is empty.
    Ended(Result<String, Failure>),
}
