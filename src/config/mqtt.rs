//! The `[mqtt]` table.

use std::net::Ipv6Addr;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use base::options::{Diagnostic, Diagnostics, Fields, Location, Node, Parsed};
use content::page::{Names, read_topic};

/// The levels under the prefix that are not a panel's.
pub const VALUE_LEVEL: &str = "value";
pub const ACTION_LEVEL: &str = "action";

/// Where the broker is, and how to log in.
#[derive(Debug, Clone, PartialEq, Hash)]
pub struct Login {
    pub host: String,
    pub port: u16,
    pub uses_tls: bool,
    pub ca_file: Option<PathBuf>,
    pub user: Option<String>,
    pub password_file: Option<PathBuf>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Mqtt {
    pub login: Login,
    pub prefix: String,
    pub keys: bool,
    pub snapshots: bool,
    /// Values that come by MQTT survive a reboot.
    pub keep_values: bool,
    /// Home Assistant's prefix, unless discovery is off.
    pub discovery: Option<String>,
}

/// Gives the host, the port and whether to use TLS. No error repeats the text, since a password may
/// have been written into it.
fn read_address(node: &Node) -> Parsed<(String, u16, bool)> {
    const WRONG: &str = "this is not a broker's address; give one such as \"mqtt://broker.lan\" or \"mqtts://broker.lan:8883\"";
    let text = node.text().map_err(|_| WRONG)?.trim().to_lowercase();
    if text.contains('@') {
        return Err("an address cannot hold a user or password; give user and password_file".into());
    }
    let (rest, usual_port, uses_tls) = match text.split_once("://").unwrap_or(("mqtt", &text)) {
        ("mqtt", rest) => (rest, 1883, false),
        ("mqtts", rest) => (rest, 8883, true),
        _ => return Err(WRONG.into()),
    };
    let rest = rest.trim_end_matches('/');
    let with_port = if rest.ends_with(']') { None } else { rest.rsplit_once(':') };
    let (host, port) = match with_port {
        Some((host, port)) => (host, port.parse().ok().filter(|port| *port > 0).ok_or(WRONG)?),
        None => (rest, usual_port),
    };
    let in_brackets = host.strip_prefix('[').and_then(|host| host.strip_suffix(']'));
    let is_a_name = (1..=253).contains(&host.len())
        && host.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
    match in_brackets {
        Some(address) if address.parse::<Ipv6Addr>().is_ok() => {
            Ok((address.into(), port, uses_tls))
        }
        None if is_a_name => Ok((host.into(), port, uses_tls)),
        _ => Err(WRONG.into()),
    }
}

fn read_prefix(node: &Node, names: &Names) -> Parsed<String> {
    let prefix = read_topic(node, names)?.trim_end_matches('/').to_owned();
    if prefix.is_empty() || prefix.starts_with('$') {
        return Err(node.expected("the start of a topic, such as \"lcdbus/hall\""));
    }
    Ok(prefix)
}

fn read_user(node: &Node) -> Parsed<String> {
    let is_a_name =
        |name: &String| (1..=1024).contains(&name.len()) && !name.contains(char::is_control);
    Some(node.text()?)
        .filter(is_a_name)
        .ok_or_else(|| node.expected("the name that the broker knows"))
}

/// The bridge may be started in another folder.
fn read_file_name(node: &Node) -> Parsed<PathBuf> {
    let path = std::path::absolute(node.path()?).ok().filter(|path| path.to_str().is_some());
    path.ok_or_else(|| node.expected("the path of a file"))
}

fn usual_prefix() -> String {
    format!(
        "lcdbus/{}",
        crate::host::hostname().replace(|c: char| "/+#".contains(c) || c.is_control(), "_")
    )
}

impl Login {
    fn read(fields: &mut Fields) -> Option<Self> {
        if fields.node("password").is_some() {
            fields.error(
                "password",
                "every user can read the configuration; put the password in a file, and name that in password_file",
            );
        }
        let address = fields.require("broker", "\"mqtt://broker.lan\"", read_address);
        let ca_file = fields.get("ca_file", read_file_name);
        let user = fields.get("user", read_user);
        let password_file = fields.get("password_file", read_file_name);
        if password_file.is_some() && fields.node("user").is_none() {
            fields.error("password_file", "a password belongs to a user; add user = \"NAME\"");
        }
        let (host, port, uses_tls) = address?;
        if ca_file.is_some() && !uses_tls {
            fields.error("ca_file", "mqtt:// checks no certificate; start broker with mqtts://");
        }
        Some(Self { host, port, uses_tls, ca_file, user, password_file })
    }
}

impl Mqtt {
    pub(super) fn read(fields: &mut Fields, panel_names: &[&str], names: &Names) -> Option<Self> {
        for name in panel_names.iter().filter(|name| [VALUE_LEVEL, ACTION_LEVEL].contains(name)) {
            let message = format!("the topics of panel {name} have another meaning; rename it");
            fields.diagnostics.warning(fields.location(""), message);
        }
        let discovery_prefix = fields.get("discovery_prefix", |node| read_prefix(node, names));
        let announces = fields.get("discovery", Node::flag).unwrap_or(true);
        Some(Self {
            prefix: fields
                .get("prefix", |node| read_prefix(node, names))
                .unwrap_or_else(usual_prefix),
            keys: fields.flag("keys"),
            snapshots: fields.flag("snapshots"),
            keep_values: fields.flag("keep_values"),
            discovery: announces.then(|| discovery_prefix.unwrap_or("homeassistant".into())),
            login: Login::read(fields)?,
        })
    }

    pub(super) fn open_password_file(&self) -> Option<Diagnostic> {
        let path = self.login.password_file.as_ref()?;
        (path.metadata().ok()?.permissions().mode() & 0o004 != 0).then(|| Diagnostic {
            location: Location { file: Some(path.display().to_string().into()), ..Location::default() },
            message: "every user can read this password; give the file the group lcdbus-mqtt and mode 640"
                .into(),
        })
    }
}

/// For a configuration that has no `[mqtt]`.
pub(super) fn warn_of_topics(files: &[Node], diagnostics: &Diagnostics) {
    for (kind, key) in [("source", "mqtt"), ("action", "publish")] {
        for table in files.iter().filter_map(|file| file.find(kind)).flat_map(Node::entries) {
            if let Some(node) = table.node.find(key) {
                let message = format!("{kind} {} needs a broker; add an [mqtt] table", table.key);
                diagnostics.warning(&node.location, message);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::config::Configuration;

    fn load(table: &str) -> Result<Configuration, String> {
        Configuration::parse("t", format!("[mqtt]\n{table}")).map_err(|errors| errors.to_string())
    }

    #[test]
    fn a_broker_is_a_host_with_or_without_its_scheme_and_port() {
        let cases = [
            ("broker.lan", ("broker.lan", 1883, false)),
            (" MQTT://10.0.0.2:1884/ ", ("10.0.0.2", 1884, false)),
            ("mqtts://broker.lan", ("broker.lan", 8883, true)),
            ("mqtts://[fd00::2]", ("fd00::2", 8883, true)),
            ("[::1]:5", ("::1", 5, false)),
        ];
        for (text, expected) in cases {
            let login = load(&format!("broker = '{text}'")).unwrap().mqtt.unwrap().login;
            assert_eq!((login.host.as_str(), login.port, login.uses_tls), expected);
        }
    }

    #[test]
    fn a_wrong_table_says_what_to_write_and_never_repeats_a_password() {
        let cases = [
            ("broker = 'mqtt://me:hunter2@host'", "password_file"),
            ("broker = 'me:hunter2'", "such as"),
            ("broker = 'ws://host'", "such as"),
            ("broker = 'host:0'", "such as"),
            ("broker = 'fd00::2'", "such as"),
            ("broker = 'host'\npassword = 'hunter2'", "password_file"),
            ("broker = 'host'\npassword_file = 'p'", "add user"),
            ("broker = 'host'\nca_file = 'ca'", "mqtts://"),
            ("broker = 'host'\nprefix = 'a/#'", "wildcard"),
            ("broker = 'host'\n[source.s]\nmqtt = 'a/+/b'", "wildcard"),
            ("broker = 'host'\n[action.a]\npublish = { payload = 'x' }", "topic is missing"),
        ];
        for (table, expected) in cases {
            let error = load(table).err().unwrap();
            assert!(error.contains(expected) && !error.contains("hunter2"), "{table}: {error}");
        }
    }

    #[test]
    fn a_topic_with_no_broker_gets_a_warning() {
        let text = "[source.s]\nmqtt = 'a'\n[action.a]\npublish = { topic = 'b' }";
        let warnings = Configuration::parse("t", text).unwrap().warnings;
        assert_eq!(warnings.iter().filter(|one| one.message.contains("add an [mqtt]")).count(), 2);
    }
}
