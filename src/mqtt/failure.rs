//! Says why a connection has failed, and what to do about it.

use std::io::{self, ErrorKind};

use rumqttc::{ConnectReturnCode, ConnectionError};
use tokio_rustls::rustls::{self};

use crate::config::Login;
use crate::helpers::certificate_problem;

fn of_network(error: &io::Error) -> String {
    match error.get_ref().and_then(|inner| inner.downcast_ref::<rustls::Error>()) {
        Some(rustls::Error::InvalidCertificate(error)) => certificate_problem(error),
        Some(other) => {
            format!("does not speak TLS as expected ({other}); check the port, or try mqtt://")
        }
        None if error.kind() == ErrorKind::ConnectionRefused => {
            "refuses the connection; check that the broker runs, and listens on that port".into()
        }
        None if matches!(error.kind(), ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset) => {
            HUNG_UP.into()
        }
        None => format!("cannot be reached ({error}); check broker in [mqtt], and the network"),
    }
}

const HUNG_UP: &str = "hangs up at once; check whether that port is for mqtt:// or mqtts://";

/// Why there is no connection.
pub enum Failure {
    Network(io::Error),
    NoAnswer,
    BeforeTheLogin(ConnectionError),
    Dropped,
    FellSilent,
}

impl Failure {
    pub fn explain(&self, login: &Login) -> String {
        use ConnectReturnCode::{BadUserNamePassword, NotAuthorized};
        use ConnectionError::{ConnectionRefused, Io, NetworkTimeout};
        let problem = match self {
            Self::Dropped => {
                "has dropped the connection; if that goes on, see the broker's log".into()
            }
            Self::FellSilent => "has stopped answering; check the network".into(),
            Self::NoAnswer | Self::BeforeTheLogin(NetworkTimeout) => {
                "does not answer; check broker in [mqtt], and the network".into()
            }
            Self::Network(error) | Self::BeforeTheLogin(Io(error)) => of_network(error),
            Self::BeforeTheLogin(ConnectionRefused(BadUserNamePassword | NotAuthorized)) => {
                "refuses the login; check user and password_file in [mqtt]".into()
            }
            Self::BeforeTheLogin(ConnectionRefused(code)) => {
                format!("refuses to serve ({code:?}); see the broker's log")
            }
            Self::BeforeTheLogin(_) => HUNG_UP.into(),
        };
        format!("{} port {} {problem}", login.host, login.port)
    }
}
