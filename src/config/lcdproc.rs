//! The `[lcdproc]` table.

use std::net::{Ipv4Addr, SocketAddr};

use base::options::{Fields, Node, Parsed};

#[derive(Debug, Clone, PartialEq)]
pub struct Lcdproc {
    pub panel: String,
    /// Where to listen if systemd passes no socket.
    pub listen: SocketAddr,
}

/// Reads an address. A port alone means localhost.
fn read_address(node: &Node) -> Parsed<SocketAddr> {
    let text =
        node.text().unwrap_or_default().trim().to_lowercase().replace("localhost", "127.0.0.1");
    let port_only = text.parse::<u16>().ok().map(|port| (Ipv4Addr::LOCALHOST, port).into());
    let address = port_only.or(text.parse().ok()).filter(|address: &SocketAddr| address.port() > 0);
    address.ok_or_else(|| node.expected("an address and port such as \"127.0.0.1:13666\""))
}

impl Lcdproc {
    const USUAL_PORT: u16 = 13666;

    pub(super) fn read(fields: &mut Fields, panel: Option<String>) -> Option<Self> {
        let listen = fields
            .get("listen", read_address)
            .unwrap_or((Ipv4Addr::LOCALHOST, Self::USUAL_PORT).into());
        if !listen.ip().is_loopback() {
            let message = format!(
                "anyone who can reach {listen} can draw on the panel and read its keys; use 127.0.0.1, or a firewall"
            );
            fields.diagnostics.warning(fields.location("listen"), message);
        }
        Some(Self { panel: panel?, listen })
    }
}
