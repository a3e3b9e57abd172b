//! Opens the connection to the broker, and reads the files that logging in needs.

use std::io;
use std::path::Path;
use std::sync::Arc;

use base::limits;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, ServerName};
use tokio_rustls::rustls::{ClientConfig, RootCertStore};

use super::resolver::resolve;
use crate::config::{Login, read_stored};

/// The error names the key and the file.
fn read_file(key: &str, path: &Path) -> Result<Vec<u8>, String> {
    read_stored(path, &limits::CONFIG_BYTES).map_err(|problem| {
        format!(
            "{key} {} {problem}. With the package, it must lie outside /home and be readable by the group lcdbus-mqtt",
            path.display()
        )
    })
}

/// The bytes of the file's first line.
pub fn read_password(path: &Path) -> Result<Vec<u8>, String> {
    let bytes = read_file("password_file", path)?;
    match bytes.split(|byte| b"\r\n".contains(byte)).next() {
        Some(line) if (1..=usize::from(u16::MAX)).contains(&line.len()) => Ok(line.into()),
        _ => Err(format!(
            "password_file {} has no password; write it on the first line",
            path.display()
        )),
    }
}

/// Trusts `ca_file` alone, or else the system's authorities.
pub fn tls_connector(ca_file: Option<&Path>) -> Result<TlsConnector, String> {
    let certificates = match ca_file {
        Some(path) => {
            CertificateDer::pem_slice_iter(&read_file("ca_file", path)?).flatten().collect()
        }
        None => rustls_native_certs::load_native_certs().certs,
    };
    let mut roots = RootCertStore::empty();
    match (roots.add_parsable_certificates(certificates), ca_file) {
        ((0, _), Some(path)) => {
            Err(format!("ca_file {} holds no certificate; give a PEM file", path.display()))
        }
        ((0, _), None) => {
            Err("this machine trusts no authority; install ca-certificates, or give ca_file".into())
        }
        _ => {
            let builder = ClientConfig::builder_with_provider(crate::helpers::tls_provider())
                .with_safe_default_protocol_versions()
                .map_err(|error| error.to_string())?;
            Ok(Arc::new(builder.with_root_certificates(roots).with_no_client_auth()).into())
        }
    }
}

pub trait Stream: AsyncRead + AsyncWrite + Unpin {}

impl<T: AsyncRead + AsyncWrite + Unpin> Stream for T {}

pub async fn open(login: &Login, tls: Option<TlsConnector>) -> io::Result<Box<dyn Stream>> {
    let stream = TcpStream::connect(&resolve(&login.host, login.port).await?[..]).await?;
    stream.set_nodelay(true)?;
    // Otherwise the kernel would go on trying to deliver what a closed socket has not yet sent.
    stream.set_zero_linger()?;
    let Some(tls) = tls else { return Ok(Box::new(stream)) };
    let name = ServerName::try_from(login.host.clone()).map_err(io::Error::other)?;
    Ok(Box::new(tls.connect(name, stream).await?))
}
