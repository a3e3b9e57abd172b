//! Slow work, kept off the service's thread.

use super::Result;
use crate::base::RequestError;

/// Each job gets a thread of its own, so one that hangs holds up no other.
pub async fn run_blocking<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    let (reply, answer) = tokio::sync::oneshot::channel();
    std::thread::Builder::new().spawn(move || drop(reply.send(work()))).map_err(|error| {
        RequestError::Unavailable(format!(
            "cannot start a thread: {error}; raise TasksMax or free memory"
        ))
    })?;
    answer.await.map_err(|_| {
        RequestError::Invalid("this input could not be handled; send it in another form".into())
    })
}
