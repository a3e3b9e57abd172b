//! Each front end turns one protocol into `service` calls, and its events back.

pub mod dbus;
pub mod lcdproc;
pub mod mqtt;
