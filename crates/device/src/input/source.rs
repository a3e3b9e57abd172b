//! What each kind of input provides.

use std::os::fd::BorrowedFd;

use base::Nanos;
use base::key::Stroke;

use crate::port::Result;

/// What keys have done, oldest first.
pub type Strokes = Vec<(String, Stroke)>;

pub trait Input {
    /// A descriptor that becomes readable when the input has something to read.
    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        None
    }

    /// When to read the input even if its descriptor is not readable.
    fn due(&self) -> Option<Nanos> {
        None
    }

    /// The keys that the input has, if the configuration cannot know them.
    fn own_keys(&self) -> Vec<String> {
        Vec::new()
    }

    /// Never waits. It gives only `Tap`, `Turn`, `Down` and `Up`.
    fn read(&mut self, now: Nanos) -> Result<Strokes>;
}
