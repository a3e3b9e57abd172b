//! A command or a URL from the configuration. Its text is never filled in or changed.

use std::fmt;
use std::path::PathBuf;

use base::options::{Fields, Node, Parsed, Value};

const USUAL_TIMEOUT_SECONDS: u32 = 10;
/// Far less than the kernel lets a program be started with.
const LONGEST: usize = 16 * 1024;

const LONGEST_URL: usize = 8 * 1024;
const MOST_HEADERS: usize = 32;

/// A GET request.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Fetch {
    pub url: String,
    pub headers: Vec<(String, String)>,
    pub headers_file: Option<PathBuf>,
    pub ca_file: Option<PathBuf>,
    /// Otherwise a web page is taken for an error, such as a login page.
    pub takes_html: bool,
}

/// A query or a header may hold a secret.
impl fmt::Debug for Fetch {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a URL")
    }
}

/// What the runner does for a source or an action.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Command {
    /// The program and its arguments.
    pub words: Vec<String>,
    /// It takes the place of a program.
    pub fetch: Option<Fetch>,
    pub user: Option<String>,
    /// One that is followed has no time limit.
    pub timeout_seconds: Option<u32>,
}

fn read_words(node: &Node) -> Parsed<Vec<String>> {
    let words = match &node.value {
        Value::List(items) => items.iter().map(Node::text).collect::<Parsed<Vec<String>>>()?,
        Value::Text(script) if !script.trim().is_empty() => {
            vec!["/bin/sh".into(), "-c".into(), script.clone()]
        }
        _ => Vec::new(),
    };
    let whole = words.join(" ");
    if words.first().is_none_or(String::is_empty) || whole.len() > LONGEST || whole.contains('\0') {
        return Err(node
            .expected("a line for sh, or a list of a program and its arguments, of up to 16 KiB"));
    }
    Ok(words)
}

/// No error quotes the URL, since its query may hold a secret.
fn read_url(node: &Node) -> Parsed<String> {
    let url = node.text()?.trim().to_owned();
    let host = ["http://", "https://"].iter().find_map(|scheme| {
        url.get(..scheme.len())?.eq_ignore_ascii_case(scheme).then(|| &url[scheme.len()..])
    });
    if host.is_none_or(|host| host.is_empty() || host.starts_with('/')) || url.len() > LONGEST_URL {
        return Err("give an address of up to 8 KiB that starts with https:// or http://".into());
    } else if !url.bytes().all(|byte| byte.is_ascii_graphic() && !b"<>`".contains(&byte)) {
        return Err(
            "it has a blank or a special character; write that with %, such as %20 for a blank"
                .into(),
        );
    }
    Ok(url)
}

impl Fetch {
    /// No error quotes the value.
    pub fn header(name: &str, value: &str) -> Parsed<(String, String)> {
        let (name, value) = (name.trim(), value.trim());
        let is_name = !name.is_empty()
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte));
        if !is_name || value.len() > LONGEST_URL || value.contains(char::is_control) {
            return Err("a header is not valid; give each a name such as X-Api-Key, and one line of up to 8 KiB".into());
        }
        Ok((name.into(), value.into()))
    }

    fn read_headers(node: &Node) -> Parsed<Vec<(String, String)>> {
        if !matches!(node.value, Value::Table(_)) || node.entries().len() > MOST_HEADERS {
            return Err(format!(
                "give a table of up to {MOST_HEADERS} headers, such as {{ Accept = \"application/json\" }}"
            ));
        }
        node.entries().iter().map(|entry| Self::header(&entry.key, &entry.node.text()?)).collect()
    }

    fn read(fields: &mut Fields) -> Option<Self> {
        let headers = fields.get("headers", Self::read_headers).unwrap_or_default();
        let asks_for_html = headers
            .iter()
            .any(|(name, value)| name.eq_ignore_ascii_case("accept") && value.contains("html"));
        let takes_html = asks_for_html || fields.node("pattern").is_some();
        let [headers_file, ca_file] =
            ["headers_file", "ca_file"].map(|key| fields.get(key, Node::path));
        Some(Self { url: fields.get("url", read_url)?, headers, headers_file, ca_file, takes_html })
    }
}

impl Command {
    /// Reads `url` and the keys that go with it, if there is one.
    pub fn read_fetch(fields: &mut Fields) -> Option<Self> {
        fields.node("url")?;
        let timeout = fields
            .get("timeout_seconds", |node| node.whole(1..=3600))
            .unwrap_or(USUAL_TIMEOUT_SECONDS);
        let user = fields.get("user", Node::text);
        Some(Self {
            words: Vec::new(),
            fetch: Some(Fetch::read(fields)?),
            user,
            timeout_seconds: Some(timeout),
        })
    }

    /// Reads `command`, `user` and `timeout_seconds`, if there is a command.
    pub fn read(fields: &mut Fields, is_followed: bool) -> Option<Self> {
        fields.node("command")?;
        let timeout = fields.get("timeout_seconds", |node| node.whole(1..=3600));
        if is_followed && timeout.is_some() {
            fields.error("timeout_seconds", "a command that is followed keeps running; use expire_seconds for one that falls silent");
        }
        let (user, words) = (fields.get("user", Node::text), fields.get("command", read_words)?);
        let has = |text: &str| words.iter().any(|word| word.contains(text));
        if has("{value:") || has("{source:") {
            let message = "a command takes no placeholders; what is entered in a menu reaches it as \"$LCDBUS_VALUE\"";
            fields.diagnostics.warning(fields.location("command"), message);
        }
        Some(Self {
            words,
            fetch: None,
            user,
            timeout_seconds: (!is_followed).then(|| timeout.unwrap_or(USUAL_TIMEOUT_SECONDS)),
        })
    }

    pub fn is_followed(&self) -> bool {
        self.timeout_seconds.is_none()
    }
}
