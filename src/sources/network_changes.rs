//! Spares the reads of addresses while the kernel announces no change to the network.

use std::os::fd::{AsRawFd, OwnedFd};

use base::{Nanos, SECOND};
use content::pages::Reading;
use nix::errno::Errno;
use nix::libc::{RTMGRP_IPV4_IFADDR, RTMGRP_IPV4_ROUTE, RTMGRP_IPV6_IFADDR, RTMGRP_LINK};
use nix::sys::socket::{
    AddressFamily, MsgFlags, NetlinkAddr, SockFlag, SockProtocol, SockType, bind, recv, socket,
};

use super::provider::{Answer, Provider};
use crate::host::clock;

/// The kernel drops some routes without announcing it, so no reading is trusted for longer.
const LONGEST_REUSE: Nanos = 60 * SECOND;
/// Announcements beyond this many wait for the next read, so that a flood cannot hold the thread.
const MOST_AT_ONCE: usize = 256;

/// A socket on which the kernel announces changes to links, addresses and IPv4 routes.
fn subscribe() -> nix::Result<OwnedFd> {
    let (flags, protocol) = (SockFlag::SOCK_CLOEXEC, SockProtocol::NetlinkRoute);
    let announcements = socket(AddressFamily::Netlink, SockType::Raw, flags, protocol)?;
    let groups = RTMGRP_LINK | RTMGRP_IPV4_IFADDR | RTMGRP_IPV6_IFADDR | RTMGRP_IPV4_ROUTE;
    bind(announcements.as_raw_fd(), &NetlinkAddr::new(0, groups as u32))?;
    Ok(announcements)
}

/// Takes the waiting announcements, and tells whether there were none. An error counts as one, since
/// that is how the kernel says that it has had to drop some.
fn has_been_quiet(announcements: &OwnedFd) -> bool {
    let next = || recv(announcements.as_raw_fd(), &mut [0], MsgFlags::MSG_DONTWAIT);
    (0..MOST_AT_ONCE).take_while(|_| next() != Err(Errno::EAGAIN)).count() == 0
}

/// Repeats the reading of a feed with one source, for as long as the network stays as it is.
pub struct UntilNetworkChanges {
    reader: Box<dyn Provider>,
    /// Without this socket, no reading is repeated.
    announcements: Option<OwnedFd>,
    latest: Option<Reading>,
    longest_reuse: Nanos,
}

impl UntilNetworkChanges {
    pub fn new(reader: Box<dyn Provider>) -> Self {
        Self { reader, announcements: subscribe().ok(), latest: None, longest_reuse: LONGEST_REUSE }
    }
}

impl Provider for UntilNetworkChanges {
    fn read(&mut self) -> Answer<'_> {
        Box::pin(async {
            let (is_quiet, now) =
                (self.announcements.as_ref().is_some_and(has_been_quiet), clock::now());
            self.latest.take_if(|latest| !is_quiet || latest.read_at + self.longest_reuse <= now);
            if let Some(latest) = &self.latest {
                return Ok(vec![Ok(Reading::new(latest.text(), now))]);
            }
            let outcomes = self.reader.read().await?;
            self.latest = outcomes.first().cloned().and_then(Result::ok);
            Ok(outcomes)
        })
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::net::UnixDatagram;

    use super::*;
    use crate::sources::provider::{Quick, single};

    /// Its reader counts its own reads, and fails at the one given.
    fn counter(announcements: Option<UnixDatagram>, failing_read: u32) -> UntilNetworkChanges {
        let mut count = 0;
        let reader = Box::new(Quick(move || {
            count += 1;
            single(if count == failing_read {
                Err("none".to_owned())
            } else {
                Ok(count.to_string())
            })
        }));
        UntilNetworkChanges {
            announcements: announcements.map(Into::into),
            ..UntilNetworkChanges::new(reader)
        }
    }

    async fn three_reads(provider: &mut UntilNetworkChanges) -> String {
        let mut shown = String::new();
        for _ in 0..3 {
            shown += provider.read().await.unwrap()[0].as_ref().map_or("-", Reading::text);
        }
        shown
    }

    #[tokio::test]
    async fn a_reading_is_repeated_until_a_change_is_announced_or_it_is_too_old() {
        let (kernel, announcements) = UnixDatagram::pair().unwrap();
        let mut provider = counter(Some(announcements), 1);
        assert_eq!(three_reads(&mut provider).await, "-22");
        for announcement in ["a link is down", "an address is gone"] {
            kernel.send(announcement.as_bytes()).unwrap();
        }
        assert_eq!(three_reads(&mut provider).await, "333");
        provider.longest_reuse = 0;
        assert_eq!(three_reads(&mut provider).await, "456");
    }

    #[tokio::test]
    async fn without_announcements_every_read_is_new() {
        assert_eq!(three_reads(&mut counter(None, 2)).await, "1-3");
    }
}
