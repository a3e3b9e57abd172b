//! The process that makes one GET request, as the source's user.
//!
//! A query or a header may hold a secret, so no failure quotes an address, or a text from the server.

use std::ffi::OsStr;
use std::io::{self, Read, Write};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use base::limits;
use jiff::Timestamp;
use oxiri::Iri;
use serde::{Deserialize, Serialize};
use tokio_rustls::rustls::pki_types::CertificateDer;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::{self};
use ureq::http::{Response, StatusCode, Uri, header};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Body, Error};

use super::user::become_user;
use crate::helpers::runner_messages::Failure;
use crate::helpers::{certificate_problem, decode_and_warn, tls_provider};

pub const FLAG: &str = "--fetch";
const MOST_REDIRECTS: usize = 5;
/// A server that asks for more has probably made a mistake.
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(86_400);

#[derive(Serialize, Deserialize)]
pub struct Request {
    pub url: String,
    pub headers: Vec<(String, String)>,
    pub entity_tag: Option<String>,
    /// The text of `ca_file`.
    pub authorities: Option<String>,
    pub takes_html: bool,
    pub timeout: Duration,
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    NotModified,
    Body { text: String, entity_tag: Option<String> },
}

/// For an answer that an early retry would not change.
fn lasting(cause: impl Into<String>) -> Failure {
    Failure { retry_after: Some(Duration::ZERO), ..cause.into().into() }
}

fn header_of(response: &Response<Body>, name: header::HeaderName) -> Option<&str> {
    response.headers().get(name)?.to_str().ok()
}

/// A date counts from the server's own, since this machine's clock may be wrong.
fn retry_after(response: &Response<Body>) -> Option<Duration> {
    let date = |text| jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(text).ok();
    let given = header_of(response, header::RETRY_AFTER)?.trim();
    let until_date = || {
        let now = header_of(response, header::DATE).and_then(date).unwrap_or_else(Timestamp::now);
        u64::try_from(date(given)?.as_second() - now.as_second()).ok()
    };
    let seconds = given.parse().ok().or_else(until_date)?;
    Some(Duration::from_secs(seconds).min(LONGEST_RETRY_AFTER))
}

fn refusal(response: &Response<Body>) -> Failure {
    let status = response.status();
    let fix = match status.as_u16() {
        401 | 403 => "check its key in headers_file",
        429 => "raise every_seconds",
        500.. => "it is asked again",
        _ => "check the url",
    };
    let reason = status.canonical_reason().map(|reason| format!(" ({reason})")).unwrap_or_default();
    let cause = format!("its server answers {}{reason}; {fix}", status.as_u16());
    let usual = (!status.is_server_error()).then_some(Duration::ZERO);
    Failure { retry_after: retry_after(response).or(usual), ..cause.into() }
}

fn tls_failure(error: &rustls::Error) -> String {
    match error {
        rustls::Error::InvalidCertificate(problem) => {
            format!("its server {}", certificate_problem(problem))
        }
        _ => format!(
            "TLS fails with its server: {error}; check whether the url should start with http://"
        ),
    }
}

fn parse_address(url: &str) -> Result<Uri, Failure> {
    url.parse().map_err(|_| lasting("its address is not valid; check the url"))
}

fn is_secure(address: &Uri) -> bool {
    address.scheme_str().is_some_and(|scheme| scheme.eq_ignore_ascii_case("https"))
}

fn origin(address: &Uri) -> (bool, Option<String>, u16) {
    let usual_port = if is_secure(address) { 443 } else { 80 };
    (
        is_secure(address),
        address.host().map(str::to_lowercase),
        address.port_u16().unwrap_or(usual_port),
    )
}

fn redirected(from: &Uri, location: &str) -> Result<Uri, Failure> {
    let from_text = from.to_string();
    // Queries often have characters that the standard forbids, and a redirect replaces the query anyway.
    let base = Iri::parse(from_text.split('?').next().unwrap_or_default());
    let resolved =
        base.ok().and_then(|base| base.resolve(&oxiri::IriRef::parse(location).ok()?).ok());
    let to = parse_address(
        resolved
            .ok_or_else(|| {
                lasting("its server redirects to an address that is not valid; check the url")
            })?
            .as_str(),
    )?;
    if is_secure(from) && !is_secure(&to) {
        return Err(lasting(
            "its server redirects from https to http; give the url that it leads to",
        ));
    }
    Ok(to)
}

impl Request {
    pub fn too_slow(&self) -> String {
        format!(
            "its server took over {} s; check the network, or raise timeout_seconds",
            self.timeout.as_secs()
        )
    }

    fn explain(&self, error: Error) -> Failure {
        match error {
            Error::Timeout(_) => self.too_slow().into(),
            Error::Rustls(error) => tls_failure(&error).into(),
            Error::HostNotFound => {
                "its server's name is not known; check the network and the url".into()
            }
            Error::Io(error) => match error.get_ref().and_then(|inner| inner.downcast_ref()) {
                Some(error) => tls_failure(error).into(),
                None => {
                    format!("its server cannot be reached: {error}; check the network and the url")
                        .into()
                }
            },
            Error::ConnectionFailed => {
                "its server cannot be reached; check the network and the url".into()
            }
            Error::Decompress(..) => "its reply is damaged; it is asked again".into(),
            Error::Http(_) | Error::BadUri(_) => {
                lasting("its address or a header is not valid; check them")
            }
            _ => "its server's answer is not sound HTTP; check the url".into(),
        }
    }

    /// Trusts `ca_file` alone, or else the system's authorities.
    fn tls(&self) -> Result<TlsConfig, Failure> {
        let certificates: Vec<CertificateDer> = match &self.authorities {
            Some(pem) => CertificateDer::pem_slice_iter(pem.as_bytes()).flatten().collect(),
            None => rustls_native_certs::load_native_certs().certs,
        };
        if certificates.is_empty() && self.authorities.is_some() {
            return Err("its ca_file holds no certificate; give a PEM file".into());
        }
        let roots =
            Vec::from_iter(certificates.iter().map(|der| Certificate::from_der(der).to_owned()));
        Ok(TlsConfig::builder()
            .root_certs(RootCerts::Specific(roots.into()))
            .unversioned_rustls_crypto_provider(tls_provider())
            .build())
    }

    /// ureq would send our headers along to another origin, so it follows no redirect itself.
    fn get(
        &self,
        address: &Uri,
        headers: &[(String, String)],
        timeout: Duration,
    ) -> Result<Response<Body>, Failure> {
        let mut settings = Agent::config_builder()
            .user_agent(concat!("lcdbus/", env!("CARGO_PKG_VERSION")))
            .timeout_global(Some(timeout))
            .http_status_as_error(false)
            .max_redirects(0);
        if is_secure(address) {
            settings = settings.tls_config(self.tls()?);
        }
        let mut request = settings.build().new_agent().get(address);
        for (name, value) in headers {
            request = request.header(name, value);
        }
        request.call().map_err(|error| self.explain(error))
    }

    fn follow_redirects(&self) -> Result<Response<Body>, Failure> {
        let (began, mut address, mut headers) =
            (Instant::now(), parse_address(&self.url)?, self.headers.clone());
        headers.extend(self.entity_tag.clone().map(|tag| (header::IF_NONE_MATCH.to_string(), tag)));
        for _ in 0..=MOST_REDIRECTS {
            let response =
                self.get(&address, &headers, self.timeout.saturating_sub(began.elapsed()))?;
            let is_redirect = [301, 302, 303, 307, 308].contains(&response.status().as_u16());
            let Some(location) = header_of(&response, header::LOCATION).filter(|_| is_redirect)
            else {
                return Ok(response);
            };
            let next = redirected(&address, location)?;
            if origin(&next) != origin(&address) {
                headers.clear();
            }
            address = next;
        }
        Err(lasting(format!(
            "its server redirects more than {MOST_REDIRECTS} times; check the url"
        )))
    }

    fn fetch(&self) -> Result<Reply, Failure> {
        let mut response = self.follow_redirects()?;
        if response.status() == StatusCode::NOT_MODIFIED && self.entity_tag.is_some() {
            return Ok(Reply::NotModified);
        } else if !response.status().is_success() {
            return Err(refusal(&response));
        }
        let (most, mut bytes) = (limits::SOURCE_BYTES.most, Vec::new());
        // ureq's own limit counts the bytes before they are unpacked.
        let mut body = response.body_mut().as_reader().take(most as u64 + 1);
        body.read_to_end(&mut bytes).map_err(|error| self.explain(error.into()))?;
        if bytes.len() > most {
            return Err(lasting("its reply has over 1 MiB; ask its server for less"));
        }
        // Some servers call everything HTML.
        let text = decode_and_warn(&bytes, "a reply");
        let is_html =
            response.body().mime_type() == Some("text/html") && text.trim_start().starts_with('<');
        if is_html && !self.takes_html {
            return Err(lasting(
                "its reply is a web page, such as a login or an error; check the url, or pick from it with pattern",
            ));
        }
        Ok(Reply::Body { text, entity_tag: header_of(&response, header::ETAG).map(String::from) })
    }
}

/// The request is on standard input, and its outcome goes to standard output, both as JSON.
pub fn main(user: &OsStr) -> ExitCode {
    let answer = || -> io::Result<()> {
        let request: Request = serde_json::from_reader(io::stdin().lock())?;
        let outcome = become_user(user).map_err(Failure::from).and_then(|()| request.fetch());
        io::stdout().write_all(&serde_json::to_vec(&outcome)?)?;
        io::stdout().flush()
    };
    if answer().is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
