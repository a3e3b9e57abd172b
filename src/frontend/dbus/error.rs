//! Replies, and the D-Bus names of errors.

use base::RequestError;
use serde::Serialize;
use zbus::Message;
use zbus::zvariant::DynamicType;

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

    pub fn into_reply(self, call: &Message) -> zbus::Result<Message> {
        // The bus drops a connection that sends a NUL in a string.
        Message::error(&call.header(), self.name)?.build(&self.message.replace('\0', ""))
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
    Ok(Message::method_return(&call.header())?.build(body)?)
}
