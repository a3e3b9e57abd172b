//! What each kind of input provides.

use std::os::fd::BorrowedFd;

use base::Nanos;
use base::key::Stroke;

use crate::port::Result;

/// What keys have done, oldest first.
pub type Strokes = Vec<(String, Stroke)>;

pub trait Input {
    /// It has something to read once this has.
    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        None
    }

    /// When to read it even so.
    fn due(&self) -> Option<Nanos> {
        None
    }

    /// The keys that it has, where the configuration cannot tell.
    fn own_keys(&self) -> Vec<String> {
        Vec::new()
    }

    /// Never waits. It gives only `Tap`, `Turn`, `Down` and `Up`.
    fn read(&mut self, now: Nanos) -> Result<Strokes>;
}
