//! LCDproc's protocol, as LCDd 0.5.9 speaks it. docs/lcdproc.md says what differs.

mod client;
mod connection;
#[cfg(any(test, feature = "fuzz"))]
pub mod exercise;
mod keys;
mod menus;
mod replies;
mod screen;
mod server;
#[cfg(test)]
mod tests;
mod widgets;
mod words;

pub use server::serve;
