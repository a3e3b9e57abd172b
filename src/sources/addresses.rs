//! Which of this machine's addresses a person on its network would use.

use std::collections::HashSet;
use std::net::IpAddr;

use content::value::Value;
use nix::net::if_::InterfaceFlags;

use crate::host::read_optional_file;

/// The usual names of what containers, virtual machines and VPNs set up.
const NOT_THE_LAN: [&str; 16] = [
    "docker",
    "br-",
    "veth",
    "virbr",
    "vmnet",
    "podman",
    "cni",
    "flannel",
    "lxc",
    "lxd",
    "hassio",
    "tun",
    "tap",
    "wg",
    "tailscale",
    "zt",
];

struct Address {
    interface: String,
    flags: InterfaceFlags,
    ip: IpAddr,
}

/// The metric of an interface's default route. The two half routes that a VPN adds do not count,
/// since they have a mask.
fn default_route(interface: &str, routes: &str) -> Option<u32> {
    let metric = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [name, "00000000", _, _, _, _, metric, "00000000", ..] if name == interface => {
            metric.parse().ok()
        }
        _ => None,
    };
    routes.lines().filter(|line| line.starts_with(interface)).filter_map(metric).min()
}

fn choose(mut all: Vec<Address>, routes: &str, only: Option<&str>) -> Vec<Address> {
    let is_self_assigned = |ip: &IpAddr| matches!(ip, IpAddr::V4(ip) if ip.is_link_local());
    all.retain(|Address { interface, flags, ip }| {
        let has_route = default_route(interface, routes).is_some();
        let is_lan = !flags
            .intersects(InterfaceFlags::IFF_LOOPBACK | InterfaceFlags::IFF_POINTOPOINT)
            && !NOT_THE_LAN
                .iter()
                .any(|start| interface.starts_with(start) && !(has_route && *start == "br-"))
            && !is_self_assigned(ip);
        let is_usable = !matches!(ip, IpAddr::V6(ip) if ip.is_unicast_link_local());
        flags.contains(InterfaceFlags::IFF_RUNNING)
            && is_usable
            && only.map_or(is_lan, |name| name == interface || name == ANY && !ip.is_loopback())
    });
    all.sort_by_cached_key(|address| {
        (
            is_self_assigned(&address.ip),
            default_route(&address.interface, routes).unwrap_or(u32::MAX),
        )
    });
    all
}

/// Stands for every interface. No real interface's name can hold a space.
pub const ANY: &str = "any interface";

fn best_first(only: Option<&str>) -> Result<Vec<Address>, String> {
    let all = nix::ifaddrs::getifaddrs().map_err(|error| error.to_string())?.filter_map(|entry| {
        let address = entry.address?;
        let v4 = address.as_sockaddr_in().map(|v4| IpAddr::from(v4.ip()));
        let ip = v4.or(address.as_sockaddr_in6().map(|v6| v6.ip().into()))?;
        Some(Address { interface: entry.interface_name, flags: entry.flags, ip })
    });
    Ok(choose(all.collect(), &read_optional_file("/proc/net/route")?, only))
}

/// The machine's addresses, best first. If no interface is named, only those on the LAN count.
pub fn addresses(only: Option<&str>) -> Result<Vec<IpAddr>, String> {
    Ok(best_first(only)?.into_iter().map(|address| address.ip).collect())
}

/// Each interface that has an address, with its best one.
pub fn interfaces() -> Result<Vec<Value>, String> {
    let (mut all, mut seen) = (best_first(Some(ANY))?, HashSet::new());
    all.sort_by_key(|address| address.ip.is_ipv6());
    all.retain(|address| seen.insert(address.interface.clone()));
    let fields = |Address { interface, ip, .. }| {
        vec![("name".into(), Value::new(interface)), ("address".into(), Value::new(ip.to_string()))]
    };
    Ok(all.into_iter().map(fields).map(Value::table).collect())
}

/// The interface that `{ip}` has its address from. A label such as eth0:1 counts as its interface.
pub fn lan_interface() -> Result<Option<String>, String> {
    let best = best_first(None)?.into_iter().next();
    Ok(best.and_then(|address| address.interface.split(':').next().map(Into::into)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each address is an interface and an IP. A name that ends in `!` has no carrier.
    fn best(addresses: &[(&str, &str)], routes: &str, only: Option<&str>) -> Option<String> {
        let address = |(name, ip): &(&str, &str)| Address {
            interface: name.trim_end_matches('!').into(),
            flags: if name.ends_with('!') {
                InterfaceFlags::IFF_UP
            } else {
                InterfaceFlags::IFF_RUNNING
            },
            ip: ip.parse().unwrap(),
        };
        choose(addresses.iter().map(address).collect(), routes, only)
            .first()
            .map(|address| address.ip.to_string())
    }

    #[test]
    fn the_lans_address_wins_or_there_is_none() {
        let (lan, wanted) = (("eth0", "192.0.2.7"), Some("192.0.2.7".to_owned()));
        let route = |name: &str, metric: u32, mask: &str| {
            format!("{name}\t00000000\t010200C0\t0003\t0\t0\t{metric}\t{mask}\t0\t0\t0\n")
        };
        assert_eq!(best(&[("eth0", "169.254.7.7"), lan], "", None), wanted);
        assert_eq!(best(&[("docker0", "172.17.0.1"), ("eth0", "169.254.7.7")], "", None), None);
        let vpn = route("vpn", 0, "00000080")
            + &route("wlan0", 600, "00000000")
            + &route("eth0", 100, "00000000");
        assert_eq!(
            best(&[("vpn", "10.8.0.2"), ("wlan0", "198.51.100.2"), lan], &vpn, None),
            wanted
        );
        assert_eq!(best(&[("eth0!", "192.0.2.7")], "", Some("eth0")), None);
        assert_eq!(best(&[("wg0", "192.0.2.7")], "", Some("wg0")), wanted);
    }
}
