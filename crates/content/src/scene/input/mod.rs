//! Keys: who has asked for which, and who gets each.

mod claims;
mod router;

pub use claims::{ANY_KEY, Bindings, Delivery, Input, KeyAction, Trust, USUAL_BINDINGS};
pub use router::{KeyContext, KeyReceiver, Keys};
