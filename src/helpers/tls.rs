//! What the TLS connections to a broker and to a web server have in common.

use std::sync::Arc;

use tokio_rustls::rustls::CertificateError;
use tokio_rustls::rustls::crypto::{CryptoProvider, ring};

#[allow(deprecated, reason = "ring has no post-quantum key exchange, but it builds for every Pi")]
pub fn tls_provider() -> Arc<CryptoProvider> {
    ring::default_provider().into()
}

/// Completes a sentence that begins with the server.
pub fn certificate_problem(error: &CertificateError) -> String {
    use CertificateError::*;
    match error {
        UnknownIssuer | BadSignature => {
            "has a certificate from an authority that is not trusted; name that authority's certificate in ca_file".into()
        }
        NotValidForName | NotValidForNameContext { .. } => {
            "has a certificate for another name; call it by a name from its subjectAltName".into()
        }
        Expired | ExpiredContext { .. } | NotValidYet | NotValidYetContext { .. } => {
            "has a certificate that is not valid at this time; check this machine's clock, or renew it".into()
        }
        other => format!(
            "has a certificate that cannot be used ({other}); give it one with a subjectAltName, signed by a separate authority"
        ),
    }
}
