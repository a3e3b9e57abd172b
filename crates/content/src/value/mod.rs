//! What a text means, and how values compare and are written.

pub mod locale;
pub mod number_format;
pub mod units;
