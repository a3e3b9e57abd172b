//! Has a child fetch one URL. The runner itself reads the files that only root may read.

use std::io;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use base::limits;
use content::reading::{Command, Fetch};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::timeout;

use super::http::{self, Reply, Request};
use super::user;
use crate::config::read_own;
use crate::helpers::runner_messages::{Failure, Output};

/// The child keeps the time limit itself, and can then say what took so long.
const GRACE: Duration = Duration::from_secs(2);
/// JSON needs up to six bytes for one.
const MOST_REPLY_BYTES: u64 = 7 * limits::SOURCE_BYTES.most as u64;

/// A server's name for the reply with this fingerprint.
pub struct EntityTag {
    tag: String,
    fingerprint: u64,
}

fn read_text(key: &str, path: &Path) -> Result<String, String> {
    let bytes = read_own(path).map_err(|problem| format!("{key} {} {problem}", path.display()))?;
    Ok(base::encoding::decode(&bytes).text)
}

/// No error quotes a line, since it holds a secret.
fn read_headers(path: &Path) -> Result<Vec<(String, String)>, String> {
    let read_line = |(index, line): (usize, &str)| {
        let header = line.split_once(':').and_then(|(name, value)| Fetch::header(name, value).ok());
        header.ok_or_else(|| {
            format!(
                "line {} of headers_file {} is no header; write it like X-Api-Key: secret",
                index + 1,
                path.display()
            )
        })
    };
    let is_header =
        |(_, line): &(usize, &str)| !line.trim().is_empty() && !line.trim_start().starts_with('#');
    read_text("headers_file", path)?.lines().enumerate().filter(is_header).map(read_line).collect()
}

async fn exchange(
    mut child: tokio::process::Command,
    request: &Request,
) -> io::Result<Result<Reply, Failure>> {
    let mut child = child
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .kill_on_drop(true)
        .spawn()?;
    let (Some(mut input), Some(output)) = (child.stdin.take(), child.stdout.take()) else {
        return Err(io::ErrorKind::BrokenPipe.into());
    };
    input.write_all(&serde_json::to_vec(request)?).await?;
    drop(input);
    let mut reply = Vec::new();
    output.take(MOST_REPLY_BYTES).read_to_end(&mut reply).await?;
    serde_json::from_slice(&reply).map_err(|_| io::Error::other("its process was killed"))
}

/// `known` is the fingerprint of the reply that lcdbusd has. `entity_tag` takes and gives that of the last reply.
pub async fn run(
    command: &Command,
    fetch: &Fetch,
    known: Option<u64>,
    entity_tag: &mut Option<EntityTag>,
) -> Result<Output, Failure> {
    let secrets = fetch.headers_file.as_deref().map(read_headers).transpose()?;
    let last = entity_tag.as_ref().filter(|last| Some(last.fingerprint) == known);
    let request = Request {
        url: fetch.url.clone(),
        headers: fetch.headers.iter().cloned().chain(secrets.into_iter().flatten()).collect(),
        entity_tag: last.map(|last| last.tag.clone()),
        authorities: fetch.ca_file.as_deref().map(|path| read_text("ca_file", path)).transpose()?,
        takes_html: fetch.takes_html,
        timeout: Duration::from_secs(command.timeout_seconds.unwrap_or(0).into()),
    };
    let mut child = user::child_for(command, http::FLAG)?;
    // These say where the system's authorities are.
    child.envs(
        ["SSL_CERT_FILE", "SSL_CERT_DIR"]
            .into_iter()
            .filter_map(|name| Some((name, std::env::var_os(name)?))),
    );
    let reply = timeout(request.timeout + GRACE, exchange(child, &request))
        .await
        .map_err(|_| request.too_slow())?;
    match reply.map_err(|error| format!("its URL cannot be fetched: {error}"))?? {
        Reply::NotModified => Ok(Output { text: None, fingerprint: known.unwrap_or_default() }),
        Reply::Body { text, entity_tag: tag } => {
            let output = Output::new(text, known);
            *entity_tag = tag.map(|tag| EntityTag { tag, fingerprint: output.fingerprint });
            Ok(output)
        }
    }
}
