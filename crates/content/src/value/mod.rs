//! What a text means, and how values compare and are written.

mod comparison;
mod escapes;
mod json;
mod kind;
mod locale;
mod no_value;
mod number_format;
pub mod time;
mod typed;
pub mod units;

pub use comparison::compare;
pub use escapes::{clean_lines, skip_escape};
pub use kind::Kind;
pub use locale::Locale;
pub use no_value::NoValue;
pub use number_format::{NumberFormat, Prefixes, plain};
pub use typed::{Evaluated, MISSING, Parts, Value};
