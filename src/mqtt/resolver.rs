//! Finds a host's addresses as the system's other programs do.

use std::io;
use std::net::SocketAddr;
use std::process::Stdio;

/// A static program cannot load the modules of /etc/nsswitch.conf, such as the one for `.local`.
const LACKS_THE_SYSTEMS_RESOLVER: bool = cfg!(target_env = "musl");

async fn ask_getent(host: &str, port: u16) -> io::Result<Vec<SocketAddr>> {
    let mut getent = tokio::process::Command::new("getent");
    let output = getent
        .args(["ahosts", "--", host])
        .stdin(Stdio::null())
        .kill_on_drop(true)
        .output()
        .await?;
    // Each address has a line for each type of socket.
    let address = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [address, "STREAM", ..] => Some(SocketAddr::new(address.parse().ok()?, port)),
        _ => None,
    };
    let addresses: Vec<_> =
        String::from_utf8_lossy(&output.stdout).lines().filter_map(address).collect();
    if addresses.is_empty() {
        Err(io::Error::other("its name is not known"))
    } else {
        Ok(addresses)
    }
}

pub async fn resolve(host: &str, port: u16) -> io::Result<Vec<SocketAddr>> {
    if LACKS_THE_SYSTEMS_RESOLVER && host.parse::<std::net::IpAddr>().is_err() {
        ask_getent(host, port).await
    } else {
        Ok(tokio::net::lookup_host((host, port)).await?.collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn getent_finds_what_the_c_library_finds() {
        let mut expected: Vec<_> =
            tokio::net::lookup_host(("localhost", 7)).await.unwrap().collect();
        let mut found = ask_getent("localhost", 7).await.unwrap();
        // getent leaves out a family of which the machine has no address.
        expected.retain(SocketAddr::is_ipv4);
        found.retain(SocketAddr::is_ipv4);
        assert_eq!(found.first(), Some(&expected[0]));
    }
}
