//! Replies, and the D-Bus names of errors.

use base::{RequestError, make_sendable};
use serde::Serialize;
use zbus::Message;
use zbus::zvariant::{DynamicType, Structure};

pub type Result<T, E = CallError> = std::result::Result<T, E>;

pub struct CallError {
    name: String,
    pub message: String,
}

impl CallError {
    /// `name` is what follows `org.freedesktop.DBus.Error.`.
    pub fn standard(name: &str, message: impl Into<String>) -> Self {
        Self { name: format!("org.freedesktop.DBus.Error.{name}"), message: message.into() }
    }

    pub fn into_reply(mut self, call: &Message) -> zbus::Result<Message> {
        make_sendable(&mut self.message);
        Message::error(&call.header(), self.name)?.build(&self.message)
    }
}

impl From<RequestError> for CallError {
    fn from(error: RequestError) -> Self {
        match error {
            RequestError::Invalid(message) => Self::standard("InvalidArgs", message),
            RequestError::Unsupported(message) => Self::standard("NotSupported", message),
            RequestError::OverLimit(message) => Self::standard("LimitsExceeded", message),
            RequestError::Denied(message) => Self::standard("AccessDenied", message),
            RequestError::Unavailable(message) => {
                Self { name: "io.lcdbus1.Error.Unavailable".into(), message }
            }
        }
    }
}

impl From<zbus::Error> for CallError {
    fn from(error: zbus::Error) -> Self {
        Self::standard(
            "InvalidArgs",
            format!("the call cannot be read: {error}; check its arguments"),
        )
    }
}

pub fn reply(call: &Message, body: &(impl Serialize + DynamicType)) -> Result<Message> {
    let message = Message::method_return(&call.header())?.build(body)?;
    checked(message).map_err(|error| {
        CallError::standard(
            "Failed",
            format!("the answer cannot be sent: {error}; report this as a fault"),
        )
    })
}

/// The bus drops a connection that sends a NUL in a string, and zbus checks only what it reads. No
/// such text should get this far, but one that did must not end the service.
pub fn checked(message: Message) -> zbus::Result<Message> {
    let body = message.body();
    if body.signature().to_string().contains(['s', 'v']) {
        body.deserialize::<Structure>()?;
    }
    Ok(message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reply_with_a_nul_becomes_an_error() {
        let call = Message::method_call("/", "Get").unwrap().build(&()).unwrap();
        let values = |text| std::collections::BTreeMap::from([("key", text)]);
        assert!(reply(&call, &values("21.5")).is_ok() && reply(&call, &values("21.5\0")).is_err());
    }
}
