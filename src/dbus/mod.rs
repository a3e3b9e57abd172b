//! The `io.lcdbus1` service. Handlers check their arguments and never wait on a pin.

mod canvas;
mod chips;
mod clients;
mod manager;
mod options;
mod panel;
mod presenter;
mod sampler;
mod screen;
mod served;
mod service;
mod typed;

pub use service::{Service, Settings};

use zbus::message::{Header, Message};
use zbus::names::ErrorName;

use crate::base::RequestError;

pub const BUS_NAME: &str = "io.lcdbus1";
pub const ROOT_PATH: &str = "/io/lcdbus1";

type Result<T, E = RequestError> = std::result::Result<T, E>;

impl zbus::DBusError for RequestError {
    fn create_reply(&self, call: &Header<'_>) -> zbus::Result<Message> {
        // The bus drops a connection that sends a NUL in a string.
        Message::error(call, self.name())?.build(&(self.to_string().replace('\0', ""),))
    }

    fn name(&self) -> ErrorName<'_> {
        ErrorName::from_static_str_unchecked(match self {
            Self::Invalid(_) => "org.freedesktop.DBus.Error.InvalidArgs",
            Self::Unsupported(_) => "org.freedesktop.DBus.Error.NotSupported",
            Self::OverLimit(_) => "org.freedesktop.DBus.Error.LimitsExceeded",
            Self::Denied(_) => "org.freedesktop.DBus.Error.AccessDenied",
            Self::Unavailable(_) => "io.lcdbus1.Error.Unavailable",
        })
    }

    fn description(&self) -> Option<&str> {
        let (Self::Invalid(text)
        | Self::Unsupported(text)
        | Self::OverLimit(text)
        | Self::Denied(text)
        | Self::Unavailable(text)) = self;
        Some(text)
    }
}

fn bus_failure(error: zbus::Error) -> RequestError {
    RequestError::Unavailable(format!("the bus failed: {error}; try again"))
}

/// Runs slow work off the thread that serves the bus.
async fn aside<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    let outcome = tokio::task::spawn_blocking(work).await;
    outcome.unwrap_or_else(|error| {
        Err(RequestError::Invalid(format!(
            "this input could not be handled ({error}); send it in another form"
        )))
    })
}
